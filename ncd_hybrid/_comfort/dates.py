"""Dates near the ideal, and with `--fewer-journeys` fewer visits before that."""

from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import cache, reduce
from operator import or_
from random import Random

from cp_models.data import Task

from .._problem import bits
from .._problem.capacity import Capacity
from .._problem.incumbent import Incumbent
from .._problem.problem import Level, Problem
from .._search.ranking import Ranking
from .._search.rounds import Rounds

_LEAST_GAIN = 0.04
"""A round that takes less than this share off every level is in vain. One ends it, or three short ones."""
_SHORT_ROUND = 10_000
_MINUTES_PER_DAY_OFF = 40
"""A wait that a day's shifts force on a patient counts as a day from the ideal for each time this long."""


def with_comfort(problem: Problem, ideals: Sequence[int], fewer_journeys: bool, minutes: int) -> Problem:
    """A unit of the problem's time is this many `minutes`, or 0 if it has no calendar."""
    forced_wait = _forced_waits(problem)
    inconvenience = {
        (k, day): abs(day - ideals[k]) + (minutes and minutes * forced_wait(k, day) // _MINUTES_PER_DAY_OFF)
        for k, packet in enumerate(problem.packets)
        for day in packet.days
    }
    visits = [Level("visits", visit=1)] if fewer_journeys else []
    return replace(problem, levels=(*problem.levels, *visits, Level("dates", dated=inconvenience)))


def _forced_waits(problem: Problem) -> Callable[[int, int], int]:
    """How much more a packet must wait on a day, even on an empty one, than on its best day."""
    known: dict[object, int] = {}

    def least(k: int, day: int) -> int:
        patient, services, _ = problem.packets[k]
        if (key := (services, problem.rules.circumstances(patient, day))) not in known:
            tasks = [Task(patient, s, *problem.services[s]) for s in services]
            times = [reduce(or_, own.values(), 0) for own in problem.rules.together(tasks, day)]
            first_end = max(bits.lowest(own) + task.duration for own, task in zip(times, tasks, strict=True))
            last_start = min(own.bit_length() - 1 for own in times)
            known[key] = max(0, first_end - last_start - sum(task.duration for task in tasks))
        return known[key]

    best = cache(lambda k: min(least(k, day) for day in problem.packets[k].days))
    return lambda k, day: least(k, day) - best(k) if len(problem.packets[k].services) > 1 else 0


def improve_dates(capacity: Capacity, incumbent: Incumbent, first: int, random: Random, until: float) -> None:
    """Anneal the levels from `first` on, until the gains dry up."""
    rounds = Rounds(Ranking(capacity.problem), capacity, incumbent, random, until)
    patience = 3
    while patience > 0 and (before := incumbent.schedule) and not incumbent.closed:
        short = rounds.work < _SHORT_ROUND
        rounds.next(before, first)
        pairs = zip(before.cost[first:], incumbent.schedule.cost[first:], strict=True)
        if all(old - new <= _LEAST_GAIN * old for old, new in pairs):
            patience -= 1 if short else 3
