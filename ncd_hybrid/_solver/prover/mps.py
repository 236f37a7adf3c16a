"""The master's integer program and its cuts, in MPS."""

from collections.abc import Iterator

from ..._model.errors import InputError
from ..problem.capacity import Capacity
from ..problem.cuts import CutPool
from ..problem.names import Names
from .linear_master import LinearMaster, weighted_levels


def master_mps(capacity: Capacity, cuts: CutPool, names: Names) -> str:
    """The master as the text of an MPS file, with its levels weighted into one sum.

    The sum's constant is a variable that is fixed at 1, since readers of MPS differ on offsets.
    """
    from ortools.math_opt.io.python.mps_converter import model_proto_to_mps

    from cp_models.linear import Row
    from cp_models.matrix import to_mathopt, to_matrix

    problem = capacity.problem
    linear = LinearMaster(problem, {k: packet.days for k, packet in enumerate(problem.packets)}, {})
    linear.limit(capacity, cuts)
    terms, constant, weights = weighted_levels([linear.objective(level) for level in problem.levels])
    if len(weights) < len(problem.levels):
        raise InputError("the levels of the cost are too many to be weighted into one exact sum for MPS")
    one = linear.model.variable()
    linear.model.rows.append(Row({one: 1}, 1, exact=True))
    named = {variable: f"at_{k}_{day}" for k, at in linear.at.items() for day, variable in at.items()}
    named |= {variable: f"missed_{k}" for k, variable in linear.missed.items()} | {one: "one"}
    model = to_mathopt(to_matrix(linear.model, {**terms, one: constant}), integer=True).export_model()
    model.name = "master"
    model.variables.names[:] = [named.get(variable, f"x{variable}") for variable in model.variables.ids]
    model.linear_constraints.names[:] = [f"row{row}" for row in model.linear_constraints.ids]
    text: str = model_proto_to_mps(model)
    return "".join(f"* {' '.join(line.split())}\n" for line in _legend(linear, weights, names)) + text


def _legend(linear: LinearMaster, weights: list[int], names: Names) -> Iterator[str]:
    levels = zip(weights, linear.problem.levels, strict=True)
    yield f"The objective is {' + '.join(f'{weight} x ({level.name})' for weight, level in levels) or 0}."
    yield "at_K_D is 1 if packet K is on day D, and missed_K if it is left out."
    yield from (f"Packet {k} is {names.packet(k)}." for k in linear.at)
