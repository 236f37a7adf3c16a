"""The most visits of one kind that a day can hold, by CP-SAT.

The model does not tell one patient from another. It only counts how many appointments for each service start at each
time, so it has no symmetry to search through. An order between two services says that by any time, no more of the
later have started than of the earlier are over. Operators who can give the same services are pooled.

Every valid agenda is a solution, so the answer is never too low. It may be too high, since the model knows nothing of
a patient's longest stay, nor that two services without an order must not overlap.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from functools import lru_cache
from typing import NamedTuple

from .linear import Linear, Question, Row

_MOST_ENTRIES = 100_000
"""A model with more entries than this is not built. Only a very fine grain of time comes to so many."""


class StartRun(NamedTuple):
    """One shift of a pool can start a service at any time from `first` to `last`. Services count within the visit."""

    service: int
    first: int
    last: int


class VisitKind(NamedTuple):
    """A kind of visit on one day. Each visit has one appointment for each of the `durations`."""

    durations: tuple[int, ...]
    shifts: tuple[tuple[StartRun, ...], ...]
    orders: tuple[tuple[int, int, int], ...]
    """Each (service, later service, least time from the one's start to the other's)."""
    resources: tuple[tuple[int, tuple[int, ...]], ...]
    """For each resource, its number of copies and the services that hold one."""


Pool = frozenset[int]
StartCounts = Mapping[tuple[int, Pool, int], int]
"""For each (service, pool, time), the variable that counts the appointments which start there."""


@lru_cache(maxsize=4096)
def ceiling(visits: VisitKind, effort: float) -> int | None:
    """A number of visits that no agenda exceeds, or None if none was proved within the effort."""
    from .linear_cpsat import minimise

    runs = [run for shift in visits.shifts for run in shift]
    if sum((last - first + 1) * visits.durations[service] for service, first, last in runs) > _MOST_ENTRIES:
        return None
    model = Linear()
    starts = _add_starts(model, visits)
    most = sum(model.upper)
    count = model.variable(most)
    for service in range(len(visits.durations)):
        model.rows.append(Row({v: 1 for (own, _, _), v in starts.items() if own == service} | {count: -1}, 0, True))
    for order in visits.orders:
        _add_order(model, starts, *order, most)
    for copies, services in visits.resources:
        for users in _running(visits, {key: v for key, v in starts.items() if key[0] in services}).values():
            model.at_most(users, copies)
    bound = minimise(Question(model, {count: -1}, effort, aim="confirm")).bound
    return None if bound is None else -bound


def _add_starts(model: Linear, visits: VisitKind) -> StartCounts:
    """Add the variables, and the rows by which a pool never runs more appointments than it has shifts at work."""
    able: Counter[tuple[int, Pool, int]] = Counter()
    at_work: dict[Pool, Counter[int]] = defaultdict(Counter)
    for shift in visits.shifts:
        pool = frozenset(run.service for run in shift)
        able.update((service, pool, time) for service, first, last in shift for time in range(first, last + 1))
        spans = (range(first, last + visits.durations[service]) for service, first, last in shift)
        at_work[pool].update(set().union(*spans))
    starts = {key: model.variable(shifts) for key, shifts in able.items()}
    for pool, shifts in at_work.items():
        for time, running in _running(visits, {key: v for key, v in starts.items() if key[1] == pool}).items():
            model.at_most(running, shifts[time])
    return starts


def _running(visits: VisitKind, starts: StartCounts) -> dict[int, dict[int, int]]:
    """For each time, the sum of those of these appointments that are under way."""
    running: dict[int, dict[int, int]] = defaultdict(dict)
    for (service, _, start), variable in starts.items():
        for time in range(start, start + visits.durations[service]):
            running[time][variable] = 1
    return running


def _add_order(model: Linear, starts: StartCounts, earlier: int, later: int, lag: int, most: int) -> None:
    """Patients queue between two services: they join `lag` after the earlier starts, and leave when the later does."""
    changes: dict[int, dict[int, int]] = defaultdict(dict)
    for (service, _, time), variable in starts.items():
        if service == earlier:
            changes[time + lag][variable] = -1
        elif service == later:
            changes[time][variable] = 1
    before: dict[int, int] = {}
    for time in sorted(changes):
        queue = model.variable(most)
        model.at_most(changes[time] | before | {queue: 1}, 0)
        before = {queue: -1}
