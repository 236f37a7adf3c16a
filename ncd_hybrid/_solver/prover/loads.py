"""The choice of loads: redundant variables that say which of its fullest loads a care unit takes on a day.

A load is a count of appointments for each duration. The packing rows allow any load that fits, but services come in
packets, so many of those cannot occur. For example, if each packet has one long and one short service, their counts are
equal. Listing the loads that can occur tightens the LP, and gives a proof good things to branch on.
"""

import math
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence, Set
from functools import lru_cache
from itertools import chain

import numpy as np

from cp_models.linear import Row

from ..problem.capacity import Limit
from ..problem.problem import Problem
from .linear_master import LinearMaster

UnitLoad = tuple[int, ...]

_MOST_CELLS, _MOST_LOADS, _MOST_UNIONS = 200_000, 100, 64


def choose_loads(linear: LinearMaster) -> None:
    """Add the choice to a model.

    A packet that is held still counts as one that may come, which only allows more loads.
    """
    problem, model = linear.problem, linear.model
    callers = defaultdict(list)
    for packet, days in chain(linear.at.items(), ((k, (day,)) for k, day in linear.fixed.items())):
        for unit in {problem.services[s].unit for s in problem.packets[packet].services}:
            for day in days:
                callers[day, unit].append(packet)
    for (day, unit), (counts, limits) in linear.limited.items():
        durations = tuple(counts)
        demands = _demands(problem, callers[day, unit], unit, durations) if len(durations) > 1 else None
        loads = fullest(demands, durations, limits) if demands else None
        if loads:
            chosen = {model.variable(): load for load in loads}
            linear.of_day[day] += chosen
            model.rows.append(Row(dict.fromkeys(chosen, 1), 1, exact=True))
            for axis, count in enumerate(counts.values()):
                allowed = {v: -load[axis] for v, load in chosen.items() if load[axis]}
                model.at_most({**count.terms, **allowed}, -count.constant)


def _demands(
    problem: Problem, packets: Iterable[int], unit: int, durations: UnitLoad
) -> list[frozenset[UnitLoad]] | None:
    """For each patient, the loads that some of their packets make together. None if there are too many."""
    own = defaultdict(set)
    for patient, services, _ in map(problem.packets.__getitem__, packets):
        kinds = ((s, problem.services[s]) for s in services)
        own[patient].add(tuple((s, kind.duration) for s, kind in kinds if kind.unit == unit))
    demands = [_loads(frozenset(each), durations) for each in own.values()]
    return None if None in demands else list(filter(None, demands))


@lru_cache(maxsize=4096)
def _loads(packets: frozenset[tuple[tuple[int, int], ...]], durations: UnitLoad) -> frozenset[UnitLoad] | None:
    """The loads that any of one patient's packets make together.

    Each packet is given as its (service, duration) pairs.
    """
    unions: set[frozenset[tuple[int, int]]] = {frozenset()}
    for packet in packets:
        unions |= {union.union(packet) for union in unions}
        if len(unions) > _MOST_UNIONS:
            return None
    return frozenset(tuple(sum(n == duration for _, n in union) for duration in durations) for union in unions if union)


def fullest(
    demands: Sequence[Set[UnitLoad]], durations: Sequence[int], limits: Sequence[Limit]
) -> list[UnitLoad] | None:
    """The loads that no other covers, among the sums of at most one demand per patient that keep the limits.

    None if there are too many, or if they cover every load that keeps the limits and so say nothing new.
    """
    alike = Counter(map(frozenset, demands))
    asked = np.sum([n * np.max(list(own), axis=0) for own, n in alike.items()], axis=0).tolist()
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
    for own, patients in alike.items():
        for _ in range(patients):
            before = reached.copy()
            for load in own:
                reached[tuple(slice(n, None) for n in load)] |= before[tuple(slice(-n or None) for n in load)]
            reached &= allowed
            if np.array_equal(reached, before):
                break
    covered = reached
    for axis in range(len(shape)):
        covered = np.flip(np.logical_or.accumulate(np.flip(covered, axis), axis), axis)
    tops = covered.copy()
    for axis in range(len(shape)):
        np.moveaxis(tops, axis, 0)[:-1] &= ~np.moveaxis(covered, axis, 0)[1:]
    if tops.sum() > _MOST_LOADS or np.array_equal(covered, allowed):
        return None
    return [tuple(load) for load in np.argwhere(tops).tolist()]
