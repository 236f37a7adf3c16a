"""The search: rounds of annealing take turns with large neighbourhoods, whose dates a solver chooses."""

import math
from collections import Counter
from functools import cached_property
from random import Random

from .._cuts.failure import Failure
from .._cuts.strategy import cut_strategy
from .._days.days import Days
from .._master.user_rules import UserRules
from .._problem.capacity import Capacity
from .._problem.cuts import CutPool
from .._problem.incumbent import Incumbent
from .._problem.problem import Plan, Schedule, by_day
from .._prover.fractional import lead
from .._prover.linear_master import MOST_MODELLED
from .._prover.restricted import Options, Step, by_clingo, by_linear, by_loads
from .construction import repair
from .neighbourhoods import Neighbourhoods
from .ranking import Ranking
from .rounds import Rounds
from .ways import LIGHT, THOROUGH, Way, Ways

_DAY_EFFORT = 0.02
_MOST_CROSSED = 3000
_MOVES_PER_STEP = 2500
"""An annealing makes about this many moves in the time that one neighbourhood takes."""
_LEAST_TURN = 15
_MOST_PACKETS_CUT = 30
"""Finding the core of a larger day takes longer than repairing it."""
_UNGUIDED_STEPS, _MOST_UNGUIDED_CHOICES = 8, 6000
"""A small problem is often finished by a few steps, sooner than its fractional optimum is found."""


