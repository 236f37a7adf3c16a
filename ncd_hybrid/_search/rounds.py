"""Rounds of annealing, each twice as long as the last, from one schedule to the next."""

import time
from random import Random

from .._problem.capacity import Capacity
from .._problem.incumbent import Incumbent
from .._problem.problem import Schedule
from .annealing import Annealer, Run
from .builder import Builder
from .ranking import Ranking

_FIRST_MOVES, _MOST_MOVES = 4.0, 2000.0
"""For each packet."""
_UPPER_FACTOR = 3
_SLOWDOWN = 4
"""How much longer a move takes when the agendas are kept up."""
_SECONDS_PER_PACKET = 2e-4
"""Kept back from the deadline, to give a round's dates their agendas."""


class Rounds:
    """A day is judged by its packing rows alone, until it has once failed to take what they allow."""

    def __init__(
        self, ranking: Ranking, capacity: Capacity, incumbent: Incumbent, random: Random, until: float
    ) -> None:
        self._problem = capacity.problem
        self._ranking = ranking
        self._incumbent = incumbent
        self._random = random
        self._until = until
        self._annealer = Annealer(ranking, capacity, random, lambda: incumbent.closed)
        self._days = range(1, self._problem.horizon + 1)
        self._timed = set() if self._problem.rules.plain else set(self._days)
        self._guided: set[int] = set()
        self._moves = _FIRST_MOVES

    @property
    def work(self) -> float:
        """The number of moves in the next round, roughly."""
        return self._moves * len(self._problem.packets)

    def next(self, schedule: Schedule, first: int = 0) -> Schedule:
        """For the levels from `first` on, each with half of the time that is left. The last may end up dearer."""
        *upper, last = self._levels(first)
        until = self._until - _SECONDS_PER_PACKET * len(self._problem.packets)
        for level in upper:
            if schedule.cost[: level + 1] > self._incumbent.bound[: level + 1]:
                found = self._anneal(schedule, level, _UPPER_FACTOR * self._moves, (time.monotonic() + until) / 2)
                schedule = min(schedule, found, key=lambda each: each.cost[: level + 1])
        schedule = self._anneal(schedule, last, self._moves, until)
        self._incumbent.offer(schedule, "search")
        self._moves = min(2 * self._moves, _MOST_MOVES)
        return schedule

    def _levels(self, first: int) -> list[int]:
        """Each priority is annealed before the next is let in, except where a clinic's rules make that too slow."""
        levels = self._problem.levels
        apart = [self._problem.rules.plain or bool(below.dated or below.visit) for below in levels[1:]]
        return [level for level in range(first, len(levels)) if [*apart, True][level]]

    def _anneal(self, start: Schedule, level: int, moves: float, until: float) -> Schedule:
        guide = self._incumbent.guide
        guide = guide if guide and len(guide.cost) > level else None
        run = Run(level, guide.shares if guide else None, moves, until, self._incumbent.bound[level])
        afresh = guide is not None and level not in self._guided and self._problem.rules.plain
        self._guided |= {level} if guide else set()
        slowdown = 1 + _SLOWDOWN * len(self._timed) / len(self._days)
        plan, agendas = self._annealer.anneal(start, run._replace(moves=moves / slowdown), self._timed, afresh)
        builder = Builder(self._ranking, self._random, plan, agendas)
        failed = [day for day in sorted(set(plan.values()) - agendas.keys()) if builder.fit(day)]
        builder.drop_unmet(self._problem.packets_of if failed else ())
        found = builder.schedule() or start
        if failed:
            self._timed.update(failed)
            mending = run._replace(moves=moves / _SLOWDOWN**2, least=self._problem.cost(plan)[level])
            plan, agendas = self._annealer.anneal(found, mending, self._days)
            found = Schedule(plan, agendas, self._problem.cost(plan))
        return found
