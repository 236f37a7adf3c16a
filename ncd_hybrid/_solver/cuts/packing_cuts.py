"""The lift `packing`.

If a care unit's durations cannot be packed into its shifts, one weighted row says so for every day.
"""

from collections import Counter, defaultdict

from ..problem.cuts import Cut, Load
from ..problem.packing import Numbers, best_fill, capacity, pack, packing_rows
from .failure import Failure

_SCALES = (*range(1, 31), 60, 120, 1000, 10_000)


def packing_cuts(failure: Failure, unit: int) -> list[Cut]:
    counts = Counter(task.duration for task in failure.tasks(failure.packets) if task.unit == unit)
    lengths = {day: tuple(sorted(s.length for s in failure.shifts(day) if s.unit == unit)) for day in failure.days}
    durations = tuple(sorted(counts))
    weights = _broken_weights(durations, tuple(counts[d] for d in durations), lengths[failure.day])
    if weights is None:
        return []
    # Any other service of the unit weighs as much as what would fit in its place, which raises no shift's capacity.
    own = {s: service.duration for s, service in enumerate(failure.services) if service.unit == unit}
    worth = best_fill(durations, weights, max(own.values()))
    days = defaultdict(list)
    for day, shifts in lengths.items():
        days[capacity(durations, weights, shifts)].append(day)
    return [Cut(same, [Load({s: worth[d] for s, d in own.items()}, most + 1)]) for most, same in days.items()]


def _broken_weights(durations: Numbers, counts: Numbers, lengths: Numbers) -> Numbers | None:
    """Weights under which the counts exceed what the shifts hold, or None.

    They are guessed, but then tested exactly.
    """

    def excess(weights: Numbers) -> float:
        load = sum(weight * count for weight, count in zip(weights, counts, strict=True))
        return (load - capacity(durations, weights, lengths)) / max(*weights, 1)

    if durations[-1] > max(lengths, default=0):
        return tuple(int(duration > max(lengths, default=0)) for duration in durations)
    if excess(best := max((row.weights for row in packing_rows(durations, lengths)), key=excess)) > 0:
        return best
    packed = pack([d for d, count in zip(durations, counts, strict=True) for _ in range(count)], lengths)
    if packed and sum(map(len, packed)) == sum(counts):
        return None
    from cp_models.packing_weights import packing_weights

    shares = packing_weights(durations, counts, lengths)
    return next((w for scale in _SCALES if excess(w := tuple(round(share * scale) for share in shares)) > 0), None)
