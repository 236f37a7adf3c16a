"""Ceilings: the most visits with the same services that a day can hold, if it holds nothing else.

The rows on time windows look at one shift at a time. So they miss that a doctor stands idle while the first patients
are still with the nurse, and that a part of a visit is worth nothing. A ceiling comes from a model of all the shifts
that the visit uses, in whole numbers. A clinic's weeks are much alike, so few such models serve for all of its days.
"""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import permutations

from cp_models.ceiling import StartRun, VisitKind, ceiling
from cp_models.data import Task

from ..problem import bits
from ..problem.day_rules import DayRules, Starts


def most_visits(rules: DayRules, tasks: Sequence[Task], ways: Iterable[Sequence[Starts]], effort: float) -> int | None:
    """The ceiling for visits with the services of these tasks, if the tasks of each start in one of these `ways`."""
    times: dict[int, dict[int, int]] = defaultdict(lambda: defaultdict(int))
    for way in ways:
        for service, own in enumerate(way):
            for shift, open_times in own.items():
                times[shift][service] |= open_times
    shifts = (
        tuple(StartRun(service, *run) for service in sorted(own) for run in bits.runs(own[service]))
        for own in times.values()
    )
    orders = tuple(
        (i, j, first.duration + pause)
        for (i, first), (j, second) in permutations(enumerate(tasks), 2)
        if rules.pause(second, first) is None and (pause := rules.pause(first, second)) is not None
    )
    resources = tuple(
        (copies, holders)
        for copies, services in rules.resources
        if (holders := tuple(i for i, task in enumerate(tasks) if task.service in services))
    )
    return ceiling(VisitKind(tuple(task.duration for task in tasks), tuple(sorted(shifts)), orders, resources), effort)
