"""The packets that would have to leave a day to let another in."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from cp_models.data import Day, Task, Verdict

from .._days.backends import cpsat
from .._days.days import Days
from .._days.quick import overfull
from .._kernel.day_agenda import DayAgenda
from .._problem.problem import Agenda, Plan, Problem, by_day
from .._tuning import ANNEALING, EFFORTS

_MOST_UNSETTLED = 30
"""After this many questions that the solver could not settle, only small days are put to it."""
_SMALL_DAY = 20


class Displaced(NamedTuple):
    """The `packets` that must leave for a newcomer, or None if it does not fit alone. If `minimal`, none could stay.

    `units` lack the room, and `resources` are those without whose limits it would fit.
    """

    packets: list[int] | None
    units: list[int]
    minimal: bool
    resources: tuple[int, ...] = ()


class Displacement:
    def __init__(self, problem: Problem, plan: Plan, agendas: Mapping[int, Agenda]) -> None:
        self._problem, self._present, self._agendas = problem, by_day(plan), agendas
        self._worth = problem.worth
        self._days = Days(problem, self._solve)
        self._unlimited: dict[tuple[int, ...], Days] = {}
        self._unsettled = 0
        self._known: dict[object, Displaced | None] = {}

    def of(self, packet: int, day: int) -> Displaced | None:
        """None if it is not known whether the packet fits. Patients who are new to the day may be alike."""
        patient, services, _ = self._problem.packets[packet]
        attends = any(self._problem.packets[k].patient == patient for k in self._present.get(day, ()))
        key = (day, services, patient if attends else self._problem.rules.circumstances(patient, day))
        if key not in self._known:
            self._known[key] = self._find(packet, day)
        return self._known[key]

    def _find(self, packet: int, day: int) -> Displaced | None:
        problem, present = self._problem, self._present.get(day, [])

        def fits(without: list[int]) -> bool | None:
            tasks = problem.tasks([packet, *(k for k in present if k not in without)], day)
            return self._days.place(day, tasks, EFFORTS.explained_day, self._agendas.get(day))[0]

        if as_it_is := fits([]):
            return Displaced([], [], True)
        if as_it_is is None:
            return None
        if (leaving := self._make_way(packet, day)) is None:
            leaving, alone = present, fits(present)
            if not alone:
                return None if alone is None else Displaced(None, [], True)
        minimal = True
        for k in sorted(leaving, key=self._worth.__getitem__, reverse=True):
            if verdict := fits(rest := [other for other in leaving if other != k]):
                leaving = rest
            minimal &= verdict is not None
        return Displaced(sorted(leaving), self._crowded(packet, day, leaving), minimal, self._scarce(packet, day))

    def _scarce(self, packet: int, day: int) -> tuple[int, ...]:
        problem, rules = self._problem, self._problem.rules
        held = tuple(sorted({r for s in problem.packets[packet].services for r in rules.held_by.get(s, ())}))
        if not held:
            return ()
        if held not in self._unlimited:
            others = tuple(resource for r, resource in enumerate(rules.resources) if r not in held)
            self._unlimited[held] = Days(replace(problem, rules=replace(rules, resources=others)), self._solve)
        tasks = problem.tasks([packet, *self._present.get(day, ())], day)
        return held if self._unlimited[held].place(day, tasks, EFFORTS.explained_day, self._agendas.get(day))[0] else ()

    def _crowded(self, packet: int, day: int, leaving: list[int]) -> list[int]:
        """The care units that cannot take their own part of the packet, or else all of them, if others must leave."""
        problem, wanted = self._problem, self._problem.tasks([packet], day)
        tasks, units = problem.tasks([packet, *self._present[day]], day), sorted({task.unit for task in wanted})
        full = [
            u
            for u in units
            if self._days.place(day, [t for t in tasks if t.unit == u], EFFORTS.explained_day)[0] is False
        ]
        return full or (units if any(problem.packets[k].patient != wanted[0].patient for k in leaving) else [])

    def _make_way(self, packet: int, day: int) -> list[int] | None:
        """Take rivals out of the agenda, least worth first, until the packet goes in. Then put back those that fit."""
        problem, present = self._problem, self._present.get(day, [])
        table = DayAgenda(problem.rules, day, problem.tasks([packet, *present], day))
        table.keep(self._agendas.get(day, {}).items())
        wanted, tasks = problem.tasks([packet], day), {k: problem.tasks([k], day) for k in present}
        resources = {resource for task in wanted for resource in problem.rules.held_by.get(task.service, ())}

        def competes(task: Task) -> bool:
            shared = resources.intersection(problem.rules.held_by.get(task.service, ()))
            return bool(shared) or any(task.unit == own.unit or task.patient == own.patient for own in wanted)

        leaving = []
        rivals = (k for k in present if any(map(competes, tasks[k])))
        for rival in sorted(rivals, key=lambda k: (self._worth[k], -max(task.duration for task in tasks[k]))):
            leaving.append(rival)
            staying = {task for k in present if k not in leaving for task in tasks[k]}
            for task in tasks[rival]:
                if task not in staying:
                    table.remove(task)
            if table.add(wanted, ANNEALING.ejections):
                return [k for k in reversed(leaving) if not table.add(tasks[k], ANNEALING.ejections)]
        return None

    def _solve(self, day: Day, effort: float) -> Verdict:
        if overfull(day):
            return Verdict(False)
        if self._unsettled >= _MOST_UNSETTLED and len(day.tasks) > _SMALL_DAY:
            return Verdict(None)
        verdict = cpsat(day, effort)
        self._unsettled += verdict.fits is None
        return verdict
