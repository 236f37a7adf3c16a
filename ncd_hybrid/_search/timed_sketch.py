"""A sketch that keeps up the agendas of some days as well. On those it is several times slower, but exact."""

from collections.abc import Mapping
from random import Random

from cp_models.data import Task

from .._days.timetable import Timetable
from .._problem.problem import Agenda, Problem
from .headroom import Headroom
from .prices import Prices
from .relations import Relations
from .sketch import Sketch

_STEPS = 2
"""How many tasks may change shift to let a packet in."""


class TimedSketch(Sketch):
    def __init__(
        self,
        problem: Problem,
        headroom: Headroom,
        relations: Relations,
        prices: Prices,
        random: Random,
        agendas: Mapping[int, Agenda],
    ) -> None:
        super().__init__(problem, headroom, relations, prices, random)
        self._tables = {day: Timetable(problem.rules, day, random, agenda) for day, agenda in agendas.items()}
        self._marks: list[tuple[int, Timetable, int]] = []

    def agendas(self) -> dict[int, Agenda]:
        return {day: dict(table.places) for day, table in self._tables.items() if table.places}

    def put(self, k: int, day: int, forcefully: bool = False) -> bool:
        if table := self._tables.get(day):
            mark = table.mark()
            if not table.add(self._own_tasks(k, day), _STEPS * forcefully):
                return False
            self._marks.append((len(self.journal), table, mark))
        return super().put(k, day)

    def lift(self, k: int) -> None:
        if table := self._tables.get(self.day[k]):
            self._marks.append((len(self.journal), table, table.mark()))
            for task in self._own_tasks(k, self.day[k]):
                table.remove(task)
        super().lift(k)

    def undo(self, length: int = 0) -> None:
        earliest: dict[Timetable, int] = {}
        while self._marks and self._marks[-1][0] >= length:
            _, table, mark = self._marks.pop()
            earliest[table] = mark
        for table, mark in earliest.items():
            table.restore(mark)
        super().undo(length)

    def commit(self) -> None:
        while self._marks:
            self._marks.pop()[1].commit()
        super().commit()

    def _own_tasks(self, k: int, day: int) -> list[Task]:
        patient, services, _ = self.problem.packets[k]
        unshared = self._unshared(k, day)
        return [self.problem.task(patient, service, day) for service in services if unshared >> service & 1]

    def _victim(self, k: int, day: int, left: int, broken: int) -> int | None:
        """Where the rows have room and the agenda has none, one that is in the way of the task that found no place."""
        if broken:
            return super()._victim(k, day, left, broken)
        if (rival := self._tables[day].rival()) is None:
            return None
        own = self.problem.packets_of[rival.patient]
        return next(o for o in own if self.day[o] == day and rival.service in self.problem.packets[o].services)
