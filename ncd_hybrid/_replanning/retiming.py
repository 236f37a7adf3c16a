"""Giving appointments that kept their day their earlier time and operator too."""

from collections.abc import Iterator, Mapping

from .._problem.problem import Agenda, Problem, Schedule

_EFFORTS = (0.05, 0.5)
"""Every day gets a little effort before any gets more."""


def retimed(problem: Problem, schedule: Schedule, earlier: Mapping[int, Agenda]) -> Iterator[tuple[int, Agenda]]:
    """Ever better agendas, each with its day."""
    agendas = {}
    for day, agenda in schedule.agendas.items():
        old = earlier.get(day, {})
        if agenda.keys() <= old.keys():
            yield day, {task: old[task] for task in agenda}
        elif any(old.get(task, place) != place for task, place in agenda.items()):
            agendas[day] = agenda
    for effort in _EFFORTS:
        for day, agenda in list(agendas.items()):
            from cp_models.retiming import retime

            wishes = {index: earlier[day][task] for index, task in enumerate(agenda) if task in earlier[day]}
            places, optimal = retime(problem.rules.question(day, agenda), list(agenda.values()), wishes, effort)
            agendas[day] = dict(zip(agenda, places, strict=True))
            yield day, agendas[day]
            if optimal:
                del agendas[day]
