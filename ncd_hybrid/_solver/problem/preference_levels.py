"""The levels below the objective, by which the later stages choose among equally good schedules."""

from collections.abc import Callable
from dataclasses import replace
from functools import cache, partial

from .forced_waits import wait_for_shifts
from .levels import Goal, Level
from .problem import Problem

VISITS = Level(Goal.JOURNEYS, "visits", visit=1)
DAYS_FROM_IDEAL = "days from ideal"


def anything_can_wait(problem: Problem) -> bool:
    """Is there a packet that could be scheduled now, but could also wait for the next plan?"""
    return any(problem.packets[k].days for k in problem.can_wait)


def with_buying(problem: Problem) -> Problem:
    """Add a level that prices, as the objective does, just the packets that cannot wait for the next plan.

    If no packet can wait, the level would say nothing new, and the problem is returned as it is.
    """
    if not anything_can_wait(problem):
        return problem
    possible = [k for k, packet in enumerate(problem.packets) if packet.days]
    prices = {k: price for level in problem.levels.of(Goal.OBJECTIVE) for k, price in level.missed.items()}
    buying = Level(Goal.BUYING, "to buy", {k: prices.get(k, 0) for k in possible if k not in problem.can_wait})
    return replace(problem, levels=problem.levels.plus(buying))


def days_from_ideal(problem: Problem, minutes_per_day: float | None = None) -> Level:
    """The level that sums each packet's distance from its ideal date.

    With `minutes_per_day`, a wait that a day's shifts force on a packet counts too, at one day for so many minutes.
    """
    forced_wait = _forced_waits(problem)
    dated = {}
    for k, packet in enumerate(problem.packets):
        for day in packet.days:
            dated[k, day] = abs(day - problem.ideals[k])
            if minutes_per_day and problem.minutes and len(packet.services) > 1:
                dated[k, day] += int(problem.minutes * forced_wait(k, day) / minutes_per_day)
    return Level(Goal.IDEAL_DATES, DAYS_FROM_IDEAL, dated=dated)


def _forced_waits(problem: Problem) -> Callable[[int, int], int]:
    """How much more a packet must wait on a day, even on an empty one, than on its best day."""
    least = cache(partial(wait_for_shifts, problem))
    best = cache(lambda k: min(least(k, day) for day in problem.packets[k].days))
    return lambda k, day: least(k, day) - best(k)
