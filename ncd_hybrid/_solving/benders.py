"""Logic-based Benders decomposition."""

from .proposals import Proposals
from .run import Run


def benders(run: Run) -> None:
    """Propose the best dates, check each day, and forbid what failed, until the best dates fit."""
    board, proposals = run.board, Proposals(run)
    for plan, source in proposals:
        cost, checked = run.problem.cost(plan), run.check(plan)
        board.tell("round", cost, source, len(checked.failed), len(checked.unknown))
        unbeatable = cost <= board.bound
        if not (unbeatable and checked.fits):
            run.offer_repaired(plan, checked)
        if unbeatable:
            checked = run.decide(plan, checked, meanwhile=proposals.search)
        if checked.failed:
            proposals.forbid(run.cuts(plan, checked.failed))
        elif unbeatable:
            board.tell("answer", run.schedule(plan, checked), source)
            return
        elif checked.fits:
            board.offer(run.schedule(plan, checked), source)
