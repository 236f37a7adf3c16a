"""The incumbent: the best schedule and the best bound of a solve, and the news by which they change."""

import math
import threading
from collections.abc import Callable, Mapping
from dataclasses import dataclass, field
from fractions import Fraction
from typing import assert_never

from .levels import Cost
from .problem import Schedule, Shares

Surcharges = Mapping[tuple[int, int, int], float]
"""For a (day, shift, service), what it costs more than on that day's cheapest shift, in prices of a usual packet."""


@dataclass(frozen=True)
class Improved:
    """A schedule that replaces the incumbent if it costs less. `source` is who found it."""

    schedule: Schedule
    source: str


@dataclass(frozen=True)
class Chosen:
    """A schedule that replaces the incumbent whatever it costs, for a reason that its cost does not show."""

    schedule: Schedule
    source: str


@dataclass(frozen=True)
class Overturned:
    """A bound that replaces one that was shown to be false."""

    bound: Cost
    source: str


@dataclass(frozen=True)
class Proved:
    """A bound that replaces the known one if it is higher. `source` is who proved it."""

    bound: Cost
    source: str


@dataclass(frozen=True)
class Guide:
    """A solution of the master's LP relaxation, in which a packet may be split over days. The search follows it."""

    shares: Shares
    surcharges: Surcharges = field(default_factory=dict)


@dataclass(frozen=True)
class LevelBound:
    """A bound on one level, as a function of what the levels above it cost.

    The level costs at least `constant`, less the cost of each level above times that level's price. An LP gives this
    when it holds the upper levels at some costs: if they turn out to cost more, the bound falls by their dual prices,
    but is not lost. `floor` is that of the whole problem.
    """

    constant: Fraction
    prices: tuple[Fraction, ...]
    floor: Cost

    def at(self, above: Cost) -> int:
        least = self.constant - sum(price * cost for price, cost in zip(self.prices, above, strict=True))
        return max(math.ceil(least), self.floor[len(above)])

    def raised(self, bound: Cost) -> Cost:
        level = len(self.prices)
        return max(bound, (*bound[:level], self.at(bound[:level]), *self.floor[level + 1 :]))


News = Improved | Chosen | Overturned | Proved | LevelBound | Guide


class Incumbent:
    """One process's view of the best schedule and bound. They change only through `take`.

    What this process finds goes to `publish`, so that the others can take it too.
    """

    def __init__(
        self, bound: Cost, schedule: Schedule | None = None, publish: Callable[[News], None] = lambda _: None
    ) -> None:
        self._bound = bound
        self._schedule = schedule
        self.guide: Guide | None = None
        self._publish = publish
        self._level_bounds: tuple[LevelBound, ...] = ()
        self._lock = threading.Lock()

    @property
    def schedule(self) -> Schedule | None:
        return self._schedule

    @property
    def bound(self) -> Cost:
        return self._bound

    @property
    def closed(self) -> bool:
        """Does the schedule meet the bound, so that it is proved best?"""
        return self.schedule is not None and self.schedule.cost <= self.bound

    @property
    def settled(self) -> int:
        """The number of levels, from the top, on which the schedule is proved best."""
        pairs = zip(self.schedule.cost if self.schedule else (), self.bound, strict=False)
        return next((i for i, (cost, bound) in enumerate(pairs) if cost != bound), len(self.bound) * self.closed)

    @property
    def gap(self) -> int:
        """The schedule's cost less the bound, on the first level where they differ."""
        pairs = zip(self.schedule.cost if self.schedule else (), self.bound, strict=False)
        return next((cost - bound for cost, bound in pairs if cost != bound), 0)

    def take(self, news: News) -> bool:
        """Take in some news, and return whether it changed anything."""
        with self._lock:
            match news:
                case Improved(schedule):
                    if self.schedule is not None and self.schedule.cost <= schedule.cost:
                        return False
                    self._schedule = schedule
                case Chosen(schedule):
                    self._schedule = schedule
                case Proved(bound):
                    if bound <= self.bound:
                        return False
                    self._bound = bound
                case LevelBound(constant, prices):
                    kept = [old for old in self._level_bounds if old.prices != prices or old.constant > constant]
                    self._level_bounds = tuple(sorted([*kept, news], key=lambda each: len(each.prices)))
                case Overturned(bound):
                    self._bound, self._level_bounds = bound, ()
                case Guide():
                    self.guide = news
                case _:
                    assert_never(news)
        return True

    def offer(self, schedule: Schedule | None, source: str) -> None:
        if schedule is not None and self.take(news := Improved(schedule, source)):
            self._publish(news)

    def raised(self, bound: Cost) -> Cost:
        """A bound, with what the known level bounds add to it."""
        for level_bound in self._level_bounds:
            bound = level_bound.raised(bound)
        return bound

    def prove(self, bound: Cost, source: str) -> None:
        if self.take(news := Proved(self.raised(bound), source)):
            self._publish(news)

    def prove_level(self, new: LevelBound, source: str) -> None:
        """Take a bound on one level. It is kept, and applied again whenever the bound of a level above it rises."""
        self.take(new)
        self.prove(self.bound, source)
        self._publish(new)

    def hear(self, news: News) -> None:
        """Take another process's news.

        With a higher bound from there, the level bounds that are kept here may say more.
        """
        if self.take(news) and isinstance(news, Proved):
            self.prove(news.bound, "prover")

    def set_guide(self, guide: Guide) -> None:
        self.take(guide)
        self._publish(guide)
