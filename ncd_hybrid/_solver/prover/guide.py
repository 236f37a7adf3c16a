"""The guides: solutions of the master's LP relaxation, in which a packet may be split over several days.

A guide shows the search where good dates lie. The *rough* guide is one quick LP for all levels of the cost together.
The *exact* guide comes from one LP for each level, and those LPs also give bounds. The *upper bounds* are just
those of the levels above the last, whose LPs are far smaller.
"""

import math
from collections import Counter
from collections.abc import Callable, Collection, Sequence
from dataclasses import replace

from ..policy import GuideStep
from ..problem.capacity import Capacity
from ..problem.incumbent import Guide, Incumbent
from ..problem.levels import Cost
from ..tuning import GuideTuning
from .level_lps import LevelLp, LevelLps
from .linear_master import LinearMaster
from .shift_guide import ShiftGuide

_LP_NOISE = 0.3
"""By how much the shift LP's solution may cost more than a bound, without that meaning anything."""


class GuideFinder:
    """Solves the LPs, and gives the incumbent their guides. If it is `proving`, it gives it their bounds too.

    Only the `wanted` steps are ever due. `price_cuts` takes a level's LP, and returns that level's bound after a
    round of price cuts.
    """

    def __init__(
        self,
        capacity: Capacity,
        incumbent: Incumbent,
        tuning: GuideTuning,
        wanted: Collection[GuideStep] = ("rough guide", "exact guide"),
        proving: bool = True,
        price_cuts: Callable[[LevelLp], int] | None = None,
    ) -> None:
        self._lps = LevelLps(capacity)
        self._problem = capacity.problem
        self._has_windows = capacity.windows is not None
        self._incumbent = incumbent
        self._tuning = tuning
        self._wanted = wanted
        self._proving = proving
        self._price_cuts = price_cuts
        self._taken: set[GuideStep] = set()
        self._last_settled: Cost | None = None
        """The costs of the levels that were settled when the exact guide was last looked for."""

    @property
    def due(self) -> GuideStep | None:
        """The guide to find next, if any.

        The exact one is due again whenever another level is settled, which may cost more than its LPs supposed.
        """
        for step in ("upper bounds", "rough guide"):
            if step in self._wanted and step not in self._taken:
                return step
        return "exact guide" if "exact guide" in self._wanted and self._settled != self._last_settled else None

    def find(self, step: GuideStep) -> None:
        self._taken.add(step)
        levels = len(self._problem.levels)
        if step == "rough guide":
            self._find_roughly()
        elif step == "upper bounds":
            self._solve_levels(levels - 1)
        else:
            self._last_settled = self._settled
            self._solve_levels(levels)

    @property
    def _settled(self) -> Cost:
        return self._incumbent.bound[: self._incumbent.settled]

    def _find_roughly(self) -> None:
        """Solve one LP for a weighted sum of the levels: under a clinic's rules the shift LP, and else a short one."""
        if self._has_windows and self._problem.size:
            self._find_shift_prices()
        else:
            self._solve_briefly()

    def _find_shift_prices(self) -> None:
        """An upper level then gets a shift LP of its own, if the first one suggests that its bound could rise."""
        found = ShiftGuide(self._problem, self._tuning)
        if self._proving:
            self._prove_by(found)
        self._incumbent.set_guide(found.guide())
        for level, cost in enumerate(found.upper_costs()) if self._proving else ():
            if level >= self._incumbent.settled and cost > self._incumbent.bound[level] + _LP_NOISE:
                self._prove_by(ShiftGuide(self._problem, self._tuning, level))

    def _prove_by(self, found: ShiftGuide) -> None:
        best = self._incumbent.schedule
        self._incumbent.prove_level(found.bound(best.cost if best else self._incumbent.bound), "prover")

    def _solve_briefly(self) -> None:
        """The master's own LP, cut short. It proves nothing, but guides nearly as well."""
        from cp_models.linear_pdlp import relax

        levels = self._problem.levels
        linear = self._lps.model(len(levels) - 1, loads=self._problem.day_rules.plain)
        blend: Counter[int] = Counter()
        for below, level in enumerate(reversed(levels)):
            weight = self._tuning.level_ratio ** min(below, 6)
            blend.update({variable: weight * price for variable, price in linear.objective(level)[0].items()})
        if relaxed := relax(linear.model, blend, 0, self._tuning.rough_iterations):
            self._set_guide(linear, relaxed.values)

    def _solve_levels(self, count: int) -> None:
        """Solve the LP of each open one of the first levels, with those above it held at the least that they may cost.

        The last level's LP is the guide. That level gets price cuts only once all the levels above it are settled.
        """
        incumbent, last = self._incumbent, len(self._problem.levels) - 1
        held: Cost = ()
        while len(held) < count and not incumbent.closed:
            level = len(held)
            if level < incumbent.settled:
                held = self._settled
                continue
            if (lp := self._lps.solved(held)) is None:
                return
            least = max(lp.bound.at(held), math.ceil(lp.relaxed.cost - 0.05))
            if self._proving:
                incumbent.prove_level(lp.bound, "prover")
            if level == last:
                self._set_guide(lp.linear, lp.relaxed.values)
            if self._price_cuts and (level < last or level == incumbent.settled):
                least = max(least, self._price_cuts(lp))
            held = max((*held, least), incumbent.bound[: level + 1])

    def _set_guide(self, linear: LinearMaster, values: Sequence[float]) -> None:
        least = self._tuning.least_share
        shares = {k: {day: values[v] for day, v in at.items() if values[v] > least} for k, at in linear.at.items()}
        self._incumbent.set_guide(replace(self._incumbent.guide or Guide({}), shares=shares))
