"""What the shift LP gives a solve: a guide, a price for each shift's time, and a bound."""

from collections import defaultdict
from fractions import Fraction
from statistics import fmean

import numpy as np

from cp_models.matrix import Floats
from cp_models.shift_prices import Priced

from ..problem.incumbent import Guide, LevelBound, Surcharges
from ..problem.levels import Cost, Goal
from ..problem.problem import Problem
from ..tuning import GuideTuning
from .shift_lp import NumberedLp

_FACTORS = (0.05, 0.1, 0.2, 0.3, 0.4, 0.5, 0.7, 1, 1.5, 2, 4)
"""For the bound, an upper level's weight is tried at these multiples of the one that it had in the LP."""


class ShiftGuide:
    """The shift LP, solved for a weighted sum of the levels down to the `last`, by default the objective's last.

    It has just the patients who matter to those levels. One of their packets must have a day.
    """

    def __init__(self, problem: Problem, tuning: GuideTuning, last: int | None = None) -> None:
        self._problem, self._tuning = problem, tuning
        self._levels = problem.levels.down_to(Goal.OBJECTIVE) if last is None else problem.levels[: last + 1]
        own = (
            problem if last is None else problem.narrowed({k: problem.packets[k].days for k in problem.concerned(last)})
        )
        self._numbered = numbered = NumberedLp(own, tuning.ceiling_effort)
        self._missed = np.zeros((len(self._levels), len(problem.packets)))
        for row, level in zip(self._missed, self._levels, strict=True):
            row[list(level.missed)] = list(level.missed.values())
        self._step = fmean(self._levels[-1].missed.values() or [1]) or 1
        self._weights: Floats = float(tuning.level_ratio) ** np.minimum(np.arange(len(self._levels))[::-1], 2)
        missed = (self._weights @ self._missed)[numbered.packets] / self._step
        self._priced: Priced = numbered.lp.solve(missed, max(1, tuning.shift_iterations))

    def guide(self) -> Guide:
        numbered, own = self._numbered, self._priced.shares
        shares: dict[int, dict[int, float]] = defaultdict(lambda: defaultdict(float))
        used = own > self._tuning.least_share
        for k, day, share in zip(*(each[used].tolist() for each in (numbered.packet, numbered.day, own)), strict=True):
            shares[k][day] += share
        return Guide({k: dict(days) for k, days in shares.items()}, self._surcharges())

    def upper_costs(self) -> list[float]:
        """What the LP's solution costs on each level above its last. That is an estimate, and no bound."""
        booked = np.bincount(self._numbered.packet, self._priced.shares, len(self._problem.packets))
        return [float(missed @ (1 - booked)) for missed in self._missed[:-1]]

    def _surcharges(self) -> Surcharges:
        """What a service costs on each shift, beyond the least that it costs on that day."""
        paid: dict[tuple[int, int, int], float] = defaultdict(float)
        given: dict[tuple[int, int, int], float] = defaultdict(float)
        loads = (self._priced.loads + 1e-3).tolist()  # so that a shift has a price even for what it does not give
        for slot, price, load in zip(self._numbered.slots, self._priced.slots.tolist(), loads, strict=True):
            paid[slot[:3]] += load * price
            given[slot[:3]] += load
        prices = {key: paid[key] / given[key] for key in paid}
        least: dict[tuple[int, int], float] = {}
        for (day, _, service), price in prices.items():
            least[day, service] = min(price, least.get((day, service), price))
        return {(day, shift, service): own - least[day, service] for (day, shift, service), own in prices.items()}

    def bound(self, cost: Cost) -> LevelBound:
        """A bound on its last level. It holds whatever those above cost, and is best near this cost."""
        booking = np.full(len(self._problem.packets), np.inf)
        booking[self._numbered.packets] = self._step * self._numbered.lp.packet_prices(self._priced.rows)
        worth = self._step * self._priced.rows.sum()

        def constant(weights: Floats) -> float:
            paid = np.minimum(booking, weights @ self._missed).sum()
            return float(paid - worth - 1e-9 * (1 + paid + worth))  # the last term covers rounding

        weights, last = self._weights.copy(), len(self._levels) - 1
        for level in range(last):
            tried = [np.where(np.arange(last + 1) == level, factor * weights, weights) for factor in (0, *_FACTORS)]
            weights = max(tried, key=lambda each: constant(each) - each[:last] @ cost[:last])
        prices = tuple(map(Fraction, weights[:last].tolist()))
        return LevelBound(Fraction(constant(weights)), prices, self._problem.floor())
