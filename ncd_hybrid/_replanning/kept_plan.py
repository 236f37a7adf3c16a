"""What a result means for a solver: a past that only counts for the rules, and promises that should move little."""

from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

from cp_models.data import Place, Task

from .._instance.changes import first_packet
from .._instance.due import series_of
from .._instance.past import Past
from .._instance.records import Pin
from .._instance.result import Appointment, Result
from .._kernel.day_agenda import DayAgenda
from .._problem.history import with_history
from .._problem.problem import Agenda, Level, Plan, Problem
from .._problem.translation import Translation
from .first_days import FirstDays


class KeptPlan:
    """An earlier result in numbers. `plan` is its future. What is `given_up` was promised, but holds no place."""

    def __init__(self, translation: Translation, result: Result | None, given_up: Sequence[Appointment] = ()) -> None:
        self._translation = translation
        self._result = result
        result = result or Result(scheduled=(), appointments=())
        self.past = past = Past(translation.instance, result)
        packets = translation.instance.packets
        self.plan: Plan = {
            k: day for k, day in translation.plan(result).items() if not past.holds(packets[k].patient, day)
        }
        were_on = {
            translation.packets[key]: a.day
            for a in given_up
            if (key := (a.patient, first_packet(a))) in translation.packets
        }
        self.first_days = FirstDays(translation, past, were_on | dict(self.plan), (*result.appointments, *given_up))
        self.pins = {
            (translation.patients[pin.patient], translation.services[pin.service], pin.day): pin
            for pin in translation.instance.pins
            if not past.has_passed(pin)
        }

    def restrict(self, problem: Problem) -> Problem:
        """A packet that was given has no day left, and costs nothing. Two levels for the promises follow the cost."""
        if self._result is None:
            return problem
        translation, past, first_days = self._translation, self.past, self.first_days
        done = {translation.packets.get((row.patient, row.packet)) for row in past.rows}
        problem = translation.clear_of(problem, ((series_of(row.patient, row.packet), row.day) for row in past.rows))
        options = {
            k: [day for day in packet.days if first_days.allows(k, day)]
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
            pins={pin: problem.pins[pin] for pin in self.pins},
            levels=(*costs, Level("changed", promised, elsewhere), Level("cancelled", promised)),
        )
        given = [
            (translation.patients[a.patient], translation.services[a.service], a)
            for a in sorted(past.appointments, key=lambda a: a.day)
            if translation.knows(a.patient, a.service)
        ]
        problem = with_history(problem, ((patient, service, a.day) for patient, service, a in given))
        problem = first_days.with_times(problem)
        operators = {(patient, service): a.operator for patient, service, a in given}
        return replace(problem, promised=self._still_possible(problem, self._result), operators=operators)

    def _still_possible(self, problem: Problem, result: Result) -> dict[int, Agenda]:
        """The promised places that today's shifts and rules allow."""
        translation = self._translation
        places: dict[int, list[tuple[Task, Place]]] = defaultdict(list)
        for a in result.appointments:
            open_day = a.day <= problem.horizon and not self.past.closes(a.patient, a.service, a.day)
            if open_day and translation.knows(a.patient, a.service):
                old = translation.task(Pin(a.patient, a.service, a.day, a.operator, a.start))
                task = problem.task(old.patient, old.service, a.day)
                places[a.day] += [(task, Place(shift, a.start // translation.tick)) for shift in old.shifts or ()]
        agendas = {}
        for day, own in places.items():
            agenda = DayAgenda(problem.rules, day, (task for task, _ in own))
            agenda.keep(own)
            agendas[day] = agenda.agenda()
        return agendas
