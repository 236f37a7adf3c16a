"""A clinic's rules within a day, and the few questions by which solvers see them.

No solver knows a rule by name. Each asks where and when a task may start, what `pause` and which `offsets` two tasks
of a patient must keep, and which `resources` tasks share. A set of times is an integer with one bit for each.
"""

import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import MISSING, dataclass, field, fields
from functools import cached_property, lru_cache, reduce
from itertools import combinations, permutations
from operator import or_
from typing import Any

from cp_models.data import Day, Distance, Resource, Shift, Task, Window

from . import bits

Spans = tuple[tuple[int, int], ...]
Starts = Mapping[int, int]
"""For each shift that can take a task, the times at which it may start there."""
Offsets = tuple[tuple[int, int], ...]
"""Ranges, as (least, most), in which one task's start less another's may lie."""
Guest = tuple[int, str]
"""A service, and an operator who may give it beside its providers."""
Guests = frozenset[Guest]

MOST_ORDERED = 5
"""Up to this many tasks of one patient, every order of them is tried."""


def _rule(kind: str, words: str) -> Any:
    """A field that can keep a packet off an empty day. An explanation calls it this `kind`, and names it in `words`."""
    return field(default_factory=dict, metadata={"kind": kind, "words": words})


@dataclass(frozen=True, eq=False)
class DayRules:
    """The days' shifts, and the rules within them. Every field that may be left out is a rule."""

    shifts: tuple[tuple[Shift, ...], ...]
    """For each day."""
    operators: tuple[tuple[str, ...], ...]
    """For each day, who works each shift."""
    weekdays: tuple[int, ...]
    providers: Mapping[int, frozenset[str]] = _rule("provider", "who may give its services")
    """The operators of each service that not everyone in its care unit may give."""
    own_providers: Mapping[int, Mapping[int, frozenset[str]]] = _rule("provider", "who may give its services")
    """The same, for each patient who has operators of their own."""
    guests: Mapping[tuple[int, int], Guests] = field(default_factory=dict, metadata={"eases": True})
    """For a (patient, day), who may give a service beside its providers."""
    times: Mapping[tuple[int, int], frozenset[tuple[int, int]]] = _rule(
        "notice", "the times that were left at the replan"
    )
    """For a (patient, day) at the start of a replan, each (service, times at which it may start)."""
    blocked: Mapping[tuple[int, int], Spans] = _rule("absence", "the hours of the patient's absence")
    """The hours that a (patient, day) has lost."""
    available: Mapping[int, tuple[Spans, ...]] = _rule("availability", "the times when the patient can come")
    """A patient's hours on each weekday."""
    hours: Mapping[int, Spans] = _rule("hours", "the service hours")
    orders: Mapping[tuple[int, int], int] = _rule("order", "the order of its services")
    """The least gap between a (service, later service)."""
    walks: Mapping[tuple[int, int], int] = _rule("walk", "the walks between care units")
    """The least gap between two care units."""
    stays: Mapping[int, int] = _rule("stay", "the patient's longest stay")
    resources: tuple[tuple[int, frozenset[int]], ...] = ()
    """For each kind of room or machine, how many there are, and the services that need one."""

    @cached_property
    def plain(self) -> bool:
        """True in the paper's problem, where no rule keeps a task from going anywhere in a shift of its care unit."""
        rules = (each for each in fields(self) if each.init and (each.default, each.default_factory) != (MISSING,) * 2)
        return not any(getattr(self, rule.name) for rule in rules if "eases" not in rule.metadata)

    def pause(self, first: Task, second: Task) -> int | None:
        """The least time between two tasks of a patient in this order, or None if the order is forbidden.

        It may depend on their services and care units, but not on the patient or the day.
        """
        if (second.service, first.service) in self.orders:
            return None
        return max(self.orders.get((first.service, second.service), 0), self._walk(first, second))

    def _walk(self, first: Task, second: Task) -> int:
        return self.walks.get((first.unit, second.unit), 0)

    def spaces_by_service(self, one: Task, other: Task) -> bool:
        """Do the rules ask more of these two tasks of a patient than of any others in the same care units?"""
        return any(self.pause(*pair) != self._walk(*pair) for pair in ((one, other), (other, one)))

    def binds_as_tightly(self, patient: int, other: int) -> bool:
        """Are a patient's tasks held at least as closely together as the same tasks of the other patient?"""
        return other not in self.stays or self.stays.get(patient, math.inf) <= self.stays[other]

    def starts(self, task: Task, day: int) -> Starts:
        """Where and when a task may start on an empty day. Tasks that are alike get the very same mapping back."""
        key = (task.service, self.providers_of(task), self._hours_of(task.patient, day))
        if (found := self._starts.get(key)) is None:
            found = self._starts[key] = self._unpinned_starts(task, day)
        if not task.pinned:
            return found
        times = -1 if task.start is None else 1 << task.start
        return {i: own & times for i, own in found.items() if own & times and (task.shifts is None or i in task.shifts)}

    def offsets(self, first: Task, second: Task) -> Offsets:
        """When the second task of a patient may start, counted from the first one's start."""
        stay = self.stays.get(first.patient, self._end)
        key = (first.service, second.service, stay)
        if (found := self._offsets.get(key)) is None:
            earlier = [(-most, -least) for least, most in self._following(second, first, stay)]
            found = self._offsets[key] = (*earlier, *self._following(first, second, stay))
        return found

    @cached_property
    def held_by(self) -> Mapping[int, tuple[int, ...]]:
        """The resources of each service that needs any."""
        services = {service for _, own in self.resources for service in own}
        return {s: tuple(r for r, (_, own) in enumerate(self.resources) if s in own) for s in services}

    def together(self, tasks: Sequence[Task], day: int) -> Sequence[Starts]:
        """The starts that are left to one patient's tasks, if all must be given on an otherwise empty day.

        If they cannot all be given, none has any start.
        """
        if len(tasks) == 1:
            return [self.starts(tasks[0], day)]
        key = (*[(task[1:], self.providers_of(task)) for task in tasks], self._hours_of(tasks[0].patient, day))
        if (found := self._together.get(key)) is None:
            found = self._together[key] = self.narrowed(tasks, [self.starts(task, day) for task in tasks], {})
        return found

    def narrowed(self, tasks: Sequence[Task], starts: Sequence[Starts], only: Mapping[int, int]) -> Sequence[Starts]:
        """What is left of the starts of one patient's tasks, if all must be given, and some `only` at certain times."""
        offsets = tuple(self.offsets(*pair) for pair in combinations(tasks, 2))
        times = tuple(reduce(or_, own.values(), 0) & only.get(i, -1) for i, own in enumerate(starts))
        return [
            {shift: own & left for shift, own in each.items() if own & left}
            for each, left in zip(starts, _consistent(times, offsets), strict=True)
        ]

    def question(self, day: int, tasks: Iterable[Task]) -> Day:
        """These tasks on this day, with all the rules that concern them, as a backend is asked about them."""
        bare = Day(self.shifts[day], tuple(tasks))
        if self.plain:
            return bare
        own = defaultdict(list)
        restricted = []
        for task in bare.tasks:
            own[task.patient].append(task)
            starts = self.starts(task, day)
            windows = tuple(Window(shift, *run) for shift, times in starts.items() for run in bits.runs(times))
            if windows != bare.windows(task):
                restricted.append((task, windows))
        pairs = (pair for mine in own.values() for pair in combinations(mine, 2))
        distances = tuple(Distance(*pair, self.offsets(*pair)) for pair in pairs if self._apart(*pair))
        shared = (Resource(n, tuple(t for t in bare.tasks if t.service in services)) for n, services in self.resources)
        resources = tuple(resource for resource in shared if len(resource.tasks) > resource.capacity)
        return Day(bare.shifts, bare.tasks, (), tuple(restricted), distances, resources)

    def can_come(self, patient: int, day: int, lengths: Sequence[int]) -> bool:
        """Has the patient time for appointments of these lengths before the clinic closes, whatever the shifts?"""
        if patient not in self.available and (patient, day) not in self.blocked:
            return True
        spans = self.available[patient][self.weekdays[day]] if patient in self.available else ((0, self._end),)
        free = reduce(or_, (bits.between(start, end - 1) for start, end in spans), 0)
        for start, end in self.blocked.get((patient, day), ()):
            free &= ~bits.between(start, end - 1)
        longest = max((last - first + 1 for first, last in bits.runs(free)), default=0)
        return longest >= max(lengths) and free.bit_count() >= sum(lengths)

    def circumstances(self, patient: int, day: int) -> tuple[int, int, object]:
        """A key for all that the rules say of a patient on a day.

        Under equal keys, tasks have equal starts and offsets.
        """
        return self.habits.get(patient, -1), self.profiles[day], self._exceptions.get((patient, day))

    @cached_property
    def profiles(self) -> Sequence[int]:
        """A number for each day. Days that the rules cannot tell apart have the same one."""
        numbers: dict[object, int] = {}
        named = bool(self.providers or self.own_providers)
        return [
            numbers.setdefault((shifts, named and operators, bool(self.available) and weekday), len(numbers))
            for shifts, operators, weekday in zip(self.shifts, self.operators, self.weekdays, strict=True)
        ]

    @cached_property
    def habits(self) -> Mapping[int, int]:
        """A number for each patient who has rules of their own. Those with the same rules share it."""
        numbers: dict[object, int] = {}
        return {
            p: numbers.setdefault(
                (frozenset(self.own_providers.get(p, {}).items()), self.available.get(p), self.stays.get(p)),
                len(numbers),
            )
            for p in sorted({*self.own_providers, *self.available, *self.stays})
        }

    @cached_property
    def _end(self) -> int:
        return max((shift.end for shifts in self.shifts for shift in shifts), default=0)

    @cached_property
    def _exceptions(self) -> Mapping[tuple[int, int], object]:
        """All that holds for a patient on just one day."""
        tables = self.blocked, self.guests, self.times
        return {key: tuple(table.get(key) for table in tables) for table in tables for key in table}

    def providers_of(self, task: Task) -> frozenset[str] | None:
        own = self.own_providers.get(task.patient)
        return (own and own.get(task.service)) or self.providers.get(task.service)

    def _hours_of(self, patient: int, day: int) -> object:
        """All that the rules say of a patient's time on a day."""
        week = self.available.get(patient)
        spans = week[self.weekdays[day]] if week else None
        return self.profiles[day], spans, self._exceptions.get((patient, day)), self.stays.get(patient)

    def _unpinned_starts(self, task: Task, day: int) -> Starts:
        patient, service, duration = task.patient, task.service, task.duration

        def inside(spans: Spans) -> int:
            return reduce(or_, (bits.between(start, end - duration) for start, end in spans), 0)

        times = -1 if duration <= self.stays.get(patient, duration) else 0
        if service in self.hours:
            times &= inside(self.hours[service])
        if patient in self.available:
            times &= inside(self.available[patient][self.weekdays[day]])
        for start, end in self.blocked.get((patient, day), ()):
            times &= ~bits.between(start - duration + 1, end - 1)
        times &= dict(self.times.get((patient, day), ())).get(service, -1)
        if allowed := self.providers_of(task):
            allowed |= {operator for own, operator in self.guests.get((patient, day), ()) if own == service}
        return {
            index: own
            for index, (shift, operator) in enumerate(zip(self.shifts[day], self.operators[day], strict=True))
            if shift.unit == task.unit and (allowed is None or operator in allowed)
            if (own := times & bits.between(shift.start, shift.end - duration))
        }

    def _following(self, first: Task, second: Task, stay: int) -> Offsets:
        if (pause := self.pause(first, second)) is None:
            return ()
        least, most = first.duration + pause, min(stay, self._end) - second.duration
        return ((least, most),) if least <= most else ()

    def _apart(self, first: Task, second: Task) -> bool:
        """Do the rules ask more of the two than that they do not overlap?"""
        free = (first.duration - self._end, -second.duration), (first.duration, self._end - second.duration)
        return self.offsets(first, second) != free

    _starts: dict[Any, Starts] = field(default_factory=dict, init=False, repr=False)
    _offsets: dict[Any, Offsets] = field(default_factory=dict, init=False, repr=False)
    _together: dict[Any, Sequence[Starts]] = field(default_factory=dict, init=False, repr=False)


