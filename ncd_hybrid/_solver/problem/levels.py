"""The levels of a cost.

A cost is a tuple with one number for each level. Costs are compared lexicographically, as clingo compares the
priorities of weak constraints: (0, 9) is better than (1, 0). Each level has a name, and serves a goal.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field
from enum import IntEnum, auto

Cost = tuple[int, ...]
FollowUp = tuple[tuple[int, int], ...]
"""A service that the past makes due, as the (packet, day) choices that would bring it."""


class Goal(IntEnum):
    """What a level is for. Each goal outranks those below it, and a problem has only the goals that concern it."""

    PINS = auto()
    """Keep the pins. Solvers take them as constraints, but the search may have to pass through a broken one."""
    FOLLOW_UPS = auto()
    """Give the follow-ups that services in the past have made due."""
    OBJECTIVE = auto()
    """Leave out as little as possible. These levels are the cost that users see."""
    BUYING = auto()
    """Leave out packets that can wait for the next plan, rather than those that would have to be bought."""
    PROMISES = auto()
    """In a replan, keep packets on their promised days."""
    JOURNEYS = auto()
    """Bring patients to the hospital on few days."""
    IDEAL_DATES = auto()
    """Keep packets near their ideal dates."""


@dataclass(frozen=True)
class Level:
    """One number of the cost, as a sum of prices.

    `missed` prices leaving out a packet, `dated` giving a packet a day, and `visit` each day on which a patient comes.
    Each of the `follow_ups` that no packet brings costs 1.
    """

    goal: Goal
    name: str
    missed: Mapping[int, int] = field(default_factory=dict)
    dated: Mapping[tuple[int, int], int] = field(default_factory=dict)
    visit: int = 0
    follow_ups: tuple[FollowUp, ...] = ()


class Levels(tuple[Level, ...]):
    """A problem's levels, the most important first. Ask it for a part of a cost, rather than count positions."""

    __slots__ = ()

    def plus(self, *levels: Level) -> "Levels":
        """These levels and some more, each in the place of its goal."""
        return Levels(sorted((*self, *levels), key=lambda level: level.goal))

    def of(self, goal: Goal) -> "Levels":
        return Levels(level for level in self if level.goal == goal)

    def above(self, goal: Goal) -> "Levels":
        return Levels(level for level in self if level.goal < goal)

    def down_to(self, goal: Goal) -> "Levels":
        return Levels(level for level in self if level.goal <= goal)

    def cost_of(self, goal: Goal, cost: Cost) -> Cost:
        return tuple(self.named(cost, goal).values())

    def cost_above(self, goal: Goal, cost: Cost) -> Cost:
        return cost[: len(self.above(goal))]

    def cost_down_to(self, goal: Goal, cost: Cost) -> Cost:
        return cost[: len(self.down_to(goal))]

    def named(self, cost: Cost, goal: Goal | None = None) -> dict[str, int]:
        """A cost by the names of its levels: all of them, or those of one goal."""
        return {level.name: n for level, n in zip(self, cost, strict=True) if goal in (None, level.goal)}
