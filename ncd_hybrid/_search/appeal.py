"""What a construction goes by: how much each packet is worth, and how scarce each care unit's time is on each day."""

from collections import defaultdict
from collections.abc import Iterable

from .._model.problem import Problem


class Appeal:
    def __init__(self, problem: Problem) -> None:
        self.problem = problem
        pinned = {k for pin in problem.pins for k in problem.givers(*pin)} | problem.required
        self.worth = [
            (k in pinned, *(level.missed.get(k, 0) for level in problem.levels)) for k in range(len(problem.packets))
        ]
        self._dated = [level.dated for level in problem.levels if level.dated]
        demand: dict[tuple[int, int], float] = defaultdict(float)
        for _, services, days in problem.packets:
            for unit, duration in map(problem.services.__getitem__, services):
                for day in days:
                    demand[day, unit] += duration / len(days)
        supply: dict[tuple[int, int], int] = defaultdict(int)
        for day, shifts in enumerate(problem.shifts):
            for shift in shifts:
                supply[day, shift.unit] += shift.length
        self._scarcity = {key: asked / max(1, supply[key]) for key, asked in demand.items()}

    def price(self, packet: int, day: int, services: Iterable[int]) -> tuple[float, ...]:
        """The cost of the date itself, and then of the time that these services would take on it."""
        time = sum(
            self._scarcity[day, unit] * length for unit, length in map(self.problem.services.__getitem__, services)
        )
        return (*(dated.get((packet, day), 0) for dated in self._dated), time)

    def order(self, packets: Iterable[int]) -> list[int]:
        """The most urgent level first. Within it, those that need others, and then the most worth for their time."""

        def rank(k: int) -> tuple[int, bool, float]:
            _, services, days = self.problem.packets[k]
            level, worth = next(((i, w) for i, w in enumerate(self.worth[k]) if w), (len(self.worth[k]), 1))
            return level, not self.problem.needs[k], min(self.price(k, day, services)[-1] for day in days) / worth

        return sorted((k for k in packets if self.problem.packets[k].days), key=rank)
