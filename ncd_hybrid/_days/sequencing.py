"""Ordering the tasks of one shift, by a short depth-first search."""

from collections import Counter
from collections.abc import Sequence

from cp_models.data import Shift, Task

from .._problem.day_rules import DayRules, reached

Line = list[tuple[Task, int]]
"""One shift's tasks, with their starts."""


def sequenced(rules: DayRules, shift: Shift, tasks: Sequence[Task], allowed: Sequence[int]) -> Line | None:
    """`allowed` has each task's starts, as bits. None proves nothing."""
    visits = Counter([] if rules.plain else [task.patient for task in tasks])
    linked = {patient for patient, count in visits.items() if count > 1}
    waiting = sorted(zip(allowed, tasks, strict=True), key=lambda entry: entry[0].bit_length() + entry[1].duration)
    if not all(allowed):
        return None
    closes = waiting[-1][0].bit_length() - 1 + waiting[-1][1].duration
    stack: list[tuple[int, int, list[tuple[int, Task]], Line, int]] = []
    now, work = shift.start, sum(task.duration for task in tasks)
    line: Line = []
    for _ in range(30 + 2 * len(tasks)):
        if not waiting:
            return line
        nexts = {}
        for position, (times, task) in enumerate(waiting):
            if not (later := times >> now):
                break
            start = now + (later & -later).bit_length() - 1
            kind = (later, task.duration, task.service if task.patient in linked else -1)
            if start + work <= closes and kind not in nexts:
                nexts[kind] = (start, position)
        else:
            stack += [
                (start, work, waiting, line, position) for start, position in sorted(nexts.values(), reverse=True)
            ]
        if not stack:
            break
        start, work, waiting, line, position = stack.pop()
        task = waiting[position][1]
        waiting = waiting[:position] + waiting[position + 1 :]
        if task.patient in linked:
            waiting = [
                (
                    times & reached(1 << start, rules.offsets(task, other)) if other.patient == task.patient else times,
                    other,
                )
                for times, other in waiting
            ]
        now, work, line = start + task.duration, work - task.duration, [*line, (task, start)]
    return None
