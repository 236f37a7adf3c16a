"""Simulated annealing on the cost. One *anneal* takes the open levels in turn, and cools each from hot to cold.

A day is *timed* if the kernel gives each of its tasks an operator and a start as it moves them. Under the paper's
rules, days fail by load far more often than by time. So there a day starts *untimed*, which is several times quicker:
it is judged by its packing rows alone, and gets its agenda at the end of the anneal. If it must then drop packets, it
is timed from then on.
"""

import time
from collections.abc import Callable, Sequence
from statistics import fmean

import numpy as np

from ..problem.capacity import Capacity
from ..problem.incumbent import Incumbent
from ..problem.levels import Cost, Goal
from ..problem.problem import Dates, Schedule
from ..tuning import AnnealingTuning
from .clock import WorkClock
from .construction import Construction
from .cooling import TIMED_RATE, UNTIMED_RATE, Cooling
from .kernel.annealing import Annealer
from .penalties import follow
from .rounding import round_shares

_SECONDS_PER_PACKET = 1e-4
"""About what it takes to give a packet its places, or to publish them."""
_MENDING_FOCUS = 0.95
"""The share of moves that start from a dropped packet, while other days are looked for."""


class Annealing:
    """Anneals schedules and offers them to the incumbent. It is over by `until` on the monotonic clock."""

    def __init__(
        self,
        construction: Construction,
        capacity: Capacity,
        incumbent: Incumbent,
        clock: WorkClock,
        until: float,
        tuning: AnnealingTuning,
    ) -> None:
        self._tuning = tuning
        self._construction = construction
        self._kernel = construction.kernel
        self._problem = capacity.problem
        self._incumbent = incumbent
        self._clock = clock
        self._lag = _SECONDS_PER_PACKET * len(self._problem.packets)
        self._until = until - 0.05 - 2 * self._lag
        self._timed = np.full(self._problem.horizon + 1, not self._problem.day_rules.plain)
        self._rounded: set[int] = set()
        if self._problem.day_rules.plain:
            self._kernel.solution.limit(self._kernel.packets.rows(capacity))

    def anneal(self, start: Schedule, seconds: float, stop: Callable[[], bool], goal: Goal = Goal.PINS) -> Schedule:
        """Anneal each open level from a goal on, and return the schedule to go on from.

        The last level is annealed for these `seconds`. It alone may end up dearer than it was.
        """
        last, best = len(self._problem.levels) - 1, start
        for level in range(len(self._problem.levels.above(goal)), last):
            if best.cost[: level + 1] > self._incumbent.bound[: level + 1] and not stop():
                until = (time.monotonic() + self._until) / 2
                found = self._anneal_level(best, start.dates, level, self._tuning.upper_share * seconds, until, stop)
                best = min(best, found, key=lambda schedule: schedule.cost[: level + 1])
        found = self._anneal_level(best, start.dates, last, seconds, self._until, stop)
        self._incumbent.offer(min(best, found, key=lambda schedule: schedule.cost), "search")
        return found if found.cost[:last] <= best.cost[:last] else best

    def _anneal_level(
        self, start: Schedule, earlier: Dates, level: int, seconds: float, until: float, stop: Callable[[], bool]
    ) -> Schedule:
        """Anneal one level, give the untimed days their agendas, and find other days for what those drop."""
        kernel, tuning, timed = self._kernel, self._tuning, np.asarray(self._kernel.solution.timed)
        timed[:] = self._timed
        packets = self._prepare(start, earlier, level)
        rate = float(np.interp(timed.mean(), (0, 1), (UNTIMED_RATE, TIMED_RATE)))
        cooling = Cooling(tuning.hottest, tuning.coldest, seconds, until, rate)
        self._cool(self._annealer(level, packets), cooling, level, lambda: self._incumbent.bound, stop)
        timed[:] = True
        cost = kernel.cost()
        if dropped := self._construction.fit():
            self._timed[list(dropped.values())] = True
            mending = self._annealer(level, list(dropped))
            mending.focus = _MENDING_FOCUS
            cooling = Cooling(tuning.coldest, tuning.coldest, tuning.mending_share * seconds, until + self._lag)
            # Stopping before the upper levels are regained would throw the whole anneal away.
            self._cool(mending, cooling, level, lambda: cost, lambda: stop() and kernel.cost()[:-1] <= cost[:-1])
        return kernel.schedule() or start

    def _prepare(self, start: Schedule, earlier: Dates, level: int) -> list[int]:
        """Load the patients who matter down to a level into the kernel, and return their packets.

        The first time that a level has a guide, the packets that are new on it get their days by rounding that guide,
        except in a replan. Packets still without a day try the one that they had `earlier`, and then any other.
        """
        kernel, construction, guide = self._kernel, self._construction, self._incumbent.guide
        shares = guide.shares if guide else {}
        packets = construction.ordered(self._problem.concerned(level))
        afresh = bool(shares) and level not in self._rounded and not self._problem.promised_places
        kept = self._problem.concerned(level - 1) if afresh else packets
        kernel.load({k: start.dates[k] for k in kept if k in start.dates}, start.agendas)
        follow(kernel, guide, self._tuning)
        kernel.activate(packets)
        if afresh:
            self._rounded.add(level)
            round_shares(construction, shares, packets)
        for k in packets:
            if k in earlier and kernel.solution.choice[k] < 0:
                kernel.moves.put(kernel.packets.choice(k, earlier[k]), 0, 0)
        construction.fill(packets)
        return packets

    def _annealer(self, level: int, movers: Sequence[int]) -> Annealer:
        own = self._problem.levels[level]
        step = fmean([price for price in (*own.missed.values(), *own.dated.values(), own.visit) if price] or [1])
        return self._kernel.annealer(movers, own, step)

    def _cool(
        self, annealer: Annealer, cooling: Cooling, level: int, enough: Callable[[], Cost], stop: Callable[[], bool]
    ) -> None:
        """Run an annealer, until it ends or the cost is down to `enough`. Leave the kernel at the best solution seen.

        If every day is timed, that solution is offered to the incumbent now and then on the way. That of an upper
        level is not: it would win by that level, though it lacks every patient who matters only to those below.
        """
        kernel = self._kernel
        offers = self._clock.real and level == len(self._problem.levels) - 1 and all(kernel.solution.timed)
        best, next_offer = kernel.snapshot(), time.monotonic()
        for _ in cooling.run(annealer, self._clock):
            if kernel.cost()[: level + 1] < best.cost[: level + 1]:
                best = kernel.snapshot()
            if best.cost[: level + 1] <= enough()[: level + 1] or stop():
                break
            known = self._incumbent.schedule
            if offers and time.monotonic() > next_offer and not (known and known.cost <= best.cost):
                self._incumbent.offer(kernel.schedule(best), "search")
                next_offer = time.monotonic() + 0.3 + self._lag
        if kernel.cost()[: level + 1] > best.cost[: level + 1]:
            kernel.restore(best)