class Search:
    """With `leading` it finds the fractional optimum for itself, and with `proving` it gives out that one's bounds."""

    def __init__(
        self,
        days: Days,
        capacity: Capacity,
        rules: UserRules | None,
        incumbent: Incumbent,
        seed: int,
        leading: bool = True,
        proving: bool = True,
        until: float = math.inf,
    ) -> None:
        self._problem = days.problem
        self._days = days
        self._capacity = capacity
        self._rules = rules
        self._incumbent = incumbent
        self._random = Random(seed)
        self._leading = leading and not rules and self._problem.size <= MOST_MODELLED
        self._proving = proving
        self._until = until
        self._ranking = Ranking(self._problem)
        self._neighbourhoods = Neighbourhoods(self._problem, self._random)
        self._ways = Ways(self._problem.size, self._random)
        self._cuts = CutPool()
        self._failures: Counter[int] = Counter()
        self._turn: float = _UNGUIDED_STEPS if self._problem.size <= _MOST_UNGUIDED_CHOICES else 0
        self._reward = 0.0
        self._led_from: tuple[int, ...] | None = None
        self._current: Schedule | None = None
        self._last_best: Schedule | None = None

    def step(self, annealing: bool = True) -> None:
        incumbent = self._incumbent
        if (best := incumbent.schedule) is None:
            return
        if self._current is None:
            self._current = best
        elif best is not self._last_best and best.cost < self._current.cost:
            self._current = self._crossed(best, self._current)
        self._last_best = best
        self._neighbourhoods.settled = settled = incumbent.settled if self._current.cost == best.cost else 0
        self._neighbourhoods.shares = incumbent.guide.shares if incumbent.guide else None
        if self._turn > 0 or self._rules or not annealing:
            self._move(self._current)
        elif self._leading and incumbent.unguided and self._led_from != best.cost[:settled]:
            self._led_from = best.cost[:settled]
            lead(self._capacity, incumbent, self._proving)
        else:
            self._anneal(best)

    @cached_property
    def _rounds(self) -> Rounds:
        return Rounds(self._ranking, self._capacity, self._incumbent, self._random, self._until)

    def _anneal(self, best: Schedule) -> None:
        """The neighbourhoods then keep the turn for as long as they gain as quickly as this did."""
        steps = self._rounds.work / _MOVES_PER_STEP
        schedule = self._rounds.next(best)
        gain = best.cost[-1] - schedule.cost[-1] if schedule.cost[:-1] >= best.cost[:-1] else math.inf
        self._reward = min(steps / gain, 2 * _LEAST_TURN) if gain > 0 else 2 * _LEAST_TURN
        self._turn = steps / 8 + _LEAST_TURN if gain < steps else 0
        self._current = schedule if schedule.cost[:-1] <= best.cost[:-1] else best

    def _move(self, current: Schedule) -> None:
        """A move that costs no more is kept, so that the search drifts across plateaus."""
        guided = self._neighbourhoods.shares is not None
        way, breadth, size = self._ways.choose(LIGHT + THOROUGH if guided else LIGHT, guided)
        options = self._neighbourhoods.choose(way.kind, current.plan, size, breadth)
        schedule, finished = self._improve(current, options, way)
        gained = schedule is not None and schedule.cost < current.cost
        self._ways.record(way, breadth, finished, gained)
        self._turn = max(self._turn - way.effort / LIGHT[0].effort, gained * self._reward)
        if schedule and schedule.cost <= current.cost:
            self._current = schedule
            self._incumbent.offer(schedule, "search")

    def _crossed(self, best: Schedule, own: Schedule) -> Schedule:
        """Another's schedule may be better on one level and far worse below it, so each packet may keep either date."""
        differing = (k for k in sorted({*best.plan, *own.plan}) if best.plan.get(k) != own.plan.get(k))
        options = {k: sorted({plan[k] for plan in (best.plan, own.plan) if k in plan}) for k in differing}
        schedule, _ = self._improve(best, options) if len(options) < _MOST_CROSSED else (None, False)
        self._incumbent.offer(schedule, "search")
        return schedule if schedule and schedule.cost <= best.cost else best

    def _improve(self, current: Schedule, options: Options, way: Way = LIGHT[0]) -> tuple[Schedule | None, bool]:
        """A day that failed and gave no cut would only fail again, so it mostly takes no newcomers from then on."""
        best, shut = None, {day for day, times in self._failures.items() if self._random.random() * (1 + times) > 1}
        for _ in range(3):
            options = {k: [d for d in days if d not in shut or d == current.plan.get(k)] for k, days in options.items()}
            plan, finished = self._dates(current, options, way)
            if plan is None or self._problem.cost(plan) > current.cost:
                break
            checked = self._days.check(plan, _DAY_EFFORT, current.agendas)
            if checked.fits:
                return Schedule(plan, checked.agendas, self._problem.cost(plan)), finished
            repaired = repair(self._ranking, self._random, plan, checked.agendas, options, current.agendas)
            if repaired and not self._rules:
                best = min(best or repaired, repaired, key=lambda schedule: schedule.cost)
            uncut = [*checked.unknown, *self._learn(plan, checked.failed)]
            self._failures.update(uncut)
            shut.update(uncut)
            if (best and best.cost <= self._problem.cost(plan)) or self._problem.cost(plan) == current.cost:
                break
        return best, finished

    def _dates(self, current: Schedule, options: Options, way: Way) -> Step:
        plan = current.plan
        if self._rules:
            return by_clingo(self._problem, self._capacity, self._cuts, self._rules, plan, options)
        seed, held = self._random.randrange(1 << 30), self._neighbourhoods.settled
        if way.loads:
            return by_loads(self._problem, self._capacity, self._cuts, plan, options, way.effort, seed)
        return by_linear(
            self._problem, self._capacity, self._cuts, plan, options, held, way.effort, seed, current.agendas
        )

    def _learn(self, plan: Plan, failed: list[int]) -> list[int]:
        """Cut the failed days, but return those that are too large for it."""
        packets, strategy = by_day(plan), cut_strategy("quickxplain+all")
        large = [day for day in failed if len(packets[day]) > _MOST_PACKETS_CUT]
        for day in failed:
            if day not in large:
                self._cuts.add(strategy(Failure(self._days, day, packets[day], _DAY_EFFORT)))
        return large
