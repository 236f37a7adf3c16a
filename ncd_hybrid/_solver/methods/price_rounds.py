"""Rounds of price cuts.

In a round a strategy yields cuts on one level's LP, and each that gains raises the bound at once.
"""

import time
from collections.abc import Sequence

from ..benders import MasterProblem, ProposedDates
from ..problem.cuts import Cut
from ..problem.levels import Cost
from ..prover.level_lps import LevelLp, LevelLps
from ..prover.pricing import Pricing
from ..settings import plugins
from ..workers.context import Context
from ..workers.messages import PriceCutLearned
from .audit import audit_price_cut


class PriceRounds:
    """Runs one round for each level, and another only if the levels above it are then held at other costs."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._strategy = plugins.prices(context.settings, context.problem)
        self._bounds: dict[tuple[int, ...], int] = {}

    def bound(self, lp: LevelLp) -> int:
        """The least that the LP's level can cost, after its round of price cuts."""
        if lp.held not in self._bounds:
            self._bounds[lp.held] = self._round(lp)
        return self._bounds[lp.held]

    def _round(self, lp: LevelLp) -> int:
        """Take a strategy's cuts until they run out or the bound is met.

        The masters get only those cuts that their rows do not imply, since the others would slow them down.
        """
        context, incumbent, pricing = self._context, self._context.incumbent, Pricing(lp)
        cuts, ours = iter(self._strategy(pricing)), plugins.are_our_prices(context.settings)
        bound, began = lp.bound.at(lp.held), time.perf_counter()
        while not self._met((*lp.held, bound)) and (cut := next(cuts, None)):
            seconds = time.perf_counter() - began
            if context.settings.audit_cuts:
                audit_price_cut(context, cut)
            if gain := pricing._take(cut):
                if for_master := cut.block.agendas or not ours:
                    context.cuts.priced.append(cut)
                context.report(PriceCutLearned(cut, gain, seconds, for_master))
                incumbent.prove_level(proved := pricing._level_bound(), "prover")
                bound = max(bound, proved.at(lp.held))
            began = time.perf_counter()
        return bound

    def _met(self, bound: tuple[int, ...]) -> bool:
        """Does the schedule meet this bound on its first levels, or is it already proved best on them?"""
        incumbent = self._context.incumbent
        best = incumbent.schedule
        return best is not None and (best.cost[: len(bound)] <= bound or incumbent.settled >= len(bound))


class PricedMaster:
    """Wraps a master, and runs a round of price cuts before it whenever another level has become the first open one."""

    def __init__(self, context: Context, master: MasterProblem) -> None:
        self._context = context
        self._master = master
        self._rounds = PriceRounds(context)
        self._lps = LevelLps(context.capacity)
        self._held: Cost | None = None

    def solve(self) -> ProposedDates | None:
        incumbent = self._context.incumbent
        held = incumbent.bound[: incumbent.settled]
        if held != self._held and len(held) < len(incumbent.bound):
            self._held = held
            with self._context.timing("cuts"):
                if lp := self._lps.solved(held):
                    incumbent.prove_level(lp.bound, "prover")
                    self._rounds.bound(lp)
        return self._master.solve()

    def add(self, cuts: Sequence[Cut]) -> None:
        self._master.add(cuts)
