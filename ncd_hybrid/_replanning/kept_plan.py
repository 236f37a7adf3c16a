"""What an earlier result means for a new solve: a past that is fixed, and a future that should move little."""

import datetime
from dataclasses import replace
from random import Random

from cp_models.data import Place, Task

from .._days.timetable import Timetable
from .._instance.clock import Clock
from .._instance.errors import InputError
from .._instance.instance import Pin
from .._instance.result import Appointment, Result
from .._problem.problem import Level, Plan, Problem
from .._problem.translation import Translation


class KeptPlan:
    """`start` is the first day that may change. `agendas` hold the earlier places that are still possible."""

    def __init__(self, translation: Translation, result: Result | None, start: int | datetime.date | None) -> None:
        self._translation, self._result, self._clock = translation, result, Clock(translation.instance.start_date)
        self.start = self._day(start)
        self.plan: Plan = translation.plan(result) if result else {}
        self.agendas: dict[int, dict[Task, Place]] = {}
        self.warnings: list[str] = []

    def _day(self, start: int | datetime.date | None) -> int:
        instance = self._translation.instance
        if isinstance(start, datetime.date):
            if not instance.start_date:
                raise InputError(f"--from is {start}, but the instance has no calendar; give a day's number")
            start = self._clock.number(start)
        if start is not None and start > instance.horizon + 1:
            raise InputError(
                f"--from is {self._clock.day(start)}, but the plan ends on {self._clock.day(instance.horizon)}"
            )
        return max(1, start or 1)

    def restrict(self, problem: Problem) -> Problem:
        if self._result is None:
            return problem
        self._check(self._result)
        translation, start = self._translation, self.start
        known = [
            a
            for a in self._result.appointments
            if a.patient in translation.patients and a.service in translation.services
        ]
        known = [a for a in known if 1 <= a.day <= problem.horizon]
        pins = dict(problem.pins)
        for a in known:
            if a.day < start:
                task = translation.task(Pin(a.patient, a.service, a.day, a.operator, a.start))
                pins[task.patient, task.service, a.day] = task
        past = {k: day for k, day in self.plan.items() if day < start}
        options = {
            k: [past[k]] if k in past else [d for d in p.days if d >= start] for k, p in enumerate(problem.packets)
        }
        future = {k: day for k, day in self.plan.items() if k not in past}
        elsewhere = {(k, day): 1 for k, old in future.items() for day in options[k] if day != old}
        levels = (Level("changed", dict.fromkeys(future, 1), elsewhere), Level("cancelled", dict.fromkeys(future, 1)))
        problem = replace(problem.narrowed(options, past), pins=pins, levels=(*problem.levels, *levels))
        self._remember(problem, known)
        return problem

    def _check(self, result: Result) -> None:
        translation = self._translation
        if result.start_date not in (None, translation.instance.start_date):
            raise InputError(
                f"--keep: the earlier plan starts on {result.start_date} and this one on "
                f"{translation.instance.start_date or 'no date'}; keep the start date, and lengthen the plan instead"
            )
        if result.scheduled and not self.plan:
            raise InputError("--keep: the earlier result has none of this instance's packets; is it the right file?")
        for row in result.scheduled:
            if row.day < self.start and (row.patient, row.packet) not in translation.packets:
                if row.patient in translation.patients:
                    raise InputError(
                        f"--keep: {row.patient} had {row.packet} on {self._clock.day(row.day)}, which is past, but the "
                        "instance no longer has that packet; put it back, since it counts for the rules"
                    )
                self.warnings.append(f"{row.patient} is no longer a patient, so their past visits are left out.")

    def _remember(self, problem: Problem, appointments: list[Appointment]) -> None:
        translation = self._translation
        tables: dict[int, Timetable] = {}
        for a in appointments:
            old = translation.task(Pin(a.patient, a.service, a.day, a.operator, a.start))
            task = problem.task(old.patient, old.service, a.day)
            if a.day not in tables:
                tables[a.day] = Timetable(problem.rules, a.day, Random(0))
                self.agendas[a.day] = tables[a.day].places
            for index in old.shifts or ():
                if task not in tables[a.day].places:
                    tables[a.day].keep(task, Place(index, a.start // translation.tick))
