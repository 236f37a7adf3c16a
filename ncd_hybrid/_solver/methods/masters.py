"""The master problems of the Benders loop: clingo, and the prover."""

from collections.abc import Callable, Collection, Sequence
from functools import partial

from ..._model.errors import InfeasibleError
from ..benders import Proposal
from ..master.master import Master, Watch
from ..problem.cuts import Cut
from ..problem.problem import Plan
from ..prover.prover import Attempts, Prover
from ..workers.context import Context
from .narration import tell_facts


class ClingoMaster:
    """The paper's master: one Control that is kept alive, or for `lbbd-restart` a new one in each round."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._master: Master = context.new_master()

    def solve(self) -> Proposal | None:
        if self._context.incumbent.closed:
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
        tell_facts(self._context, cuts, self._master.last_batch)

    def optimise(self, conflicts: int | None, watch: Watch | None = None) -> tuple[Plan | None, bool]:
        """The best dates found within a budget, and whether they are proved best."""
        context = self._context
        with context.timing("master"):
            self._master.know(context.cuts.priced)
            on_bound = partial(context.incumbent.prove, source="clingo")
            best, finished = self._master.solve(conflicts, on_bound, watch=watch)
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


class ProverMaster:
    """The prover as a master. It proposes dates that are optimal or beat the incumbent, once a `judge` accepts them."""

    def __init__(self, context: Context, new_attempts: Callable[[bool], Attempts], judge: ClingoMaster | None) -> None:
        settings, ruled = context.settings, bool(context.rules)
        self._context = context
        self._judge = judge
        self._prover = Prover(
            context.capacity,
            context.cuts,
            context.incumbent,
            settings.bound,
            settings.seed,
            new_attempts,
            settings.search,
            ruled,
            split=context.first_bound <= context.problem.floor(),
        )

    def solve(self) -> Proposal | None:
        while not self._context.incumbent.closed:
            if (plan := self.propose()) is not None:
                return proposal(self._context, plan, "prover")
        return None

    def add(self, cuts: Sequence[Cut]) -> None:
        """The prover reads the context's cuts for itself."""

    def propose(self) -> Plan | None:
        """After one attempt on each part."""
        context, incumbent = self._context, self._context.incumbent
        with context.timing("prover"):
            plan = self._prover.propose()
        if plan is None:
            return None
        cost = context.problem.cost(plan)
        if not context.rules and incumbent.schedule and incumbent.bound < cost >= incumbent.schedule.cost:
            return None
        if self._judge is None or self._judge.accepts(plan):
            return plan
        if not context.rules:
            raise RuntimeError("the master rejects the prover's dates")
        return None


def proposal(context: Context, plan: Plan, source: str) -> Proposal:
    return Proposal(plan, source, optimal=context.problem.cost(plan) <= context.incumbent.bound)
