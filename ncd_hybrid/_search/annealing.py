"""Simulated annealing on dates. A move forces a packet onto a day, and finds other days for those in its way."""

import math
import time
from collections.abc import Callable, Collection, Mapping
from random import Random
from typing import NamedTuple

from .._problem.capacity import Capacity
from .._problem.problem import Agenda, Plan, Schedule, Shares
from .construction import still_serving
from .headroom import Headroom
from .prices import Prices
from .ranking import Ranking
from .relations import Relations
from .sketch import Sketch
from .timed_sketch import TimedSketch

_HOTTEST, _COLDEST = 0.16, 0.04
_COSTLY_SHARE = 0.6
"""Of the moves, those that start from a packet that costs something."""
_BATCH = 200


class Run(NamedTuple):
    """It is for one `level` of the cost, and worsens none above it. It is cooled in `moves` for each packet.

    It is cooled sooner if it would pass `until`, a reading of the monotonic clock, and ends if the level costs `least`.
    """

    level: int
    shares: Shares | None
    moves: float
    until: float
    least: int


class Draft(NamedTuple):
    """Dates, with agendas for the days that were timed or that gained nothing."""

    plan: Plan
    agendas: Mapping[int, Agenda]


class Annealer:
    def __init__(self, ranking: Ranking, capacity: Capacity, random: Random, needless: Callable[[], bool]) -> None:
        self._problem = capacity.problem
        self._ranking = ranking
        self._headroom = Headroom(capacity)
        self._relations = Relations(self._problem)
        self._random = random
        self._needless = needless

    def anneal(self, start: Schedule, run: Run, timed: Collection[int], afresh: bool = False) -> Draft:
        """Patients who matter only on lower levels are left out. With `afresh`, this level's start from nothing."""
        problem = self._problem
        plan = {k: start.plan[k] for k in problem.concerned(run.level - afresh) if k in start.plan}
        agendas = still_serving(problem, plan, start.agendas)
        prices = Prices(problem, self._relations.days, run.level, plan, run.shares)
        tables = {day: agendas.get(day, {}) for day in timed}
        sketch = TimedSketch(problem, self._headroom, self._relations, prices, self._random, tables)
        for k, day in plan.items():
            sketch.enter(k, day)
        self._cool(sketch, prices, run)
        return Draft(sketch.plan(), {**still_serving(problem, sketch.plan(), start.agendas), **sketch.agendas()})

    def _order(self, packets: list[int], shares: Shares | None) -> list[int]:
        """Those that the fractional optimum mostly schedules come first, and the surest of them at the head."""
        order = self._ranking.order(packets)
        wanted = [k for k in order if shares and sum(shares.get(k, {}).values()) > 0.5]
        wanted.sort(key=lambda k: (self._ranking.level[k], -max(shares[k].values()) if shares else 0))
        return wanted + order

    def _cool(self, sketch: Sketch, prices: Prices, run: Run) -> None:
        packets = [k for k in self._problem.concerned(run.level) if prices.days[k]]
        for k in self._order([k for k in packets if not sketch.day[k]], run.shares):
            if not sketch.day[k]:
                sketch.settle(k, prices.days[k])
                sketch.commit()
        random = self._random
        began = time.monotonic()
        enough = sketch.cost - (self._problem.cost(sketch.plan())[run.level] - run.least)
        batches = math.ceil(run.moves * len(packets) / _BATCH)
        costly: list[list[int]] = []
        for batch in range(batches):
            progress = max(batch / batches, (time.monotonic() - began) / max(1e-9, run.until - began))
            if progress >= 1 or sketch.cost == enough or self._needless():
                break
            if batch % (1 + len(packets) // 1000) == 0:
                costly = self._costly(sketch, prices, packets)
            temperature = _HOTTEST * (_COLDEST / _HOTTEST) ** progress
            for _ in range(_BATCH):
                among = random.choice(costly) if costly and random.random() < _COSTLY_SHARE else packets
                self._try(sketch, prices, among[int(random.random() * len(among))], temperature)

    def _costly(self, sketch: Sketch, prices: Prices, packets: list[int]) -> list[list[int]]:
        """The packets that are missed or off their best day, in a list for each level of some size."""
        levels: dict[int, list[int]] = {}
        for k, day in zip(packets, map(sketch.day.__getitem__, packets), strict=True):
            if not day or prices.dates[k][day][0]:
                levels.setdefault(self._ranking.level[k], []).append(k)
        largest = max(levels.values(), key=len, default=[])
        return [*levels.values(), *[largest] * len(levels)]

    def _try(self, sketch: Sketch, prices: Prices, k: int, temperature: float) -> None:
        random, days, dates = self._random.random, prices.days[k], prices.dates[k]
        day = min(days[int(random() * len(days))], days[int(random() * len(days))], key=dates.__getitem__)
        if day == sketch.day[k]:
            return
        cost, pull = sketch.cost, sketch.pull
        allowed = -temperature * math.log(1 - random())
        if self._move(sketch, prices, k, day) and sketch.cost - cost <= prices.unit * (allowed - sketch.pull + pull):
            sketch.commit()
        else:
            sketch.undo()

    def _move(self, sketch: Sketch, prices: Prices, k: int, day: int) -> bool:
        relations, day_of, random = self._relations, sketch.day, self._random.random
        lifted: list[int] = []
        if day_of[k]:
            sketch.lift_with_sharers(k, lifted)
        if not sketch.force(k, day, lifted):
            return False
        lifted += [other for other in relations.sharers[k] if not day_of[other] and other not in lifted]
        if len(lifted) > 1:
            lifted.sort(key=lambda other: (prices.worth[other], random()), reverse=True)
        forcings = int(3 * random())
        for other in lifted:
            if day_of[other]:
                continue
            days = prices.days[other]
            if not sketch.settle(other, days) and forcings:
                forcings -= 1
                length, count = len(sketch.journal), len(lifted)
                if not sketch.force(other, days[int(random() * len(days))], lifted):
                    sketch.undo(length)
                    del lifted[count:]
            for sharer in relations.sharers[other] if day_of[other] else ():
                if not day_of[sharer] and day_of[other] in prices.dates[sharer]:
                    sketch.settle(sharer, (day_of[other],))
        for other in lifted:
            for dependant in relations.dependants[other]:
                if day_of[dependant] and not sketch.bring(dependant):
                    sketch.lift(dependant)
                    sketch.settle(dependant, prices.days[dependant])
                    lifted.append(dependant)
        return True
