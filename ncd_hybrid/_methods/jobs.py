"""What the workers do while the cost is minimised: one runs the exact method, and the others search."""

import time
from functools import partial

from .baselines import monolithic, monolithic_cpsat, split
from .branch_and_check import branch_and_check
from .context import Context, Work
from .heuristics import Heuristics, new_search
from .lbbd import lbbd
from .settings import Settings

_METHODS = {
    "lbbd": lbbd,
    "lbbd-restart": lbbd,
    "branch-and-check": branch_and_check,
    "monolithic": monolithic,
    "monolithic-cpsat": monolithic_cpsat,
    "split": split,
}


def optimisers(settings: Settings) -> dict[str, Work]:
    searchers = range(1, settings.workers if settings.search else 1)
    return {"exact solver": run_method, **{f"search worker {n}": partial(run_search, n) for n in searchers}}


def run_method(context: Context) -> None:
    if context.rules and context.incumbent.schedule is None:  # under a user's rules, a first schedule needs clingo
        Heuristics(context).construct()
    _METHODS[context.settings.method](context)


def run_search(number: int, context: Context) -> None:
    """The first search worker is the one that lends its core to the prover."""
    incumbent = context.incumbent
    search = new_search(context, number)
    while not incumbent.closed:
        if incumbent.schedule is None or (number == 1 and time.monotonic() < incumbent.borrowed_until):
            time.sleep(0.02)
        else:
            search.step()
