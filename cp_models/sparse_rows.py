"""Rows as arrays, for sums and slacks of many at once."""

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from .linear import Linear, Row
from .matrix import Floats, Indices, to_matrix

Truths = NDArray[np.bool_]


class SparseRows:
    """Rows are numbered as they come. Each entry has a row, a column and a coefficient, and they are sorted by row."""

    def __init__(self, columns: int) -> None:
        self._columns = columns
        self._row = self._column = np.zeros(0, np.int64)
        self._entry = self.most = np.zeros(0)
        self.exact = np.zeros(0, bool)

    def add(self, rows: Sequence[Row]) -> None:
        new = to_matrix(Linear([], list(rows)), {})
        self._row = np.append(self._row, new.row + len(self.most))
        self._column = np.append(self._column, new.column)
        self._entry = np.append(self._entry, new.entry)
        self.most = np.append(self.most, new.most)
        self.exact = np.append(self.exact, new.exact)

    def slacks(self, values: Floats) -> Floats:
        return self.most - np.bincount(self._row, self._entry * values[self._column], len(self.most))

    def combined(self, rows: Indices, multipliers: Floats) -> tuple[Floats, float]:
        """The left and the right side of a sum of some rows."""
        firsts = np.searchsorted(self._row, rows)
        lengths = np.searchsorted(self._row, rows, "right") - firsts
        entries = np.repeat(firsts + lengths - np.cumsum(lengths), lengths) + np.arange(lengths.sum())
        left = np.bincount(self._column[entries], np.repeat(multipliers, lengths) * self._entry[entries], self._columns)
        return left.astype(float), float(multipliers @ self.most[rows])

    def odd_entries(self, rows: Indices, columns: Indices) -> Truths:
        """A table of these rows and columns, which says where the coefficient is odd."""
        down, across = np.full(len(self.most), -1), np.full(self._columns, -1)
        down[rows], across[columns] = np.arange(len(rows)), np.arange(len(columns))
        own = (self._entry % 2 == 1) & (down[self._row] >= 0) & (across[self._column] >= 0)
        odd = np.zeros((len(rows), len(columns)), bool)
        odd[down[self._row[own]], across[self._column[own]]] = True
        return odd
