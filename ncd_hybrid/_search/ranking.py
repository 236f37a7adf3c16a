"""What a construction goes by: how much each packet is worth, and how scarce each care unit's time is on each day."""

from collections import Counter, defaultdict
from collections.abc import Iterable
from functools import cache

from .._problem.problem import Problem


class Ranking:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        pinned = {k for pin in problem.pins for k in problem.givers(*pin)} | problem.required
        worths = [level.missed or {k: 1 for ways in level.follow_ups for k, _ in ways} for level in problem.levels]
        self.worth = [(k in pinned, *(worth.get(k, 0) for worth in worths)) for k in range(len(problem.packets))]
        self.level = [next((i for i, w in enumerate(worth) if w), len(worth)) for worth in self.worth]
        dated = (level.dated or {way: -1 for ways in level.follow_ups for way in ways} for level in problem.levels)
        self._dated = list(filter(None, dated))
        demand: dict[tuple[int, int], float] = defaultdict(float)
        for (services, days), alike in Counter((p.services, p.days) for p in problem.packets).items():
            for unit, duration in map(problem.services.__getitem__, services):
                for day in days:
                    demand[day, unit] += alike * duration / len(days)
        supply: dict[tuple[int, int], int] = defaultdict(int)
        for day, shifts in enumerate(problem.shifts):
            for shift in shifts:
                supply[day, shift.unit] += shift.length
        self._scarcity = {key: asked / max(1, supply[key]) for key, asked in demand.items()}
        self._times: dict[tuple[int, tuple[int, ...]], float] = {}

    def price(self, packet: int, day: int, services: tuple[int, ...]) -> tuple[float, ...]:
        """The cost of the date itself, and then of the time that these services would take on it."""
        time = (self._time(day, services),)
        return (*[dated.get((packet, day), 0) for dated in self._dated], *time) if self._dated else time

    def _time(self, day: int, services: tuple[int, ...]) -> float:
        if (time := self._times.get((day, services))) is None:
            kinds = map(self.problem.services.__getitem__, services)
            time = self._times[day, services] = sum(self._scarcity[day, unit] * length for unit, length in kinds)
        return time

    def order(self, packets: Iterable[int]) -> list[int]:
        """The most urgent level first. Within it, those that need others, and then the most worth for their time."""

        least_time = cache(lambda services, days: min(self._time(day, services) for day in days))

        def rank(k: int) -> tuple[int, bool, float]:
            packet = self.problem.packets[k]
            level = self.level[k]
            worth = (*self.worth[k], 1)[level]
            return level, not self.problem.needs[k], least_time(packet.services, packet.days) / worth

        return sorted((k for k in packets if self.problem.packets[k].days), key=rank)
