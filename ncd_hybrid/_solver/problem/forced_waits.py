"""The wait that the shifts and the rules force on a packet's visit, even on an empty day. Both are lower bounds."""

from functools import reduce
from itertools import permutations
from operator import or_

from cp_models.data import Task

from . import bits
from .day_rules import MOST_ORDERED, DayRules
from .problem import Problem


def wait_for_shifts(problem: Problem, packet: int, day: int) -> int:
    """The wait from the shifts and hours of one day, as between a morning's blood test and an afternoon's doctor."""
    patient, services, _ = problem.packets[packet]
    tasks = problem.free_tasks(patient, services)
    times = [reduce(or_, own.values(), 0) for own in problem.day_rules.together(tasks, day)]
    last_start = min(own.bit_length() - 1 for own in times)
    first_end = max(bits.lowest(own) + task.duration for own, task in zip(times, tasks, strict=True))
    return max(0, first_end - last_start - sum(task.duration for task in tasks))


def wait_for_pauses(problem: Problem, packet: int) -> int:
    """The wait from the gaps of orders and walks, on any day. It is taken to be 0 if there are many services."""
    patient, services, _ = problem.packets[packet]
    tasks = problem.free_tasks(patient, services)
    orders = permutations(tasks) if len(tasks) <= MOST_ORDERED else ()
    lengths = filter(None, (_length(problem.day_rules, order) for order in orders))
    busy = sum(task.duration for task in tasks)
    return min(lengths, default=busy) - busy


def _length(rules: DayRules, order: tuple[Task, ...]) -> int | None:
    """The length of the shortest visit with its tasks in this order, or None if the order is forbidden."""
    ends: dict[Task, int] = {}
    for task in order:
        start = 0
        for earlier, end in ends.items():
            if (pause := rules.pause(earlier, task)) is None:
                return None
            start = max(start, end + pause)
        ends[task] = start + task.duration
    return ends[order[-1]]
