"""The master problems of the Benders loop: clingo, and the prover."""

from collections.abc import Callable, Collection, Sequence

from ..._model.errors import InfeasibleError
from ..benders import ProposedDates
from ..master.master import Master
from ..problem.cuts import Cut
from ..problem.levels import Cost
from ..problem.problem import Dates
from ..prover.prover import Prover
from ..workers.context import Context
from .narration import tell_facts


class ClingoMaster:
    """The paper's master: one Control that is kept alive, or for `lbbd-restart` a new one in each round."""

    def __init__(self, context: Context) -> None:
        self._context = context
        self._master: Master = context.new_master()
        self.bound = context.problem.floor()
        """The highest bound that clingo itself has proved."""

    def solve(self) -> ProposedDates | None:
        if self._context.incumbent.closed:
            return None
        dates, _ = self.optimise(None)
        assert dates is not None
        return proposed(self._context, dates, "clingo")

    def add(self, cuts: Sequence[Cut]) -> None:
        if self._context.settings.method == "lbbd-restart":
            self._master = self._context.new_master()
        elif cuts:
            with self._context.timing("grounding"):
                self._master.add(cuts)
        tell_facts(self._context, cuts, self._master.last_batch)

    def optimise(self, conflicts: int | None) -> tuple[Dates | None, bool]:
        """The best dates found within a budget of conflicts, and whether they are proved best."""
        context = self._context
        with context.timing("master"):
            self._master.know(context.cuts.priced)
            best, finished = self._master.solve(conflicts, self._prove)
        if best is None:
            if finished:
                raise InfeasibleError
            return None, False
        dates = best.dates()
        if finished:
            self._prove(context.problem.cost(dates))
        return dates, finished

    def _prove(self, bound: Cost) -> None:
        self.bound = max(self.bound, bound)
        self._context.incumbent.prove(bound, "clingo")

    def improve(self, dates: Dates, free: Collection[int], conflicts: int) -> tuple[Dates | None, bool]:
        with self._context.timing("master"):
            best, finished = self._master.improve(dates, free, conflicts)
        return best.dates() if best else None, finished

    def accepts(self, dates: Dates) -> bool:
        with self._context.timing("master"):
            return self._master.accepts(dates)


class ProverMaster:
    """The prover as the loop's master. It proposes dates that are optimal or beat the incumbent.

    If there is a `judge`, clingo must accept them first.
    """

    def __init__(self, context: Context, judge: ClingoMaster | None) -> None:
        self._context = context
        self._judge = judge
        self._prover = Prover(
            context.capacity,
            context.cuts,
            context.incumbent,
            context.settings.bound,
            context.settings.seed,
            context.policy,
            split=context.first_bound <= context.problem.floor(),
        )

    def solve(self) -> ProposedDates | None:
        while not self._context.incumbent.closed:
            if (dates := self.propose()) is not None:
                return proposed(self._context, dates, "prover")
        return None

    def add(self, cuts: Sequence[Cut]) -> None:
        """Do nothing, since the prover reads the context's cuts for itself."""

    def propose(self, interrupted: Callable[[], bool] = lambda: False) -> Dates | None:
        """Let the prover make one attempt on each part, and return its dates if they are worth checking."""
        context, incumbent = self._context, self._context.incumbent
        with context.timing("prover"):
            dates = self._prover.propose(interrupted)
        if dates is None:
            return None
        cost = context.problem.cost(dates)
        if not context.user_rules and incumbent.schedule and incumbent.bound < cost >= incumbent.schedule.cost:
            return None
        if self._judge is None or self._judge.accepts(dates):
            return dates
        if not context.user_rules:
            raise RuntimeError("the master rejects the prover's dates")
        return None


def proposed(context: Context, dates: Dates, source: str) -> ProposedDates:
    return ProposedDates(dates, source, optimal=context.problem.cost(dates) <= context.incumbent.bound)
