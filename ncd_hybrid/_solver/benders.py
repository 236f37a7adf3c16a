"""Logic-based Benders decomposition: the paper's Algorithm 2.

`methods/lbbd.py` hands it a master, the days and the cuts.
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from .days.days import Checked
from .problem.cuts import Cut
from .problem.problem import Dates


class ProposedDates(NamedTuple):
    """The master's answer: dates that keep every cut so far. They are `optimal` if no such dates can cost less."""

    dates: Dates
    source: str
    optimal: bool


class MasterProblem(Protocol):
    """What the loop needs of a master, be it clingo or the prover."""

    def solve(self) -> ProposedDates | None:
        """The next dates to try, or None if the best schedule already meets the bound."""

    def add(self, cuts: Sequence[Cut]) -> None: ...


def benders(
    master: MasterProblem,
    solve_days: Callable[[ProposedDates], Checked],
    no_goods: Callable[[Dates, Checked], Sequence[Cut]],
) -> tuple[ProposedDates, Checked] | None:
    """The master chooses dates, and each day is solved on its own. The first optimum whose days all fit is optimal."""
    while proposal := master.solve():
        days = solve_days(proposal)
        if days.fits and proposal.optimal:
            return proposal, days
        master.add(no_goods(proposal.dates, days))
    return None
