"""Passes over the days of a schedule, each longer than the last, that shorten waits and keep operators."""

import math
import time
from collections.abc import Container, Iterator, Mapping
from random import Random

from .._problem.problem import Agenda, Problem
from .waits import Waits

_FIRST_MOVES, _GROWTH = 6, 3
_LEAST_GAIN = 0.1
_SHORT_PASS = 20_000
"""A pass with fewer moves than this is cheap, and says little about whether more would gain."""


def better_times(
    problem: Problem,
    agendas: Mapping[int, Agenda],
    days: Container[int],
    operators: Mapping[tuple[int, int], str],
    random: Random,
    until: float,
) -> Iterator[tuple[int, Agenda]]:
    """Ever better agendas for some days, until the gains dry up. `operators` last gave each (patient, service)."""
    agendas = dict(sorted(agendas.items()))
    tasks = sum(len(agenda) for day, agenda in agendas.items() if day in days)
    moves, before = _FIRST_MOVES, math.inf
    while moves >= _FIRST_MOVES:
        began, last, total = time.monotonic(), dict(operators), 0.0
        for day, agenda in agendas.items():
            names = problem.rules.operators[day]
            if day in days:
                familiar = {
                    task: {shift for shift in problem.rules.starts(task, day) if names[shift] == name}
                    for task in agenda
                    if (name := last.get((task.patient, task.service)))
                }
                agendas[day], cost = Waits(problem.rules, day, agenda, familiar, random).shortened(moves)
                total += cost
                yield day, agendas[day]
            last.update({(task.patient, task.service): names[place.shift] for task, place in agendas[day].items()})
        if total < 1e-6 or (total > (1 - _LEAST_GAIN) * before and moves * tasks > _SHORT_PASS):
            return
        now = time.monotonic()
        moves, before = int(moves * min(_GROWTH, 0.9 * (until - now) / max(now - began, 1e-6))), total
