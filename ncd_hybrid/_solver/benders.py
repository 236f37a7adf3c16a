"""Logic-based Benders decomposition."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from .days.days import Checked
from .problem.cuts import Cut
from .problem.problem import Plan


class Proposal(NamedTuple):
    """Dates that keep every cut so far. They are `optimal` if it is proved that no such dates cost less."""

    plan: Plan
    source: str
    optimal: bool


class MasterProblem(Protocol):
    def solve(self) -> Proposal | None:
        """None if the incumbent has met the bound, so that no dates are needed."""

    def add(self, cuts: Sequence[Cut]) -> None: ...


def benders(
    master: MasterProblem,
    solve_days: Callable[[Proposal], Checked],
    no_goods: Callable[[Plan, Checked], Sequence[Cut]],
) -> tuple[Proposal, Checked] | None:
    """The master chooses dates, and each day is solved on its own. The first optimum whose days all fit is optimal."""
    while proposal := master.solve():
        days = solve_days(proposal)
        if days.fits and proposal.optimal:
            return proposal, days
        master.add(no_goods(proposal.plan, days))
    return None
