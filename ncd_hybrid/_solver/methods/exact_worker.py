"""The master problem of the default method, in which clingo and the prover take turns. `policy.py` says whose it is."""

import math
import time
from collections.abc import Callable, Sequence

from ..benders import ProposedDates
from ..problem.cuts import Cut
from ..problem.problem import Dates
from ..workers.context import Context
from .masters import ClingoMaster, ProverMaster, proposed
from .search_worker import guide_finder


class ExactWorker:
    """Proposes dates to the Benders loop. `on_stall` is called after each step that gives no optimal dates."""

    def __init__(self, context: Context, on_stall: Callable[[], None]) -> None:
        self._context = context
        self._policy = context.policy
        self._on_stall = on_stall
        self._state = self._policy.first_exact_state(windowed=bool(context.capacity.windows))
        self._clingo = ClingoMaster(context) if self._state.turn == "clingo" else None
        self._prover = ProverMaster(context, self._clingo)
        self._guides = guide_finder(context, self._policy.guide_steps("exact worker"))

    def solve(self) -> ProposedDates | None:
        context = self._context
        while not context.incumbent.closed:
            step = self._policy.exact_step(self._state, self._guides.due)
            proposal = None
            if step == "clingo" or step == "prover":
                if (dates := self._dates(step)) is not None:
                    proposal = proposed(context, dates, step)
                optimal = bool(proposal and proposal.optimal)
                self._state = self._policy.after_proposal(self._state, optimal, self._clingo_gap())
            else:
                with context.timing("prover"):
                    self._guides.find(step)
            if not (proposal and proposal.optimal):
                self._on_stall()
            if proposal:
                return proposal
        return None

    def add(self, cuts: Sequence[Cut]) -> None:
        """Give some cuts to clingo. The prover reads the context's cuts for itself."""
        if self._clingo:
            self._clingo.add(cuts)

    def _dates(self, source: str) -> Dates | None:
        """If clingo runs out of conflicts, its last model is still proposed: it is often best on the upper levels."""
        if self._clingo and source == "clingo":
            return self._clingo.optimise(self._state.conflicts)[0]
        began = time.monotonic()
        return self._prover.propose(
            lambda: self._policy.interrupts_prover(self._state, self._clingo_gap(), time.monotonic() - began)
        )

    def _clingo_gap(self) -> float:
        """The best schedule's last level less clingo's own bound on it, if the two agree on the levels above."""
        best = self._context.incumbent.schedule
        if not (best and self._clingo) or best.cost[:-1] != self._clingo.bound[:-1]:
            return math.inf
        return sum(best.cost) - sum(self._clingo.bound)
