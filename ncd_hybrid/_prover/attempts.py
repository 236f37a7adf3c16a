"""How the prover spends its time on one level: it tries to find the optimum, then to refute anything better.

Each core goes to whatever is making progress. If the search stalls on the last level while the bound is rising or the
gap is narrow, the refutation takes the search's core as well. If the bound stalls while the gap is wide, it gives way.
"""

import time
from collections.abc import Callable

from cp_models.linear import Aim

from .._problem.problem import Cost

_FIRST_EFFORT = 5.0
_FINDING_SECONDS, _REFUTING_SECONDS = 0.5, 6.0
"""For each unit of effort. CP-SAT's own measure of effort runs from twice as fast as the clock to five times slower."""
_SETTLING_SECONDS = 0.6
_NARROW_GAP = 1


class Attempts:
    def __init__(self) -> None:
        self.aim: Aim = "find"
        self.effort, self.threads = _FIRST_EFFORT, 1
        self.gave_way = False
        self._outdated = self._stalled = False
        self._cost: Cost | None = None
        self._changed = 0.0

    @property
    def seconds(self) -> float:
        return self.effort * (_FINDING_SECONDS if self.aim == "find" else _REFUTING_SECONDS)

    def advance(self) -> None:
        """After an attempt that did not settle the level."""
        if self.aim == "find":
            self.aim, self.effort = "refute", 2 * self.effort
        elif self._stalled:
            self.threads = 2
        elif not self._outdated:
            self.aim, self.threads, self._cost = "find", 1, None
        self._outdated = self._stalled = False

    def watch(self, standing: Callable[[], tuple[Cost, Cost]], patience: float) -> Callable[[], bool]:
        """When to give up an attempt, with a search running beside it. Only then may the clock be used.

        `standing` gives the search's cost and the bound. Either has stalled when it has not changed for `patience`.
        """
        began = risen = time.monotonic()
        first, last_bound = standing()
        patience *= self.effort / (2 * _FIRST_EFFORT)
        self.gave_way = False

        def enough() -> bool:
            nonlocal risen, last_bound
            (cost, bound), now = standing(), time.monotonic()
            if cost != self._cost:
                self._changed, self._cost = now, cost
            if bound != last_bound:
                risen, last_bound = now, bound
            if self.aim == "refute":
                self.gave_way = now - risen > patience and cost[-1] - bound[-1] > _NARROW_GAP
            if self.aim == "refute" and self.threads == 1 and not self.gave_way:
                self._outdated = cost != first and now - self._changed > _SETTLING_SECONDS
                self._stalled = now - self._changed > patience
            return cost <= bound or self.gave_way or self._outdated or self._stalled or now - began > self.seconds

        return enough
