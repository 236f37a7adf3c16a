"""A clinic that is small enough to follow in one's head. Its day 1 is Monday 1 March 2055.

Ann has a check, which is blood at the laboratory and then a talk with the doctor, on days 3 and 17, give or take two.
"""

from dataclasses import replace

from serving import AHEAD

import ncd_hybrid as n

ANN, BOB = "Synthetic Ann", "Synthetic Bob"
FIRST, SECOND = "Kidney/1/check/1", "Kidney/1/check/2"
CHECK = n.Step("Kidney", "check", ("Blood", "Talk"), every=14, tolerance=2)
SHIFTS = (
    *(n.WeeklyShift(day, "Lab", "Nurse Lime", 480, 495) for day in range(5)),
    *(n.WeeklyShift(day, "Ward", "Dr Walnut", 600, 690) for day in range(5)),
)


def clinic(**tables):
    small = n.Instance(
        horizon=28,
        start_date=AHEAD.start_date,
        services=(n.Service("Blood", "Lab", 15, "Come fasting."), n.Service("Talk", "Ward", 30)),
        steps=(CHECK,),
        patients=(n.Patient(ANN, phone="555-0101"),),
        enrolments=(n.Enrolment(ANN, "Kidney", 3),),
        weekly_shifts=SHIFTS,
    )
    return replace(small, **tables)


def renaming(old, new):
    """An edit of a workbook."""

    def edit(book):
        for cell in (cell for sheet in book for row in sheet.iter_rows() for cell in row if cell.value == old):
            cell.value = new

    return edit
