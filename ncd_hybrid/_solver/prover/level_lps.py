"""The LP relaxation of the master, in which a packet may be split over days. Each level of the cost has its own."""

from collections.abc import Iterable, Sequence
from fractions import Fraction
from typing import TYPE_CHECKING, NamedTuple

from ..problem.capacity import Capacity
from ..problem.cuts import CutPool
from ..problem.incumbent import LevelBound
from .linear_master import LinearMaster
from .loads import choose_loads

if TYPE_CHECKING:
    from cp_models.linear_pdlp import Relaxed


class LevelLp(NamedTuple):
    """A level's LP, solved. Its rows are those of `linear`, and then one for each level that is `held` above it."""

    linear: LinearMaster
    held: tuple[int, ...]
    relaxed: "Relaxed"

    @property
    def bound(self) -> LevelBound:
        return self.level_bound(Fraction(self.relaxed.bound), map(Fraction, self.relaxed.prices[self.first_cap :]))

    @property
    def first_cap(self) -> int:
        return len(self.relaxed.prices) - len(self.held)

    def level_bound(self, bound: Fraction, cap_prices: Iterable[Fraction]) -> LevelBound:
        """Turn the LP's bound into a `LevelBound`, by the dual prices of the rows that hold the levels above."""
        prices = tuple(-price for price in cap_prices)
        constant = bound + sum(price * cost for price, cost in zip(prices, self.held, strict=True))
        return LevelBound(constant, prices, self.linear.problem.floor())


class LevelLps:
    """Builds and solves the LP of each level, and keeps the last solution of each."""

    def __init__(self, capacity: Capacity) -> None:
        self.problem = capacity.problem
        self._capacity = capacity
        self._models: dict[int, LinearMaster] = {}
        self._with_loads: set[int] = set()
        self._solved: dict[int, LevelLp] = {}

    def solved(self, held: Sequence[int]) -> LevelLp | None:
        """The LP of the next level below those that are `held` at these costs, or None if the solver failed."""
        from cp_models.linear_pdlp import relax

        index = len(held)
        if index not in self._solved or self._solved[index].held != tuple(held):
            linear = self.model(index, loads=True)
            objective = linear.objective(self.problem.levels[index])
            if (relaxed := relax(linear.model.having(linear.caps(held)), *objective)) is None:
                return None
            self._solved[index] = LevelLp(linear, tuple(held), relaxed)
        return self._solved[index]

    def model(self, level: int, loads: bool) -> LinearMaster:
        """The model for the patients who matter down to a level. Smaller ones are dropped once a larger one is made."""
        problem = self.problem
        packets = problem.concerned(level)
        if (key := len(packets)) not in self._models:
            self._models = {size: model for size, model in self._models.items() if size > key}
            self._with_loads.discard(key)
            linear = self._models[key] = LinearMaster(problem, {k: problem.packets[k].days for k in packets}, {})
            linear.limit(self._capacity, CutPool(), counted=False)  # PDLP converges far more slowly with counts
        if loads and key not in self._with_loads:
            self._with_loads.add(key)
            choose_loads(self._models[key])
        return self._models[key]
