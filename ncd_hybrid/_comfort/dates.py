"""Dates near the ideal, and with `--fewer-journeys` fewer visits before that."""

from collections.abc import Sequence
from dataclasses import replace
from random import Random

from .._problem.capacity import Capacity
from .._problem.incumbent import Incumbent
from .._problem.problem import Level, Problem
from .._search.ranking import Ranking
from .._search.rounds import Rounds

_LEAST_GAIN = 0.04
"""A round that takes less than this share off every level is in vain. One ends it, or three short ones."""
_SHORT_ROUND = 10_000


def with_comfort(problem: Problem, ideals: Sequence[int], fewer_journeys: bool) -> Problem:
    distance = {(k, day): abs(day - ideals[k]) for k, packet in enumerate(problem.packets) for day in packet.days}
    visits = [Level("visits", visit=1)] if fewer_journeys else []
    return replace(problem, levels=(*problem.levels, *visits, Level("days from ideal", dated=distance)))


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
