"""Large-neighbourhood search: free some packets, solve for their dates, check the days that changed."""

import os
import sys
import time
from collections import defaultdict
from random import Random

from .._cuts.failure import Failure
from .._cuts.strategy import cut_strategy
from .._dates.fractional import Shares, fractional
from .._dates.prover import engine
from .._dates.restricted import Options, Step, by_clingo, by_linear
from .._dates.rules import Rules
from .._days.days import Days
from .._model.board import Board
from .._model.capacity import Capacity
from .._model.cuts import CutPool
from .._model.problem import Cost, Plan, Schedule, by_day
from .appeal import Appeal
from .construction import repair
from .neighbourhoods import Neighbourhoods
from .rounding import rounded

_EFFORT, _DAY_EFFORT = float(os.environ.get("SEFF", 0.15)), 0.02
_FIRST_SIZE, _LEAST_SIZE = 400.0, 40.0
_MOST_PACKETS_CUT = 30
"""Finding the core of a larger day takes longer than repairing it."""
_UNGUIDED_STEPS, _MOST_UNGUIDED_CHOICES = int(os.environ.get("UG", 10)), 6000
"""A small problem is often finished by a few steps, sooner than its fractional optimum is found."""
_MOST_CROSSED = 3000
_GUIDED_SHARE = float(os.environ.get("GS", 0.7))


class Search:
    """With `proving`, the bounds of the fractional optimum go on the board too."""

    def __init__(
        self, days: Days, capacity: Capacity, rules: Rules | None, board: Board, seed: int, proving: bool
    ) -> None:
        self._problem, self._days, self._capacity, self._rules, self._board = days.problem, days, capacity, rules, board
        self._random, self._proving = Random(seed), proving
        self._appeal = Appeal(self._problem)
        self._neighbourhoods = Neighbourhoods(self._problem, self._random)
        self._sizes: dict[tuple[int, bool], float] = defaultdict(lambda: _FIRST_SIZE)
        self._cuts = CutPool()
        self.log = []
        self._shares: Shares | None = None
        self._until_guided = _UNGUIDED_STEPS if self._problem.size <= _MOST_UNGUIDED_CHOICES else 0
        self._current: Schedule | None = None
        self._last_best: Schedule | None = None

    def step(self) -> None:
        """A step that costs no more is kept, so that the search drifts across plateaus."""
        if (best := self._board.best) is None:
            return
        if self._current is None:
            self._current = best
        elif best is not self._last_best and best.cost < self._current.cost:
            self._current = self._crossed(best, self._current)
        self._last_best, self._until_guided = best, self._until_guided - 1
        if self._until_guided == -1 and not self._rules:
            self._find_guide(self._current.cost)
            return
        guided = bool(self._shares) and self._random.random() < _GUIDED_SHARE
        way = kind, _ = self._random.randrange(len(self._neighbourhoods.kinds)), guided
        options = self._neighbourhoods.choose(
            kind, self._current.plan, self._sizes[way], self._shares if guided else None
        )
        t0 = time.time()
        self.log = []
        schedule, finished = self._improve(self._current, options)
        if os.environ.get("DBG2"):
            print(
                "   lns",
                way,
                int(self._sizes[way]),
                len(options),
                finished,
                self.log,
                schedule and schedule.cost,
                f"{time.time() - t0:.2f}",
                file=sys.stderr,
            )
        self._sizes[way] = min(max(self._sizes[way] * (1.15 if finished else 0.8), _LEAST_SIZE), self._problem.size)
        if schedule and schedule.cost <= self._current.cost:
            self._current = schedule
            self._board.offer(schedule, "search")

    def _crossed(self, best: Schedule, own: Schedule) -> Schedule:
        """Another's schedule may be better on one level and far worse below it, so each packet may keep either date."""
        differing = (k for k in sorted({*best.plan, *own.plan}) if best.plan.get(k) != own.plan.get(k))
        options = {k: sorted({plan[k] for plan in (best.plan, own.plan) if k in plan}) for k in differing}
        schedule, _ = self._improve(best, options) if len(options) < _MOST_CROSSED else (None, False)
        self._board.offer(schedule, "search")
        return schedule if schedule and schedule.cost <= best.cost else best

    def _find_guide(self, cost: Cost) -> None:
        """A rounded schedule that misses fewer packets in all is the better start, even where it costs more."""
        self._shares = fractional(self._problem, self._capacity, self._prove)
        if self._shares and (schedule := rounded(self._problem, self._shares, self._random)):
            self._board.offer(schedule, "search")
            if sum(schedule.cost) < sum(cost):
                self._current = schedule

    def _prove(self, bound: Cost) -> None:
        if self._proving:
            self._board.prove(bound, "prover")

    def _improve(self, current: Schedule, options: Options) -> tuple[Schedule | None, bool]:
        best = None
        for _ in range(3):
            t0 = time.time()
            plan, finished = self._dates(current.plan, options)
            if plan is None or self._problem.cost(plan) > current.cost:
                break
            t1 = time.time()
            checked = self._days.check(plan, _DAY_EFFORT, current.agendas)
            self.log.append(
                (
                    self._problem.cost(plan),
                    len(checked.failed),
                    len(checked.unknown),
                    round(t1 - t0, 2),
                    round(time.time() - t1, 2),
                )
            )
            if not checked.failed and not checked.unknown:
                return Schedule(plan, checked.agendas, self._problem.cost(plan)), finished
            if not self._rules and (repaired := repair(self._appeal, self._random, plan, checked.agendas, options)):
                best = min(best or repaired, repaired, key=lambda schedule: schedule.cost)
            if not self._learn(plan, checked.failed) or (best and best.cost <= self._problem.cost(plan)):
                break
        return best, finished

    def _dates(self, plan: Plan, options: Options) -> Step:
        if self._rules:
            return by_clingo(self._problem, self._capacity, self._cuts, self._rules, plan, options)
        seed = self._random.randrange(1 << 30)
        return by_linear(self._problem, self._capacity, self._cuts, plan, options, engine("cpsat"), _EFFORT, seed)

    def _learn(self, plan: Plan, failed: list[int]) -> bool:
        packets, strategy = by_day(plan), cut_strategy("quickxplain+all")
        small = [day for day in failed if len(packets[day]) <= _MOST_PACKETS_CUT]
        return bool(
            self._cuts.add(c for day in small for c in strategy(Failure(self._days, day, packets[day], _DAY_EFFORT)))
        )
