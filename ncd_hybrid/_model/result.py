"""A schedule, and what a solver knows about it."""

import datetime
from collections.abc import Callable, Mapping, Set
from dataclasses import dataclass, field, replace
from typing import Any

OBJECTIVES = {
    "priority": "unscheduled packets per priority, highest first",
    "count": "unscheduled packets",
    "duration": "priority x duration, over unscheduled packets",
}
"""The name of each objective, and what the numbers of its cost mean."""

TRACE_FORMAT, TRACE_VERSION = "ncd-hybrid-trace", 1

Event = Mapping[str, Any]
"""One line of a trace: its `event`, its `seconds` since the start, and the fields that docs/formats.md lists."""


@dataclass(frozen=True, slots=True)
class Scheduled:
    """A packet, by its id, and the day on which it is given."""

    patient: str
    packet: str
    day: int


@dataclass(frozen=True, slots=True)
class Unscheduled:
    """A packet, by its id, that the schedule leaves out."""

    patient: str
    packet: str


@dataclass(frozen=True, slots=True)
class Carried:
    """A packet that fell due before day 1, and is still due."""

    patient: str
    packet: str


@dataclass(frozen=True, slots=True)
class Overdue:
    """A packet whose window has closed, and that was not given, done or skipped.

    `why` is "missed", "cancelled", "not bought", "between plans" or "entered late".
    """

    patient: str
    packet: str
    why: str


@dataclass(frozen=True, slots=True)
class Appointment:
    """A service given to a patient. Other people's schedules may leave out `care_unit` and `duration`.

    `id` tells it from the patient's other appointments for the service. It stays the same when a replan moves it.
    `uid` is that of its calendar event, where a new start date or spelling would otherwise change that.
    """

    patient: str
    service: str
    day: int
    operator: str
    start: int
    care_unit: str | None = None
    duration: int | None = None
    id: str | None = None
    uid: str | None = None


@dataclass(frozen=True, slots=True)
class Change:
    """What a replan did to an appointment. A new one has no `before`, and a cancelled one no `after`."""

    before: Appointment | None
    after: Appointment | None


@dataclass(frozen=True, kw_only=True)
class Statistics:
    """How much work the exact method did. Of the search beside it, only the `price_cuts` are counted."""

    rounds: int = 0
    cuts: int = 0
    mean_cut_size: float = 0.0
    seconds: Mapping[str, float] = field(default_factory=dict)
    price_cuts: int = 0


@dataclass(frozen=True)
class Basis:
    """Digests of the parts of the instance that a result was made for. `basis.py` makes them."""

    first_day: int
    """The ordinal of the start date, or 0 without a calendar."""
    rules: str
    """Of the settings, and of the rows that concern neither one patient nor the shifts."""
    patients: Mapping[str, str]
    """Of each patient's rows and bookings."""
    shifts: Mapping[str, tuple[str, ...]]
    """Of each care unit's shifts, for each day from day 1."""
    hours: Mapping[str, tuple[int, ...]]
    """The total length of those shifts."""


@dataclass(frozen=True, kw_only=True)
class Result:
    """A schedule with its claims. One read from a file that holds only a schedule has None for them.

    No schedule costs lexicographically less than `bound`; `status` is "optimal" exactly when `cost` equals it.

    Days before `replanned_from` are the past, and so are visits of that day that began before `replanned_time`. Once
    the start date has rolled on, `history` and `done` hold the appointments and packets from before day 1 that still
    matter. `withdrawn` are appointments that earlier replans took out of some calendar, and whose day has yet to come.

    Every packet that fell due since `accounted_from`, the first plan's start date, has a fate.

    `discharged` are bookings of enrolments that have since been given an end: one after the end is no longer wanted,
    and one up to it stays although it falls due later. `missed` are the recent appointments that did not take place.
    The notice counts from the day that the plan was `made_on`, if that lies before the first open day.

    `options` are those of the solve, with the defaults filled in, and `rules` is the text of its `--rules` file. With
    `--audit-cuts`, `audit` is "passed", or "undecided" if some cut could be neither confirmed nor refuted.

    `basis` is a fingerprint of the instance, from which a local replan learns what has changed. Its content is private.
    """

    scheduled: tuple[Scheduled, ...]
    appointments: tuple[Appointment, ...]
    unscheduled: tuple[Unscheduled, ...] | None = None
    status: str | None = None
    objective: str | None = None
    cost: tuple[int, ...] | None = None
    bound: tuple[int, ...] | None = None
    found_by: str | None = None
    proved_by: str | None = None
    stopped: str | None = None
    preferences: Mapping[str, int] = field(default_factory=dict)
    preferences_proved: bool | None = None
    start_date: datetime.date | None = None
    revision: int = 0
    replanned_from: int | None = None
    changes: tuple[Change, ...] = ()
    statistics: Statistics = field(default_factory=Statistics)
    warnings: tuple[str, ...] = ()
    history: tuple[Appointment, ...] = ()
    done: tuple[Scheduled, ...] = ()
    carried: tuple[Carried, ...] = ()
    withdrawn: tuple[Appointment, ...] = ()
    second_opinion: str | None = None
    overdue: tuple[Overdue, ...] = ()
    accounted_from: datetime.date | None = None
    replanned_time: int | None = None
    discharged: tuple[Scheduled, ...] = ()
    missed: tuple[Appointment, ...] = ()
    made_on: int | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    rules: str | None = None
    audit: str | None = None
    basis: Basis | None = field(default=None, compare=False, repr=False)


ROW_TABLES = ("scheduled", "unscheduled", "done", "carried", "overdue", "discharged")
_APPOINTMENT_TABLES = ("appointments", "history", "withdrawn", "missed")


def rewritten(result: Result, row: Callable[[Any], Any], appointment: Callable[[Appointment], Appointment]) -> Result:
    """The result with each row that names a packet, and each appointment, passed through a function."""
    tables: dict[str, Any] = {table: tuple(map(row, rows)) for table in ROW_TABLES if (rows := getattr(result, table))}
    tables |= {table: tuple(map(appointment, getattr(result, table))) for table in _APPOINTMENT_TABLES}
    changes = (Change(c.before and appointment(c.before), c.after and appointment(c.after)) for c in result.changes)
    return replace(result, changes=tuple(changes), **tables)


def about_patients(result: Result, patients: Set[str]) -> Result:
    """The result without any row about a patient who is not among these. It then has no cost, bound or basis."""
    tables: dict[str, Any] = {
        table: tuple(row for row in rows if row.patient in patients)
        for table in (*ROW_TABLES, *_APPOINTMENT_TABLES)
        if (rows := getattr(result, table))
    }
    changes = tuple(c for c in result.changes if (a := c.before or c.after) and a.patient in patients)
    return replace(result, changes=changes, cost=None, bound=None, basis=None, **tables)


def with_the_others(part: Result, whole: Result, patients: Set[str]) -> Result:
    """A result about some patients, with the bookings that the `whole` has for everyone else."""
    tables: dict[str, Any] = {
        table: (*getattr(part, table), *(row for row in getattr(whole, table) if row.patient not in patients))
        for table in ("scheduled", "appointments", "history", "done", "carried", "discharged")
    }
    return replace(part, **tables)
