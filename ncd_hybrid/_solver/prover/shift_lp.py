"""The shift LP of a clinic: each packet is split over its days, and each appointment over the shifts that can take it.

It keeps the rows on time windows, and leaves out the pins and the rules between days. So it is far smaller than a
level's LP, and `cp_models/shift_prices.py` solves it in seconds even for a hospital. It may have ceilings too.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import lru_cache, reduce
from operator import or_
from typing import NamedTuple

import numpy as np

from cp_models.data import Task
from cp_models.matrix import Indices
from cp_models.shift_prices import Alternatives, ShiftLp, Sparse

from ..problem import bits
from ..problem.day_rules import DayRules, Starts
from ..problem.problem import Problem
from ..problem.windows import Fitting, TimeWindow, span_rows, time_windows
from .ceilings import most_visits


class Slot(NamedTuple):
    """An appointment for a service, within a time window of one shift of a day."""

    day: int
    shift: int
    service: int
    start: int
    end: int


class _Way(NamedTuple):
    """One way to make a visit: for each of its tasks, the starts and the time windows that those come to."""

    starts: Sequence[Starts]
    windows: list[tuple[TimeWindow, ...]]


class NumberedLp:
    """Builds the `lp` of a pruned problem. Its packets are those that have days.

    For each of their alternatives, `packet` and `day` say which choice it belongs to. `ceiling_effort` is what a solver
    may spend on one ceiling. With 0 there are none.
    """

    def __init__(self, problem: Problem, ceiling_effort: float) -> None:
        self._problem = problem
        self.slots: dict[Slot, int] = {}
        self._kinds: dict[object, int] = {}
        self._slots_of_kinds: list[tuple[int, int]] = []
        self._visits: dict[object, range] = {}
        self._kinds_of_visits: list[tuple[int, int, int]] = []
        self._count = 0
        self._ways: dict[object, list[_Way]] = {}
        self._alike: dict[tuple[int, tuple[int, ...]], list[tuple[int, _Way, float]]] = defaultdict(list)
        """For each day and set of services, its visits: the number, the way, and what each counts to the ceiling."""
        self.packet, self.day, visit = _columns(list(self._alternatives()), 3)
        visits, kinds, sharers = _columns(self._kinds_of_visits, 3)
        self.packets, owner = np.unique(self.packet, return_inverse=True)
        self.lp = ShiftLp(
            rows=self._rows(),
            ceilings=self._ceilings(ceiling_effort),
            slots_of_kinds=Alternatives(*_columns(self._slots_of_kinds, 2)),
            kinds_of_visits=Sparse(visits, kinds, 1 / sharers, (self._count, len(self._kinds))),
            visits_of_packets=Alternatives(owner, visit),
        )

    def _alternatives(self) -> Iterator[tuple[int, int, int]]:
        """Each (packet, day, visit). An appointment that several packets could share is split evenly among them."""
        problem, circumstances = self._problem, self._problem.day_rules.circumstances
        users = Counter((p.patient, service, day) for p in problem.packets for service in p.services for day in p.days)
        for k, (patient, services, days) in enumerate(problem.packets):
            for day in days:
                sharers = tuple([users[patient, service, day] for service in services])
                key = (day, services, circumstances(patient, day), sharers)
                if (visits := self._visits.get(key)) is None:
                    visits = self._visits[key] = self._add_visits(patient, services, day, sharers)
                for visit in visits:
                    yield k, day, visit

    def _add_visits(self, patient: int, services: tuple[int, ...], day: int, sharers: Sequence[int]) -> range:
        rules, first = self._problem.day_rules, self._count
        if (key := (services, rules.circumstances(patient, day))) not in self._ways:
            tasks = self._problem.free_tasks(patient, services)
            self._ways[key] = [_Way(own, list(map(time_windows, tasks, own))) for own in _sessions(rules, tasks, day)]
        for way in self._ways[key]:
            for service, windows, count in zip(services, way.windows, sharers, strict=True):
                self._kinds_of_visits.append((self._count, self._kind(day, service, windows), count))
            self._alike[day, services].append((self._count, way, 1 / min(sharers)))
            self._count += 1
        return range(first, self._count)

    def _kind(self, day: int, service: int, windows: tuple[TimeWindow, ...]) -> int:
        if (kind := self._kinds.get((day, service, windows))) is None:
            kind = self._kinds[day, service, windows] = len(self._kinds)
            for shift, start, end in windows:
                slot = self.slots.setdefault(Slot(day, shift, service, start, end), len(self.slots))
                self._slots_of_kinds.append((kind, slot))
        return kind

    def _rows(self) -> Sparse:
        """The rows of each shift, and of each resource that more shifts could use than it has copies."""
        rules, services = self._problem.day_rules, self._problem.services
        of_shift, of_resource = defaultdict(list), defaultdict(list)
        for slot in self.slots:
            of_shift[slot.day, slot.shift].append(slot)
            for resource in rules.held_by.get(slot.service, ()):
                of_resource[slot.day, rules.resources[resource][0], resource].append(slot)
        lines = [(slots, 1) for slots in of_shift.values()]
        lines += [(own, n) for (_, n, _), own in of_resource.items() if len({slot.shift for slot in own}) > n]
        rows, columns, entries, count = [], [], [], 0
        for slots, copies in lines:
            slots.sort()
            fittings = tuple(Fitting(services[slot.service].duration, slot.start, slot.end) for slot in slots)
            own = _line_rows(fittings, copies)
            rows.append(own.row + count)
            columns.append(np.array([self.slots[slot] for slot in slots])[own.column])
            entries.append(own.entry)
            count += own.shape[0]
        return Sparse(np.concatenate(rows), np.concatenate(columns), np.concatenate(entries), (count, len(self.slots)))

    def _ceilings(self, effort: float) -> Sparse:
        """A row for each day and each set of several services, scaled to allow a load of 1."""
        rows: list[dict[int, float]] = []
        for (_, services), visits in self._alike.items() if effort else ():
            if len(services) > 1:
                tasks, starts = self._problem.free_tasks(0, services), (way.starts for _, way, _ in visits)
                if most := most_visits(self._problem.day_rules, tasks, starts, effort):
                    rows.append({visit: share / most for visit, _, share in visits})
        return Sparse.of(rows, self._count)


def _sessions(rules: DayRules, tasks: Sequence[Task], day: int) -> list[Sequence[Starts]]:
    """The starts of a visit's tasks, for each session in which it may end: each unbroken run of its last task's starts.

    So an afternoon's nurse is not counted on for a test that must come before a morning's doctor.
    """
    whole = rules.together(tasks, day)
    times = [reduce(or_, starts.values()) for starts in whole]
    last = max(range(len(tasks)), key=lambda i: bits.lowest(times[i]))
    runs = list(bits.runs(times[last]))
    if len(tasks) == 1 or len(runs) == 1:
        return [whole]
    ways = (rules.narrowed(tasks, whole, {last: bits.between(*run)}) for run in runs)
    return [way for way in ways if all(way)] or [whole]


@lru_cache(maxsize=4096)
def _line_rows(fittings: tuple[Fitting, ...], copies: int) -> Sparse:
    """The rows on these windows, each scaled to allow a load of 1."""
    rows = [
        {column: weights[fitting] / most for column, fitting in enumerate(fittings) if fitting in weights}
        for weights, most in span_rows(frozenset(fittings), copies)
    ]
    return Sparse.of(rows, len(fittings))


def _columns(rows: Sequence[tuple[int, ...]], width: int) -> list[Indices]:
    return list(np.array(rows, np.int64).reshape(-1, width).T.copy())
