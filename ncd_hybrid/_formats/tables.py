"""The tables of an instance. Our JSON, its schema and the spreadsheets are all laid out from this one list."""

import datetime
from collections.abc import Iterator
from dataclasses import MISSING, dataclass, fields, replace
from functools import cached_property
from typing import Any, Literal

from .._model import clinic_rules, records
from .._model.clock import MINUTES_PER_DAY, Clock
from .._model.instance import Instance

VERSION = 4

ColumnKind = Literal["name", "names", "number", "day", "time", "weekday", "text", "decision", "date", "switch"]


@dataclass(frozen=True)
class Column:
    """A number may have a `unit`. `since` is the format version that brought the column."""

    field: str
    kind: ColumnKind
    heading: str
    help: str
    unit: Literal["minutes", "days", "months"] | None = None
    since: int = 1


@dataclass(frozen=True)
class Table:
    field: str
    record: type
    sheet: str
    help: str
    columns: tuple[Column, ...]
    since: int = 1

    @cached_property
    def defaults(self) -> dict[str, Any]:
        return {field.name: field.default for field in fields(self.record) if field.default is not MISSING}


_PATIENT = Column("patient", "name", "Patient", "A patient's number, or a name that only they have.")
_SERVICES = Column("services", "names", "Services", "The services given together on one day.")
_SHIFT = (
    Column("care_unit", "name", "Care unit", "The care unit that the operator works in."),
    Column("operator", "name", "Operator", "Who works the shift."),
    Column("start", "time", "From", "When the shift starts."),
    Column("end", "time", "To", "When the shift ends."),
)
_PERIOD = (Column("first", "day", "First day", "The first day."), Column("last", "day", "Last day", "The last day."))
_BLOCKED = (
    Column("start", "time", "From", "Left out, from the start of each day.", since=2),
    Column("end", "time", "To", "Left out, to the end of each day.", since=2),
)
_HOURS = (Column("start", "time", "From", "The earliest start."), Column("end", "time", "To", "The latest end."))
_SERVICE = Column("service", "name", "Service", "A service's name.")

