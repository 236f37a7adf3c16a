"""Integer linear programs by CP-SAT, with its LP switched fully on."""

import math

from ortools.sat.python import cp_model

from .linear import Answer, Linear, Question, total
from .solver import new_solver, stopped_when


def to_cpsat(linear: Linear) -> cp_model.CpModel:
    """The variables keep their indices."""
    model = cp_model.CpModel()
    for upper in linear.upper:
        model.proto.variables.add().domain.extend((0, upper))
    for terms, most, exact in linear.rows:
        row = model.proto.constraints.add().linear
        row.vars.extend(list(terms))
        row.coeffs.extend(list(terms.values()))
        row.domain.extend((most if exact else cp_model.INT_MIN, most))
    return model


def whole(bound: float) -> int:
    return math.ceil(bound - 1e-6)


def _tuned(question: Question) -> cp_model.CpSolver:
    solver = new_solver(question.effort * question.threads, question.seed, question.threads)
    parameters = solver.parameters
    parameters.linearization_level = 2
    if question.aim == "refute":  # a strong root LP is most of a proof, but makes solutions slow to find
        parameters.add_lp_constraints_lazily = False
        parameters.root_lp_iterations = 100_000
        parameters.max_cut_rounds_at_level_zero = 30
    else:
        parameters.cp_model_presolve, parameters.max_presolve_iterations = question.aim == "find", 1
        parameters.use_sat_inprocessing = False
        parameters.cp_model_probing_level = 0
    if question.threads > 1:  # either way can be several times quicker than the other, and they share what they learn
        parameters.num_full_subsolvers, parameters.use_lns, parameters.use_feasibility_jump = 2, False, False
        for name, lazily in (("eager_rows", "false"), ("lazy_rows", "true")):
            way = f'name: "{name}" linearization_level: 2 add_lp_constraints_lazily: {lazily}'
            parameters.merge_text_format(f'subsolvers: "{name}" subsolver_params {{ {way} }}')
    return solver


def minimise(question: Question) -> Answer:
    model = to_cpsat(question.model)
    model.proto.objective.vars.extend(list(question.objective))
    model.proto.objective.coeffs.extend(list(question.objective.values()))
    if question.floor is not None and question.objective:
        model.proto.objective.domain.extend((question.floor, cp_model.INT_MAX))
    if question.hint:
        model.proto.solution_hint.vars.extend(list(range(len(question.hint))))
        model.proto.solution_hint.values.extend(list(question.hint))
    solver = _tuned(question)
    bounds: list[int] = []

    def on_bound(bound: float) -> None:
        bounds.append(whole(bound))
        if question.on_bound:
            question.on_bound(bounds[-1])

    solver.best_bound_callback = on_bound
    with stopped_when(solver, question.enough):
        status = solver.solve(model)
    if status == cp_model.MODEL_INVALID:
        raise ValueError(model.validate())
    if status not in (cp_model.OPTIMAL, cp_model.FEASIBLE):
        return Answer(bound=max(bounds, default=None), infeasible=status == cp_model.INFEASIBLE)
    values = list(solver.response_proto.solution)
    proved = total(question.objective, values) if status == cp_model.OPTIMAL else whole(solver.best_objective_bound)
    return Answer(values, proved)
