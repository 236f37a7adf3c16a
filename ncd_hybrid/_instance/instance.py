"""An instance of the NCD Agenda problem, as its author stated it.

Days count from 1. Times are whole slots; with a `start_date`, a slot is a minute and slot 0 is midnight.
"""

import datetime
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property, partial

from .clinic_rules import (
    Availability,
    Equipment,
    MissedVisit,
    Order,
    PastService,
    Prerequisite,
    Provider,
    ServiceHours,
    Walk,
)
from .clock import Clock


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
    """A higher `priority` is more urgent. From first start to last end, a visit is at most `longest_stay`."""

    name: str
    priority: int = 1
    longest_stay: int | None = None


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
    providers: tuple[Provider, ...] = ()
    service_hours: tuple[ServiceHours, ...] = ()
    availabilities: tuple[Availability, ...] = ()
    orders: tuple[Order, ...] = ()
    walks: tuple[Walk, ...] = ()
    equipment: tuple[Equipment, ...] = ()
    prerequisites: tuple[Prerequisite, ...] = ()
    history: tuple[PastService, ...] = ()
    missed: tuple[MissedVisit, ...] = ()
    time_zone: str | None = None

    @cached_property
    def packets(self) -> tuple[Packet, ...]:
        """Every packet that is due inside the horizon, its window cut to the horizon."""
        return tuple(self._due(1, self.horizon))

    @cached_property
    def shifts(self) -> tuple[Shift, ...]:
        """Every shift that is worked, by day. An operator's dated shifts replace that day's weekly ones."""
        replaced = {(shift.day, shift.care_unit, shift.operator) for shift in self.dated_shifts}
        first_weekday = Clock(self.start_date).weekday(1)
        weekly = (
            Shift(day, shift.care_unit, shift.operator, shift.start, shift.end)
            for shift in self.weekly_shifts
            for day in range(1 + (shift.weekday - first_weekday) % 7, self.horizon + 1, 7)
            if (day, shift.care_unit, shift.operator) not in replaced
        )
        closed = defaultdict(list)
        for closure in self.closures:
            for day in self._days(closure.first, closure.last):
                closed[day, closure.care_unit, closure.operator].append(closure)
        worked: list[Shift] = []
        for shift in (*weekly, *self.dated_shifts):
            if shift.start < shift.end and 1 <= shift.day <= self.horizon:
                keys = ((shift.day, u, o) for u in (None, shift.care_unit) for o in (None, shift.operator))
                worked += _left_open(shift, [closure for key in keys for closure in closed.get(key, ())])
        return tuple(sorted(worked, key=lambda shift: (shift.day, shift.care_unit, shift.start, shift.operator)))

    def _days(self, first: int, last: int) -> range:
        return range(max(1, first), min(self.horizon, last) + 1)

    def _due(self, first: int, last: int) -> Iterator[Packet]:
        """The packets whose ideal day is one of these, with their windows cut to the horizon."""
        for enrolment, step, occurrences in self._courses(first, last):
            series = _series(enrolment, step)
            for k in occurrences:
                ideal = self._ideal(enrolment, step, k)
                window = max(1, ideal - step.tolerance), min(self.horizon, ideal + step.tolerance)
                yield Packet(enrolment.patient, f"{series}/{k}", step.services, ideal, *window)
        for packet in self.single_packets:
            if first <= packet.ideal <= last:
                inside = packet.earliest >= 1 and packet.latest <= self.horizon
                window = max(1, packet.earliest), min(self.horizon, packet.latest)
                yield packet if inside else replace(packet, earliest=window[0], latest=window[1])

    def _courses(self, first: int = 1, last: int | None = None) -> Iterator[tuple[Enrolment, Step, range]]:
        """Each patient's steps, with the numbers of the occurrences that are due on these days."""
        steps = defaultdict(list)
        for step in self.steps:
            steps[step.pathway].append(step)
        last = self.horizon if last is None else last
        for enrolment in self.enrolments:
            end = last if enrolment.end is None else min(last, enrolment.end)
            for step in steps[enrolment.pathway]:
                yield enrolment, step, self._occurrences(enrolment, step, first, end)

    def _occurrences(self, enrolment: Enrolment, step: Step, first: int, last: int) -> range:
        due = enrolment.start + step.first - 1
        shortest = 28 * step.every_months if step.every_months else step.every
        if not shortest:
            return range(1, (1 if step.times is None else step.times) + 1) if first <= due <= last else range(0)
        most = (last - due) // shortest + 1
        numbers = range(1, (most if step.times is None else min(most, step.times)) + 1)
        if not step.every_months:
            return numbers[max(0, -((due - first) // step.every)) :]
        ideal = partial(self._ideal, enrolment, step)
        return numbers[bisect_left(numbers, first, key=ideal) : bisect_right(numbers, last, key=ideal)]

    def _ideal(self, enrolment: Enrolment, step: Step, occurrence: int) -> int:
        due = enrolment.start + step.first - 1
        if step.every_months:
            return Clock(self.start_date).months_after(due, step.every_months * (occurrence - 1))
        return due + step.every * (occurrence - 1)

    @cached_property
    def _overdue(self) -> tuple[Packet, ...]:
        """The packets that fell due before day 1, and whose windows reach into the horizon."""
        return tuple(packet for packet in self._due(-self._widest_window, 0) if packet.latest >= 1)

    @cached_property
    def _widest_window(self) -> int:
        widths = [packet.latest - packet.earliest for packet in self.single_packets]
        return max([0, *widths, *(2 * step.tolerance for step in self.steps)])

    @cached_property
    def _running_on(self) -> frozenset[tuple[str, str]]:
        """The (patient, id) of the packets whose windows run past the horizon, where there can be a next plan."""
        longer = replace(self, horizon=self.horizon + 1)
        late = longer._due(self.horizon - self._widest_window, self.horizon) if self.start_date else ()
        return frozenset((packet.patient, packet.id) for packet in late if packet.latest > self.horizon)

    @cached_property
    def _least_gaps(self) -> dict[tuple[str, str], int]:
        """For each patient and series of repeats that has one. A packet's id is its series, a slash and its number."""
        default = 1 if self.start_date else 0
        return {
            (enrolment.patient, _series(enrolment, step)): gap
            for enrolment, step, _ in self._courses()
            if (gap := default if step.least_gap is None else step.least_gap)
        }


def _series(enrolment: Enrolment, step: Step) -> str:
    return f"{step.pathway}/{enrolment.round}/{step.name}"


def _left_open(shift: Shift, closures: list[Closure]) -> Iterator[Shift]:
    """Blocked hours split a shift in two."""
    if not closures:
        yield shift
        return
    start = shift.start
    for first, end in sorted((c.start or 0, shift.end if c.end is None else c.end) for c in closures):
        if start < min(first, shift.end):
            yield replace(shift, start=start, end=min(first, shift.end))
        start = max(start, end)
    if start < shift.end:
        yield replace(shift, start=start)
