"""A clinic of one patient, and how a planner rolls any clinic on."""

import datetime
from dataclasses import replace

import ncd_hybrid as n

START = datetime.date(2027, 3, 1)


SMALL = n.Instance(
    horizon=28,
    start_date=START,
    services=(n.Service("Review", "Ward", 30),),
    steps=(n.Step("Care", "check", ("Review",), every=14, tolerance=4),),
    patients=(n.Patient("Patient A"),),
    enrolments=(n.Enrolment("Patient A", "Care", 3),),
    weekly_shifts=tuple(n.WeeklyShift(day, "Ward", "Dr A", 540, 600) for day in range(5)),
)


DAYS = {
    "enrolments": ("start", "end"),
    "closures": ("first", "last"),
    "absences": ("first", "last"),
    "history": ("day",),
    "missed": ("day",),
    "decisions": ("day",),
    "pins": ("day",),
    "dated_shifts": ("day",),
    "single_packets": ("ideal", "earliest", "latest"),
}


def rolled(instance, days):
    """The same workbook with a later start date."""

    def moved(row, fields):
        return replace(row, **{name: day - days for name in fields if (day := getattr(row, name)) is not None})

    tables = {table: tuple(moved(row, fields) for row in getattr(instance, table)) for table, fields in DAYS.items()}
    return replace(instance, start_date=instance.start_date + datetime.timedelta(days), **tables)
