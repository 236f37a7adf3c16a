"""A linear program over the real numbers, by PDLP. It is approximate, so the bound is worked out from its duals."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.math_opt.python import mathopt

from .linear import Linear, Terms
from .matrix import Floats, Indices, Matrix, to_mathopt, to_matrix

_FEWEST_ITERATIONS, _MOST_ITERATIONS, _WORK = 1000, 3000, 13 * 10**8
"""Between those limits, iterations times the entries of the folded matrix is the work that is spent."""


class Relaxed(NamedTuple):
    """An LP's solution. `values` are nearly feasible and nearly optimal, and no solution costs less than `bound`.

    The bound follows from the dual `prices` of the rows of `matrix`, whose objective leaves out the `offset`.
    """

    values: Sequence[float]
    cost: float
    bound: float
    matrix: Matrix
    offset: int
    prices: Floats


def relax(linear: Linear, objective: Terms, offset: int, iterations: int | None = None) -> Relaxed | None:
    """Solve the LP relaxation, or return None if PDLP fails.

    Variables that the rows cannot tell apart are first folded into one. The bound is then worked out on the whole
    matrix, where any prices of the right sign give a valid one, whatever the folding and the solver did.
    """
    whole = to_matrix(linear, objective)
    rows, columns = _classes(whole)
    solved = _solve(_folded(whole, rows, columns), offset, iterations)
    if solved is None or not all(np.isfinite(numbers).all() for numbers in solved):
        return None
    values, prices = solved[0][columns], (solved[1] / np.bincount(rows))[rows]
    prices = np.where(whole.exact, prices, np.minimum(prices, 0))
    paid = whole.entry * prices[whole.row]
    reduced = whole.cost - _totals(whole.column, paid, len(whole.cost))
    bound = offset + prices @ whole.most + np.minimum(reduced, 0) @ whole.upper
    rounding = 1e-6 + 1e-10 * (np.abs(paid) @ whole.upper[whole.column] + np.abs(prices) @ np.abs(whole.most) + offset)
    cost = offset + float(whole.cost @ values)
    return Relaxed(values.tolist(), cost, float(bound - rounding), whole, offset, prices)


def _totals(groups: Indices, numbers: Floats, count: int = 0) -> Floats:
    return np.bincount(groups, numbers, count).astype(np.float64)


def _classes(matrix: Matrix) -> tuple[Indices, Indices]:
    """A class for each row and each column.

    Colour refinement cannot tell those of a class apart, as with identical patients.
    """
    random = np.random.default_rng(0)

    def numbered(*keys: NDArray[np.generic]) -> Indices:
        mixed = sum(key.astype(np.int64) * random.integers(1 << 62) for key in keys)
        return np.unique(mixed, return_inverse=True)[1]

    def sums(own: Indices, other: Indices, classes: Indices, count: int) -> Floats:
        return _totals(own, matrix.entry * random.integers(1 << 30, size=len(classes))[classes][other], count)

    rows, columns, count = numbered(matrix.most, matrix.exact), numbered(matrix.cost, matrix.upper), -2
    while count < (count := rows.max(initial=0) + columns.max(initial=0)):
        rows = numbered(rows, sums(matrix.row, matrix.column, columns, len(rows)))
        columns = numbered(columns, sums(matrix.column, matrix.row, rows, len(columns)))
    return rows, columns


def _folded(matrix: Matrix, rows: Indices, columns: Indices) -> Matrix:
    """The matrix with one row and one variable for each class.

    Some optimum gives the variables of a class equal values.
    """
    first_row, first_column = (np.unique(classes, return_index=True)[1] for classes in (rows, columns))
    kept, width = first_row[rows[matrix.row]] == matrix.row, len(first_column)
    cells, cell_of = np.unique(rows[matrix.row[kept]] * width + columns[matrix.column[kept]], return_inverse=True)
    entries, cost = _totals(cell_of, matrix.entry[kept]), _totals(columns, matrix.cost)
    return Matrix(
        cells // width,
        cells % width,
        entries,
        matrix.most[first_row],
        matrix.exact[first_row],
        matrix.upper[first_column],
        cost,
    )


def _solve(matrix: Matrix, offset: int, iterations: int | None) -> tuple[Floats, Floats] | None:
    iterations = iterations or min(_MOST_ITERATIONS, max(_FEWEST_ITERATIONS, _WORK // max(1, len(matrix.entry))))
    model = to_mathopt(matrix, integer=False, offset=offset)
    parameters = mathopt.SolveParameters(iteration_limit=iterations)
    parameters.pdlp.handle_some_primal_gradients_on_finite_bounds_as_residuals = False
    criteria = parameters.pdlp.termination_criteria.detailed_optimality_criteria
    criteria.eps_optimal_primal_residual_absolute = criteria.eps_optimal_dual_residual_absolute = 0.02
    criteria.eps_optimal_objective_gap_absolute, criteria.eps_optimal_objective_gap_relative = 0.03, 1e-4
    solutions = mathopt.solve(model, mathopt.SolverType.PDLP, params=parameters).solutions
    if not solutions or not (primal := solutions[0].primal_solution) or not (dual := solutions[0].dual_solution):
        return None
    values = [primal.variable_values[variable] for variable in model.variables()]
    return np.array(values), np.array([dual.dual_values[row] for row in model.linear_constraints()])
