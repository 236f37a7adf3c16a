"""A linear program that is solved again and again, from its last basis, as bounds change and rows are added."""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
from ortools.math_opt import callback_pb2, model_parameters_pb2, model_pb2, model_update_pb2, parameters_pb2, result_pb2
from ortools.math_opt.core.python import solver

from .linear import Row
from .matrix import Floats


class LpSolution(NamedTuple):
    """An optimum, with a price for each row, or an infinite `cost` with prices that show there is no solution.

    Prices are not negative, but for those of exact rows. If the solver gave up, the cost is minus infinity.
    """

    cost: float
    values: Floats
    prices: Floats


class Glop:
    """An LP in GLOP.

    It speaks to MathOpt in protos, since making Python objects of an answer takes longer than finding it.
    """

    def __init__(self, upper: Sequence[int], cost: Mapping[int, int]) -> None:
        self._model = model_pb2.ModelProto()
        self._model.variables.ids.extend(range(len(upper)))
        self._model.variables.lower_bounds.extend([0] * len(upper))
        self._model.variables.upper_bounds.extend(upper)
        self._model.variables.integers.extend([False] * len(upper))
        self._model.objective.linear_coefficients.ids.extend(sorted(cost))
        self._model.objective.linear_coefficients.values.extend(cost[variable] for variable in sorted(cost))
        self._upper, self._rows = upper, 0
        self._bounds: Mapping[int, tuple[int, int]] = {}
        self._solver = solver.new(parameters_pb2.SOLVER_TYPE_GLOP, self._model, parameters_pb2.SolverInitializerProto())
        self._asked = model_parameters_pb2.ModelSolveParametersProto()
        self._asked.variable_values_filter.skip_zero_values = True
        self._asked.dual_values_filter.skip_zero_values = True
        self._asked.reduced_costs_filter.filter_by_ids = True
        self._parameters = parameters_pb2.SolveParametersProto()
        self._parameters.glop.use_preprocessing = False
        self._parameters.glop.use_dual_simplex = True
        self._parameters.glop.use_scaling = False  # a new row would change the scales, and the basis would be lost

    def add(self, rows: Sequence[Row]) -> None:
        update = model_update_pb2.ModelUpdateProto()
        new, matrix = update.new_linear_constraints, update.linear_constraint_matrix_updates
        for terms, most, exact in rows:
            new.ids.append(self._rows)
            new.lower_bounds.append(most if exact else -math.inf)
            new.upper_bounds.append(most)
            matrix.row_ids.extend([self._rows] * len(terms))
            matrix.column_ids.extend(columns := sorted(terms))
            matrix.coefficients.extend(terms[column] for column in columns)
            self._rows += 1
        self._solver.update(update)

    def solve(self, bounds: Mapping[int, tuple[int, int]], seconds: float) -> LpSolution:
        """Solve again, where `bounds` has the least and the most of each variable that is narrowed."""
        self._narrow(bounds)
        self._parameters.time_limit.FromMilliseconds(int(1000 * min(max(seconds, 0.001), 1e6)))
        answer = self._solver.solve(
            self._parameters, self._asked, None, callback_pb2.CallbackRegistrationProto(), None, None
        )
        none = np.zeros(0)
        if answer.termination.reason == result_pb2.TERMINATION_REASON_OPTIMAL:
            primal, dual = answer.solutions[0].primal_solution, answer.solutions[0].dual_solution
            values = _dense(primal.variable_values, len(self._upper))
            return LpSolution(primal.objective_value, values, -_dense(dual.dual_values, self._rows))
        if answer.dual_rays:
            return LpSolution(math.inf, none, -_dense(answer.dual_rays[0].dual_values, self._rows))
        return LpSolution(-math.inf, none, none)

    def _narrow(self, bounds: Mapping[int, tuple[int, int]]) -> None:
        update = model_update_pb2.ModelUpdateProto()
        lower, upper = update.variable_updates.lower_bounds, update.variable_updates.upper_bounds
        for variable in sorted({*bounds, *self._bounds}):
            if bounds.get(variable) != self._bounds.get(variable):
                for vector, value in zip((lower, upper), bounds.get(variable, (0, self._upper[variable])), strict=True):
                    vector.ids.append(variable)
                    vector.values.append(value)
        self._solver.update(update)
        self._bounds = bounds


def _dense(vector: Any, size: int) -> Floats:
    dense = np.zeros(size)
    dense[np.array(vector.ids, dtype=np.int64)] = np.array(vector.values)
    return dense
