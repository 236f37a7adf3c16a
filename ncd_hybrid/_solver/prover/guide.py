"""The master's problem with packets split over days: a quick bound, and a guide to where good dates lie."""

import math
from collections import Counter
from collections.abc import Callable, Sequence

from ..problem.capacity import Capacity
from ..problem.incumbent import Guide, Incumbent
from ..problem.levels import Cost
from ..problem.problem import Shares
from ..tuning import GUIDES
from .level_lps import LevelLp, LevelLps
from .linear_master import LinearMaster


class GuideFinder:
    """Solves the LPs, and gives the incumbent their guides, and with `proving` their bounds.

    `sharpen` may raise the bound of a level's LP.
    """

    def __init__(
        self, capacity: Capacity, incumbent: Incumbent, proving: bool, sharpen: Callable[[LevelLp], int] | None = None
    ) -> None:
        self._lps = LevelLps(capacity)
        self._problem = capacity.problem
        self._incumbent = incumbent
        self._proving = proving
        self._sharpen = sharpen

    def find_roughly(self) -> None:
        """One short LP for all levels together. It proves nothing, and guides nearly as well."""
        from cp_models.linear_pdlp import relax

        levels = self._problem.levels
        linear = self._lps.model(len(levels) - 1, loads=self._problem.day_rules.plain)
        blend: Counter[int] = Counter()
        for above, level in enumerate(reversed(levels)):
            weight = GUIDES.level_ratio ** min(above, 6)
            blend.update({variable: weight * price for variable, price in linear.objective(level)[0].items()})
        if relaxed := relax(linear.model, blend, 0, GUIDES.rough_iterations):
            self._incumbent.set_guide(Guide(_shares(linear, relaxed.values)))

    def find_exactly(self) -> None:
        """One LP for each open level. On a large problem, sharpening a nearly met level waits for the guide."""
        if self._descend(hurried=self._problem.large):
            self._descend(hurried=False)

    def _descend(self, hurried: bool) -> bool:
        """Hold the levels above each level at the least that they may cost. Return whether any sharpening waits."""
        incumbent, levels = self._incumbent, len(self._problem.levels)
        held: Cost = ()
        waiting = False
        while len(held) < levels and not incumbent.closed:
            if len(held) < incumbent.settled:
                held = incumbent.bound[: incumbent.settled]
                continue
            if (lp := self._lps.solved(held)) is None:
                break
            least = max(lp.bound.at(held), math.ceil(lp.relaxed.cost - 0.05))
            if self._proving:
                incumbent.prove_level(lp.bound, "prover")
            if len(held) == levels - 1:
                incumbent.set_guide(Guide(_shares(lp.linear, lp.relaxed.values)))
            if self._sharpen and len(held) in (*range(levels - 1), incumbent.settled):
                if hurried and nearly_met(incumbent):
                    waiting = True
                else:
                    least = max(least, self._sharpen(lp))
            held = max((*held, least), incumbent.bound[: len(held) + 1])
        return waiting


def nearly_met(incumbent: Incumbent) -> bool:
    """Whether the first open level is an upper one, on which the schedule is close to the bound."""
    level = incumbent.settled
    return level < len(incumbent.bound) - 1 and incumbent.gap <= GUIDES.nearly_met * incumbent.bound[level]


def _shares(linear: LinearMaster, values: Sequence[float]) -> Shares:
    return {
        k: {day: values[variable] for day, variable in at.items() if values[variable] > GUIDES.least_share}
        for k, at in linear.at.items()
    }
