"""The master problems of the Benders loop: clingo alone, or clingo until its proof stalls and then the prover."""

from collections.abc import Callable, Collection, Sequence
from functools import partial

from .._instance.errors import InfeasibleError
from .._master.master import Master
from .._problem.cuts import Cut
from .._problem.problem import Plan
from .._prover.prover import Prover, SearchRuns
from .benders import Proposal
from .context import Context
from .heuristics import Heuristics

_CONFLICTS = 3000
"""What clingo may spend on one round before the prover takes over. A large problem gets one for two choices."""
_FEW_MISSED, _PATIENCE_SECONDS, _NEAR_END_SECONDS = 10, 0.4, 2.5
_CONFLICTS_WHILE_RISING = 200_000
"""With a search beside it the clock may be used, and clingo has this many for as long as its bound keeps rising."""
_MOST_CHOICES = 60_000
"""Past this many (packet, day) choices grounding takes seconds, and clingo's budget would not see a round out."""
_WEIGHT_WITH_WINDOWS = 20


class ClingoMaster:
    """The paper's master: one Control that is kept alive, or for `lbbd-restart` a new one in each round."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._master: Master = context.new_master()

    def solve(self) -> Proposal | None:
        if search_has_closed(self._context):
            return None
        plan, _ = self.optimise(None)
        assert plan is not None
        return proposal(self._context, plan, "clingo")

    def add(self, cuts: Sequence[Cut]) -> None:
        if self._context.settings.method == "lbbd-restart":
            self._master = self._context.new_master()
        elif cuts:
            with self._context.timing("grounding"):
                self._master.add(cuts)

    def optimise(self, conflicts: int | None, patience: Callable[[], float] | None = None) -> tuple[Plan | None, bool]:
        """The best dates found within a budget, and whether they are proved best."""
        context = self._context
        with context.timing("master"):
            on_bound = partial(context.incumbent.prove, source="clingo")
            best, finished = self._master.solve(conflicts, on_bound, patience=patience)
        if best is None:
            if finished:
                raise InfeasibleError
            return None, False
        plan = best.plan()
        if finished:
            context.incumbent.prove(context.problem.cost(plan), "clingo")
        return plan, finished

    def improve(self, plan: Plan, free: Collection[int], conflicts: int) -> tuple[Plan | None, bool]:
        with self._context.timing("master"):
            best, finished = self._master.improve(plan, free, conflicts)
        return best.plan() if best else None, finished

    def accepts(self, plan: Plan) -> bool:
        with self._context.timing("master"):
            return self._master.accepts(plan)


class ClingoThenProver:
    """The search has a turn each time that either of them ends an attempt without an optimum."""

    def __init__(self, context: Context, heuristics: Heuristics) -> None:
        self._context = context
        self._heuristics = heuristics
        self._least = sum(context.problem.floor()[-1:])
        self._conflicts = max(_CONFLICTS, context.problem.size // 2)
        size = context.problem.size * (_WEIGHT_WITH_WINDOWS if context.capacity.windows else 1)
        self._clingo = ClingoMaster(context) if size <= _MOST_CHOICES or context.rules else None
        self._clingos_turn = self._clingo is not None
        self._prover = _new_prover(context)

    def solve(self) -> Proposal | None:
        while not search_has_closed(self._context):
            source = "clingo" if self._clingos_turn else "prover"
            plan = self._ask_clingo() if self._clingos_turn else self._ask_prover()
            if plan is not None:
                return proposal(self._context, plan, source)
        return None

    def add(self, cuts: Sequence[Cut]) -> None:
        """The prover reads the context's cuts for itself."""
        if self._clingo:
            self._clingo.add(cuts)

    def _ask_clingo(self) -> Plan | None:
        """An unfinished search's last model is often optimal on the upper levels already."""
        assert self._clingo
        context = self._context
        if context.settings.search and context.settings.workers > 1 and not (context.rules or context.capacity.windows):
            plan, finished = self._clingo.optimise(_CONFLICTS_WHILE_RISING, self._patience)
        else:
            plan, finished = self._clingo.optimise(self._conflicts)
        if not finished:
            self._clingos_turn = False
            self._heuristics.search()
        return plan

    def _patience(self) -> float:
        """Cores prove a small cost well, so clingo is given longer when only a little of the last level is left."""
        context, best = self._context, self._context.incumbent.schedule
        missed = sum(context.incumbent.bound[-1:]) - self._least
        few = context.large or (best is not None and sum(best.cost[-1:]) - self._least <= 3 * _FEW_MISSED)
        return _NEAR_END_SECONDS if few and 0 < missed <= _FEW_MISSED else _PATIENCE_SECONDS * (1 + 2 * context.large)

    def _ask_prover(self) -> Plan | None:
        context, incumbent = self._context, self._context.incumbent
        self._heuristics.before_proving(self._prover.gave_way)
        if incumbent.closed and context.settings.search:
            return None
        with context.timing("prover"):
            plan = self._prover.propose()
        if plan is None or context.problem.cost(plan) > incumbent.bound:
            self._heuristics.search()
        if plan is None:
            return None
        cost = context.problem.cost(plan)
        if context.rules:
            return self._judged_by_user_rules(plan, proved=cost <= incumbent.bound)
        if incumbent.schedule and incumbent.bound < cost >= incumbent.schedule.cost:
            return None
        if self._clingo and not self._clingo.accepts(plan):
            raise RuntimeError("the master rejects the prover's dates")
        return plan

    def _judged_by_user_rules(self, plan: Plan, proved: bool) -> Plan | None:
        """Only clingo knows the rules, so it gets the turn back, with a larger budget."""
        assert self._clingo
        accepted = self._clingo.accepts(plan)
        if not (accepted and proved):
            self._clingos_turn = True
            self._conflicts *= 4
        return plan if accepted else None


class ProverAlone:
    """It proposes only dates that would beat the incumbent."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._prover = _new_prover(context)

    def solve(self) -> Proposal | None:
        context, incumbent = self._context, self._context.incumbent
        while not incumbent.closed:
            plan = self._prover.propose()
            if plan is not None and (not incumbent.schedule or context.problem.cost(plan) < incumbent.schedule.cost):
                return proposal(context, plan, "prover")
        return None

    def add(self, cuts: Sequence[Cut]) -> None:
        """The prover reads the context's cuts for itself."""


def _new_prover(context: Context) -> Prover:
    settings = context.settings
    search: SearchRuns = "never"
    if settings.search:
        search = "in turns" if settings.workers == 1 else "in parallel"
    return Prover(
        context.capacity, context.cuts, context.incumbent, settings.bound, settings.seed, search, bool(context.rules)
    )


def search_has_closed(context: Context) -> bool:
    """Without a search, a method runs to its own end, so that its rounds can be compared."""
    return context.settings.search and context.incumbent.closed


def proposal(context: Context, plan: Plan, source: str) -> Proposal:
    return Proposal(plan, source, optimal=context.problem.cost(plan) <= context.incumbent.bound)
