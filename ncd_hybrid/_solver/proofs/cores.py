"""A proof's rows that come from days that fail: cores, lifted to further packets."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property

from ..._model.proof import Core, PacketDay
from ..cuts.failure import Failure
from ..days.backends import cpsat
from ..days.days import Days
from ..problem.translation import Translation
from ..search.quick_pass import quick_agenda
from .trials import Trials

_EFFORT = 0.5
"""What CP-SAT may spend on one question about a day."""
_LIFT_STEPS = 100_000
"""The most steps that the checker may take to confirm one further packet of a lifted core."""


class Cores:
    """Finds cores with CP-SAT. Each counts only if the checker's plainer search confirms it."""

    def __init__(self, trials: Trials) -> None:
        self._trials, self._dates = trials, trials.dates

    @cached_property
    def _solver(self) -> tuple[Days, list[int]]:
        """The solver's days, and its number for each packet."""
        translation = Translation(self._dates.instance)
        return Days(translation.problem("count", True), cpsat, quick_agenda), [
            translation.packets[key] for key in self._dates.keys
        ]

    def broken_by(self, shares: Mapping[PacketDay, float]) -> Iterator[Core]:
        """Cores that an LP solution breaks, at most one for each day. `shares` has its value of every (packet, day).

        It breaks a core if the core's packets together lack less than 1 of being on the day.
        """
        by_day: dict[int, list[int]] = defaultdict(list)
        for k, day in sorted(shares, key=shares.__getitem__, reverse=True):
            by_day[day].append(k)
        for day, candidates in sorted(by_day.items()):
            self._trials.check_time()
            packets, lacking = [], 0.0
            for k in candidates:
                if (lacking := lacking + 1 - shares[k, day]) < 0.9:
                    packets.append(k)
            if core := self._core(day, packets):
                yield self._lifted(day, core, candidates)

    def _core(self, day: int, packets: list[int]) -> list[int] | None:
        days, numbers = self._solver
        ours = {numbers[k]: k for k in packets}
        fits = days.place(day, days.problem.tasks(ours, day), _EFFORT)[0] if packets else True
        if fits is False:
            cores = [[ours[k] for k in core] for core in Failure(days, day, ours, _EFFORT).cores()]
        else:  # the solver's days admit a guest operator to more packets than the checker does
            cores = [packets] if days.problem.guests and packets else []
        return next((c for c in sorted(cores, key=len) if self._trials.fits_no_more(day, c, len(c) - 1)), None)

    def _lifted(self, day: int, core: list[int], candidates: list[int]) -> Core:
        """The core with further packets, each of which joins if still no more of them fit."""
        packets, most = list(core), len(core) - 1
        for k in candidates:
            self._trials.check_time()
            if k not in packets and self._trials.fits_no_more(day, [*packets, k], most, _LIFT_STEPS):
                packets.append(k)
        return Core(day, tuple(packets), most)
