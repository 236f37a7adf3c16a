"""Lifts: from a core to cuts that forbid more. docs/cuts.md gives the reason why each is valid.

They rest on stand-ins. An appointment stands in for one of the core's if any place that it may take would do for that
one too: say, a longer service of the same care unit. A day that has a stand-in for each appointment of the core fails
too.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import combinations

from cp_models.data import Shift, Task

from ..problem.cuts import Condition, Load, Patients
from .failure import Failure

ShiftMap = Mapping[int, int]
"""For each shift of some day that the core could use, a shift of its own on the failed day that holds it."""
Pairs = frozenset[tuple[int, int]]
"""Appointments as (patient, service). Without day rules all patients are alike, and the patient is `_ANYONE`."""

_ANYONE = -1
_MOST_CLASSES = 3
"""The most kinds of visit whose patients are counted and not named.

Counting takes a condition for each subset of them.
"""
_MOST_UNIONS = 16


def similar_days(failure: Failure, tasks: Sequence[Task], dominated: bool) -> dict[int, ShiftMap]:
    """The days whose shifts, as far as these tasks can use them, equal the failed day's or lie inside them."""
    shortest: dict[int, int] = {}
    for task in tasks:
        shortest[task.unit] = min(task.duration, shortest.get(task.unit, task.duration))

    def usable(day: int) -> dict[int, Shift]:
        return {i: s for i, s in enumerate(failure.shifts(day)) if s.unit in shortest and s.length >= shortest[s.unit]}

    failed = usable(failure.day)
    found: dict[int, ShiftMap] = {}
    for day in failure.days:
        own = usable(day)
        if list(own.values()) == list(failed.values()):
            found[day] = dict(zip(own, failed, strict=True))
        elif dominated and (around := _around(own, failed)) is not None:
            found[day] = around
    return found


def _around(inner: Mapping[int, Shift], outer: Mapping[int, Shift]) -> ShiftMap | None:
    """Give each inner shift an outer one that holds it, or None.

    In order of start, each takes the one that ends first.
    """
    free = dict(outer)
    found = {}
    for index, shift in sorted(inner.items(), key=lambda item: item[1]):
        around = [i for i, o in free.items() if o.unit == shift.unit and o.start <= shift.start and shift.end <= o.end]
        if not around:
            return None
        found[index] = min(around, key=lambda i: outer[i].end)
        del free[found[index]]
    return found


