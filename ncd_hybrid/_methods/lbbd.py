"""The Benders loop, with its master chosen, and with repair and search attached to it."""

from functools import partial

from .._days.days import Checked
from .benders import Proposal, benders
from .context import Context
from .heuristics import Heuristics
from .masters import ClingoMaster, ClingoThenProver
from .messages import Answered
from .subproblems import Subproblems


def lbbd(context: Context) -> None:
    subproblems = Subproblems(context)
    heuristics = Heuristics(context)
    master = ClingoMaster(context) if context.settings.bound == "none" else ClingoThenProver(context, heuristics)
    if found := benders(master, partial(_solve_days, subproblems, heuristics), subproblems.cuts):
        proposal, days = found
        context.report(Answered(subproblems.schedule(proposal.plan, days), proposal.source))


def _solve_days(subproblems: Subproblems, heuristics: Heuristics, proposal: Proposal) -> Checked:
    """Dates that are not the answer still give a schedule. Only optimal ones are worth any effort to decide."""
    days = subproblems.check(proposal.plan) if proposal.optimal else subproblems.glance(proposal.plan)
    subproblems.report_round(proposal.plan, proposal.source, days)
    if not (days.fits and proposal.optimal):
        heuristics.offer(proposal.plan, days)
    if proposal.optimal:
        return subproblems.decide(proposal.plan, days, meanwhile=heuristics.search)
    return days
