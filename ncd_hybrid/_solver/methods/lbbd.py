"""The Benders loop as a method: which master it gets, and how rejected dates are still repaired into schedules."""

from collections.abc import Callable
from functools import partial

from ..benders import MasterProblem, ProposedDates, benders
from ..days.days import Checked
from ..workers.context import Context
from .anytime import AnytimeClingo
from .exact_worker import ExactWorker
from .masters import ClingoMaster
from .price_rounds import PricedMaster
from .repairs import Repairs
from .search_worker import SearchWorker
from .subproblems import Subproblems


def lbbd(context: Context) -> None:
    settings, search = context.settings, SearchWorker(context, 0)
    master: MasterProblem
    if settings.bound != "none":
        master = ExactWorker(context, search.take_turn)
    elif settings.paper or settings.method == "lbbd-restart":
        master = ClingoMaster(context)
    else:
        master = AnytimeClingo(context)
    run_loop(
        context, master if settings.prices in ("auto", "none") else PricedMaster(context, master), search.take_turn
    )


def run_loop(context: Context, master: MasterProblem, meanwhile: Callable[[], None] = lambda: None) -> None:
    """Run the loop with this master. `meanwhile` is called when a day has run out of effort, before it gets more."""
    subproblems = Subproblems(context)
    if found := benders(master, partial(_solve_days, subproblems, Repairs(context), meanwhile), subproblems.cuts):
        proposal, days = found
        context.incumbent.offer(subproblems.schedule(proposal.dates, days), proposal.source)


def _solve_days(
    subproblems: Subproblems, repairs: Repairs, meanwhile: Callable[[], None], proposal: ProposedDates
) -> Checked:
    """Check the days of a candidate, and offer a repair of it unless it is the answer.

    Only for optimal dates is an undecided day tried again until it is decided.
    """
    days = subproblems.check(proposal.dates) if proposal.optimal else subproblems.check_cheaply(proposal.dates)
    subproblems.report_round(proposal.dates, proposal.source, days)
    if not (days.fits and proposal.optimal):
        repairs.offer(proposal.dates, days)
    return subproblems.decide(proposal.dates, days, meanwhile) if proposal.optimal else days