class Lift:
    """Finds the conditions under which one day fails as the core does. Its methods give None if that day cannot.

    The day may be the failed one, or another whose `shifts` each lie inside one of the failed day's.
    """

    def __init__(self, failure: Failure, tasks: Sequence[Task], day: int, shifts: ShiftMap, longer: bool) -> None:
        self._failure = failure
        self._problem = failure._problem
        self._rules = failure._problem.day_rules
        self._tasks = tasks
        self._day = day
        self._shifts = shifts
        self._longer = longer
        self._visits: dict[int, list[Task]] = defaultdict(list)
        for task in tasks:
            self._visits[task.patient].append(task)

    def carries_over(self) -> bool:
        """Do the very same appointments fail on this day?"""
        return self._rules.plain or all(self._confined(task.patient, task.service, task) for task in self._tasks)

    def named(self) -> list[Condition] | None:
        """Conditions that the same patients have the core's appointments, or with `longer` stand-ins for them."""
        if not self._longer:
            return self._exactly()
        conditions: list[Condition] = []
        for patient, visit in self._visits.items():
            loads = self._matching([self._stand_ins(task, patient) for task in visit], patient=patient)
            if loads is None:
                return self._exactly()
            conditions += loads
        return conditions

    def anonymous(self) -> list[Condition] | None:
        """Conditions that the day has stand-ins for the whole core, and enough patients who combine them alike."""
        lone = [self._stand_ins(visit[0]) for visit in self._visits.values() if len(visit) == 1]
        combined = {
            patient: [self._counted_alike(task, lone) for task in visit]
            for patient, visit in self._visits.items()
            if len(visit) > 1
        }
        counts = self._matching(lone, taken=[pairs for own in combined.values() for pairs in own])
        demands = [self._matching(own) for own in combined.values()]
        if counts is None or None in demands:
            return self.named()
        classes = Counter(tuple(demand or ()) for demand in demands)
        if len(classes) > _MOST_CLASSES:
            named = (self._matching(own, patient=patient) for patient, own in combined.items())
            return [*counts, *(load for loads in named for load in loads or ())]
        subsets = (subset for size in range(len(classes)) for subset in combinations(classes, size + 1))
        return [*counts, *(Patients(subset, sum(classes[demand] for demand in subset)) for subset in subsets)]

    def _exactly(self) -> list[Condition] | None:
        return [Load({task.service: 1}, 1, task.patient) for task in self._tasks] if self.carries_over() else None

    def _stand_ins(self, task: Task, only: int | None = None) -> Pairs:
        """The appointments that could stand in for a task on this day: anyone's, or `only` one patient's."""
        rules, visit = self._rules, self._visits[task.patient]
        ordered = any(rules.spaces_by_service(task, other) for other in visit if other is not task)
        held = set(rules.held_by.get(task.service, ()))
        services = {
            s
            for s, (unit, duration) in enumerate(self._problem.services)
            if unit == task.unit and (duration == task.duration or (self._longer and duration > task.duration))
            if (s == task.service or not ordered) and held.issubset(rules.held_by.get(s, ()))
        }
        if rules.plain:
            return frozenset((_ANYONE, service) for service in services)
        packets = map(self._problem.packets.__getitem__, self._problem.candidates[self._day])
        pairs = {(patient, s) for patient, own, _ in packets if only in (None, patient) for s in own if s in services}
        return frozenset(
            (patient, service)
            for patient, service in pairs | {(task.patient, task.service)}
            if (len(visit) == 1 or rules.binds_as_tightly(patient, task.patient))
            and self._confined(patient, service, task)
        )

    def _confined(self, patient: int, service: int, task: Task) -> bool:
        """Would every start that this appointment may take on the day do for the task on the failed day?"""
        theirs = self._rules.starts(Task(patient, service, *self._problem.services[service]), self._day)
        ours = self._rules.starts(task, self._failure.day)
        return not any(times & ~ours.get(self._shifts[shift], 0) for shift, times in theirs.items())

    def _counted_alike(self, task: Task, lone: Sequence[Pairs]) -> Pairs:
        """The stand-ins for a task of a patient who has several in the core.

        Each must use up no more of the stand-ins for the `lone` tasks than the task itself does, or the counts would be
        too low.
        """
        itself = (_ANYONE if self._rules.plain else task.patient, task.service)
        return self._stand_ins(task).difference(*(pairs for pairs in lone if itself not in pairs))

    def _matching(
        self, wanted: Sequence[Pairs], taken: Sequence[Pairs] = (), patient: int | None = None
    ) -> list[Load] | None:
        """Hall's conditions that a day has an appointment from each of `wanted` and `taken`, all different."""
        unions = _connected_unions(wanted)
        if unions is None or not all(wanted):
            return None
        return [
            Load(
                {service: 1 for _, service in union},
                sum(pairs <= union for pairs in wanted) + sum(not union.isdisjoint(pairs) for pairs in taken),
                patient,
                None if self._rules.plain else union,
            )
            for union in unions
        ]


def _connected_unions(sets: Iterable[Pairs]) -> list[Pairs] | None:
    """The unions of sets that overlap, or None if they are too many. Any other union's condition is a sum of these."""
    distinct = sorted(set(sets), key=sorted)
    unions = list(distinct)
    for union in unions:
        unions += [new for new in dict.fromkeys(union | o for o in distinct if union & o) if new not in unions]
        if len(unions) > len(distinct) + _MOST_UNIONS:
            return None
    return unions


def by_conditions(days: Iterable[tuple[int, list[Condition] | None]]) -> Iterator[tuple[list[int], list[Condition]]]:
    """Group the days that have the same conditions, so that they can share a cut."""
    grouped = defaultdict(list)
    for day, conditions in days:
        if conditions:
            grouped[tuple(conditions)].append(day)
    return ((same, list(conditions)) for conditions, same in grouped.items())
