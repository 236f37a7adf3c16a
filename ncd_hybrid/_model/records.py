"""The records of the paper's problem, and of a planner's closures, pins and decisions. `clinic_rules.py` has the rest.

Days count from 1. Times are whole slots. With a calendar, which is to say a start date, a slot is a minute and slot 0
is midnight.
"""

import datetime

from .declaration import DAY_COUNTS, DAYS, MAX_SLOT, Unique, column, table

DECISIONS = ("done", "skip", "extend", "operator")
MAX_PACKETS, MAX_PRIORITY = 10_000_000, 1_000
PATIENT_HELP = "A patient's number, or a name that only they have."
_STARTS = ("start", "the shift ends before it starts (a negative duration)")


@table("Services", "What the clinic offers.", unique=Unique("name", "service '{}'", lambda row: (row.name,)))
class Service:
    """Something that one operator of a care unit gives to one patient, such as an ECG.

    `instructions` are for the patient, such as "come fasting".
    """

    name: str = column("name", "Service", "The service's name.")
    care_unit: str = column("name", "Care unit", "Its operators give the service: all of them, or its providers.")
    duration: int = column("number", "Minutes", "How long one appointment takes.", unit="minutes", within=(1, MAX_SLOT))
    instructions: str | None = column(
        "text", "Instructions", "For the patient, such as 'come fasting'.", default=None, since=3
    )


@table(
    "Interdictions",
    "After a service, another may not be given on the same day or for some days after.",
    unique=Unique("forbids", "the interdiction from '{}' to '{}'", lambda row: (row.service, row.forbids)),
)
class Interdiction:
    """After `service` on day d, the patient gets no `forbids` on days d..d+`days`. Zero days is no rule."""

    service: str = column("name", "After", "The service that starts the rule.", names="service")
    forbids: str = column("name", "Forbidden", "The service that must wait.", names="service")
    days: int = column(
        "number", "For days", "For how many days after; 0 is no rule at all.", unit="days", within=DAY_COUNTS
    )


@table(
    "Necessities",
    "After a service, another must follow within a range of days, and not sooner.",
    unique=Unique("requires", "the necessity from '{}' to '{}'", lambda row: (row.service, row.requires)),
)
class Necessity:
    """After `service` on day d, the patient's next `requires` falls on days d+`earliest`..d+`latest`.

    Where d+`latest` lies past the horizon it may be left out, but it still may not come early.
    """

    service: str = column("name", "After", "The service that starts the rule.", names="service")
    requires: str = column(
        "name", "Required", "The service that must follow. It has to be in one of the packets.", names="service"
    )
    earliest: int = column(
        "number", "At least days", "The fewest days between the two; 0 is the same day.", unit="days", within=DAY_COUNTS
    )
    latest: int = column(
        "number",
        "At most days",
        "The most days between the two.",
        unit="days",
        within=DAY_COUNTS,
        not_before=("earliest", "the earliest day comes after the latest (lo > hi)"),
    )


@table("Patients", "Everyone to be scheduled.", unique=Unique("name", "patient '{}'", lambda row: (key_of(row),)))
class Patient:
    """Someone to be scheduled. A higher `priority` is more urgent.

    From its first start to its last end, a visit takes at most `longest_stay`. `number` is the hospital's own. Patients
    who have one may share a name, and results then give the number.
    """

    name: str = column("name", "Patient", "Their name. Two patients may share one only if both have a number.")
    priority: int = column(
        "number", "Priority", "Higher is more urgent. Left out, it is 1.", default=1, within=(0, MAX_PRIORITY)
    )
    longest_stay: int | None = column(
        "number",
        "Longest stay",
        "The most minutes for one visit.",
        default=None,
        unit="minutes",
        since=2,
        within=(1, MAX_SLOT),
    )
    phone: str | None = column("text", "Phone", "For the list of calls after a replan.", default=None, since=3)
    number: str | None = column(
        "text", "Number", "The hospital's number, which no other patient has.", default=None, since=4
    )
    born: datetime.date | None = column("date", "Born", "The date of birth.", default=None, since=4)


