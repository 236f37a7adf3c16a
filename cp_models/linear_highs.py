"""Integer linear programs by the HiGHS inside OR-Tools. (The highspy package clashes with OR-Tools in one process.)"""

import datetime
import math

from ortools.math_opt.python import mathopt

from .linear import Answer, Question, total
from .matrix import to_mathopt, to_matrix

_TOLERANCE = 1e-4
"""How much a bound is lowered before it is rounded up, since HiGHS computes in floating point."""


def minimise(question: Question) -> Answer:
    """Answer a question with HiGHS. It takes no hint, and has no deterministic clock, so here `effort` is seconds."""
    linear = question.model
    model = to_mathopt(to_matrix(linear, question.objective), integer=True)
    variables = list(model.variables())
    limit = datetime.timedelta(seconds=min(question.effort, 1e8))
    parameters = mathopt.SolveParameters(time_limit=limit, random_seed=question.seed)
    parameters.highs.int_options["threads"] = 1
    parameters.relative_gap_tolerance, parameters.absolute_gap_tolerance = 0, 0.99
    result = mathopt.solve(model, mathopt.SolverType.HIGHS, params=parameters)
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
