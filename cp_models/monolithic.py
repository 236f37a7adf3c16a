"""The whole problem as one CP-SAT model: a linear program for the dates, and every day's agenda on top of it."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

from ortools.sat.python import cp_model

from .agenda import DayModel
from .data import Day, Place, Task
from .linear import Linear, Terms
from .linear_cpsat import whole, write_into
from .solver import usual_parameters


class MonolithicSolution(NamedTuple):
    values: Sequence[int]
    places: Mapping[int, Mapping[Task, Place]]


class Monolithic:
    """The model. Each of the `days` comes with the variables of `dates` that say which of its tasks take place."""

    def __init__(self, dates: Linear, days: Mapping[int, tuple[Day, Sequence[int]]]) -> None:
        self._model = cp_model.CpModel()
        write_into(self._model.proto, dates)
        self._variables = [self._model.get_int_var_from_proto_index(index) for index in range(len(dates.upper))]
        self._agendas = {
            number: DayModel(self._model, day, [self._variables[index] for index in present])
            for number, (day, present) in days.items()
        }

    def minimise(
        self,
        terms: Terms,
        effort: float,
        workers: int = 1,
        seed: int = 0,
        on_solution: Callable[[MonolithicSolution], None] | None = None,
        on_bound: Callable[[int], None] | None = None,
    ) -> tuple[MonolithicSolution | None, bool]:
        """Return the best solution, and whether the search finished. An optimum is then held for later calls."""
        objective = self._sum(terms)
        self._model.minimize(objective)
        solver = cp_model.CpSolver()
        solver.parameters = usual_parameters(effort, seed, workers)
        if on_bound:
            solver.best_bound_callback = lambda bound: on_bound(whole(bound))
        read = self._read

        class Callback(cp_model.CpSolverSolutionCallback):
            def on_solution_callback(self) -> None:
                if on_solution:
                    on_solution(read(self))

        status = solver.solve(self._model, Callback())
        if status == cp_model.MODEL_INVALID:
            raise ValueError(self._model.validate())
        if status == cp_model.OPTIMAL and terms:
            self._model.add(objective <= solver.value(objective))
        found = read(solver) if status in (cp_model.OPTIMAL, cp_model.FEASIBLE) else None
        return found, status in (cp_model.OPTIMAL, cp_model.INFEASIBLE)

    def bound(self, terms: Terms, effort: float) -> int | None:
        """A proved lower bound on the sum of the terms, or None if the effort gave none."""
        self._model.minimize(self._sum(terms))
        solver, bounds = cp_model.CpSolver(), []
        solver.parameters = usual_parameters(effort)
        solver.parameters.linearization_level = 2
        solver.parameters.cp_model_presolve, solver.parameters.cp_model_probing_level = False, 0
        solver.best_bound_callback = lambda bound: bounds.append(whole(bound))
        if solver.solve(self._model) == cp_model.OPTIMAL:
            return solver.value(self._sum(terms))
        return max(bounds, default=None)

    def _sum(self, terms: Terms) -> cp_model.LinearExpr:
        return cp_model.LinearExpr.weighted_sum([self._variables[i] for i in terms], list(terms.values()))

    def _read(self, solver: cp_model.CpSolver | cp_model.CpSolverSolutionCallback) -> MonolithicSolution:
        places = {
            number: {
                task: agenda.place(solver, index)
                for index, task in enumerate(agenda.day.tasks)
                if solver.boolean_value(agenda.present[index])
            }
            for number, agenda in self._agendas.items()
        }
        return MonolithicSolution([solver.value(variable) for variable in self._variables], places)
