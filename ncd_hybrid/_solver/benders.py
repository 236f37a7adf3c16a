"""Logic-based Benders decomposition."""

from collections.abc import Callable, Sequence
from typing import NamedTuple, Protocol

from .days.days import Checked
from .problem.cuts import Cut
from .problem.problem import Dates


class Candidate(NamedTuple):
    """Dates that keep every cut so far. They are `optimal` if it is proved that no such dates cost less."""

    dates: Dates
    source: str
    optimal: bool


class MasterProblem(Protocol):
    def solve(self) -> Candidate | None:
        """None if the incumbent has met the bound, so that no dates are needed."""

    def add(self, cuts: Sequence[Cut]) -> None: ...


def benders(
    master: MasterProblem,
    solve_days: Callable[[Candidate], Checked],
    no_goods: Callable[[Dates, Checked], Sequence[Cut]],
) -> tuple[Candidate, Checked] | None:
    """The master chooses dates, and each day is solved on its own. The first optimum whose days all fit is optimal."""
    while candidate := master.solve():
        days = solve_days(candidate)
        if days.fits and candidate.optimal:
            return candidate, days
        master.add(no_goods(candidate.dates, days))
    return None
