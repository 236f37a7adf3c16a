"""How the prover spends its time on one level: it tries to find the optimum, then to refute anything better.

If the search beside it stalls while the last level is open, the refutation takes the search's core as well.
"""

import time
from collections.abc import Callable

from cp_models.linear import Aim

from .._problem.problem import Cost

_FIRST_EFFORT = 5.0
_FINDING_SECONDS, _REFUTING_SECONDS = 0.5, 6.0
"""For each unit of effort. CP-SAT's own measure of effort runs from twice as fast as the clock to five times slower."""
_SETTLING_SECONDS = 0.6


class Attempts:
    def __init__(self) -> None:
        self.aim: Aim = "find"
        self.effort, self.threads = _FIRST_EFFORT, 1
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

    def watch(self, searched: Callable[[], tuple[Cost, bool]], patience: float) -> Callable[[], bool]:
        """When to give up an attempt, with a search running beside it. Only then may the clock be used.

        The search has stalled when its cost has not changed for `patience` seconds.
        """
        began, first = time.monotonic(), searched()[0]

        def enough() -> bool:
            (cost, closed), now = searched(), time.monotonic()
            if cost != self._cost:
                self._changed, self._cost = now, cost
            if self.aim == "refute" and self.threads == 1:
                self._outdated = cost != first and now - self._changed > _SETTLING_SECONDS
                self._stalled = now - self._changed > patience * self.effort / (2 * _FIRST_EFFORT)
            return closed or self._outdated or self._stalled or now - began > self.seconds

        return enough
