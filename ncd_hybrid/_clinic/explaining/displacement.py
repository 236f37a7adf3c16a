"""The packets that would have to leave a day to let another in."""

from collections.abc import Mapping
from dataclasses import replace
from typing import NamedTuple

from cp_models.data import Day, Task, Verdict

from ..._solver.days.backends import cpsat
from ..._solver.days.days import Days
from ..._solver.problem.problem import Agenda, Dates, Pinned, Problem, by_day
from ..._solver.search.construction import EJECTIONS
from ..._solver.search.kernel.day_agenda import DayAgenda
from ..._solver.search.quick_pass import overfull, quick_agenda

_MOST_UNSETTLED = 30
"""After this many questions that the solver could not settle, only small days are put to it."""
_SMALL_DAY, _LARGE_DAY = 20, 60
"""A day is small with up to the first number of tasks, and large with more than the second."""
_EFFORT = 0.1
"""What the solver may spend on one question."""


class Blame(NamedTuple):
    """Resources whose limits, and pins whose times and operators, keep a packet off a day."""

    resources: tuple[int, ...] = ()
    pins: tuple[Pinned, ...] = ()


class Displaced(NamedTuple):
    """What it would take to let a packet onto a day.

    `packets` must leave for it, which is None if it does not fit even alone. If they are `minimal`, none could stay.
    Nothing need leave if what is to `blame` is lifted. The `full` care units cannot take even their own part of the
    packet. Unless this is `proved`, it may fit with nobody leaving.
    """

    packets: list[int] | None
    minimal: bool = True
    blame: Blame = Blame()
    full: tuple[int, ...] = ()
    proved: bool = True


