"""What a result means for a solver: a past that only counts for the rules, and promises that should move little."""

from collections import defaultdict
from dataclasses import replace

from cp_models.data import Place, Task

from .._instance.instance import Pin
from .._instance.past import Past
from .._instance.result import Result
from .._kernel.day_agenda import DayAgenda
from .._problem.history import with_history
from .._problem.problem import Agenda, Level, Plan, Problem
from .._problem.translation import Translation


class KeptPlan:
    """An earlier result in numbers. `plan` is its future, from day `start`."""

    def __init__(self, translation: Translation, result: Result | None) -> None:
        self._translation = translation
        self._result = result
        self._past = Past(translation.instance, result or Result(scheduled=(), appointments=()))
        self.start = self._past.start
        self.plan: Plan = {k: day for k, day in translation.plan(result).items() if day >= self.start} if result else {}

    def _knows(self, patient: str, service: str) -> bool:
        return patient in self._translation.patients and service in self._translation.services

    def restrict(self, problem: Problem) -> Problem:
        """A packet that was given has no day left, and costs nothing. Two levels for the promises follow the cost."""
        if self._result is None:
            return problem
        translation = self._translation
        done = {translation.packets.get((row.patient, row.packet)) for row in self._past.rows}
        first_days = self._first_days()
        options = {
            k: [day for day in packet.days if day >= first_days[k]]
            for k, packet in enumerate(problem.packets)
            if k not in done
        }
        costs = (
            replace(level, missed={k: n for k, n in level.missed.items() if k not in done}) for level in problem.levels
        )
        elsewhere = {(k, day): 1 for k, old in self.plan.items() for day in options.get(k, ()) if day != old}
        promised = dict.fromkeys(self.plan, 1)
        problem = replace(
            problem.narrowed(options),
            pins={pin: task for pin, task in problem.pins.items() if pin[2] >= self.start},
            levels=(*costs, Level("changed", promised, elsewhere), Level("cancelled", promised)),
        )
        given = [
            (translation.patients[a.patient], translation.services[a.service], a)
            for a in sorted(self._past.appointments, key=lambda a: a.day)
            if self._knows(a.patient, a.service)
        ]
        problem = with_history(problem, ((patient, service, a.day) for patient, service, a in given))
        operators = {(patient, service): a.operator for patient, service, a in given}
        return replace(problem, promised=self._still_possible(problem, self._result), operators=operators)

    def _first_days(self) -> list[int]:
        """For each packet, the first day that is not past and not too near a past repeat of its step."""
        instance = self._translation.instance
        soonest: dict[tuple[str, str], int] = {}
        for row in sorted(self._past.rows, key=lambda row: row.day):
            series = row.patient, row.packet.rpartition("/")[0]
            soonest[series] = row.day + instance._least_gaps.get(series, 0)
        return [max(self.start, soonest.get((p.patient, p.id.rpartition("/")[0]), 0)) for p in instance.packets]

    def _still_possible(self, problem: Problem, result: Result) -> dict[int, Agenda]:
        """The promised places that today's shifts and rules allow."""
        translation = self._translation
        places: dict[int, list[tuple[Task, Place]]] = defaultdict(list)
        for a in result.appointments:
            if self.start <= a.day <= problem.horizon and self._knows(a.patient, a.service):
                old = translation.task(Pin(a.patient, a.service, a.day, a.operator, a.start))
                task = problem.task(old.patient, old.service, a.day)
                places[a.day] += [(task, Place(shift, a.start // translation.tick)) for shift in old.shifts or ()]
        agendas = {}
        for day, own in places.items():
            agenda = DayAgenda(problem.rules, day, (task for task, _ in own))
            agenda.keep(own)
            agendas[day] = agenda.agenda()
        return agendas
