"""The tables of an instance. Our JSON, its schema and the spreadsheets are all laid out from this one list."""

from dataclasses import MISSING, dataclass, fields
from functools import cached_property
from typing import Any, Literal

from .._instance import instance as records

Kind = Literal["name", "names", "number", "day", "time", "weekday"]


@dataclass(frozen=True)
class Column:
    field: str
    kind: Kind
    heading: str
    help: str


@dataclass(frozen=True)
class Table:
    field: str
    record: type
    sheet: str
    help: str
    columns: tuple[Column, ...]

    @cached_property
    def defaults(self) -> dict[str, Any]:
        return {field.name: field.default for field in fields(self.record) if field.default is not MISSING}


_PATIENT = Column("patient", "name", "Patient", "A patient's name.")
_SERVICES = Column("services", "names", "Services", "The services given together on one day.")
_SHIFT = (
    Column("care_unit", "name", "Care unit", "The care unit that the operator works in."),
    Column("operator", "name", "Operator", "Who works the shift."),
    Column("start", "time", "From", "When the shift starts."),
    Column("end", "time", "To", "When the shift ends."),
)
_PERIOD = (Column("first", "day", "First day", "The first day."), Column("last", "day", "Last day", "The last day."))

TABLES = (
    Table(
        "services",
        records.Service,
        "Services",
        "What the clinic offers.",
        (
            Column("name", "name", "Service", "The service's name."),
            Column("care_unit", "name", "Care unit", "Any operator of this care unit can give the service."),
            Column("duration", "number", "Minutes", "How long one appointment takes."),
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
            Column("days", "number", "For days", "For how many days after; 0 is no rule at all."),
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
            Column("earliest", "number", "At least days", "The fewest days between the two; 0 is the same day."),
            Column("latest", "number", "At most days", "The most days between the two."),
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
            Column("every", "number", "Every days", "The days between repeats. Left out, the step happens once."),
            Column("times", "number", "Times", "How often in all. Left out, it repeats to the end of the plan."),
            Column("tolerance", "number", "Tolerance days", "How many days early or late it may be."),
        ),
    ),
    Table(
        "patients",
        records.Patient,
        "Patients",
        "Everyone to be scheduled.",
        (
            Column("name", "name", "Patient", "A name or code that no other patient has."),
            Column("priority", "number", "Priority", "Higher is more urgent. Left out, it is 1."),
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
        "Days without shifts: for the whole clinic, for one care unit, or for one operator who is ill or on leave.",
        (
            *_PERIOD,
            Column("care_unit", "name", "Care unit", "Left out, every care unit."),
            Column("operator", "name", "Operator", "Left out, every operator."),
        ),
    ),
    Table("absences", records.Absence, "Absences", "Days on which a patient cannot come.", (_PATIENT, *_PERIOD)),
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
)
