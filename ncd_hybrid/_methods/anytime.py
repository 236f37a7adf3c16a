"""clingo as a master that always answers: when its proof stalls, it looks around the incumbent."""

from collections.abc import Sequence
from random import Random

from .._problem.cuts import Cut
from .._problem.problem import Cost, Plan
from .._search.neighbourhoods import KINDS, Neighbourhoods
from .benders import Proposal
from .context import Context
from .masters import ClingoMaster, proposal, search_has_closed

_FIRST_CONFLICTS, _GROWTH = 40_000, 3
_STEP_CONFLICTS = 300
_FIRST_SIZE, _LEAST_SIZE = 300.0, 30.0
_CONFLICTS_PER_STEP_IN_VAIN = 2000
"""The neighbourhoods keep the turn until they have failed once in a row for this many of the proof's conflicts."""


class AnytimeClingo:
    """Both kinds of question go to the one living Control, so each has every cut and what the other has learnt."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._clingo = ClingoMaster(context)
        self._random = Random(context.settings.seed)
        self._neighbourhoods = Neighbourhoods(context.problem, self._random)
        self._sizes = [_FIRST_SIZE] * len(KINDS)
        self._conflicts = _FIRST_CONFLICTS
        self._patience = 0
        self._current: Plan | None = None
        self._cost: Cost = ()

    def solve(self) -> Proposal | None:
        incumbent = self._context.incumbent
        while not search_has_closed(self._context):
            if self._conflicts > _FIRST_CONFLICTS and incumbent.closed and incumbent.schedule:
                return proposal(self._context, incumbent.schedule.plan, "clingo")
            plan = self._step() if self._patience > 0 else self._prove()
            if plan is not None:
                return proposal(self._context, plan, "clingo")
        return None

    def add(self, cuts: Sequence[Cut]) -> None:
        self._clingo.add(cuts)
        self._current = None

    @property
    def _stalled_steps(self) -> int:
        return self._conflicts // _GROWTH // _CONFLICTS_PER_STEP_IN_VAIN

    def _prove(self) -> Plan | None:
        plan, finished = self._clingo.optimise(self._conflicts)
        if not finished:
            self._conflicts *= _GROWTH
            self._patience = self._stalled_steps if self._context.incumbent.schedule else 0
        return plan

    def _step(self) -> Plan | None:
        """Dates that cost the same are moved to without a look at their days."""
        problem, best = self._context.problem, self._context.incumbent.schedule
        assert best
        if best.cost != self._cost:
            self._cost, self._patience = best.cost, self._stalled_steps
        current = best.plan if self._current is None else self._current
        kind = self._random.randrange(len(self._sizes))
        free = self._neighbourhoods.choose(kind, current, self._sizes[kind], breadth=1)
        plan, finished = self._clingo.improve(current, free, _STEP_CONFLICTS)
        self._sizes[kind] = min(max(self._sizes[kind] * (1.1 if finished else 0.93), _LEAST_SIZE), problem.size)
        self._current = current if plan is None else plan
        self._patience -= 1
        return plan if plan is not None and problem.cost(plan) < best.cost else None
