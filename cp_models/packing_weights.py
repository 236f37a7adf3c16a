"""The weights that best show that durations do not pack into shifts: the dual of the cutting-stock LP."""

from collections import Counter
from collections.abc import Sequence

from ortools.linear_solver import pywraplp

_MOST_ROUNDS = 200


def packing_weights(durations: Sequence[int], counts: Sequence[int], lengths: Sequence[int]) -> list[float]:
    """Weights from 0 to 1 that maximise the items' weight less the shifts' capacity. Patterns are added as needed."""
    lp = pywraplp.Solver.CreateSolver("GLOP")
    weights = [lp.NumVar(0, 1, "") for _ in durations]
    capacities = {length: lp.NumVar(0, lp.infinity(), "") for length in lengths}
    load = sum(count * weight for count, weight in zip(counts, weights, strict=True))
    lp.Maximize(load - sum(n * capacities[length] for length, n in Counter(lengths).items()))
    values = [0.0] * len(durations)
    for _ in range(_MOST_ROUNDS):
        if lp.Solve() != lp.OPTIMAL:
            break
        values = [weight.solution_value() for weight in weights]
        best = _best_patterns(durations, values, max(lengths))
        short = [length for length, held in capacities.items() if best[length][0] > held.solution_value() + 1e-7]
        if not short:
            break
        for length in short:
            lp.Add(sum(weights[item] for item in best[length][1]) <= capacities[length])
    return values


def _best_patterns(durations: Sequence[int], values: Sequence[float], length: int) -> list[tuple[float, list[int]]]:
    best: list[tuple[float, list[int]]] = [(0.0, [])] * (length + 1)
    for item, (duration, value) in enumerate(zip(durations, values, strict=True)):
        for room in range(duration, length + 1):
            worth, items = best[room - duration]
            if worth + value > best[room][0]:
                best[room] = (worth + value, [*items, item])
    return best
