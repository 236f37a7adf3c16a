"""From a core to a cut that says more. docs/cuts.md gives the reason why each lift is valid."""

from collections import Counter, defaultdict
from collections.abc import Collection, Iterator, Sequence
from itertools import combinations

from cp_models.data import Shift, Task

from .._problem.cuts import Condition, Load, Patients
from .._problem.problem import Service
from .failure import Failure

_MOST_CLASSES = 3
"""Counting patients takes a condition for each subset of their kinds of demand. Past this, they keep their names."""


def valid_days(failure: Failure, tasks: Sequence[Task], dominated: bool) -> list[int]:
    """The days whose shifts, as far as these tasks can use them, equal the failed day's or lie inside them."""
    shortest: dict[int, int] = {}
    for task in tasks:
        shortest[task.unit] = min(task.duration, shortest.get(task.unit, task.duration))

    def usable(day: int) -> list[Shift]:
        return [s for s in failure.shifts(day) if s.unit in shortest and s.length >= shortest[s.unit]]

    failed = usable(failure.day)
    return [day for day in failure.days if (own := usable(day)) == failed or (dominated and _inside(own, failed))]


def _inside(inner: list[Shift], outer: list[Shift]) -> bool:
    """Does each inner shift lie in an outer one of its own? In order of start, each takes the first to end."""
    outer = list(outer)
    for shift in sorted(inner):
        around = [o for o in outer if o.unit == shift.unit and o.start <= shift.start and shift.end <= o.end]
        if not around:
            return False
        outer.remove(min(around, key=lambda o: o.end))
    return True


def named(tasks: Sequence[Task], services: Sequence[Service], longer: bool) -> list[Condition]:
    """The same patients have these appointments, or with `longer` as many that take at least as long."""
    if not longer:
        return [Load({task.service: 1}, 1, task.patient) for task in tasks]
    units = {task.unit for task in tasks}
    return [load for patient, own in _by_patient(tasks).items() for load in _loads(own, services, units, patient)]


def anonymous(tasks: Sequence[Task], services: Sequence[Service], longer: bool) -> list[Condition]:
    """The day has as many appointments of each kind, and as many patients who combine them in the same ways."""
    patients = _by_patient(tasks)
    combining = {patient: own for patient, own in patients.items() if len(own) > 1}
    lone_units = {own[0].unit for own in patients.values() if len(own) == 1}
    conditions: list[Condition] = list(
        _loads([task for task in tasks if task.unit in lone_units], services, lone_units if longer else ())
    )
    # Where a combining patient took a longer service, it could use up one that was counted for a lone task.
    stretchy = {task.unit for task in tasks} - lone_units if longer else set()
    classes = Counter(tuple(_loads(own, services, stretchy)) for own in combining.values())
    if len(classes) > _MOST_CLASSES:
        return conditions + [load for p, own in combining.items() for load in _loads(own, services, stretchy, p)]
    subsets = (subset for size in range(len(classes)) for subset in combinations(classes, size + 1))
    return conditions + [Patients(subset, sum(classes[demand] for demand in subset)) for subset in subsets]


def _by_patient(tasks: Sequence[Task]) -> dict[int, list[Task]]:
    own = defaultdict(list)
    for task in tasks:
        own[task.patient].append(task)
    return own


def _loads(
    tasks: Sequence[Task], services: Sequence[Service], stretchy: Collection[int], patient: int | None = None
) -> Iterator[Load]:
    """As many appointments of each care unit and duration. In `stretchy` units, longer ones count as well."""

    def serves(thing: Task | Service, unit: int, duration: int) -> bool:
        return thing.unit == unit and (thing.duration == duration or (unit in stretchy and thing.duration > duration))

    for kind in sorted({(task.unit, task.duration) for task in tasks}):
        weights = {s: 1 for s, service in enumerate(services) if serves(service, *kind)}
        yield Load(weights, sum(serves(task, *kind) for task in tasks), patient)