def reached(times: int, offsets: Offsets) -> int:
    """The starts that are open to one task, where another starts at any of these times."""
    found = 0
    for least, most in offsets:
        found |= bits.shifted(times, least, most)
    return found


@lru_cache(maxsize=1 << 16)
def _consistent(times: tuple[int, ...], offsets: tuple[Offsets, ...]) -> Sequence[int]:
    """Narrow each task's start times by the offsets between the tasks, with arc consistency.

    Up to `MOST_ORDERED` tasks, that is done for each order of them, which makes the earliest and the latest start
    exact.
    """
    between = dict(zip(combinations(range(len(times)), 2), offsets, strict=True))
    if len(times) > MOST_ORDERED:
        return _propagated(list(times), between)
    kept = [0] * len(times)
    for rank in permutations(range(len(times))):
        ordered = {
            (i, j): tuple(way for way in ways if (way[0] > 0) == (rank[j] > rank[i]))
            for (i, j), ways in between.items()
        }
        if all(ordered.values()):
            kept = list(map(or_, kept, _propagated(list(times), ordered)))
    return kept


def _propagated(times: list[int], between: Mapping[tuple[int, int], Offsets]) -> list[int]:
    before = None
    while times != before and all(times):
        before = times.copy()
        for (i, j), ways in between.items():
            times[j] &= reached(times[i], ways)
            times[i] &= reached(times[j], tuple((-most, -least) for least, most in ways))
    return times if all(times) else [0] * len(times)
