"""A program's LP, whose prices are rounded into the whole multipliers of leaves."""

import math
import time
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from cp_models import linear
from cp_models.linear_glop import Glop, Relaxed
from cp_models.matrix import Floats

from .._checking.proofs.proof import Leaf
from .program import Program
from .trials import Trials

Bounds = Mapping[int, tuple[int, int]]
"""The least and the most of each column that has been branched on."""

TINY = 1e-6
_SCALES = (1, 2, 12, 720, 720 << 6, 720 << 12, 720 << 20)
"""Tried in turn. Prices are mostly fractions with small denominators, which the first few make whole."""


class Refuted(NamedTuple):
    """A leaf, and the branched (column, whether it is the upper bound) pairs that it needs."""

    leaf: Leaf
    needs: frozenset[tuple[int, bool]]


class Relaxation:
    """It minimises the terms of the program's row `cutoff`, and has its other rows."""

    def __init__(self, program: Program, cutoff: int, rows: Iterable[int], trials: Trials) -> None:
        self.program, self.cutoff, self._trials = program, cutoff, trials
        self.names = list(dict.fromkeys(name for row in program.rows.values() for name in row.terms))
        self.columns = {name: column for column, name in enumerate(self.names)}
        self.upper = np.array([program.checker.upper.get(name, 1) for name in self.names], float)
        cost = {self.columns[name]: price for name, price in program.rows[cutoff].terms.items()}
        self.cost = np.zeros(len(self.names))
        self.cost[list(cost)] = list(cost.values())
        self.allowed = program.rows[cutoff].most
        """The highest cost that is not yet refuted by the cutoff."""
        self._lp = Glop(self.upper.astype(int).tolist(), cost)
        self.numbers: list[int] = []
        """The program's number of each row."""
        self.row = self.column = np.zeros(0, np.int64)
        self.entry = self.most = np.zeros(0)
        self.exact = np.zeros(0, bool)
        self.add(rows)

    def add(self, numbers: Iterable[int]) -> None:
        first = len(self.numbers)
        self.numbers += numbers
        rows = [
            linear.Row({self.columns[name]: factor for name, factor in terms.items()}, most, exact)
            for terms, most, exact in map(self.program.rows.__getitem__, self.numbers[first:])
        ]
        self._lp.add(rows)
        self.row = np.append(self.row, np.array([n for n, r in enumerate(rows, first) for _ in r.terms], np.int64))
        self.column = np.append(self.column, np.array([column for row in rows for column in row.terms], np.int64))
        self.entry = np.append(self.entry, [factor for row in rows for factor in row.terms.values()])
        self.most = np.append(self.most, [row.most for row in rows])
        self.exact = np.append(self.exact, np.array([row.exact for row in rows], bool))

    def solve(self, bounds: Bounds) -> Relaxed:
        relaxed = self._lp.solve(bounds, self._trials.deadline.end - time.monotonic())
        self._trials.check_time()
        return relaxed

    def refuted(self, relaxed: Relaxed, bounds: Bounds, allowed: int | None = None) -> Refuted | None:
        """If the prices show that the cost is above what is allowed, or that there is no solution."""
        allowed = self.allowed if allowed is None else allowed
        if relaxed.cost < allowed + TINY:
            return None
        prices = np.where(self.exact, relaxed.prices, np.maximum(relaxed.prices, 0))
        of_cutoff = int(relaxed.cost < math.inf)
        prices = prices if of_cutoff else prices / np.abs(prices).max()
        for scale in _SCALES:
            multipliers = np.rint(scale * prices)
            left = self.combined(multipliers) + scale * of_cutoff * self.cost
            right = multipliers @ self.most + scale * of_cutoff * allowed
            if (needs := _needed(left, np.minimum(left, 0) @ self.upper - right, bounds, self.upper)) is not None:
                used = np.flatnonzero(multipliers).tolist()
                rows, times = [self.numbers[row] for row in used], multipliers[used].astype(np.int64).tolist()
                return Refuted(Leaf((*rows, *[self.cutoff] * of_cutoff), (*times, *[scale] * of_cutoff)), needs)
        return None

    def combined(self, multipliers: Floats) -> Floats:
        """The left side of a sum of the rows."""
        return np.bincount(self.column, multipliers[self.row] * self.entry, len(self.names)).astype(float)


def _needed(left: Floats, excess: float, bounds: Bounds, upper: Floats) -> frozenset[tuple[int, bool]] | None:
    """A few of the bounds that make the excess positive, or None if all of them do not. Late ones go first."""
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