class Displacement:
    """Works out what each packet would displace.

    If `hurried`, it puts no large day to the solver, which takes a second over one and seldom settles it.
    """

    def __init__(self, problem: Problem, dates: Dates, agendas: Mapping[int, Agenda], hurried: bool = False) -> None:
        self.hurried = hurried
        self._problem, self._present, self._agendas = problem, by_day(dates), agendas
        self._worth = problem.worth
        self._days: dict[tuple[int, ...], Days] = {}
        """A decider of days for each set of resources that are taken to be unlimited."""
        self._unsettled = 0
        self._known: dict[object, Displaced | None] = {}

    def of(self, packet: int, day: int) -> Displaced | None:
        """What a packet would displace on a day, or None if it is not known whether it fits.

        Patients who are new to the day may be alike, and then share an answer.
        """
        patient, services, _ = self._problem.packets[packet]
        attends = any(self._problem.packets[k].patient == patient for k in self._present.get(day, ()))
        key = (day, services, patient if attends else self._problem.day_rules.circumstances(patient, day))
        if key not in self._known:
            self._known[key] = self._find(packet, day)
        return self._known[key]

    def at_a_glance(self, packet: int, day: int) -> Displaced | None:
        """What a greedy try would displace, which proves nothing. None if the try fails."""
        leaving = self._make_way(packet, day)
        return None if leaving is None else Displaced(sorted(leaving), minimal=False, proved=False)

    def is_large(self, day: int) -> bool:
        return len(self._agendas.get(day, ())) > _LARGE_DAY

    def _find(self, packet: int, day: int) -> Displaced | None:
        problem, present = self._problem, self._present.get(day, [])

        def fits(without: list[int]) -> bool | None:
            return self._fits(day, problem.tasks([packet, *(k for k in present if k not in without)], day), Blame())

        if as_it_is := fits([]):
            return Displaced([])
        leaving = self._make_way(packet, day)
        if as_it_is is None:
            return None if leaving is None else Displaced(sorted(leaving), minimal=False, proved=False)
        if leaving is None:
            leaving, alone = present, fits(present)
            if not alone:
                return None if alone is None else Displaced(None, blame=self._blame(packet, day, []))
        minimal = True
        for k in sorted(leaving, key=self._worth.__getitem__, reverse=True):
            if verdict := fits(rest := [other for other in leaving if other != k]):
                leaving = rest
            minimal &= verdict is not None
        blame = self._blame(packet, day, present)
        return Displaced(sorted(leaving), minimal, blame, () if any(blame) else self._full(packet, day))

    def _blame(self, packet: int, day: int, present: list[int]) -> Blame:
        """Find what is to blame.

        Each of the packet's resources and the day's pins is cleared if it fits in spite of that.
        """
        problem = self._problem
        tasks = problem.tasks([packet, *present], day)
        held = {r for s in problem.packets[packet].services for r in problem.day_rules.held_by.get(s, ())}
        blame = Blame(tuple(sorted(held)), tuple((task.patient, task.service, day) for task in tasks if task.pinned))
        if not any(blame) or not self._fits(day, tasks, blame):
            return Blame()
        for pin in blame.pins:
            if self._fits(day, tasks, less := blame._replace(pins=tuple(p for p in blame.pins if p != pin))):
                blame = less
        for resource in blame.resources:
            if self._fits(day, tasks, less := blame._replace(resources=tuple(set(blame.resources) - {resource}))):
                blame = less
        return blame

    def _full(self, packet: int, day: int) -> tuple[int, ...]:
        problem = self._problem
        tasks = problem.tasks([packet, *self._present[day]], day)
        unlimited = Blame(tuple(range(len(problem.day_rules.resources))))
        units = sorted({task.unit for task in problem.tasks([packet], day)})
        return tuple(u for u in units if self._fits(day, [t for t in tasks if t.unit == u], unlimited) is False)

    def _fits(self, day: int, tasks: list[Task], lifted: Blame) -> bool | None:
        problem, rules = self._problem, self._problem.day_rules
        if lifted.resources not in self._days:
            limited = tuple(each for r, each in enumerate(rules.resources) if r not in lifted.resources)
            eased = replace(problem, day_rules=replace(rules, resources=limited)) if lifted.resources else problem
            self._days[lifted.resources] = Days(eased, self._solve, quick_agenda)
        tasks = [Task(*task[:4]) if (task.patient, task.service, day) in lifted.pins else task for task in tasks]
        return self._days[lifted.resources].place(day, tasks, _EFFORT, self._agendas.get(day))[0]

    def _make_way(self, packet: int, day: int) -> list[int] | None:
        """Take rivals out of the agenda, least worth first, until the packet goes in. Then put back those that fit."""
        problem, present = self._problem, self._present.get(day, [])
        table = DayAgenda(problem.day_rules, day, problem.tasks([packet, *present], day))
        table.keep(self._agendas.get(day, {}).items())
        wanted, tasks = problem.tasks([packet], day), {k: problem.tasks([k], day) for k in present}
        resources = {resource for task in wanted for resource in problem.day_rules.held_by.get(task.service, ())}

        def competes(task: Task) -> bool:
            shared = resources.intersection(problem.day_rules.held_by.get(task.service, ()))
            return bool(shared) or any(task.unit == own.unit or task.patient == own.patient for own in wanted)

        leaving = []
        rivals = (k for k in present if any(map(competes, tasks[k])))
        for rival in sorted(rivals, key=lambda k: (self._worth[k], -max(task.duration for task in tasks[k]))):
            leaving.append(rival)
            staying = {task for k in present if k not in leaving for task in tasks[k]}
            for task in tasks[rival]:
                if task not in staying:
                    table.remove(task)
            if table.add(wanted, EJECTIONS):
                return [k for k in reversed(leaving) if not table.add(tasks[k], EJECTIONS)]
        return None

    def _solve(self, day: Day, effort: float) -> Verdict:
        if overfull(day):
            return Verdict(False)
        if self._unsettled >= _MOST_UNSETTLED and len(day.tasks) > _SMALL_DAY:
            return Verdict(None)
        if self.hurried and len(day.tasks) > _LARGE_DAY:
            return Verdict(None)
        verdict = cpsat(day, effort)
        self._unsettled += verdict.fits is None
        return verdict
