"""The master's problem with packets split over days: a quick bound, and a guide to where good dates lie."""

import math
from collections import Counter
from collections.abc import Sequence

from .._problem.capacity import Capacity
from .._problem.cuts import CutPool
from .._problem.incumbent import Guide, Incumbent
from .._problem.problem import Shares
from .._tuning import GUIDES
from .linear_master import LinearMaster
from .loads import choose_loads


class GuideFinder:
    """Solves the LPs, and gives the incumbent their guides, and with `proving` their bounds."""

    def __init__(self, capacity: Capacity, incumbent: Incumbent, proving: bool) -> None:
        self._capacity = capacity
        self._problem = capacity.problem
        self._incumbent = incumbent
        self._proving = proving
        self._models: dict[int, LinearMaster] = {}
        self._with_loads: set[int] = set()

    def find_roughly(self) -> None:
        """One short LP for all levels together. It proves nothing, and guides nearly as well."""
        from cp_models.linear_pdlp import relax

        levels = self._problem.levels
        linear = self._model(len(levels) - 1, loads=self._problem.rules.plain)
        blend: Counter[int] = Counter()
        for above, level in enumerate(reversed(levels)):
            weight = GUIDES.level_ratio ** min(above, 6)
            blend.update({variable: weight * price for variable, price in linear.objective(level)[0].items()})
        if relaxed := relax(linear.model, blend, 0, GUIDES.rough_iterations):
            self._incumbent.set_guide(Guide(_shares(linear, relaxed.values), cost=None))

    def find_exactly(self) -> None:
        """One LP for each open level. Those above it are held at no less than their bounds, so each bound is valid."""
        from cp_models.linear_pdlp import relax

        problem, incumbent, floor = self._problem, self._incumbent, self._problem.floor()
        held: list[int] = []
        bounds: list[int] = []
        for index, level in enumerate(problem.levels):
            if index < incumbent.settled:
                bounds[:] = held[:] = incumbent.bound[: index + 1]
                continue
            linear = self._model(index, loads=True)
            objective = linear.objective(level)
            if (relaxed := relax(linear.model.having(linear.caps(held)), *objective)) is None:
                return
            bounds.append(max(floor[index], relaxed.bound))
            held.append(max(bounds[-1], math.ceil(relaxed.cost - 0.05)))
            if self._proving:
                incumbent.prove((*bounds, *floor[index + 1 :]), "prover")
            if index == len(problem.levels) - 1:
                incumbent.set_guide(Guide(_shares(linear, relaxed.values), tuple(held)))

    def _model(self, level: int, loads: bool) -> LinearMaster:
        """For the patients who matter down to a level. Only the last one made is kept beside that of the whole."""
        problem = self._problem
        packets = problem.concerned(level)
        if (key := len(packets)) not in self._models:
            self._models = {size: model for size, model in self._models.items() if size > key}
            self._with_loads.discard(key)
            linear = self._models[key] = LinearMaster(problem, {k: problem.packets[k].days for k in packets}, {})
            linear.limit(self._capacity, CutPool(), counted=False)  # PDLP converges far more slowly with counts
        if loads and key not in self._with_loads:
            self._with_loads.add(key)
            choose_loads(self._models[key])
        return self._models[key]


def _shares(linear: LinearMaster, values: Sequence[float]) -> Shares:
    return {
        k: {day: values[variable] for day, variable in at.items() if values[variable] > GUIDES.least_share}
        for k, at in linear.at.items()
    }
