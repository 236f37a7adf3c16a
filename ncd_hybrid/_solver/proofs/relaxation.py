"""A program's LP, whose prices are rounded into the whole multipliers of leaves."""

import math
import time
from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from cp_models import linear
from cp_models.linear_glop import Glop, LpSolution
from cp_models.matrix import Floats
from cp_models.sparse_rows import SparseRows

from ..._model.proof import Clash, Leaf, NeedMet
from .program import Program
from .trials import Trials

ColumnBounds = Mapping[int, tuple[int, int]]
"""The least and the most of each column that has been branched on."""

TINY = 1e-6
_SCALES = (1, 2, 12, 720, 720 << 6, 720 << 12, 720 << 20)
"""The factors by which prices are made whole, tried in turn. The first few do for fractions with small denominators."""


class Refuted(NamedTuple):
    """A leaf, and the branched (column, whether it is the upper bound) pairs that it needs."""

    leaf: Leaf
    needs: frozenset[tuple[int, bool]]


class Relaxation:
    """The LP that minimises the terms of the program's row `cutoff`, subject to the rows with the given `numbers`.

    Clashes and needs are most of the rows, and few of them ever bind. So each waits until a solution breaks it.
    """

    def __init__(self, program: Program, cutoff: int, numbers: Sequence[int], trials: Trials) -> None:
        self.program, self._cutoff, self._trials = program, cutoff, trials
        self.names = list(dict.fromkeys(name for row in program.rows.values() for name in row.terms))
        self.columns = {name: column for column, name in enumerate(self.names)}
        self.upper = np.array([program.checker.upper.get(name, 1) for name in self.names], float)
        cost, most, _ = self._in_columns(cutoff)
        self.allowed = most
        """The highest cost that the cutoff leaves."""
        self.highest_price = max(cost.values(), default=1)
        self._cost = np.zeros(len(self.names))
        self._cost[list(cost)] = list(cost.values())
        self._lp = Glop(self.upper.astype(int).tolist(), cost)
        self.rows, self._waiting = SparseRows(len(self.names)), SparseRows(len(self.names))
        self.numbers: list[int] = []
        """The program's number for each of the `rows`."""
        self._waiting_numbers = [n for n in numbers if isinstance(program.reasons[n], Clash | NeedMet)]
        self._waiting.add([self._in_columns(number) for number in self._waiting_numbers])
        self.add(sorted(set(numbers) - set(self._waiting_numbers)))

    def _in_columns(self, number: int) -> linear.Row:
        terms, most, exact = self.program.rows[number]
        return linear.Row({self.columns[name]: factor for name, factor in terms.items()}, most, exact)

    def add(self, numbers: Sequence[int]) -> None:
        rows = [self._in_columns(number) for number in numbers]
        self.numbers += numbers
        self.rows.add(rows)
        self._lp.add(rows)

    def solve(self, bounds: ColumnBounds) -> LpSolution:
        """Solve under these bounds. If the cost is one that the cutoff allows, the values meet the waiting rows too."""
        while True:
            relaxed = self._lp.solve(bounds, self._trials.deadline.end - time.monotonic())
            self._trials.check_time()
            if not -math.inf < relaxed.cost < self.allowed + TINY:
                return relaxed
            if not (broken := np.flatnonzero(self._waiting.slacks(relaxed.values) < -TINY)).size:
                return relaxed
            self._waiting.most[broken] = math.inf
            self.add([self._waiting_numbers[row] for row in broken])

    def refuted(self, relaxed: LpSolution, bounds: ColumnBounds, allowed: int) -> Refuted | None:
        """A leaf, if the prices show that the cost is above what is allowed, or that there is no solution."""
        if relaxed.cost < allowed + TINY:
            return None
        prices = np.where(self.rows.exact, relaxed.prices, np.maximum(relaxed.prices, 0))
        has_solution = relaxed.cost < math.inf
        prices = prices if has_solution else prices / np.abs(prices).max()
        for scale in _SCALES:
            used = np.flatnonzero(multipliers := np.rint(scale * prices))
            left, right = self.rows.combined(used, multipliers[used])
            times = {self.numbers[row]: int(multipliers[row]) for row in used}
            if has_solution:
                left, right, times[self._cutoff] = left + scale * self._cost, right + scale * allowed, scale
            if (needs := _needed(left, np.minimum(left, 0) @ self.upper - right, bounds, self.upper)) is not None:
                return Refuted(Leaf(tuple(times), tuple(times.values())), needs)
        return None


def _needed(left: Floats, excess: float, bounds: ColumnBounds, upper: Floats) -> frozenset[tuple[int, bool]] | None:
    """A few of the branchings' bounds that are enough to make a leaf's excess positive, or None if all are not.

    The latest bounds are the first to be left out.
    """
    gains = {
        (column, bool(left[column] < 0)): left[column] * (least if left[column] > 0 else most - upper[column])
        for column, (least, most) in bounds.items()
    }
    excess += sum(gains.values())
    if excess <= 0:
        return None
    needs = set()
    for bound, gain in reversed(gains.items()):
        if excess > gain:
            excess -= gain
        else:
            needs.add(bound)
    return frozenset(needs)
