"""How the prover spends its time on one level: it tries to find the optimum, then to refute anything better."""

import time
from collections.abc import Callable

from cp_models.linear import Aim

from .._model.problem import Cost

_FIRST_EFFORT = 5.0
_FINDING_SECONDS, _REFUTING_SECONDS = 0.5, 6.0
"""For each unit of effort. CP-SAT's own measure of effort runs from twice as fast as the clock to five times slower."""
_SETTLING_SECONDS = 0.6


class Pace:
    def __init__(self) -> None:
        self.aim: Aim = "find"
        self.effort, self._outdated = _FIRST_EFFORT, False

    def advance(self) -> None:
        """After an attempt that did not settle the level."""
        if self.aim == "find":
            self.aim, self.effort = "refute", 2 * self.effort
        elif not self._outdated:
            self.aim = "find"
        self._outdated = False

    def watch(self, searched: Callable[[], tuple[Cost, bool]]) -> Callable[[], bool]:
        """When to give up an attempt, with a search running beside it. Only then may the clock be used."""
        began = changed = time.monotonic()
        first = last = searched()[0]

        def enough() -> bool:
            nonlocal changed, last
            (cost, closed), now = searched(), time.monotonic()
            if cost != last:
                changed, last = now, cost
            if self.aim == "find":
                return closed or now - began > self.effort * _FINDING_SECONDS
            self._outdated = cost != first and now - changed > _SETTLING_SECONDS
            return closed or self._outdated or now - began > self.effort * _REFUTING_SECONDS

        return enough
