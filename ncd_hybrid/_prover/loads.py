"""A redundant choice for proofs: which of its fullest loads a care unit takes on a day.

A load is a count of appointments for each duration. The packing rows allow any load that fits, but services come in
packets, so many of those cannot occur. Listing the others tightens the LP, and gives a proof good things to branch on.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

import numpy as np

from cp_models.linear import Row

from .._problem.capacity import Limit
from .._problem.problem import Problem
from .linear_master import LinearMaster

Counts = tuple[int, ...]

_MOST_CELLS, _MOST_LOADS, _MOST_UNIONS = 20_000, 30, 64


def choose_loads(linear: LinearMaster) -> None:
    """For a master in which no packet is held still."""
    problem, model = linear.problem, linear.model
    callers = defaultdict(list)
    for packet, days in linear.at.items():
        for day in days:
            callers[day].append(packet)
    for (day, unit), (counts, limits) in linear.limited.items():
        durations = list(counts)
        demands = _demands(problem, callers[day], unit, durations)
        loads = fullest(demands, durations, limits) if demands and len(durations) > 1 else None
        if loads:
            chosen = {model.variable(): load for load in loads}
            model.rows.append(Row(dict.fromkeys(chosen, 1), 1, exact=True))
            for axis, count in enumerate(counts.values()):
                model.at_most({**count.terms, **{v: -load[axis] for v, load in chosen.items() if load[axis]}}, 0)


def _demands(problem: Problem, packets: Iterable[int], unit: int, durations: Sequence[int]) -> list[set[Counts]] | None:
    """For each patient, the loads that some of their packets make together. None if there are too many."""
    unions: dict[int, set[frozenset[int]]] = defaultdict(lambda: {frozenset()})
    for patient, services, _ in map(problem.packets.__getitem__, packets):
        if own := [s for s in services if problem.services[s].unit == unit]:
            unions[patient] |= {union.union(own) for union in unions[patient]}
            if len(unions[patient]) > _MOST_UNIONS:
                return None

    def load(services: Iterable[int]) -> Counts:
        found = Counter(problem.services[s].duration for s in services)
        return tuple(found[duration] for duration in durations)

    return [{load(union) for union in own if union} for own in unions.values()]


def fullest(demands: Sequence[set[Counts]], durations: Sequence[int], limits: Sequence[Limit]) -> list[Counts] | None:
    """The sums of one demand or none from each patient that keep the limits, and that no other such sum covers.

    None if there are too many, or if they cover every load that keeps the limits and so say nothing new.
    """
    asked = np.sum([np.max(list(own), axis=0) for own in demands], axis=0).tolist()
    shape = [
        1 + min([most, *(limit.most // limit.weights[duration] for limit in limits if limit.weights[duration])])
        for duration, most in zip(durations, asked, strict=True)
    ]
    if math.prod(shape) > _MOST_CELLS:
        return None
    cells, allowed = np.moveaxis(np.indices(shape), 0, -1), np.ones(shape, bool)
    for weights, most in limits:
        allowed &= cells @ [weights[duration] for duration in durations] <= most
    reached = np.zeros(shape, bool)
    reached.flat[0] = True
    for own in demands:
        before = reached.copy()
        for load in own:
            reached[tuple(slice(n, None) for n in load)] |= before[tuple(slice(-n or None) for n in load)]
    covered = reached & allowed
    for axis in range(len(shape)):
        covered = np.flip(np.logical_or.accumulate(np.flip(covered, axis), axis), axis)
    tops = covered.copy()
    for axis in range(len(shape)):
        np.moveaxis(tops, axis, 0)[:-1] &= ~np.moveaxis(covered, axis, 0)[1:]
    if tops.sum() > _MOST_LOADS or np.array_equal(covered, allowed):
        return None
    return [tuple(load) for load in np.argwhere(tops).tolist()]
