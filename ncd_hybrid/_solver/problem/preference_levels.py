"""Levels below the cost, for solvers that choose dates: fewer visits, and dates near the ideal."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, reduce
from operator import or_

from cp_models.data import Task

from ..tuning import COMFORT
from . import bits
from .problem import Level, Problem


def with_preferences(problem: Problem, ideals: Sequence[int], fewer_journeys: bool, minutes: int | None) -> Problem:
    """Given the `minutes` in a unit of time, a wait that a day's shifts force on a packet counts against that day."""
    forced_wait = _forced_waits(problem)
    dated = {}
    for k, packet in enumerate(problem.packets):
        for day in packet.days:
            wait = minutes * forced_wait(k, day) if minutes and len(packet.services) > 1 else 0
            dated[k, day] = abs(day - ideals[k]) + int(wait / COMFORT.minutes_per_day)
    visits = [Level("visits", visit=1)] if fewer_journeys else []
    return replace(problem, levels=(*problem.levels, *visits, Level("dates", dated=dated)))


def _forced_waits(problem: Problem) -> Callable[[int, int], int]:
    """How much more a packet must wait on a day, even on an empty one, than on its best day."""

    @cache
    def least(k: int, day: int) -> int:
        patient, services, _ = problem.packets[k]
        tasks = [Task(patient, s, *problem.services[s]) for s in services]
        times = [reduce(or_, own.values(), 0) for own in problem.rules.together(tasks, day)]
        last_start = min(own.bit_length() - 1 for own in times)
        first_end = max(bits.lowest(own) + task.duration for own, task in zip(times, tasks, strict=True))
        return max(0, first_end - last_start - sum(task.duration for task in tasks))

    best = cache(lambda k: min(least(k, day) for day in problem.packets[k].days))
    return lambda k, day: least(k, day) - best(k)
