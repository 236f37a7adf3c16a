"""The search of one core: its current schedule, and the two ways to improve it."""

from collections.abc import Callable
from functools import cached_property

from ..days.days import Days
from ..master.user_rules import UserRules
from ..problem.capacity import Capacity
from ..problem.incumbent import Incumbent
from ..problem.problem import Schedule
from .annealing import Annealing
from .clock import WorkClock
from .construction import Construction
from .kernel.kernel import Kernel
from .large_neighbourhoods import LargeNeighbourhoods

_UPPER_GAIN = 100
"""What a gain on an upper level counts as, in units of the last."""


class Search:
    """Steps that improve the incumbent, or a schedule of its own that is no worse. Each returns its gain."""

    def __init__(
        self,
        days: Days,
        capacity: Capacity,
        rules: UserRules | None,
        incumbent: Incumbent,
        seed: int,
        clock: WorkClock,
        until: float,
    ) -> None:
        self._capacity = capacity
        self._incumbent = incumbent
        self._clock = clock
        self._until = until
        self._construction = Construction(Kernel(days.problem, seed))
        self._neighbourhoods = LargeNeighbourhoods(days, capacity, rules, incumbent, self._construction, seed, clock)
        self._current: Schedule | None = None

    def anneal(self, seconds: float, stop: Callable[[], bool]) -> int:
        return self._step(lambda start: self._annealing.round(start, seconds, stop))

    def solve_neighbourhood(self) -> int:
        return self._step(self._neighbourhoods.step)

    @cached_property
    def _annealing(self) -> Annealing:
        return Annealing(self._construction, self._capacity, self._incumbent, self._clock, self._until)

    def _step(self, improve: Callable[[Schedule], Schedule]) -> int:
        best = self._incumbent.schedule
        assert best
        if self._current is None or best.cost < self._current.cost:
            self._current = best
        self._current = found = improve(self._current)
        if found.cost >= best.cost:
            return 0
        return _UPPER_GAIN if found.cost[:-1] < best.cost[:-1] else best.cost[-1] - found.cost[-1]
