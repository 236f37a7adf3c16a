"""The master of `--bound none`: clingo alone. When its proof stalls, it searches around the incumbent for a while."""

from collections.abc import Sequence
from random import Random

from ..benders import ProposedDates
from ..problem.cuts import Cut
from ..problem.levels import Cost
from ..problem.problem import Dates
from ..search.neighbourhoods import Neighbourhoods
from ..workers.context import Context
from .masters import ClingoMaster, proposed


class AnytimeClingo:
    """Alternates between clingo's proof and neighbourhoods of the incumbent. Both use one Control, and so every cut."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._tuning = context.tuning.anytime
        self._clingo = ClingoMaster(context)
        self._neighbourhoods = Neighbourhoods(
            context.problem, Random(context.settings.seed), context.tuning.anytime_neighbourhoods
        )
        self._conflicts = self._tuning.first_conflicts
        self._patience = 0
        self._current: Dates | None = None
        self._cost: Cost = ()

    def solve(self) -> ProposedDates | None:
        while not self._context.incumbent.closed:
            dates = self._step() if self._patience > 0 else self._prove()
            if dates is not None:
                return proposed(self._context, dates, "clingo")
        return None

    def add(self, cuts: Sequence[Cut]) -> None:
        self._clingo.add(cuts)
        self._current = None

    @property
    def _stalled_steps(self) -> int:
        return self._conflicts // self._tuning.growth // self._tuning.conflicts_per_step_in_vain

    def _prove(self) -> Dates | None:
        dates, finished = self._clingo.optimise(self._conflicts)
        if not finished:
            self._conflicts *= self._tuning.growth
            self._patience = self._stalled_steps if self._context.incumbent.schedule else 0
        return dates

    def _step(self) -> Dates | None:
        """Solve one neighbourhood, and return its dates if they beat the incumbent.

        Dates that only cost the same become the centre of the next neighbourhood, without a look at their days.
        """
        problem, best = self._context.problem, self._context.incumbent.schedule
        assert best
        if best.cost != self._cost:
            self._cost, self._patience = best.cost, self._stalled_steps
        current = best.dates if self._current is None else self._current
        free = self._neighbourhoods.draw(current)
        dates, finished = self._clingo.improve(current, free, self._tuning.step_conflicts)
        self._neighbourhoods.record(finished)
        self._current = current if dates is None else dates
        self._patience -= 1
        return dates if dates is not None and problem.cost(dates) < best.cost else None
