"""Zero-half cuts: a sum of rows, halved and rounded down. Each is a lemma with a single leaf."""

from collections.abc import Iterator
from itertools import islice

import numpy as np

from cp_models.matrix import Floats, Indices
from cp_models.sparse_rows import Truths

from ..._model.proof import Leaf, Lemma
from .relaxation import TINY, Relaxation

_SUMS_TRIED = 300
_CUTS_PER_ROUND = 50
_CUT_TERMS = 300
"""A cut with more terms than this is not used."""
_MOST_SLACK = 0.9
"""A sum of rows with more slack gives a cut that is hardly broken."""
_MOST_CELLS = 30_000_000
"""No cuts are looked for if the table of nearly tight rows and fractional columns would be larger."""


def add_halved_rows(lp: Relaxation, values: Floats) -> bool:
    """Add the cuts that lie furthest from the values, and say whether there are any."""
    from_upper = values > lp.upper / 2
    cuts = {}
    for rows in islice(_odd_sums(lp, values, from_upper), _SUMS_TRIED):
        left, right = lp.rows.combined(rows, np.ones(len(rows)))
        raised = (left.astype(np.int64) & 1) * from_upper
        terms, most = (left + raised) // 2, (right + raised @ lp.upper) // 2
        if 0 < np.count_nonzero(terms) <= _CUT_TERMS:
            cuts[terms.tobytes()] = ((terms @ values - most) / np.linalg.norm(terms), terms, int(most), rows)
    numbers = []
    for _, terms, most, rows in sorted(cuts.values(), key=lambda cut: -cut[0])[:_CUTS_PER_ROUND]:
        leaf = Leaf((*(lp.numbers[row] for row in rows), len(lp.program.rows)), (*[1] * len(rows), 2))
        named = tuple((lp.names[column], int(terms[column])) for column in np.flatnonzero(terms))
        numbers.append(lp.program.add(Lemma(named, most, (leaf,))))
    lp.add(numbers)
    return bool(numbers)


def _odd_sums(lp: Relaxation, values: Floats, from_upper: Truths) -> Iterator[Indices]:
    """Sets of rows that give a broken cut, the shortest and most broken first.

    Each variable is measured from its nearer bound. A sum gives a broken cut if its right side is then odd, and its
    slack and the distances of the variables with odd coefficients come to less than 1.
    """
    distances = np.where(from_upper, lp.upper - values, values)
    loose = np.argsort(-distances, kind="stable")[: np.count_nonzero(distances > TINY)]
    slacks, sides = lp.rows.slacks(values), lp.rows.slacks(lp.upper * from_upper)
    rows = np.flatnonzero(slacks < _MOST_SLACK)
    if len(rows) * len(loose) > _MOST_CELLS:
        return
    odd = lp.rows.odd_entries(rows, loose)
    useful = np.flatnonzero(odd.any(axis=1) | (sides[rows] % 2 == 1))
    useful = useful[np.lexsort((odd[useful].sum(axis=1), slacks[rows[useful]].round(5)))]
    rows, odd = rows[useful], odd[useful]
    odd, added, pivots = _eliminated(odd, slacks[rows] < TINY)
    odd_side = (sides[rows] + added @ sides[rows[pivots]]) % 2 == 1
    lost = slacks[rows] + odd @ distances[loose]
    broken = np.flatnonzero(odd_side & (lost < _MOST_SLACK))
    sizes = added[broken].sum(axis=1) + 1
    for index in broken[np.argsort((lost[broken] - 1) / np.sqrt(sizes), kind="stable")]:
        yield rows[np.setxor1d(pivots[added[index]], [index])]


def _eliminated(odd: Truths, tight: Truths) -> tuple[Truths, Truths, Indices]:
    """Gaussian elimination modulo 2, column by column, with tight rows as the pivots.

    Return each row's odd columns, which pivots have been added to it, and the pivots. While it works, a row's bits
    are the first two of these side by side.
    """
    columns = odd.shape[1]
    bits = np.packbits(np.hstack([odd, np.zeros_like(odd)]), axis=1, bitorder="little")
    unused = tight.copy()
    pivots: list[int] = []
    sizes = np.ones(len(odd))
    for column in range(columns):
        having = np.flatnonzero(bits[:, column // 8] & 1 << column % 8)
        if (candidates := having[unused[having]]).size:
            pivot, own = candidates[sizes[candidates].argmin()], columns + len(pivots)
            addend = bits[pivot].copy()
            addend[own // 8] |= 1 << own % 8
            others = having[having != pivot]
            bits[others] ^= addend
            sizes[others] += sizes[pivot]
            unused[pivot] = False
            pivots.append(pivot)
    found = np.unpackbits(bits, axis=1, bitorder="little").astype(bool)
    return found[:, :columns], found[:, columns : columns + len(pivots)], np.array(pivots, np.int64)
