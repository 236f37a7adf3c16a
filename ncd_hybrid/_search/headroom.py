"""The packing rows of each day, side by side in one integer, so that one subtraction tests them all.

Each row has a field of bits that holds its slack, under a guard bit. A load that breaks the row borrows that bit.
"""

from collections.abc import Sequence

from .._problem.capacity import Capacity, demands


class Totals(dict[int, int]):
    """For a set of services, as bits, the sum of their numbers."""

    def __init__(self, numbers: Sequence[int]) -> None:
        self._numbers = numbers

    def __missing__(self, services: int) -> int:
        self[services] = sum(number for s, number in enumerate(self._numbers) if services >> s & 1)
        return self[services]


class Headroom:
    """`empty` is the room of each day with nothing on it, and `loads[day]` what a set of services takes of it."""

    def __init__(self, capacity: Capacity) -> None:
        problem = capacity.problem
        rows = [(*key, limit) for key, demand in demands(problem).items() for limit in capacity.limits(*key, demand)]
        largest = max((most + len(problem.services) * max(weights.values()) for *_, (weights, most) in rows), default=0)
        self._width = largest.bit_length() + 1
        self._units: list[list[int]] = [[] for _ in problem.shifts]
        self.empty = [0] * len(problem.shifts)
        self.guards = [0] * len(problem.shifts)
        loads = [[0] * len(problem.services) for _ in problem.shifts]
        for day, unit, (weights, most) in rows:
            offset = self._width * len(self._units[day])
            guard = 1 << offset + self._width - 1
            self._units[day].append(unit)
            self.guards[day] |= guard
            self.empty[day] |= guard | most << offset
            for s, service in enumerate(problem.services):
                if service.unit == unit:
                    loads[day][s] |= weights.get(service.duration, 0) << offset
        self.loads = [Totals(own) for own in loads]

    def unit(self, day: int, broken: int) -> int:
        """The care unit of one of the rows whose guard bits these are."""
        return self._units[day][(broken.bit_length() - 1) // self._width]
