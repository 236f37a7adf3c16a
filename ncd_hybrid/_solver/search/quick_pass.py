"""The quick pass: a greedy try at a day, which settles most of those that fit before a solver is asked."""

from collections.abc import Sequence

from cp_models.data import Day, Task

from ..problem.day_rules import DayRules
from ..problem.packing import pack
from ..problem.problem import Agenda
from .kernel.day_agenda import DayAgenda


def quick_agenda(rules: DayRules, day: int, tasks: Sequence[Task], old: Agenda | None = None) -> Agenda | None:
    """A place for each task, starting from those of an old agenda, or None, which proves nothing."""
    agenda = DayAgenda(rules, day, tasks)
    agenda.keep((old or {}).items())
    if agenda.add(tasks, 50 + 10 * len(tasks)):
        return agenda.agenda()
    if not rules.plain:
        return None
    for task in tasks:
        agenda.remove(task)
    return agenda.agenda() if agenda.add(tasks, 50 + 10 * len(tasks), packing=True) else None


def overfull(day: Day) -> bool:
    """True if a packing row shows that some care unit's durations do not fit in its shifts."""
    return any(
        pack([t.duration for t in day.tasks if t.unit == unit], tuple(s.length for s in day.shifts if s.unit == unit))
        is None
        for unit in {task.unit for task in day.tasks}
    )
