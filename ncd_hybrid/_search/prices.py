"""What an annealing goes by: the cost down to one level as a single integer, and a pull towards likely days."""

import math
from collections.abc import Sequence
from statistics import fmean

from .._problem.problem import Plan, Problem, Shares
from .headroom import Totals

_RADIX = 1 << 40
_SHARE_PULL, _DATE_PULL, _TIME_PULL = 0.3, 0.3, 0.1
"""In units of the level. The last is for a packet of mean length, and makes it pay to share appointments."""


class Prices:
    """A packet is worth `worth[k]`, and `dates[k][day]` is what that day costs and how it pulls.

    `unit` is a usual step of the level. A packet that keeps a pin or a follow-up in `plan` is held to its day.
    """

    def __init__(
        self, problem: Problem, days: Sequence[Sequence[int]], level: int, plan: Plan, shares: Shares | None
    ) -> None:
        self.worth = [0] * len(days)
        self.visit = 0
        costs: list[dict[int, int]] = [dict.fromkeys(own, 0) for own in days]
        for above, each in enumerate(reversed(problem.levels[: level + 1])):
            factor = _RADIX**above
            self.visit += factor * each.visit
            for k, price in each.missed.items():
                self.worth[k] += factor * price
            for (k, day), price in each.dated.items():
                if day in costs[k]:
                    costs[k][day] += factor * price
        self.held = _promised(problem, plan)
        for k, day in self.held.items():
            self.worth[k] += _RADIX ** (level + 1)
            costs[k] = {day: costs[k][day]}
        self.days = [tuple(own) for own in costs]
        pulls = _pulls(problem, level, shares)
        self.dates = [
            {day: (cost, pulls.get((k, day), 0.0)) for day, cost in own.items()} for k, own in enumerate(costs)
        ]
        own = problem.levels[level]
        self.unit = fmean([price for price in (*own.missed.values(), *own.dated.values(), own.visit) if price] or [1])
        self.lengths = Totals([service.duration for service in problem.services])
        mean = fmean(sum(problem.services[s].duration for s in packet.services) for packet in problem.packets)
        self.time_pull = _TIME_PULL / mean


def _promised(problem: Problem, plan: Plan) -> dict[int, int]:
    ways = [(k, pin[2]) for pin in problem.pins for k in problem.givers(*pin)]
    ways += [way for level in problem.levels for follow_up in level.follow_ups for way in follow_up]
    return {k: day for k, day in ways if plan.get(k) == day} | {k: plan[k] for k in problem.required}


def _pulls(problem: Problem, level: int, shares: Shares | None) -> dict[tuple[int, int], float]:
    """Towards the fractional optimum, and towards the dates that the next level with a preference would choose."""
    pulls = {(k, d): -_SHARE_PULL * math.sqrt(share) for k, own in (shares or {}).items() for d, share in own.items()}
    dated = next((each.dated for each in problem.levels[level + 1 :] if each.dated), {})
    dearest = max(dated.values(), default=0)
    for date, price in dated.items():
        pulls[date] = pulls.get(date, 0) + _DATE_PULL * price / (dearest or 1)
    return pulls
