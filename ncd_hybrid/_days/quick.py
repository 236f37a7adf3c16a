"""The constructive pass that settles most feasible days before a solver is asked."""

from collections import Counter, defaultdict
from collections.abc import Sequence
from random import Random

from cp_models.data import Day, Task

from .._problem.day_rules import DayRules
from .._problem.packing import pack
from .._problem.problem import Agenda
from .timetable import Timetable

LARGE_DAY = 60
"""With more tasks than this, changing an agenda is far quicker than making a new one."""


def quick_agenda(rules: DayRules, day: int, tasks: Sequence[Task]) -> Agenda | None:
    """A place for each task, or None, which proves nothing."""
    table = Timetable(rules, day, Random(0))
    if len(tasks) > 12 or not table.add(tasks):
        left = prefill(table, tasks)
        if left is None or table.settle(left, 20 + 4 * len(tasks)):
            return None
    return table.places


def worth_mending(rules: DayRules, tasks: Sequence[Task], old: Agenda) -> bool:
    """Without a clinic's rules, a new packing is the better start for a small day or for one that has changed much."""
    return not rules.plain or (len(tasks) > LARGE_DAY and sum(task not in old for task in tasks) <= len(tasks) // 20)


def extended(rules: DayRules, day: int, tasks: Sequence[Task], old: Agenda) -> Agenda | None:
    """An agenda that starts from the places in an old one, or None, which proves nothing."""
    table = Timetable(rules, day, Random(0), {task: old[task] for task in tasks if task in old})
    new = [task for task in tasks if task not in old]
    return None if table.settle(new, 10 + 4 * len(new)) else table.places


def overfull(day: Day) -> bool:
    """True if a packing row shows that some care unit's durations do not fit in its shifts."""
    return any(
        pack([t.duration for t in day.tasks if t.unit == unit], tuple(s.length for s in day.shifts if s.unit == unit))
        is None
        for unit in {task.unit for task in day.tasks}
    )


def prefill(table: Timetable, tasks: Sequence[Task]) -> list[Task] | None:
    """Pack each care unit's durations into an empty timetable, then give those openings to the tasks.

    Return the tasks that found none, or None if the durations cannot be packed at all. A packing
    knows nothing of a clinic's rules, so under those every task is returned.
    """
    if not table.rules.plain:
        return list(tasks)
    durations = defaultdict(list)
    for task in tasks:
        durations[task.unit].append(task.duration)
    openings: dict[tuple[int, int], list[int]] = defaultdict(list)
    for unit, items in durations.items():
        indices = table.of_unit[unit]
        if (packed := pack(items, tuple(table.shifts[index].length for index in indices))) is None:
            return None
        for index, contents in zip(indices, packed, strict=True):
            for duration in contents:
                openings[unit, duration].append(index)
    visits = Counter(task.patient for task in tasks)
    left = []
    for task in sorted(tasks, key=lambda t: (not t.pinned, -visits[t.patient], t.patient, -t.duration)):
        free = openings[task.unit, task.duration]
        tried = list(dict.fromkeys(free if task.shifts is None else (i for i in free if i in task.shifts)))
        chosen = next((index for index in tried[:: 1 + len(tried) // 16] if table.put(task, index)), None)
        if chosen is None:
            left.append(task)
        else:
            free.remove(chosen)
    return left
