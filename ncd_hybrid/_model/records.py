"""The rows of an instance's tables, but for a clinic's rules.

Days count from 1. Times are whole slots; with a calendar, a slot is a minute and slot 0 is midnight.
"""

import datetime
from dataclasses import dataclass

DECISIONS = ("done", "skip", "extend", "operator")


@dataclass(frozen=True, slots=True)
class Service:
    """`instructions` are for the patient, such as "come fasting"."""

    name: str
    care_unit: str
    duration: int
    instructions: str | None = None


@dataclass(frozen=True, slots=True)
class Interdiction:
    """After `service` on day d, the patient gets no `forbids` on days d..d+`days`. Zero days is no rule."""

    service: str
    forbids: str
    days: int


@dataclass(frozen=True, slots=True)
class Necessity:
    """After `service` on day d, the patient's next `requires` falls on days d+`earliest`..d+`latest`.

    Where d+`latest` lies past the horizon it may be left out, but it still may not come early.
    """

    service: str
    requires: str
    earliest: int
    latest: int


@dataclass(frozen=True, slots=True)
class Patient:
    """A higher `priority` is more urgent. From first start to last end, a visit is at most `longest_stay`.

    `number` is the hospital's. Patients who have one may share a name, and results give the number.
    """

    name: str
    priority: int = 1
    longest_stay: int | None = None
    phone: str | None = None
    number: str | None = None
    born: datetime.date | None = None


@dataclass(frozen=True, slots=True)
class Packet:
    """Services that a patient gets on one day of `earliest`..`latest`, all or none."""

    patient: str
    id: str
    services: tuple[str, ...]
    ideal: int
    earliest: int
    latest: int


@dataclass(frozen=True, slots=True)
class Step:
    """A recurring packet of a care pathway. It is due on the pathway's day `first`, then `every` so many days.

    Without `times` it recurs to the end of the horizon, or happens once if `every` is 0. `every_months` takes the place
    of `every`. Two scheduled repeats lie at least `least_gap` days apart: by default 1 with a calendar, and 0 without.
    """

    pathway: str
    name: str
    services: tuple[str, ...]
    first: int = 1
    every: int = 0
    times: int | None = None
    tolerance: int = 0
    every_months: int | None = None
    least_gap: int | None = None


@dataclass(frozen=True, slots=True)
class Enrolment:
    """A patient follows a pathway from day `start`, which may lie before day 1. `round` tells repeats apart.

    Nothing falls due after `end`.
    """

    patient: str
    pathway: str
    start: int
    round: str = "1"
    end: int | None = None


@dataclass(frozen=True, slots=True)
class Shift:
    """An operator works from slot `start` up to `end`."""

    day: int
    care_unit: str
    operator: str
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class WeeklyShift:
    """A shift of every week. Weekday 0 is Monday; without a start date, day 1 is a Monday."""

    weekday: int
    care_unit: str
    operator: str
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Closure:
    """No shifts on days `first`..`last`: in the whole clinic, or for one care unit or operator.

    With a `start` or an `end`, only those hours of each day are blocked.
    """

    first: int
    last: int
    care_unit: str | None = None
    operator: str | None = None
    start: int | None = None
    end: int | None = None


@dataclass(frozen=True, slots=True)
class Absence:
    """A patient cannot come on days `first`..`last`, or with a `start` or an `end` in those hours of them."""

    patient: str
    first: int
    last: int
    start: int | None = None
    end: int | None = None


@dataclass(frozen=True, slots=True)
class Pin:
    """An appointment that every schedule must hold, with its operator and time if they are given."""

    patient: str
    service: str
    day: int
    operator: str | None = None
    start: int | None = None


@dataclass(frozen=True, slots=True)
class Decision:
    """A planner's word on the packet with this id.

    It was "done" elsewhere on `day`; it is not wanted, so "skip" it; "extend" its window to take in `day`; or this
    once another "operator" may give it.
    """

    patient: str
    packet: str
    decision: str
    day: int | None = None
    operator: str | None = None
