"""Where the Benders loop gets its dates: from clingo first, and from the prover once clingo's proof stalls."""

from collections.abc import Iterator, Sequence
from functools import cached_property

from .._dates.master import Master
from .._dates.prover import Company, Prover
from .._model.cuts import Cut
from .._model.problem import Cost, Plan
from .._problem.errors import InfeasibleError
from .._search.search import Search
from .run import Run

_CONFLICTS = 3000
"""What clingo may spend on one round before the prover takes over."""
_MOST_CHOICES = 60_000
"""Past this many (packet, day) choices grounding takes seconds, and clingo's budget would not see a round out."""


class Proposals:
    def __init__(self, run: Run) -> None:
        self._run, self._board, settings = run, run.board, run.settings
        self._conflicts = None if settings.bound == "none" else _CONFLICTS
        self._clingos_turn = settings.bound == "none" or run.problem.size <= _MOST_CHOICES or bool(run.rules)
        self._master: Master | None = run.new_master() if self._clingos_turn else None
        company: Company = "none" if not settings.search else "between" if settings.workers == 1 else "beside"
        self._prover = Prover(
            run.problem, run.capacity, run.board, settings.bound, settings.seed, company, bool(run.rules)
        )
        self._search_steps = 8

    def __iter__(self) -> Iterator[tuple[Plan, str]]:
        """Dates that are an answer set of the master, and who proposed them. Bounds go on the board."""
        while not (self._run.settings.search and self._board.closed):
            source = "clingo" if self._clingos_turn else "prover"
            plan = self._ask_clingo() if self._clingos_turn else self._ask_prover()
            if plan is not None:
                yield plan, source

    def forbid(self, cuts: Sequence[Cut]) -> None:
        if self._run.settings.method == "lbbd-restart":
            self._master = self._run.new_master()
        elif self._master:
            with self._board.timing("grounding"):
                self._master.add(cuts)

    def search(self) -> None:
        """With one worker, the search has its turn whenever the proof stalls."""
        if self._run.settings.search and self._run.settings.workers == 1:
            with self._board.timing("search"):
                for _ in range(self._search_steps):
                    if not self._board.closed:
                        self._search.step()
            self._search_steps += 8

    @cached_property
    def _search(self) -> Search:
        return self._run.new_search(0)

    def _ask_clingo(self) -> Plan | None:
        assert self._master
        with self._board.timing("master"):
            best, finished = self._master.solve(self._conflicts, lambda bound: self._board.prove(bound, "clingo"))
        if not finished:
            self._clingos_turn = self._conflicts is None
            self.search()
            return best.plan() if best else None  # it is often optimal on the upper levels already
        if best is None:
            raise InfeasibleError
        self._board.prove(self._run.problem.cost(best.plan()), "clingo")
        return best.plan()

    def _no_news(self, cost: Cost) -> bool:
        return self._board.best is not None and self._board.best.cost <= cost and cost > self._board.bound

    def _ask_prover(self) -> Plan | None:
        with self._board.timing("prover"):
            plan = self._prover.propose()
        if plan is None or self._run.problem.cost(plan) > self._board.bound:
            self.search()
        if plan is not None and not self._run.rules and self._no_news(self._run.problem.cost(plan)):
            return None
        if plan is None or self._master is None:
            return plan
        with self._board.timing("master"):
            accepted = self._master.accepts(plan)
        if self._run.rules and (not accepted or self._run.problem.cost(plan) > self._board.bound):
            self._clingos_turn, self._conflicts = True, 4 * (self._conflicts or 0)  # only clingo knows the rules
        elif not accepted:
            raise RuntimeError("the master rejects the prover's dates")
        return plan if accepted else None
