"""An instance of the NCD Agenda problem, as its author stated it.

Days count from 1. Times are whole slots; with a `start_date`, a slot is a minute and slot 0 is midnight.
"""

import datetime
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property


@dataclass(frozen=True, slots=True)
class Service:
    name: str
    care_unit: str
    duration: int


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
    """A higher `priority` is more urgent."""

    name: str
    priority: int = 1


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

    Without `times` it recurs to the end of the horizon, or happens once if `every` is 0.
    """

    pathway: str
    name: str
    services: tuple[str, ...]
    first: int = 1
    every: int = 0
    times: int | None = None
    tolerance: int = 0

    def _occurrences(self, start: int, horizon: int) -> range:
        """The numbers, from 1, of the occurrences that are due inside the horizon."""
        due = start + self.first - 1
        if not self.every:
            return range(1, (1 if self.times is None else self.times) + 1) if 1 <= due <= horizon else range(0)
        last = (horizon - due) // self.every + 1
        return range(max(1, 1 - (due - 1) // self.every), (last if self.times is None else min(last, self.times)) + 1)


@dataclass(frozen=True, slots=True)
class Enrolment:
    """A patient follows a pathway from day `start`, which may lie before day 1. `round` tells repeats apart."""

    patient: str
    pathway: str
    start: int
    round: str = "1"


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
    """No shifts on days `first`..`last`: in the whole clinic, or for one care unit or operator."""

    first: int
    last: int
    care_unit: str | None = None
    operator: str | None = None


@dataclass(frozen=True, slots=True)
class Absence:
    """A patient cannot come on days `first`..`last`."""

    patient: str
    first: int
    last: int


@dataclass(frozen=True, slots=True)
class Pin:
    """An appointment that every schedule must hold, with its operator and time if they are given."""

    patient: str
    service: str
    day: int
    operator: str | None = None
    start: int | None = None


@dataclass(frozen=True, kw_only=True)
class Instance:
    """What was stated. `packets` and `shifts` give what it amounts to."""

    horizon: int
    start_date: datetime.date | None = None
    services: tuple[Service, ...] = ()
    interdictions: tuple[Interdiction, ...] = ()
    necessities: tuple[Necessity, ...] = ()
    steps: tuple[Step, ...] = ()
    patients: tuple[Patient, ...] = ()
    enrolments: tuple[Enrolment, ...] = ()
    single_packets: tuple[Packet, ...] = ()
    weekly_shifts: tuple[WeeklyShift, ...] = ()
    dated_shifts: tuple[Shift, ...] = ()
    closures: tuple[Closure, ...] = ()
    absences: tuple[Absence, ...] = ()
    pins: tuple[Pin, ...] = ()

    @cached_property
    def packets(self) -> tuple[Packet, ...]:
        """Every packet that is due inside the horizon, its window cut to the horizon."""
        return tuple(
            packet
            if packet.earliest >= 1 and packet.latest <= self.horizon
            else replace(packet, earliest=max(1, packet.earliest), latest=min(self.horizon, packet.latest))
            for packet in (*self._recurring_packets(), *self.single_packets)
            if 1 <= packet.ideal <= self.horizon
        )

    @cached_property
    def shifts(self) -> tuple[Shift, ...]:
        """Every shift that is worked, by day. An operator's dated shifts replace that day's weekly ones."""
        replaced = {(shift.day, shift.care_unit, shift.operator) for shift in self.dated_shifts}
        first_weekday = self.start_date.weekday() if self.start_date else 0
        weekly = (
            Shift(day, shift.care_unit, shift.operator, shift.start, shift.end)
            for shift in self.weekly_shifts
            for day in range(1 + (shift.weekday - first_weekday) % 7, self.horizon + 1, 7)
            if (day, shift.care_unit, shift.operator) not in replaced
        )
        closed = {(day, c.care_unit, c.operator) for c in self.closures for day in self._days(c.first, c.last)}
        worked = (
            shift
            for shift in (*weekly, *self.dated_shifts)
            if shift.start < shift.end
            and 1 <= shift.day <= self.horizon
            and closed.isdisjoint((shift.day, u, o) for u in (None, shift.care_unit) for o in (None, shift.operator))
        )
        return tuple(sorted(worked, key=lambda shift: (shift.day, shift.care_unit, shift.start, shift.operator)))

    def _days(self, first: int, last: int) -> range:
        return range(max(1, first), min(self.horizon, last) + 1)

    def _courses(self) -> Iterator[tuple[Enrolment, Step, range]]:
        steps = defaultdict(list)
        for step in self.steps:
            steps[step.pathway].append(step)
        for enrolment in self.enrolments:
            for step in steps[enrolment.pathway]:
                yield enrolment, step, step._occurrences(enrolment.start, self.horizon)

    def _recurring_packets(self) -> Iterator[Packet]:
        for enrolment, step, occurrences in self._courses():
            for k in occurrences:
                ideal = enrolment.start + step.first - 1 + step.every * (k - 1)
                name = f"{step.pathway}/{enrolment.round}/{step.name}/{k}"
                yield Packet(
                    enrolment.patient, name, step.services, ideal, ideal - step.tolerance, ideal + step.tolerance
                )
