"""One day's agenda in the kernel, for callers who ask where tasks fit and need no packets."""

from collections.abc import Iterable

from cp_models.data import Place, Task

from ...problem.day_rules import DayRules
from ...problem.problem import Agenda
from .agendas import Agendas
from .parameters import Parameters
from .placing import Placer
from .prefill import prefill
from .random import Random
from .task_table import TaskTable


class DayAgenda:
    """An agenda that can hold any of `tasks`. It is empty at first."""

    def __init__(self, rules: DayRules, day: int, tasks: Iterable[Task]) -> None:
        self._rules = rules
        self._day = day
        self._table = TaskTable(rules, {day: sorted(dict.fromkeys(tasks), key=lambda task: task.patient)})
        self._numbers = self._table.numbers(day)
        self._agendas = Agendas(self._table.tasks)
        self._placer = Placer(self._agendas, Parameters(), Random(0))

    def agenda(self) -> Agenda:
        return self._table.agenda(self._day, self._agendas.shift, self._agendas.start)

    def keep(self, places: Iterable[tuple[Task, Place]]) -> None:
        """Give tasks just these places, the earliest first, wherever every rule allows that."""
        for task, place in sorted(places, key=lambda entry: entry[1].start):
            self.put(task, place)

    def put(self, task: Task, place: Place) -> bool:
        """Give a task that has no place just this one, if every rule allows that with the others held still."""
        if (number := self._numbers.get(task)) is None or self._agendas.uses[number]:
            return False
        self._agendas.uses[number] = placed = self._placer.keep(number, place.shift, place.start)
        return placed

    def add(self, tasks: Iterable[Task], ejections: int, packing: bool = False) -> bool:
        """Add all of the tasks, or change nothing. With `packing`, the day is empty and `prefill` comes first."""
        agendas = self._agendas
        new = [number for number in map(self._numbers.__getitem__, tasks) if not agendas.uses[number]]
        mark = agendas.mark
        for number in new:
            agendas.uses[number] = 1
        self._placer.begin(ejections)
        if prefill(self._rules, self._day, self._table, self._placer, new, packing) and self._placer.place_all() < 0:
            return True
        agendas.undo(mark)
        for number in new:
            agendas.uses[number] = 0
        return False

    def remove(self, task: Task) -> None:
        if self._agendas.uses[number := self._numbers[task]]:
            self._agendas.uses[number] = 0
            self._agendas.eject(number)
