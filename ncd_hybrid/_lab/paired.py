"""Whether one configuration is quicker than another on the same cases, and by how much."""

import math
from collections.abc import Mapping, Sequence
from itertools import combinations
from statistics import NormalDist, geometric_mean

import numpy as np
from numpy.typing import NDArray

from .layouts import TextTable

_RESAMPLES = 2000
_MOST_EXACT = 200


def shifted_mean(seconds: Sequence[float], shift: float) -> float:
    """A geometric mean in which times far below the shift weigh little."""
    return geometric_mean(each + shift for each in seconds) - shift


def paired_note(shift: float, case: str) -> str:
    return (
        f"Each {case} gives one pair of times, shifted by {shift:g} s. Ratio is their geometric mean, B over A, so "
        "above 1 A is quicker; its 95 % interval is by bootstrap. p is from Wilcoxon's two-sided signed-rank test on "
        "their logarithms, without the ties, and r is its rank-biserial correlation. Holm's p allows for all the pairs."
    )


def paired_table(times: Mapping[str, Mapping[str, float]], shift: float, cases: str) -> TextTable:
    """A paired test for each two configurations, on the cases that both have. `times` has their seconds by case."""
    lines, p_values = [], []
    for (a, of_a), (b, of_b) in combinations(times.items(), 2):
        logs = np.array([math.log((of_b[case] + shift) / (of_a[case] + shift)) for case in of_a if case in of_b])
        if logs.size:
            p, r = signed_rank_test(logs)
            counts = (logs.size, (logs > 0).sum(), (logs < 0).sum())
            lines.append([a, b, *map(str, counts), f"{math.exp(logs.mean()):.2f}", _interval(logs), f"{r:.2f}"])
            p_values.append(p)
    header = ["A", "B", cases, "A quicker", "B quicker", "Ratio", "95 % interval", "r", "p", "Holm's p"]
    tests = zip(lines, p_values, holm(p_values), strict=True)
    return [header, *([*line, f"{p:.2g}", f"{adjusted:.2g}"] for line, p, adjusted in tests)]


def signed_rank_test(differences: NDArray[np.float64]) -> tuple[float, float]:
    """The two-sided p value, and the rank-biserial correlation. It is exact up to 200 differences."""
    signed = differences[differences != 0]
    if not signed.size:
        return 1, 0
    sizes = np.sort(np.abs(signed))
    # Twice the mean rank among equals, which is a whole number.
    ranks = np.searchsorted(sizes, np.abs(signed), "left") + np.searchsorted(sizes, np.abs(signed), "right") + 1
    total, positive = int(ranks.sum()), int(ranks[signed > 0].sum())
    lesser = min(positive, total - positive)
    if signed.size > _MOST_EXACT:
        tail = NormalDist(total / 2, float(np.linalg.norm(ranks)) / 2).cdf(lesser)
    else:
        chances = np.zeros(total + 1)
        chances[0] = 1
        for rank in ranks:
            chances = (chances + np.roll(chances, rank)) / 2
        tail = float(chances[: lesser + 1].sum())
    return min(1, 2 * tail), 2 * positive / total - 1


def holm(p_values: Sequence[float]) -> list[float]:
    adjusted, highest = [1.0] * len(p_values), 0.0
    for place, index in enumerate(sorted(range(len(p_values)), key=p_values.__getitem__)):
        adjusted[index] = highest = max(highest, min(1, (len(p_values) - place) * p_values[index]))
    return adjusted


def _interval(logs: NDArray[np.float64]) -> str:
    if logs.size < 2:
        return "-"
    random = np.random.default_rng(0)
    low, high = np.exp(np.quantile([random.choice(logs, logs.size).mean() for _ in range(_RESAMPLES)], [0.025, 0.975]))
    return f"{low:.2f} to {high:.2f}"
