"""An integer linear program as plain data, so that CP-SAT and HiGHS can both take it."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Literal, NamedTuple

Terms = Mapping[int, int]
"""A coefficient for each variable, by its index."""
Aim = Literal["improve", "find", "confirm", "refute"]
"""What a question is for, by which CP-SAT is set up.

"improve" betters a solution of a small question, and "find" looks for the optimum of a large one. The other two show
that there is no solution: "confirm" where the LP alone should do, and "refute" with every means.
"""


class Row(NamedTuple):
    """The terms sum to at most `most`, or with `exact` to just that."""

    terms: Terms
    most: int
    exact: bool = False


@dataclass
class Linear:
    """Variable i is a whole number from 0 to `upper[i]`."""

    upper: list[int] = field(default_factory=list)
    rows: list[Row] = field(default_factory=list)

    def variable(self, upper: int = 1) -> int:
        self.upper.append(upper)
        return len(self.upper) - 1

    def at_most(self, terms: Terms, most: int) -> None:
        self.rows.append(Row(terms, most))

    def having(self, rows: Sequence[Row]) -> "Linear":
        return Linear(self.upper, [*self.rows, *rows])


@dataclass(frozen=True)
class Question:
    """Minimise `objective`. `hint` is a solution to start from, with a value for every variable.

    An engine that can be interrupted reports each bound to `on_bound`, and stops once `enough` returns True.
    """

    model: Linear
    objective: Terms
    effort: float
    hint: Sequence[int] | None = None
    seed: int = 0
    aim: Aim = "improve"
    on_bound: Callable[[int], None] | None = None
    enough: Callable[[], bool] | None = None


class Answer(NamedTuple):
    """The best values found, if any, and a proved lower bound, if any."""

    values: Sequence[int] | None = None
    bound: int | None = None
    infeasible: bool = False


Engine = Callable[[Question], Answer]


def total(terms: Terms, values: Sequence[int]) -> int:
    return sum(weight * values[index] for index, weight in terms.items())
