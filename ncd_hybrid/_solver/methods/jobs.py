"""What the workers do while the cost is minimised: one runs the exact method, and the others search."""

from functools import partial

from ..settings.settings import Settings
from ..workers.context import Context, Work
from .baselines import monolithic, monolithic_cpsat, split
from .branch_and_check import branch_and_check
from .lbbd import lbbd
from .repairs import Repairs
from .search_worker import SearchWorker

_METHODS = {
    "lbbd": lbbd,
    "lbbd-restart": lbbd,
    "branch-and-check": branch_and_check,
    "monolithic": monolithic,
    "monolithic-cpsat": monolithic_cpsat,
    "split": split,
}


def optimisers(settings: Settings) -> dict[str, Work]:
    """The work of each worker, by the name that a warning would give it."""
    searchers = range(1, settings.workers if settings.search else 1)
    return {"exact solver": run_method, **{f"search worker {n}": partial(run_search, n) for n in searchers}}


def run_method(context: Context) -> None:
    if context.user_rules and context.incumbent.schedule is None:  # under a user's rules, a first schedule needs clingo
        Repairs(context).construct()
    _METHODS[context.settings.method](context)


def run_search(number: int, context: Context) -> None:
    SearchWorker(context, number).run()
