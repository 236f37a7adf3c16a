"""A Lagrangian bound on an integer linear program, raised one block of variables at a time.

Each row has a price, and each variable the reduced cost that those leave it. A block's own rows are given up for a cut:
at the reduced costs that remain, the block costs at least so much. All of it is whole numbers, so it is exact.
"""

from collections.abc import Collection, Mapping
from fractions import Fraction
from itertools import pairwise
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .linear import Linear, Row, Terms
from .matrix import Floats, Indices, Matrix

_SCALE = 10_000
"""How many units of price make one unit of the objective."""
_MOST_TOTAL = 2**52
"""The largest sum of prices that is allowed, so that doubles hold each of them exactly."""


class _Block(NamedTuple):
    """The entries of some sorted `variables`, sorted by row. `row` and `column` are positions in the two lists."""

    variables: Indices
    rows: Indices
    row: Indices
    column: Indices
    entry: Floats
    own: NDArray[np.bool_]
    """The rows that have no other variable."""


class Lagrangian:
    """The bound of a program at some `prices` of its rows, which may be any that have the right sign.

    Rows from `supposed` on are no part of a block, nor of its cut. Each of the `slacks` lies in one exact row, and no
    cut prices it: that row takes its price.
    """

    def __init__(self, matrix: Matrix, offset: int, prices: Floats, supposed: int, slacks: Collection[int]) -> None:
        self._matrix = matrix
        self._prices = np.rint(prices * _SCALE)
        paid = matrix.entry * self._prices[matrix.row]
        self._reduced = matrix.cost * _SCALE - np.bincount(matrix.column, paid, len(matrix.cost))
        sizes = np.abs(paid) @ matrix.upper[matrix.column] + _SCALE * (np.abs(matrix.cost) @ matrix.upper)
        self._exact = bool(sizes + np.abs(self._prices) @ np.abs(matrix.most) < _MOST_TOTAL)
        self._total = _SCALE * offset + int(self._prices @ matrix.most + np.minimum(self._reduced, 0) @ matrix.upper)
        self._supposed = supposed
        self._slack = np.zeros(len(matrix.cost), bool)
        self._slack[list(slacks)] = True
        lowest = np.minimum(matrix.entry, 0) * matrix.upper[matrix.column]
        self._room = matrix.most - np.bincount(matrix.row, lowest, len(matrix.most))
        self._lengths = np.bincount(matrix.row, minlength=len(matrix.most))
        usable = np.flatnonzero(matrix.row < supposed)
        self._by_column = usable[np.argsort(matrix.column[usable], kind="stable")]
        self._starts = np.searchsorted(matrix.column[self._by_column], np.arange(len(matrix.cost) + 1))

    @property
    def bound(self) -> Fraction:
        return Fraction(self._total, _SCALE)

    @property
    def supposed_prices(self) -> list[Fraction]:
        return [Fraction(int(price), _SCALE) for price in self._prices[self._supposed :]]

    def prices(self, variables: Indices) -> Terms:
        """What the variables cost once their own rows are given up."""
        _, reduced = self._without_own_rows(self._block(variables))
        return {v: int(price) for v, price in zip(variables.tolist(), reduced.tolist(), strict=True) if price}

    def program(self, variables: Indices) -> Linear:
        """The block's own program: its variables, by position, and each row that binds them whatever the others are."""
        matrix, block = self._matrix, self._block(variables)
        upper = matrix.upper[variables]
        lowest = np.bincount(block.row, np.minimum(block.entry, 0) * upper[block.column], len(block.rows))
        highest = np.bincount(block.row, np.maximum(block.entry, 0) * upper[block.column], len(block.rows))
        most, exact = self._room[block.rows] + lowest, matrix.exact[block.rows] & block.own
        spans = list(pairwise(np.searchsorted(block.row, np.arange(len(block.rows) + 1)).tolist()))
        columns, entries = block.column.tolist(), block.entry.astype(np.int64).tolist()
        rows = []
        for index in np.flatnonzero(exact | (highest > most)).tolist():
            span = slice(*spans[index])
            rows.append(Row(dict(zip(columns[span], entries[span], strict=True)), int(most[index]), bool(exact[index])))
        return Linear(upper.astype(np.int64).tolist(), rows)

    def take(self, variables: Indices, terms: Mapping[int, int], at_least: int) -> None:
        """Put a cut on these variables in the place of their own rows, if that raises the bound."""
        block, upper = self._block(variables), self._matrix.upper[variables]
        prices, reduced = self._without_own_rows(block)
        reduced[np.searchsorted(variables, list(terms))] -= list(terms.values())
        gain = at_least + int(
            (prices - self._prices[block.rows]) @ self._matrix.most[block.rows]
            + (np.minimum(reduced, 0) - np.minimum(self._reduced[variables], 0)) @ upper
        )
        if gain > 0 and self._exact:
            self._prices[block.rows], self._reduced[variables] = prices, reduced
            self._total += gain

    def _block(self, variables: Indices) -> _Block:
        counts = self._starts[variables + 1] - self._starts[variables]
        offsets = np.repeat(self._starts[variables] - (np.cumsum(counts) - counts), counts)
        entries = np.sort(self._by_column[offsets + np.arange(counts.sum())])
        rows, row, inside = np.unique(self._matrix.row[entries], return_inverse=True, return_counts=True)
        column = np.searchsorted(variables, self._matrix.column[entries])
        return _Block(variables, rows, row, column, self._matrix.entry[entries], inside == self._lengths[rows])

    def _without_own_rows(self, block: _Block) -> tuple[Floats, Floats]:
        """The new prices of the block's rows, and the reduced costs of its variables."""
        old = self._prices[block.rows]

        def reduced(prices: Floats) -> Floats:
            repaid = block.entry * (old - prices)[block.row]
            return self._reduced[block.variables] + np.bincount(block.column, repaid, len(block.variables))

        prices = np.where(block.own, 0, old)
        slack = self._slack[block.variables][block.column] & (block.own & self._matrix.exact[block.rows])[block.row]
        prices[block.row[slack]] = reduced(prices)[block.column[slack]]
        return prices, reduced(prices)
