"""The master's problem with packets split over days: a quick bound, and a guide to where good dates lie."""

import math
from collections.abc import Callable, Mapping
from typing import NamedTuple

from .._problem.capacity import Capacity
from .._problem.cuts import CutPool
from .._problem.problem import Cost, Problem
from .linear_master import LinearMaster

Shares = Mapping[int, Mapping[int, float]]
"""For each packet, the part of it on each day that has any."""

_ITERATIONS, _LEAST_SHARE = 3000, 0.003


class Fractional(NamedTuple):
    shares: Shares
    cost: Cost


def fractional(
    problem: Problem, capacity: Capacity, proved: Cost, on_bound: Callable[[Cost], None]
) -> Fractional | None:
    """The first levels may be `proved` already. Each is held at no less than its bound, so later bounds are valid."""
    from cp_models.linear_pdlp import relax

    linear = LinearMaster(problem, {k: packet.days for k, packet in enumerate(problem.packets)}, {})
    linear.limit(capacity, CutPool(), counted=False)  # PDLP converges far more slowly with counts
    bound, held, relaxed = [*proved, *problem.floor()[len(proved) :]], list(proved), None
    for index, (objective, constant) in enumerate([linear.objective(level) for level in problem.levels]):
        if index >= len(proved):
            if (relaxed := relax(linear.model, objective, constant, _ITERATIONS)) is None:
                return None
            bound[index] = max(bound[index], relaxed.bound)
            on_bound(tuple(bound))
            held.append(max(bound[index], math.ceil(relaxed.cost - 0.05)))
        linear.model.at_most(objective, held[index] - constant)
    if relaxed is None:
        return None
    shares = {
        k: {day: share for day, variable in at.items() if (share := relaxed.values[variable]) > _LEAST_SHARE}
        for k, at in linear.at.items()
    }
    return Fractional(shares, tuple(held))
