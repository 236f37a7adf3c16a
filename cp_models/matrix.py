"""A linear program as arrays, and as a MathOpt model."""

import math
from itertools import chain
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from ortools.math_opt import model_pb2
from ortools.math_opt.python import mathopt

from .linear import Linear, Terms

Floats = NDArray[np.float64]
Indices = NDArray[np.int64]


class Matrix(NamedTuple):
    """Minimise cost . x, for 0 <= x <= upper and rows <= most, or = most where exact. Entries are sorted by row."""

    row: Indices
    column: Indices
    entry: Floats
    most: Floats
    exact: NDArray[np.bool_]
    upper: Floats
    cost: Floats


def to_matrix(linear: Linear, objective: Terms) -> Matrix:
    rows, cost = linear.rows, np.zeros(len(linear.upper))
    cost[list(objective)] = list(objective.values())
    return Matrix(
        np.repeat(np.arange(len(rows)), [len(row.terms) for row in rows]),
        np.fromiter(chain.from_iterable(row.terms for row in rows), np.int64),
        np.fromiter(chain.from_iterable(row.terms.values() for row in rows), np.float64),
        np.array([row.most for row in rows], float),
        np.array([row.exact for row in rows], bool),
        np.array(linear.upper, float),
        cost,
    )


def to_mathopt(matrix: Matrix, integer: bool, offset: float = 0) -> mathopt.Model:
    proto, count, order = model_pb2.ModelProto(), len(matrix.upper), np.lexsort((matrix.column, matrix.row))
    proto.variables.ids.extend(range(count))
    proto.variables.lower_bounds.extend([0] * count)
    proto.variables.upper_bounds.extend(matrix.upper.tolist())
    proto.variables.integers.extend([integer] * count)
    proto.objective.linear_coefficients.ids.extend(range(count))
    proto.objective.linear_coefficients.values.extend(matrix.cost.tolist())
    proto.linear_constraints.ids.extend(range(len(matrix.most)))
    proto.linear_constraints.lower_bounds.extend(np.where(matrix.exact, matrix.most, -math.inf).tolist())
    proto.linear_constraints.upper_bounds.extend(matrix.most.tolist())
    proto.linear_constraint_matrix.row_ids.extend(matrix.row[order].tolist())
    proto.linear_constraint_matrix.column_ids.extend(matrix.column[order].tolist())
    proto.linear_constraint_matrix.coefficients.extend(matrix.entry[order].tolist())
    proto.objective.offset = offset
    return mathopt.Model.from_model_proto(proto)
