"""What the workers do: one runs the exact method, and the others search."""

import time

from .._search.construction import construct
from .baselines import monolithic, monolithic_cpsat, split
from .benders import benders
from .branch_and_check import branch_and_check
from .run import Run

_METHODS = {
    "lbbd": benders,
    "lbbd-restart": benders,
    "branch-and-check": branch_and_check,
    "monolithic": monolithic,
    "monolithic-cpsat": monolithic_cpsat,
    "split": split,
}


def method_lane(run: Run) -> None:
    if run.rules and run.board.best is None:  # a first schedule needs clingo, which the supervisor does not wait for
        with run.board.timing("repair"):
            run.board.offer(run.lawful(construct(run.appeal, run.random, {}, {}, lambda: True)), "construction")
    _METHODS[run.settings.method](run)


def search_lane(number: int, run: Run) -> None:
    search = run.new_search(number)
    while not run.board.closed:
        if run.board.best is None or (number == 1 and time.monotonic() < run.board.borrowed_until):
            time.sleep(0.02)
        else:
            search.step()
