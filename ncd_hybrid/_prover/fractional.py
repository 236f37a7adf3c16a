"""The master's problem with packets split over days: a quick bound, and a guide to where good dates lie."""

import math

from .._problem.capacity import Capacity
from .._problem.cuts import CutPool
from .._problem.incumbent import Guide, Incumbent
from .linear_master import LinearMaster
from .loads import choose_loads

_LEAST_SHARE = 0.003


def lead(capacity: Capacity, incumbent: Incumbent, proving: bool) -> None:
    """Give the incumbent a guide for each level that is still open, and with `proving` a bound.

    The levels above are held at no less than their bounds, so each bound is valid.
    """
    from cp_models.linear_pdlp import relax

    problem = capacity.problem
    floor = problem.floor()
    held: list[int] = []
    bounds: list[int] = []
    for index, level in enumerate(problem.levels):
        if index < incumbent.settled:
            bounds[:] = held[:] = incumbent.bound[: index + 1]
            continue
        linear = LinearMaster(problem, {k: problem.packets[k].days for k in problem.concerned(index)}, {})
        linear.limit(capacity, CutPool(), counted=False)  # PDLP converges far more slowly with counts
        choose_loads(linear)
        for (terms, constant), most in zip(map(linear.objective, problem.levels), held, strict=False):
            linear.model.at_most(terms, most - constant)
        if (relaxed := relax(linear.model, *linear.objective(level))) is None:
            return
        bounds.append(max(floor[index], relaxed.bound))
        held.append(max(bounds[-1], math.ceil(relaxed.cost - 0.05)))
        if proving:
            incumbent.prove((*bounds, *floor[index + 1 :]), "prover")
        shares = {
            k: {day: share for day, variable in at.items() if (share := relaxed.values[variable]) > _LEAST_SHARE}
            for k, at in linear.at.items()
        }
        incumbent.lead(Guide(shares, tuple(held)))
