"""When clingo and the prover give a proof up. Both judge by how its bound moves against the search's schedule."""

import math
import time
from collections.abc import Callable
from typing import Literal

from cp_models.linear import Aim

from ..problem.levels import Cost
from ..tuning import TURNS
from ..workers.context import Context


class ClingoWatch:
    """clingo has stalled when its bound has stood still for a while, or has only crept towards the schedule."""

    def __init__(self, context: Context) -> None:
        self._problem = context.problem
        self._incumbent = context.incumbent
        self._mark = context.problem.floor()
        self._marked = time.monotonic()

    def risen(self, bound: Cost | None) -> None:
        if bound is None or not self._creeps(bound):
            self._mark, self._marked = bound or self._mark, time.monotonic()

    def stalled(self) -> bool:
        return time.monotonic() - self._marked > self._patience()

    def _creeps(self, bound: Cost) -> bool:
        best = self._incumbent.schedule
        for mark, new, cost in zip(self._mark, bound, best.cost if best else bound, strict=True):
            if new != mark:
                return new - mark < TURNS.least_rise * (cost - mark)
        return False

    def _patience(self) -> float:
        """It is longest when only a little of the last level is left to prove."""
        best, large = self._incumbent.schedule, self._problem.large
        bound = sum(self._incumbent.bound[-1:])
        risen = bound - sum(self._problem.floor()[-1:])
        little_left = best is not None and sum(best.cost[-1:]) - bound <= TURNS.few_missed
        if 0 < risen <= TURNS.few_missed and (large or little_left):
            return TURNS.near_end_seconds
        return TURNS.large_clingo_seconds if large else TURNS.clingo_seconds


class Attempts:
    """The prover's attempts on one level: to find the optimum, then to refute anything better, each time harder.

    Beside a search, a refutation of the last level is watched. It borrows a search worker's core if the search has
    stalled and the bound has not, and gives way to the search if the bound has stalled far from the schedule.
    """

    def __init__(self, context: Context, last_level: bool) -> None:
        self.aim: Aim = "find"
        self.effort = TURNS.first_effort
        self.threads = 1
        self.ended: Literal["outdated", "search stalled", "bound stalled"] | None = None
        self._context = context
        self._cost: Cost | None = None
        self._changed = 0.0
        self._last_level = last_level
        if context.beside_search and context.problem.promised_places:  # a replan's search soon has the optimum
            self.aim, self.effort = "confirm", TURNS.confirming_effort
        elif context.beside_search and last_level:  # the search usually finds that optimum sooner
            self.advance()

    @property
    def seconds(self) -> float:
        return self.effort * (TURNS.refuting_seconds if self.aim == "refute" else TURNS.finding_seconds)

    def advance(self) -> None:
        """After an attempt that did not settle the level. One that was outdated by a better schedule is repeated."""
        if self.aim == "confirm":
            self.aim, self.effort = "find", TURNS.first_effort
        elif self.aim == "find":
            self.aim, self.effort = "refute", 2 * self.effort
        elif self.ended == "search stalled":
            self.threads = 2
        elif self.ended != "outdated":
            self.aim, self.threads, self._cost = "find", 1, None

    def watch(self, standing: Callable[[], tuple[Cost, Cost]]) -> Callable[[], bool] | None:
        """When to give an attempt up. `standing` gives the search's cost and the bound, down to the level."""
        if not self._context.beside_search:  # the clock would keep such a run from repeating
            return None
        patience = max(TURNS.stalling_seconds, TURNS.stalling_seconds_per_choice * self._context.problem.size)
        patience *= self.effort / (2 * TURNS.first_effort)
        if not self._last_level or self._context.settings.bound == "highs":
            patience = math.inf
        began = risen = time.monotonic()
        first_cost, last_bound = standing()
        self.ended = None

        def enough() -> bool:
            nonlocal risen, last_bound
            (cost, bound), now = standing(), time.monotonic()
            if cost != self._cost:
                self._changed, self._cost = now, cost
            if bound != last_bound:
                risen, last_bound = now, bound
            if self.aim == "refute" and now - risen > patience and cost[-1] - bound[-1] > TURNS.narrow_gap:
                self.ended = "bound stalled"
            elif self.aim == "refute" and self.threads == 1 and now - self._changed > patience:
                self.ended = "search stalled"
            elif self.aim == "refute" and self.threads == 1 and cost != first_cost:
                self.ended = "outdated" if now - self._changed > TURNS.settling_seconds else None
            return cost <= bound or self.ended is not None or now - began > self.seconds

        return enough
