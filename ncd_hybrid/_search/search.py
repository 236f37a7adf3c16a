"""Large-neighbourhood search: free some packets, solve for their dates, check the days that changed."""

from random import Random

from .._cuts.failure import Failure
from .._cuts.strategy import cut_strategy
from .._dates.prover import engine
from .._dates.restricted import Options, Step, by_clingo, by_linear
from .._dates.rules import Rules
from .._days.days import Days
from .._model.board import Board
from .._model.capacity import Capacity
from .._model.cuts import CutPool
from .._model.problem import Plan, Schedule, by_day
from .appeal import Appeal
from .construction import repair
from .neighbourhoods import Neighbourhoods

import os, sys, time
_EFFORT, _DAY_EFFORT = float(os.environ.get("SEFF", 0.15)), 0.02
_FIRST_SIZE, _LEAST_SIZE = 400.0, 40.0
_MOST_PACKETS_CUT = 30
"""Finding the core of a larger day takes longer than repairing it."""


class Search:
    def __init__(self, days: Days, capacity: Capacity, rules: Rules | None, board: Board, seed: int) -> None:
        self._problem, self._days, self._capacity, self._rules, self._board = days.problem, days, capacity, rules, board
        self._random = Random(seed)
        self._appeal = Appeal(self._problem)
        self._neighbourhoods = Neighbourhoods(self._problem, self._random)
        self._sizes = [_FIRST_SIZE for _ in self._neighbourhoods.kinds]
        self._cuts = CutPool()
        self._current: Schedule | None = None

    def step(self) -> None:
        """A step that costs no more is kept, so that the search drifts across plateaus."""
        best = self._board.best
        if best is None:
            return
        if self._current is None or best.cost < self._current.cost:
            self._current = best
        kind = self._random.randrange(len(self._sizes))
        options = self._neighbourhoods.choose(kind, self._current.plan, self._sizes[kind])
        t0=time.time(); self.log=[]
        schedule, finished = self._improve(self._current, options)
        if os.environ.get("DBG2"): print("   lns", kind, int(self._sizes[kind]), len(options), finished, self.log, schedule and schedule.cost, f"{time.time()-t0:.2f}", file=sys.stderr)
        self._sizes[kind] = min(max(self._sizes[kind] * (1.1 if finished else 0.8), _LEAST_SIZE), self._problem.size)
        if schedule and schedule.cost <= self._current.cost:
            self._current = schedule
            self._board.offer(schedule, "search")

    def _improve(self, current: Schedule, options: Options) -> tuple[Schedule | None, bool]:
        best = None
        for _ in range(3):
            t0=time.time()
            plan, finished = self._dates(current.plan, options)
            if plan is None or self._problem.cost(plan) > current.cost:
                break
            t1=time.time()
            checked = self._days.check(plan, _DAY_EFFORT, current.agendas)
            self.log.append((self._problem.cost(plan), len(checked.failed), len(checked.unknown), round(t1-t0,2), round(time.time()-t1,2)))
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
        return by_linear(self._problem, self._capacity, self._cuts, plan, options, engine(os.environ.get("SENG","cpsat")), _EFFORT, seed)

    def _learn(self, plan: Plan, failed: list[int]) -> bool:
        packets, strategy = by_day(plan), cut_strategy("quickxplain+all")
        small = [day for day in failed if len(packets[day]) <= _MOST_PACKETS_CUT]
        return bool(self._cuts.add(c for day in small for c in strategy(Failure(self._days, day, packets[day], _DAY_EFFORT))))