TABLES = (
    Table(
        "services",
        records.Service,
        "Services",
        "What the clinic offers.",
        (
            Column("name", "name", "Service", "The service's name."),
            Column("care_unit", "name", "Care unit", "Its operators give the service: all of them, or its providers."),
            Column("duration", "number", "Minutes", "How long one appointment takes.", "minutes"),
            Column("instructions", "text", "Instructions", "For the patient, such as 'come fasting'.", since=3),
        ),
    ),
    Table(
        "interdictions",
        records.Interdiction,
        "Interdictions",
        "After a service, another may not be given on the same day or for some days after.",
        (
            Column("service", "name", "After", "The service that starts the rule."),
            Column("forbids", "name", "Forbidden", "The service that must wait."),
            Column("days", "number", "For days", "For how many days after; 0 is no rule at all.", "days"),
        ),
    ),
    Table(
        "necessities",
        records.Necessity,
        "Necessities",
        "After a service, another must follow within a range of days, and not sooner.",
        (
            Column("service", "name", "After", "The service that starts the rule."),
            Column("requires", "name", "Required", "The service that must follow. It has to be in one of the packets."),
            Column(
                "earliest", "number", "At least days", "The fewest days between the two; 0 is the same day.", "days"
            ),
            Column("latest", "number", "At most days", "The most days between the two.", "days"),
        ),
    ),
    Table(
        "steps",
        records.Step,
        "Pathways",
        "Care pathways, one row for each step: a packet of services that recurs.",
        (
            Column("pathway", "name", "Pathway", "The pathway that the step belongs to."),
            Column("name", "name", "Step", "The step's name."),
            _SERVICES,
            Column("first", "number", "First on day", "The day of the pathway when it is first due; 1 is its start."),
            Column(
                "every", "number", "Every days", "The days between repeats. Left out, the step happens once.", "days"
            ),
            Column("times", "number", "Times", "How often in all. Left out, it repeats to the end of the plan."),
            Column("tolerance", "number", "Tolerance days", "How many days early or late it may be.", "days"),
            Column("every_months", "number", "Every months", "In place of 'Every days'.", "months", since=2),
            Column("least_gap", "number", "Least gap days", "The fewest days between two repeats.", "days", since=2),
        ),
    ),
    Table(
        "patients",
        records.Patient,
        "Patients",
        "Everyone to be scheduled.",
        (
            Column("name", "name", "Patient", "Their name. Two patients may share one only if both have a number."),
            Column("priority", "number", "Priority", "Higher is more urgent. Left out, it is 1."),
            Column("longest_stay", "number", "Longest stay", "The most minutes for one visit.", "minutes", since=2),
            Column("phone", "text", "Phone", "For the list of calls after a replan.", since=3),
            Column("number", "text", "Number", "The hospital's number, which no other patient has.", since=4),
            Column("born", "date", "Born", "The date of birth.", since=4),
        ),
    ),
    Table(
        "enrolments",
        records.Enrolment,
        "Enrolments",
        "Which pathways each patient follows, and since when.",
        (
            _PATIENT,
            Column("pathway", "name", "Pathway", "A pathway's name."),
            Column("start", "day", "Start date", "Day 1 of the pathway. It may lie before the plan."),
            Column("round", "name", "Round", "Needed only if the patient follows the same pathway twice."),
            Column("end", "day", "End date", "Nothing falls due or is booked after this day.", since=2),
        ),
    ),
    Table(
        "single_packets",
        records.Packet,
        "Single packets",
        "Requests that belong to no pathway.",
        (
            _PATIENT,
            Column("id", "name", "Packet", "A name that none of the patient's other packets has."),
            _SERVICES,
            Column("ideal", "day", "Ideal date", "The best day. If it lies outside the plan, the packet is left out."),
            Column("earliest", "day", "Earliest date", "The first day allowed."),
            Column("latest", "day", "Latest date", "The last day allowed."),
        ),
    ),
    Table(
        "weekly_shifts",
        records.WeeklyShift,
        "Weekly shifts",
        "The usual week. An operator with two shifts in a day has two rows.",
        (Column("weekday", "weekday", "Weekday", "Monday to Sunday."), *_SHIFT),
    ),
    Table(
        "dated_shifts",
        records.Shift,
        "Dated shifts",
        "Exceptions: an operator's rows for a date replace their weekly shifts of that day.",
        (Column("day", "day", "Date", "The day of the shift."), *_SHIFT),
    ),
    Table(
        "closures",
        records.Closure,
        "Closures",
        "Days or hours without shifts: for the whole clinic, a care unit, or an operator who is ill or booked.",
        (
            *_PERIOD,
            Column("care_unit", "name", "Care unit", "Left out, every care unit."),
            Column("operator", "name", "Operator", "Left out, every operator."),
            *_BLOCKED,
        ),
    ),
    Table(
        "absences",
        records.Absence,
        "Absences",
        "Days or hours when a patient cannot come.",
        (_PATIENT, *_PERIOD, *_BLOCKED),
    ),
    Table(
        "pins",
        records.Pin,
        "Pins",
        "Appointments that are promised and must stay.",
        (
            _PATIENT,
            Column("service", "name", "Service", "A service in one of the patient's packets."),
            Column("day", "day", "Date", "The promised day."),
            Column("operator", "name", "Operator", "Left out, any operator."),
            Column("start", "time", "Time", "Left out, any time."),
        ),
    ),
    Table(
        "providers",
        clinic_rules.Provider,
        "Providers",
        "Who may give a service. One with no rows here may be given by anyone in its care unit.",
        (
            _SERVICE,
            Column("operator", "name", "Operator", "An operator of the service's care unit."),
            Column("patient", "name", "Patient", "For a patient's own doctor. Their rows replace the general ones."),
        ),
        since=2,
    ),
    Table(
        "service_hours",
        clinic_rules.ServiceHours,
        "Service hours",
        "A service with rows here is given only within those hours, on any day.",
        (_SERVICE, *_HOURS),
        since=2,
    ),
    Table(
        "availabilities",
        clinic_rules.Availability,
        "Availabilities",
        "A patient with rows here can come only on those weekdays, within those hours.",
        (_PATIENT, Column("weekday", "weekday", "Weekday", "Monday to Sunday."), *_HOURS),
        since=2,
    ),
    Table(
        "orders",
        clinic_rules.Order,
        "Orders",
        "When a patient has both services on one day, the first must end before the other starts.",
        (
            Column("service", "name", "Service", "The service that comes first."),
            Column("before", "name", "Before", "The service that comes later."),
            Column("gap", "number", "Gap minutes", "The least time between them. Left out, none.", "minutes"),
        ),
        since=2,
    ),
    Table(
        "walks",
        clinic_rules.Walk,
        "Walks",
        "The time that a patient needs between two care units, in either direction.",
        (
            Column("care_unit", "name", "Care unit", "One care unit."),
            Column("other", "name", "Other care unit", "The other."),
            Column("minutes", "number", "Minutes", "The least time between their appointments.", "minutes"),
        ),
        since=2,
    ),
    Table(
        "equipment",
        clinic_rules.Equipment,
        "Equipment",
        "Rooms and machines. Each of the services holds one while it runs.",
        (
            Column("name", "name", "Equipment", "The kind of room or machine."),
            Column("count", "number", "Count", "How many there are."),
            Column("services", "names", "Services", "The services that need one, in any care unit."),
        ),
        since=2,
    ),
    Table(
        "prerequisites",
        clinic_rules.Prerequisite,
        "Prerequisites",
        "A service may be given only if another was given some days before it, in the plan or the history.",
        (
            _SERVICE,
            Column("requires", "name", "Requires", "The service that must come before."),
            Column("earliest", "number", "At least days", "The fewest days before; 0 is the same day.", "days"),
            Column("latest", "number", "At most days", "The most days before.", "days"),
        ),
        since=2,
    ),
    Table(
        "history",
        clinic_rules.PastService,
        "History",
        "What was given before the first plan. It counts for the rules between days, and is not caught up.",
        (_PATIENT, _SERVICE, Column("day", "day", "Date", "A day before the start date.")),
        since=2,
    ),
    Table(
        "missed",
        clinic_rules.MissedVisit,
        "Missed",
        "Past appointments that did not take place. A replan books their packets again, or lists them as overdue.",
        (
            _PATIENT,
            Column("day", "day", "Date", "The day of the visit."),
            Column("service", "name", "Service", "Left out, the whole visit."),
        ),
        since=2,
    ),
    Table(
        "decisions",
        records.Decision,
        "Decisions",
        "Your word on one packet. The summary and the report show the row to type. Deleting a row takes it back.",
        (
            _PATIENT,
            Column("packet", "name", "Packet", "Its id, or its step and due date: Heart review due 2027-03-03."),
            Column(
                "decision",
                "decision",
                "Decision",
                "done: given elsewhere. skip: not wanted. extend: stretch its window. operator: another may give it.",
            ),
            Column("day", "day", "Date", "For done, the day when it is given. For extend, a day to take in."),
            Column("operator", "name", "Operator", "For operator: who may give it this once."),
        ),
        since=3,
    ),
)

