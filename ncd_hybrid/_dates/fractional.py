"""The master's problem with packets split over days: a quick bound, and a guide to where good dates lie."""

import math
from collections.abc import Callable, Mapping

from .._model.capacity import Capacity
from .._model.cuts import CutPool
from .._model.problem import Cost, Problem
from .relaxation import Relaxation

Shares = Mapping[int, Mapping[int, float]]
"""For each packet, the part of it on each day that has any."""

import os

_ITERATIONS, _LEAST_SHARE = int(os.environ.get("IT", 3000)), float(os.environ.get("LS", 0.003))


def fractional(problem: Problem, capacity: Capacity, on_bound: Callable[[Cost], None]) -> Shares | None:
    """Each level is solved with those above held at no less than their bounds, so the bounds are lexicographic."""
    from cp_models.linear_pdlp import relax

    relaxation = Relaxation(problem, {k: packet.days for k, packet in enumerate(problem.packets)}, {})
    relaxation.limit(capacity, CutPool(), counted=False)  # PDLP converges far more slowly with counts
    bound, relaxed = list(problem.floor()), None
    for index, (objective, constant) in enumerate([relaxation.objective(level) for level in problem.levels]):
        if (relaxed := relax(relaxation.model, objective, constant, _ITERATIONS)) is None:
            return None
        bound[index] = max(bound[index], relaxed.bound)
        on_bound(tuple(bound))
        relaxation.model.at_most(objective, max(bound[index], math.ceil(relaxed.cost - 0.05)) - constant)
    return relaxed and {
        k: {day: share for day, variable in at.items() if (share := relaxed.values[variable]) > _LEAST_SHARE}
        for k, at in relaxation.at.items()
    }
