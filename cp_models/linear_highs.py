"""Integer linear programs by the HiGHS inside OR-Tools. (The highspy package clashes with OR-Tools in one process.)"""

import datetime
import math

from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt

from .linear import Answer, Linear, Question, Row, Terms, total

_TOLERANCE = 1e-4
"""HiGHS computes in floating point, so a bound is lowered by this much before it is rounded up."""


def to_mathopt(linear: Linear, objective: Terms, integer: bool) -> mathopt.Model:
    proto = model_pb2.ModelProto()
    count = len(linear.upper)
    proto.variables.ids.extend(range(count))
    proto.variables.lower_bounds.extend([0] * count)
    proto.variables.upper_bounds.extend(linear.upper)
    proto.variables.integers.extend([integer] * count)
    proto.objective.linear_coefficients.ids.extend(sorted(objective))
    proto.objective.linear_coefficients.values.extend(objective[index] for index in sorted(objective))
    proto.linear_constraints.ids.extend(range(len(linear.rows)))
    proto.linear_constraints.lower_bounds.extend(row.most if row.exact else -math.inf for row in linear.rows)
    proto.linear_constraints.upper_bounds.extend(row.most for row in linear.rows)
    matrix = proto.linear_constraint_matrix
    for number, (terms, _, _) in enumerate(linear.rows):
        columns = sorted(terms)
        matrix.row_ids.extend([number] * len(columns))
        matrix.column_ids.extend(columns)
        matrix.coefficients.extend([terms[column] for column in columns])
    return mathopt.Model.from_model_proto(proto)


def _parameters(seconds: float, seed: int) -> mathopt.SolveParameters:
    parameters = mathopt.SolveParameters(time_limit=datetime.timedelta(seconds=min(seconds, 1e8)), random_seed=seed)
    parameters.highs.int_options["threads"] = 1
    return parameters


def minimise(question: Question) -> Answer:
    """HiGHS has no deterministic clock: here `effort` is seconds."""
    linear = question.model
    if question.floor is not None:
        linear = linear.having([Row({i: -weight for i, weight in question.objective.items()}, -question.floor)])
    model = to_mathopt(linear, question.objective, integer=True)
    variables = list(model.variables())
    parameters = _parameters(question.effort, question.seed)
    parameters.relative_gap_tolerance, parameters.absolute_gap_tolerance = 0, 0.99
    hints = [mathopt.SolutionHint(dict(zip(variables, question.hint, strict=True)))] if question.hint else []
    result = mathopt.solve(
        model, mathopt.SolverType.HIGHS, params=parameters, model_params=mathopt.ModelSolveParameters(solution_hints=hints)
    )
    if result.termination.reason == mathopt.TerminationReason.INFEASIBLE:
        return Answer(infeasible=True)
    dual = result.termination.objective_bounds.dual_bound
    bound = math.ceil(dual - _TOLERANCE) if math.isfinite(dual) else None
    if not result.has_primal_feasible_solution():
        return Answer(bound=bound)
    values = [round(value) for value in result.variable_values(variables)]
    if any(total(row.terms, values) > row.most for row in linear.rows):
        return Answer(bound=bound)
    return Answer(values, bound)


def relax(linear: Linear, objective: Terms, seconds: float, interior: bool = True) -> tuple[list[float], float] | None:
    """The optimum over real numbers, with its value, if it is found in time."""
    model = to_mathopt(linear, objective, integer=False)
    parameters = _parameters(seconds, 0)
    if interior:
        parameters.lp_algorithm = mathopt.LPAlgorithm.BARRIER
    result = mathopt.solve(model, mathopt.SolverType.HIGHS, params=parameters)
    if result.termination.reason != mathopt.TerminationReason.OPTIMAL:
        return None
    return result.variable_values(list(model.variables())), result.objective_value()
