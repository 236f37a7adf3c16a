"""A failed day, as a cut strategy sees it."""

from collections.abc import Callable, Collection, Iterable, Sequence

from cp_models.data import Day, Shift, Task

from ..days.days import Days
from ..problem.cuts import Cut, OnDay
from ..problem.problem import NumberedService
from .finders import FINDERS
from .oracle import Oracle


class Failure:
    """A `day` on which `packets` are proved not to fit. Packets, patients, services and care units are numbers.

    `services[s]` has a `unit` and a `duration`. `days` is the whole horizon. `plain` is true if the instance has no
    day rules, so that only its care unit, its duration and a pin tell one task from another.
    """

    def __init__(self, days: Days, day: int, packets: Iterable[int], effort: float) -> None:
        self._days, self._problem, self._effort = days, days.problem, effort
        self.day, self.packets = day, tuple(packets)
        self.plain = self._problem.day_rules.plain
        self.days = range(1, self._problem.horizon + 1)
        self.services: Sequence[NumberedService] = self._problem.services
        self._sources: dict[Cut, str | tuple[list[int], list[Task]]] = {}
        """For each cut from our strategies: the lift whose row it is, or the packets and tasks of its core."""

    def tasks(self, packets: Iterable[int]) -> list[Task]:
        """The appointments that these packets ask for on the failed day."""
        return self._problem.tasks(packets, self.day)

    def shifts(self, day: int) -> Sequence[Shift]:
        return self._problem.shifts[day]

    def question(self, packets: Iterable[int], day: int | None = None) -> Day:
        """These packets' tasks with their windows, distances and resources, on the failed day or on another."""
        day = self.day if day is None else day
        return self._problem.day_rules.question(day, self._problem.tasks(packets, day))

    def fails(self, packets: Sequence[int], day: int | None = None) -> bool:
        """True only if it is proved that these packets do not fit, on the failed day or on another."""
        return self._of_packets(self.day if day is None else day).fails(packets)

    def cores(self, finder: str = "minimal") -> list[list[int]]:
        """Subsets of the packets that fail, from one of our finders."""
        return FINDERS[finder](list(self.packets), self._of_packets(self.day))

    def _of_packets(self, day: int) -> Oracle[int]:
        return Oracle(self._days, day, lambda packets: self._problem.tasks(packets, day), self._effort)

    def _of_tasks(self) -> Oracle[Task]:
        return Oracle(self._days, self.day, list, self._effort)

    def _narrowed(self, packets: Iterable[int]) -> "Failure":
        narrowed = Failure(self._days, self.day, packets, self._effort)
        narrowed._sources = self._sources
        return narrowed


Strategy = Callable[[Failure], Iterable[Cut]]
Finder = Callable[[Failure], Iterable[Cut | Collection[int]]]
"""A user's strategy, which may give a core as just its packets."""


def as_cut(failure: Failure, found: Cut | Collection[int]) -> Cut:
    """A core stands for the cut that forbids its packets on the failed day."""
    return found if isinstance(found, Cut) else Cut([failure.day], map(OnDay, found))
