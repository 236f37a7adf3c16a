"""A better agenda for a day that already has one."""

from collections.abc import Mapping, Sequence

from ortools.sat.python import cp_model

from .agenda import Agenda
from .data import Day, Place
from .solver import new_solver


def retime(
    day: Day, places: Sequence[Place], wishes: Mapping[int, Place], effort: float
) -> tuple[Sequence[Place], bool]:
    """Grant the most wishes. Return places no worse than those given, and whether they are best."""
    model = cp_model.CpModel()
    agenda = Agenda(model, day, [True] * len(day.tasks))
    for start, takes, place in zip(agenda.starts, agenda.takes, places, strict=True):
        model.add_hint(start, place.start)
        for shift, taken in takes.items():
            model.add_hint(taken, shift == place.shift)
    changes = [_change(agenda, task, wish, places[task]) for task, wish in wishes.items()]
    model.minimize(cp_model.LinearExpr.sum(changes))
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
