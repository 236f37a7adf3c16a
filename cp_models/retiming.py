"""A better agenda for a day that already has one."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from ortools.sat.python import cp_model

from .agenda import Agenda
from .data import Day, Place
from .solver import new_solver


def retime(
    day: Day, places: Sequence[Place], wishes: Mapping[int, Place], shorten_waits: bool, effort: float
) -> tuple[Sequence[Place], bool]:
    """Grant the most wishes, then wait least. Return places no worse than those given, and whether they are best."""
    model = cp_model.CpModel()
    agenda = Agenda(model, day, [True] * len(day.tasks))
    for start, takes, place in zip(agenda.starts, agenda.takes, places, strict=True):
        model.add_hint(start, place.start)
        for shift, taken in takes.items():
            model.add_hint(taken, shift == place.shift)
    changes = [_change(agenda, task, wish, places[task]) for task, wish in wishes.items()]
    stays = _stays(agenda, places) if shorten_waits else []
    longest = len(stays) * max(shift.end for shift in day.shifts)
    model.minimize((longest + 1) * cp_model.LinearExpr.sum(changes) + cp_model.LinearExpr.sum(stays))
    solver = new_solver(effort)
    solver.parameters.cp_model_presolve = False  # so that the hint is the first solution
    status = solver.solve(model)
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return places, False
    return [agenda.place(solver, task) for task in range(len(day.tasks))], status == cp_model.OPTIMAL


def _change(agenda: Agenda, task: int, wish: Place, now: Place) -> cp_model.LinearExpr:
    """A new time counts twice a new operator, since the patient must be told."""
    retimed = agenda.model.new_bool_var("")
    agenda.model.add(agenda.starts[task] == wish.start).only_enforce_if(~retimed)
    agenda.model.add_hint(retimed, now.start != wish.start)
    return 2 * retimed + 1 - agenda.takes[task][wish.shift]


def _stays(agenda: Agenda, places: Sequence[Place]) -> list[cp_model.IntVar]:
    """For each patient with several appointments, the time from the first one's start to the last one's end."""
    model, tasks, latest = agenda.model, agenda.day.tasks, max(shift.end for shift in agenda.day.shifts)
    own = defaultdict(list)
    for index, task in enumerate(tasks):
        own[task.patient].append(index)
    stays = []
    for mine in (mine for mine in own.values() if len(mine) > 1):
        arrival = model.new_int_var(0, latest, "")
        stay = model.new_int_var(sum(tasks[i].duration for i in mine), latest, "")
        for i in mine:
            model.add(arrival <= agenda.starts[i])
            model.add(arrival + stay >= agenda.starts[i] + tasks[i].duration)
        model.add_hint(arrival, first := min(places[i].start for i in mine))
        model.add_hint(stay, max(places[i].start + tasks[i].duration for i in mine) - first)
        stays.append(stay)
    return stays
