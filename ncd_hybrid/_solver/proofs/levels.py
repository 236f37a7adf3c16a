"""The refutation of one level's supposed cost."""

import math

from cp_models.linear_glop import LpSolution

from ..._checking.proofs.check import supposed
from ..._model import proof
from ..._model.proof import Leaf, Lemma, Refutation, Tree
from .branching import Branching
from .cores import Cores
from .halving import add_halved_rows
from .modelling import model_level
from .program import Program
from .relaxation import TINY, Relaxation
from .trials import StuckError, Trials

_PATIENCE, _LEAST_RISE = 8, 0.05
"""Cutting ends when the LP's cost has risen by less than `_LEAST_RISE` over the last `_PATIENCE` rounds."""


class LevelProver:
    """Proves the last level of `bound`. `reached` is the best bound on it so far, and `level` is the proof of that."""

    def __init__(self, trials: Trials, cores: Cores, costs: list[dict[str, int]], bound: tuple[int, ...]) -> None:
        self._trials, self._cores = trials, cores
        self._costs, self._wanted = costs[: len(bound)], bound[-1]
        self._prices = self._costs[-1]
        self._unit = math.gcd(*self._prices.values()) or 1
        self._supposed = supposed(costs, bound)
        self._program = Program(trials, self._supposed)
        self._cost = self._program.add(proof.CostCap(len(bound) - 1))
        self._cutoff = self._cost + 1
        self._program.add(self._rounded_cost(self._wanted))
        self._days_fail = False
        self.reached, self.level = self._counted()

    def _rounded_cost(self, bound: int) -> Lemma:
        """The cutoff: a cost below the bound, divided by the prices' greatest common divisor and rounded down."""
        divided = tuple((name, price // self._unit) for name, price in self._prices.items())
        return Lemma(divided, (bound - 1) // self._unit, (Leaf((self._cost, self._cutoff), (1, self._unit)),))

    def _counted(self) -> tuple[int, Refutation]:
        """The bound that counting gives, with its refutation: the price of the packets that have no open day."""
        dateless = [k for k, days in self._trials.dates.open.items() if not days and f"missed {k}" in self._prices]
        prices = [self._prices[f"missed {k}"] for k in dateless]
        windows = [self._program.add(proof.OneDay(k)) for k in dateless]
        leaf = Leaf((self._cost, *windows), (1, *(-price for price in prices)))
        return min(sum(prices), self._wanted), self._program.level((leaf,))

    def prove(self) -> None:
        """Raise the LP's bound by cuts, and then branch on what is left."""
        if self.reached == self._wanted:
            return
        program = self._program
        self._dates = model_level(program, self._trials, self._costs)
        rows = [number for number in program.rows if number not in (self._cost, self._cutoff)]
        self._lp = Relaxation(program, self._cutoff, rows, self._trials)
        self._cut()
        if self.reached < self._wanted:
            self._keep(Branching(self._lp, self._cut_off).refutation(), self._wanted)

    def _cut(self) -> None:
        """Add zero-half cuts for as long as they raise the LP's bound, and keep each bound that they prove."""
        lp, costs = self._lp, []
        while math.isfinite((root := lp.solve({})).cost):
            allowed = min(math.ceil(root.cost - TINY) - 1, lp.allowed)
            bound = min((allowed + 1) * self._unit, self._wanted)
            if bound > self.reached and (refuted := lp.refuted(root, {}, allowed)):
                self._keep((refuted.leaf,), bound)
            costs.append(root.cost)
            recent = costs[-_PATIENCE:]
            stalled = len(recent) == _PATIENCE and recent[-1] - recent[0] < _LEAST_RISE
            if self.reached == self._wanted or stalled or not add_halved_rows(lp, root.values):
                break

    def _keep(self, tree: Tree, bound: int) -> None:
        level = self._program.level(tree)
        if self._cutoff in level.rows:
            level.rows[self._cutoff] = self._rounded_cost(bound)
        if len(tree) > 1 and not self._trials.is_short(level, self._supposed):
            raise StuckError("the branching that reaches the bound would take too long to check")
        self.reached, self.level = bound, level

    def _cut_off(self, relaxed: LpSolution, whole: bool) -> bool:
        """Add cuts that an LP solution breaks, and say whether there were any.

        Its days are checked if it is in whole numbers. Once some day has failed, those of fractional solutions are too.
        """
        if not whole and not self._days_fail:
            return False
        shares = {date: relaxed.values[self._lp.columns[name]] for date, name in self._dates.items()}
        rows = [self._program.add(core) for core in self._cores.broken_by(shares)]
        if whole and not rows:
            raise StuckError("some dates cost less than the bound, and none of their days could be shown to fail")
        self._days_fail |= bool(rows)
        self._lp.add(rows)
        return bool(rows)