def key_of(patient: Patient) -> str:
    """What tables and results call a patient: their number, or without one their name."""
    return patient.name if patient.number is None else patient.number


@table(
    "Single packets",
    "Requests that belong to no pathway.",
    unique=Unique("id", "packet '{}' of '{}'", lambda row: (row.id, row.patient)),
)
class Packet:
    """Services that a patient gets on one day of `earliest`..`latest`, all or none."""

    patient: str = column("name", "Patient", PATIENT_HELP, names="patient")
    id: str = column("name", "Packet", "A name that none of the patient's other packets has.")
    services: tuple[str, ...] = column(
        "names", "Services", "The services given together on one day.", names="service", members_of="packet"
    )
    ideal: int = column(
        "day",
        "Ideal date",
        "The best day. If it lies outside the plan, the packet is left out.",
        not_before=("earliest", "the ideal day comes before the earliest"),
    )
    earliest: int = column("day", "Earliest date", "The first day allowed.", far_end_of="ideal")
    latest: int = column(
        "day",
        "Latest date",
        "The last day allowed.",
        not_before=("ideal", "the ideal day comes after the latest"),
        far_end_of="ideal",
    )


@table(
    "Pathways",
    "Care pathways, one row for each step: a packet of services that recurs.",
    predicate="step",
    unique=Unique("name", "step '{}' of pathway '{}'", lambda row: (row.name, row.pathway)),
)
class Step:
    """A recurring packet of a care pathway. It is due on the pathway's day `first`, then `every` so many days.

    Without `times` it recurs to the end of the horizon, or happens once if `every` is 0. `every_months` takes the place
    of `every`. Two scheduled repeats lie at least `least_gap` days apart: by default 1 with a calendar, and 0 without.
    """

    pathway: str = column("name", "Pathway", "The pathway that the step belongs to.")
    name: str = column("name", "Step", "The step's name.")
    services: tuple[str, ...] = column(
        "names", "Services", "The services given together on one day.", names="service", members_of="packet"
    )
    first: int = column(
        "number", "First on day", "The day of the pathway when it is first due; 1 is its start.", default=1, within=DAYS
    )
    every: int = column(
        "number",
        "Every days",
        "The days between repeats. Left out, the step happens once.",
        default=0,
        unit="days",
        within=DAY_COUNTS,
    )
    times: int | None = column(
        "number",
        "Times",
        "How often in all. Left out, it repeats to the end of the plan.",
        default=None,
        within=(0, MAX_PACKETS),
    )
    tolerance: int = column(
        "number", "Tolerance days", "How many days early or late it may be.", default=0, unit="days", within=DAY_COUNTS
    )
    every_months: int | None = column(
        "number", "Every months", "In place of 'Every days'.", default=None, unit="months", since=2, within=(1, 1_200)
    )
    least_gap: int | None = column(
        "number",
        "Least gap days",
        "The fewest days between two repeats.",
        default=None,
        unit="days",
        since=2,
        within=DAY_COUNTS,
    )


@table(
    "Enrolments",
    "Which pathways each patient follows, and since when.",
    predicate="enrolment",
    unique=Unique("round", "round '{}' of pathway '{}' for '{}'", lambda row: (row.round, row.pathway, row.patient)),
)
class Enrolment:
    """A patient follows a pathway from day `start`, which may lie before day 1. `round` tells repeats apart.

    Nothing falls due after `end`.
    """

    patient: str = column("name", "Patient", PATIENT_HELP, names="patient")
    pathway: str = column("name", "Pathway", "A pathway's name.", names="pathway")
    start: int = column("day", "Start date", "Day 1 of the pathway. It may lie before the plan.")
    round: str = column("name", "Round", "Needed only if the patient follows the same pathway twice.", default="1")
    end: int | None = column(
        "day",
        "End date",
        "Nothing falls due or is booked after this day.",
        default=None,
        since=2,
        not_before=("start", "the enrolment ends before it starts"),
    )