FAR_ENDS = {("closures", "last"): "first", ("absences", "last"): "first"}
FAR_ENDS |= {("single_packets", "earliest"): "ideal", ("single_packets", "latest"): "ideal"}
"""The far end of a period, with the day that it is reckoned from. In a sheet, an empty one repeats that day."""

OPTIONAL_SETTINGS = (
    Column(
        "time_zone",
        "name",
        "Time zone",
        "For calendar files, such as Europe/Rome. Left out, they show local time wherever they are opened.",
        since=2,
    ),
    Column(
        "catch_up",
        "switch",
        "Catch up",
        "Whether to book what fell due before the first plan, if its window is open and the history lacks it.",
        since=3,
    ),
    Column(
        "notice",
        "number",
        "Notice days",
        "In a replan, nothing is newly booked or moved earlier in this many first days, unless it is pinned.",
        "days",
        since=3,
    ),
    Column("clinic_name", "text", "Clinic name", "For handouts and calendar events.", since=3),
    Column("clinic_phone", "text", "Clinic phone", "For handouts and calendar events.", since=3),
)
SETTINGS = (
    Column("start_date", "date", "Start date", "The first day of the plan."),
    Column("horizon", "number", "Days", "How many days the plan covers.", "days"),
    *OPTIONAL_SETTINGS,
)
"""The fields of an instance that are no tables."""


def version_needed(instance: Instance) -> int:
    """The oldest format version that can state the instance."""

    def used() -> Iterator[int]:
        yield from (setting.since for setting in SETTINGS if getattr(instance, setting.field))
        for table in TABLES:
            if rows := getattr(instance, table.field):
                yield table.since
                newer = (column for column in table.columns if column.since > 1)
                yield from (c.since for c in newer if any(getattr(row, c.field) is not None for row in rows))

    return max(used())


def starting_on(instance: Instance, start: datetime.date) -> Instance:
    """With another start date. Every other date stays as it is, so the days' numbers change."""
    roll = Clock(instance.start_date).number(start) - 1

    def renumbered(record: Any, table: Table) -> Any:
        days = {column.field: getattr(record, column.field) for column in table.columns if column.kind == "day"}
        return replace(record, **{field: day - roll for field, day in days.items() if day is not None})

    tables: dict[str, Any] = {t.field: tuple(renumbered(row, t) for row in getattr(instance, t.field)) for t in TABLES}
    return replace(instance, start_date=start, **tables)


def midnight_as_end(values: dict[str, Any], table: Table, clock: Clock) -> None:
    """In a row that is being read, hours that end at 00:00 end with the day."""
    timed = any((column.field, column.kind) == ("end", "time") for column in table.columns)
    if clock.start_date and timed and values.get("end") == 0 and values.get("start"):
        values["end"] = MINUTES_PER_DAY
