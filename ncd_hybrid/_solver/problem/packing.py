"""Bin packing for one care unit on one day: rows that every packing obeys, and a packing that is guided by them.

Give each duration a weight. A shift holds at most the weight of its best knapsack, so the day's appointments weigh at
most the sum of those. For example, a shift of 10 slots holds just one appointment of 6. With weight 1 for that
duration, two such shifts hold 2, where the sum of the durations would allow 3.

Any weights give a valid row. Those worth keeping are the facets of the packing polytope.
"""

from collections import Counter
from collections.abc import Sequence
from functools import lru_cache
from itertools import combinations_with_replacement
from math import gcd
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

Numbers = tuple[int, ...]
IntMatrix = NDArray[np.int64]

_MOST_WEIGHT, _MOST_DURATIONS, _MOST_PATTERNS, _MOST_ROWS = 6, 8, 1500, 40


class PackingRow(NamedTuple):
    weights: Numbers
    most: int


@lru_cache(maxsize=4096)
def best_fill(durations: Numbers, weights: Numbers, length: int) -> Numbers:
    """The most weight that fits in each length from 0 to `length`."""
    best = [0] * (length + 1)
    for duration, weight in zip(durations, weights, strict=True):
        if duration <= length and best[duration] >= weight:  # shorter ones weigh as much in its place
            continue
        for room in range(duration, length + 1):
            best[room] = max(best[room], best[room - duration] + weight)
    return tuple(best)


def capacity(durations: Numbers, weights: Numbers, lengths: Sequence[int]) -> int:
    """The most weight that shifts of these lengths can hold together."""
    best = best_fill(durations, weights, max(lengths, default=0))
    return sum(best[length] for length in lengths)


@lru_cache(maxsize=4096)
def packing_rows(durations: Numbers, lengths: Numbers) -> tuple[PackingRow, ...]:
    """The rows for shifts of these lengths. The `durations` must ascend, and each must fit in one of the shifts."""
    vectors = _facets(durations, tuple(sorted({length for length in lengths if length >= durations[0]})))
    return tuple(PackingRow(weights, capacity(durations, weights, lengths)) for weights in vectors)


@lru_cache(maxsize=4096)
def _facets(durations: Numbers, lengths: Numbers) -> list[Numbers]:
    """The weights of the rows: the small non-decreasing ones that give a facet.

    With many durations that search would take too long, and each row just counts those from some duration up.
    """
    count, divisor = len(durations), gcd(*durations)
    by_duration = tuple(duration // divisor for duration in durations)
    if count > _MOST_DURATIONS or _patterns(durations, lengths[-1]) is None:
        steps = range(0, count, -(-count // _MOST_DURATIONS))
        return list(dict.fromkeys([by_duration, *((0,) * i + (1,) * (count - i) for i in steps)]))
    vectors = _vectors(count)
    spread = sum((_spread(durations, length) for length in lengths), np.eye(count) * (vectors == 0)[:, None, :])
    facets = vectors[(np.linalg.eigvalsh(spread) > 1e-6).sum(axis=1) >= count - 1]
    return list(dict.fromkeys([by_duration, *map(tuple, facets[:_MOST_ROWS].tolist())]))


@lru_cache
def _vectors(count: int) -> IntMatrix:
    rising = (v for v in combinations_with_replacement(range(_MOST_WEIGHT + 1), count) if gcd(*v) == 1)
    return np.array(sorted(rising, key=max))


@lru_cache(maxsize=512)
def _spread(durations: Numbers, length: int) -> NDArray[np.float64]:
    """For each vector of weights, the covariance of the patterns that fill a shift best under it.

    Its rank is the dimension of the face that those patterns span.
    """
    patterns, count = _patterns(durations, length), len(durations)
    assert patterns is not None
    weights = _vectors(count).astype(float) @ patterns.T
    best = (weights == weights.max(axis=1, keepdims=True)).astype(float)
    best /= best.sum(axis=1, keepdims=True)
    mean = best @ patterns
    squares = best @ (patterns[:, :, None] * patterns[:, None, :]).reshape(len(patterns), -1)
    spread: NDArray[np.float64] = squares.reshape(-1, count, count) - mean[:, :, None] * mean[:, None, :]
    return spread


@lru_cache(maxsize=4096)
def _patterns(durations: Numbers, length: int) -> IntMatrix | None:
    """The ways to fill a shift so that nothing more fits, as counts per duration. None if there are too many."""
    partial: list[tuple[Numbers, int]] = [((), length)]
    for duration in reversed(durations[1:]):
        partial = [((n, *rest), room - n * duration) for rest, room in partial for n in range(room // duration + 1)]
        if len(partial) > _MOST_PATTERNS:
            return None
    return np.array([(room // durations[0], *rest) for rest, room in partial])


def pack(items: Sequence[int], lengths: Numbers) -> list[list[int]] | None:
    """Share out durations among shifts, leaving out any that find no room. None if a row shows that not all can fit.

    Each shift, shortest first, takes the pattern that leaves most slack in the tightest row.
    """
    counts = Counter(items)
    durations = tuple(sorted(counts))
    if durations[-1] > max(lengths, default=0):
        return None
    rows = packing_rows(durations, tuple(sorted(lengths)))
    weights, left = np.array([row.weights for row in rows]), np.array([counts[d] for d in durations])
    slack = np.array([row.most for row in rows]) - weights @ left
    if slack.min() < 0:
        return None
    packed: list[list[int]] = [[] for _ in lengths]
    if len(durations) > _MOST_DURATIONS or _patterns(durations, max(lengths)) is None:
        return packed
    for shift in sorted(range(len(lengths)), key=lengths.__getitem__):
        patterns = _patterns(durations, lengths[shift])
        assert patterns is not None
        taken = np.minimum(patterns, left)
        after = slack - (patterns @ weights.T).max(axis=0) + taken @ weights.T
        shares = after / weights[:, -1]
        choice = (shares.min(axis=1) + 1e-3 * shares.mean(axis=1)).argmax()
        slack, left = after[choice], left - taken[choice]
        packed[shift] = [duration for duration, n in zip(durations, taken[choice], strict=True) for _ in range(n)]
    return packed
