"""Logic-based Benders decomposition."""

from .proposals import Proposals
from .run import Run


def benders(run: Run) -> None:
    """Propose the best dates, check each day, and forbid what failed, until the best dates fit."""
    board, proposals = run.board, Proposals(run)
    for plan, source in proposals:
        checked = run.check(plan)
        board.tell("round", run.problem.cost(plan), source, len(checked.failed), len(checked.unknown))
        if checked.failed or checked.unknown or run.problem.cost(plan) > board.bound:
            run.offer_repaired(plan, checked)
        checked = run.decide(plan, checked, meanwhile=proposals.search)
        if checked.failed:
            proposals.forbid(run.cuts(plan, checked.failed))
            continue
        schedule = run.schedule(plan, checked)
        if schedule.cost <= board.bound:
            board.tell("answer", schedule, source)
            return
        board.offer(schedule, source)
