"""Holding promised appointments to their operators and times, while the rest of a schedule is changed."""

from dataclasses import replace

from ...problem.problem import Plan, Problem, Schedule


def held(problem: Problem, schedule: Schedule, promised: Plan) -> Problem:
    """The problem in which packets stay on their promised days, and tasks in their promised places, where they are."""
    staying = {k: day for k, day in schedule.plan.items() if promised.get(k) == day}
    pins = dict(problem.pins)
    for k, day in staying.items():
        for task in problem.tasks([k], day):
            if (place := schedule.agendas[day][task]) == problem.promised.get(day, {}).get(task):
                pins[task.patient, task.service, day] = task._replace(shifts=(place.shift,), start=place.start)
    options = {k: (staying[k],) if k in staying else packet.days for k, packet in enumerate(problem.packets)}
    return replace(problem.narrowed(options, staying), pins=pins) if staying else problem


def restated(problem: Problem, schedule: Schedule) -> Schedule:
    """A schedule with the tasks and the cost that it has in a problem with other pins or levels."""
    agendas = {
        day: {problem.task(task.patient, task.service, day): place for task, place in agenda.items()}
        for day, agenda in schedule.agendas.items()
    }
    return Schedule(schedule.plan, agendas, problem.cost(schedule.plan))


def breaks_promises(problem: Problem, schedule: Schedule) -> bool:
    """Has an appointment kept its day, but lost a place that was still possible?"""
    return any(
        problem.promised.get(day, {}).get(task, place) != place
        for day, agenda in schedule.agendas.items()
        for task, place in agenda.items()
    )
