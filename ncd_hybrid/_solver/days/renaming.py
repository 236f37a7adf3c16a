"""Stripping a day of its names, so that the cache finds it again on another day or with other patients."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cp_models.data import Day, Distance, Place, Resource, Task, Window

from ..problem.day_rules import DayRules
from ..problem.problem import Agenda


class Anonymous(NamedTuple):
    """A question without the names of its day, patients and services. `tasks` and `shifts` are the way back to them."""

    question: Day
    tasks: Sequence[Task]
    shifts: Sequence[int]

    def agenda(self, places: Sequence[Place]) -> Agenda:
        return {task: Place(self.shifts[p.shift], p.start) for task, p in zip(self.tasks, places, strict=True)}

    def places(self, agenda: Agenda) -> tuple[Place, ...]:
        return tuple(Place(self.shifts.index(agenda[task].shift), agenda[task].start) for task in self.tasks)


def anonymous(rules: DayRules, day: int, tasks: Sequence[Task]) -> Anonymous:
    """The question of whether these tasks fit, without names.

    It states all its rules, so equal questions have equal answers.
    """

    def kind(task: Task) -> tuple[int, ...]:
        if rules.plain:
            return task.unit, task.duration
        return task.unit, task.duration, task.service, rules.circumstances(task.patient, day)[0]

    units = {task.unit for task in tasks}
    kept = [index for index, shift in enumerate(rules.shifts[day]) if shift.unit in units]
    own = defaultdict(list)
    for task in sorted(tasks, key=kind):
        own[task.patient].append(task)
    patients = sorted(own.values(), key=lambda mine: list(map(kind, mine)))
    names: dict[Task, Task] = {}
    for patient, mine in enumerate(patients):
        for task in mine:
            shifts = task.shifts and tuple(map(kept.index, task.shifts))
            names[task] = Task(patient, len(names), task.unit, task.duration, shifts, task.start)
    return Anonymous(renamed(rules.question(day, names), names, kept), list(names), kept)


def renamed(day: Day, names: Mapping[Task, Task], shifts: Sequence[int]) -> Day:
    """The day with a new name for each task, and only some of its shifts. Rules on tasks that it lacks are dropped."""
    position = {shift: index for index, shift in enumerate(shifts)}
    return Day(
        tuple(day.shifts[index] for index in shifts),
        tuple(names[task] for task in day.tasks),
        day.groups,
        tuple(
            (names[task], tuple(Window(position[shift], first, last) for shift, first, last in windows))
            for task, windows in day.restricted
            if task in names
        ),
        tuple(Distance(names[a], names[b], offsets) for a, b, offsets in day.distances if a in names and b in names),
        tuple(Resource(n, tuple(names[task] for task in tasks if task in names)) for n, tasks in day.resources),
    )
