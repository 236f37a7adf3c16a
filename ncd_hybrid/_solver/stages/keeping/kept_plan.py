"""What an earlier plan means for a solver: a past that counts for the rules, and promises that should move little."""

from collections import defaultdict
from dataclasses import replace

from cp_models.data import Place, Task

from ...._model.due import series_of
from ...._model.result import Scheduled
from ...._model.validation import known_names
from ...problem.history import with_history
from ...problem.levels import Goal, Level, Levels
from ...problem.problem import Agenda, Dates, Problem
from ...problem.translation import Translation
from ...search.kernel.day_agenda import DayAgenda
from .first_days import FirstDays
from .outset import Outset


class KeptPlan:
    """An earlier plan in numbers. `dates` has the day of each of its packets that is still to come."""

    def __init__(self, translation: Translation, outset: Outset) -> None:
        self._translation, self._outset = translation, outset
        self.dates: Dates = translation.dates(outset.scheduled)
        were_on = translation.dates(Scheduled(a.patient, packet, a.day) for a, packet in outset.given_up.items())
        self.first_days = FirstDays(translation, outset, {**were_on, **self.dates})
        self.pins = {
            (translation.patients[pin.patient], translation.services[pin.service], pin.day): pin for pin in outset.pins
        }

    def restrict(self, problem: Problem) -> Problem:
        """The problem of a replan. A packet that was given has no day left, and costs nothing.

        Two levels follow the objective: the promised packets that have "changed" their day, and those that are
        "cancelled".
        """
        translation, outset, first_days = self._translation, self._outset, self.first_days
        done = {translation.packets.get((row.patient, row.packet)) for row in outset.given}
        repeats = ((series_of(row.patient, row.packet), row.day) for row in outset.given)
        problem = translation.clear_of(problem, repeats)
        options = {
            k: [day for day in packet.days if first_days.allows(k, day)]
            for k, packet in enumerate(problem.packets)
            if k not in done
        }
        costs = (
            replace(level, missed={k: n for k, n in level.missed.items() if k not in done}) for level in problem.levels
        )
        elsewhere = {(k, day): 1 for k, old in self.dates.items() for day in options.get(k, ()) if day != old}
        promised = dict.fromkeys(self.dates, 1)
        problem = replace(
            problem.narrowed(options),
            pins={pin: problem.pins[pin] for pin in self.pins},
            levels=Levels(costs).plus(
                Level(Goal.PROMISES, "changed", promised, elsewhere), Level(Goal.PROMISES, "cancelled", promised)
            ),
            promised_days=self.dates,
        )
        given = [
            (translation.patients[a.patient], translation.services[a.service], a)
            for a in sorted(outset.attended, key=lambda a: a.day)
            if translation.knows(a.patient, a.service)
        ]
        problem = with_history(problem, ((patient, service, a.day) for patient, service, a in given))
        problem = first_days.with_times(problem)
        operators = {(patient, service): a.operator for patient, service, a in given}
        return replace(problem, promised_places=self._still_possible(problem), operators=operators)

    def _still_possible(self, problem: Problem) -> dict[int, Agenda]:
        """The promised places that today's shifts and rules allow.

        Where the operator has left the clinic, any other may take the same time, unless it is promised to someone else.
        """
        translation, staff = self._translation, known_names(self._translation.instance)["operator"]
        places: dict[int, list[tuple[Task, Place]]] = defaultdict(list)
        taken_over: dict[int, list[tuple[Task, Place]]] = defaultdict(list)
        for a in self._outset.promised:
            open_day = a.day <= problem.horizon and not self._outset.is_too_late(a.patient, a.service, a.day)
            if open_day and translation.knows(a.patient, a.service):
                task = problem.task(translation.patients[a.patient], translation.services[a.service], a.day)
                unit, start = translation.instance.services[task.service].care_unit, a.start // translation.tick
                for shift in translation.shifts_of(a.day, unit, a.operator):
                    places[a.day].append((task, Place(shift, start)))
                if a.operator not in staff:
                    taken_over[a.day] += [
                        (task, Place(shift, start)) for shift in problem.day_rules.starts(task, a.day)
                    ]
        agendas = {}
        for day, own in places.items():
            agenda = DayAgenda(problem.day_rules, day, (task for task, _ in (*own, *taken_over[day])))
            agenda.keep(own)
            agenda.keep(taken_over[day])
            agendas[day] = agenda.agenda()
        return agendas
