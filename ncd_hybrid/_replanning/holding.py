"""Holding promised appointments to their operators and times, while the rest of a schedule is changed."""

from collections.abc import Mapping
from dataclasses import replace

from .._problem.problem import Agenda, Plan, Problem, Schedule


def held(problem: Problem, plan: Plan, promised: Plan, places: Mapping[int, Agenda]) -> Problem:
    """Each packet that the plan has on its promised day stays there, with its tasks pinned to any of these places."""
    staying = {k: day for k, day in plan.items() if promised.get(k) == day}
    pins = dict(problem.pins)
    for k, day in staying.items():
        for task in problem.tasks([k], day):
            if place := places.get(day, {}).get(task):
                pins[task.patient, task.service, day] = task._replace(shifts=(place.shift,), start=place.start)
    options = {k: (staying[k],) if k in staying else packet.days for k, packet in enumerate(problem.packets)}
    return replace(problem.narrowed(options, staying), pins=pins) if staying else problem


def restated(problem: Problem, schedule: Schedule) -> Schedule:
    """A schedule with the tasks and the cost that it has in a problem with other pins or levels."""
    return Schedule(schedule.plan, restated_agendas(problem, schedule.agendas), problem.cost(schedule.plan))


def restated_agendas(problem: Problem, agendas: Mapping[int, Agenda]) -> dict[int, Agenda]:
    return {
        day: {problem.task(task.patient, task.service, day): place for task, place in agenda.items()}
        for day, agenda in agendas.items()
    }


def retimes(schedule: Schedule, promised: Mapping[int, Agenda]) -> bool:
    """Has an appointment kept its day, but lost a place that was still possible?"""
    return any(
        promised.get(day, {}).get(task, place) != place
        for day, agenda in schedule.agendas.items()
        for task, place in agenda.items()
    )
