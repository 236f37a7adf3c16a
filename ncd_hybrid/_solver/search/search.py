"""One worker's search: its current schedule, and the two ways to improve that, annealing and large neighbourhoods."""

from functools import cached_property

from ..days.days import Days
from ..master.user_rules import UserRules
from ..problem.capacity import Capacity
from ..problem.incumbent import Incumbent
from ..problem.problem import Schedule
from ..tuning import Tuning
from .annealing import Annealing
from .clock import WorkClock
from .construction import Construction
from .kernel.kernel import Kernel
from .large_neighbourhoods import LargeNeighbourhoods


class Search:
    """Steps that each offer what they find to the incumbent.

    A step goes on from where the last one ended, unless the incumbent has a better schedule. So the search can drift
    among schedules of equal cost.
    """

    def __init__(
        self,
        days: Days,
        capacity: Capacity,
        rules: UserRules | None,
        incumbent: Incumbent,
        seed: int,
        clock: WorkClock,
        until: float,
        tuning: Tuning,
    ) -> None:
        self._capacity = capacity
        self._incumbent = incumbent
        self._clock = clock
        self._until = until
        self._tuning = tuning
        self._construction = Construction(Kernel(days.problem, seed))
        self._neighbourhoods = LargeNeighbourhoods(
            days, capacity, rules, incumbent, self._construction, seed, clock, tuning
        )
        self._current: Schedule | None = None

    def anneal(self, seconds: float) -> bool:
        """Anneal once, and return whether that ended below the cost at which it began.

        It ends early if another worker finds the first guide meanwhile, since rounding that gains more.
        """
        start, incumbent = self._start(), self._incumbent
        unguided = incumbent.guide is None

        def stop() -> bool:
            return incumbent.closed or (unguided and incumbent.guide is not None)

        self._current = self._annealing.anneal(start, seconds, stop)
        return self._current.cost < start.cost

    def solve_neighbourhood(self) -> None:
        self._current = self._neighbourhoods.step(self._start())

    @cached_property
    def _annealing(self) -> Annealing:
        tuning = self._tuning.annealing
        return Annealing(self._construction, self._capacity, self._incumbent, self._clock, self._until, tuning)

    def _start(self) -> Schedule:
        best = self._incumbent.schedule
        assert best
        return best if self._current is None or best.cost < self._current.cost else self._current