@table("Dated shifts", "Exceptions: an operator's rows for a date replace their weekly shifts of that day.")
class Shift:
    """An operator works from slot `start` up to `end`."""

    day: int = column("day", "Date", "The day of the shift.")
    care_unit: str = column("name", "Care unit", "The care unit that the operator works in.")
    operator: str = column("name", "Operator", "Who works the shift.")
    start: int = column("time", "From", "When the shift starts.")
    end: int = column("time", "To", "When the shift ends.", within=(-MAX_SLOT, MAX_SLOT), not_before=_STARTS)


@table("Weekly shifts", "The usual week. An operator with two shifts in a day has two rows.", predicate="weekly_shift")
class WeeklyShift:
    """A shift of every week. Weekday 0 is Monday; without a start date, day 1 is a Monday."""

    weekday: int = column("weekday", "Weekday", "Monday to Sunday.")
    care_unit: str = column("name", "Care unit", "The care unit that the operator works in.")
    operator: str = column("name", "Operator", "Who works the shift.")
    start: int = column("time", "From", "When the shift starts.")
    end: int = column("time", "To", "When the shift ends.", within=(-MAX_SLOT, MAX_SLOT), not_before=_STARTS)


@table(
    "Closures",
    "Days or hours without shifts: for the whole clinic, a care unit, or an operator who is ill or booked.",
    predicate="closure",
    hours=True,
)
class Closure:
    """No shifts on days `first`..`last`: in the whole clinic, or for one care unit or operator.

    With a `start` or an `end`, only those hours of each day are blocked.
    """

    first: int = column("day", "First day", "The first day.")
    last: int = column(
        "day",
        "Last day",
        "The last day.",
        not_before=("first", "the closure ends before it starts"),
        far_end_of="first",
    )
    care_unit: str | None = column("name", "Care unit", "Left out, every care unit.", default=None, names="care unit")
    operator: str | None = column("name", "Operator", "Left out, every operator.", default=None, names="operator")
    start: int | None = column("time", "From", "Left out, from the start of each day.", default=None, since=2)
    end: int | None = column("time", "To", "Left out, to the end of each day.", default=None, since=2)


@table("Absences", "Days or hours when a patient cannot come.", predicate="absence", hours=True)
class Absence:
    """A patient cannot come on days `first`..`last`, or with a `start` or an `end` in those hours of them."""

    patient: str = column("name", "Patient", PATIENT_HELP, names="patient")
    first: int = column("day", "First day", "The first day.")
    last: int = column(
        "day",
        "Last day",
        "The last day.",
        not_before=("first", "the absence ends before it starts"),
        far_end_of="first",
    )
    start: int | None = column("time", "From", "Left out, from the start of each day.", default=None, since=2)
    end: int | None = column("time", "To", "Left out, to the end of each day.", default=None, since=2)


@table(
    "Pins",
    "Appointments that are promised and must stay.",
    unique=Unique("day", "the pin of '{}' for '{}' on this day", lambda row: (row.service, row.patient, row.day)),
)
class Pin:
    """An appointment that every schedule must hold, with its operator and time if they are given."""

    patient: str = column("name", "Patient", PATIENT_HELP, names="patient")
    service: str = column("name", "Service", "A service in one of the patient's packets.", names="service")
    day: int = column("day", "Date", "The promised day.")
    operator: str | None = column("name", "Operator", "Left out, any operator.", default=None, names="operator")
    start: int | None = column("time", "Time", "Left out, any time.", default=None)


@table(
    "Decisions",
    "Your word on one packet. The summary and the report show the row to type. Deleting a row takes it back.",
    since=3,
    predicate="decision",
)
class Decision:
    """A planner's word on the packet with this id.

    It was "done" elsewhere on `day`; it is not wanted, so "skip" it; "extend" its window to take in `day`; or this
    once another "operator" may give it.
    """

    patient: str = column("name", "Patient", PATIENT_HELP, names="patient")
    packet: str = column("name", "Packet", "Its id, or its step and due date: Heart review due 2027-03-03.")
    decision: str = column(
        "decision",
        "Decision",
        "done: given elsewhere. skip: not wanted. extend: stretch its window. operator: another may give it.",
    )
    day: int | None = column(
        "day", "Date", "For done, the day when it is given. For extend, a day to take in.", default=None
    )
    operator: str | None = column(
        "name", "Operator", "For operator: who may give it this once.", default=None, names="operator"
    )
