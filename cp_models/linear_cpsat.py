"""Integer linear programs by CP-SAT, with its LP switched fully on.

They go to the solver as protos, since `cp_model` imports pandas, which takes longer than many a proof.
"""

import math
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ortools.sat.python.cp_model_helper import CpModelProto, CpSatHelper, CpSolverStatus, SatParameters, SolveWrapper

from .linear import Answer, Linear, Question, total
from .solver import usual_parameters

_LEAST = -(2**63)


def write_into(model: CpModelProto, linear: Linear) -> None:
    """The model is empty, so the variables keep their indices."""
    for upper in linear.upper:
        model.variables.add().domain.extend((0, upper))
    for terms, most, exact in linear.rows:
        row = model.constraints.add().linear
        row.vars.extend(list(terms))
        row.coeffs.extend(list(terms.values()))
        row.domain.extend((most if exact else _LEAST, most))


def whole(bound: float) -> int:
    return math.ceil(bound - 1e-6)


def _tuned(question: Question) -> SatParameters:
    parameters = usual_parameters(question.effort, question.seed)
    parameters.linearization_level = 2
    if question.aim in ("confirm", "refute"):  # a strong root LP is most of a proof, but makes solutions slow to find
        parameters.add_lp_constraints_lazily = False
        parameters.root_lp_iterations = 100_000
    if question.aim == "refute":
        parameters.max_cut_rounds_at_level_zero = 30
        parameters.add_cg_cuts = False  # they are dense here, and slow every later LP
    else:
        parameters.cp_model_presolve, parameters.max_presolve_iterations = question.aim == "find", 1
        parameters.use_sat_inprocessing = False
        parameters.cp_model_probing_level = 0
    return parameters


@contextmanager
def _stopped_when(solver: SolveWrapper, enough: Callable[[], bool] | None) -> Iterator[None]:
    over = threading.Event()

    def watch() -> None:
        while enough and not over.wait(0.02):
            if enough():
                solver.stop_search()

    watcher = threading.Thread(target=watch, daemon=True)
    watcher.start()
    try:
        yield
    finally:
        over.set()
        watcher.join()


def minimise(question: Question) -> Answer:
    model = CpModelProto()
    write_into(model, question.model)
    model.objective.vars.extend(list(question.objective))
    model.objective.coeffs.extend(list(question.objective.values()))
    if question.hint:
        model.solution_hint.vars.extend(list(range(len(question.hint))))
        model.solution_hint.values.extend(list(question.hint))
    solver = SolveWrapper()
    solver.set_parameters(_tuned(question))
    bounds: list[int] = []

    def on_bound(bound: float) -> None:
        bounds.append(whole(bound))
        if question.on_bound:
            question.on_bound(bounds[-1])

    solver.add_best_bound_callback(on_bound)
    with _stopped_when(solver, question.enough):
        response = solver.solve(model)  # type: ignore[no-untyped-call]
    status = response.status
    if status == CpSolverStatus.MODEL_INVALID:
        raise ValueError(CpSatHelper.validate_model(model))
    if status not in (CpSolverStatus.OPTIMAL, CpSolverStatus.FEASIBLE):
        return Answer(bound=max(bounds, default=None), infeasible=status == CpSolverStatus.INFEASIBLE)
    values = list(response.solution)
    proved = (
        total(question.objective, values) if status == CpSolverStatus.OPTIMAL else whole(response.best_objective_bound)
    )
    return Answer(values, proved)
