"""What the master knows of the days before any cut: rows that limit each care unit's appointments on each day.

The paper has one such row, that the durations sum to at most the shifts. `packing.py` and `windows.py` give stronger
ones.
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import NamedTuple

from .packing import packing_rows
from .problem import Problem
from .windows import Windows


class Limit(NamedTuple):
    """A row on one care unit's day. Each appointment has the weight of its duration, and they sum to at most `most`."""

    weights: Mapping[int, int]
    most: int


class Capacity:
    """The rows that limit each day. Under a clinic's rules and the packing relaxation, it has time `windows` too."""

    def __init__(self, problem: Problem, windows: bool = True) -> None:
        self.problem = problem
        self.windows = Windows(problem) if windows and problem.packing and not problem.day_rules.plain else None
        self._durations: dict[int, set[int]] = defaultdict(set)
        for service in {s for packet in problem.packets if packet.days for s in packet.services}:
            self._durations[problem.services[service].unit].add(problem.services[service].duration)
        self._limits: dict[tuple[int, int], list[Limit]] = {}

    def limits(self, day: int, unit: int, demand: Mapping[int, int]) -> list[Limit]:
        """The rows that could be broken by `demand`, a number of appointments for each duration."""
        if (day, unit) not in self._limits:
            self._limits[day, unit] = self._all_limits(day, unit)
        return [row for row in self._limits[day, unit] if sum(row.weights[d] * n for d, n in demand.items()) > row.most]

    def _all_limits(self, day: int, unit: int) -> list[Limit]:
        lengths = tuple(sorted(shift.length for shift in self.problem.shifts[day] if shift.unit == unit))
        durations = sorted(self._durations[unit])
        if not self.problem.packing:  # the paper's equation 7
            return [Limit({duration: duration for duration in durations}, sum(lengths))]
        fitting = tuple(duration for duration in durations if duration <= max(lengths, default=0))
        rows = packing_rows(fitting, lengths) if fitting else ()
        zero = dict.fromkeys(durations, 0)
        too_long = Limit({duration: int(duration not in fitting) for duration in durations}, 0)
        return [too_long, *(Limit(zero | dict(zip(fitting, row.weights, strict=True)), row.most) for row in rows)]


def demands(problem: Problem) -> dict[tuple[int, int], Counter[int]]:
    """For each day and care unit, how many appointments of each duration could be asked of it."""
    found: dict[tuple[int, int], Counter[int]] = defaultdict(Counter)
    for _, service, day in {(p.patient, s, day) for p in problem.packets for s in p.services for day in p.days}:
        unit, duration = problem.services[service]
        found[day, unit][duration] += 1
    return dict(sorted(found.items()))
