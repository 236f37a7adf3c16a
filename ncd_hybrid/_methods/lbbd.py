"""The Benders loop, with its master chosen, and with repair and search attached to it."""

from functools import partial

from .._days.days import Checked
from .anytime import AnytimeClingo
from .benders import MasterProblem, Proposal, benders
from .context import Context
from .heuristics import Heuristics
from .masters import ClingoMaster, ClingoThenProver
from .messages import Answered
from .subproblems import Subproblems


def lbbd(context: Context) -> None:
    settings = context.settings
    heuristics = Heuristics(context)
    if settings.bound != "none":
        run_loop(context, ClingoThenProver(context, heuristics), heuristics)
    elif settings.paper or settings.method == "lbbd-restart":
        run_loop(context, ClingoMaster(context), heuristics)
    else:
        run_loop(context, AnytimeClingo(context), heuristics)


def run_loop(context: Context, master: MasterProblem, heuristics: Heuristics) -> None:
    subproblems = Subproblems(context)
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
