"""The CP-SAT settings that every model here shares."""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager

from ortools.sat.python import cp_model


def new_solver(effort: float, seed: int = 0, workers: int = 1) -> cp_model.CpSolver:
    """`effort` is deterministic time, in units of about a second, so that a run can be repeated exactly."""
    solver = cp_model.CpSolver()
    solver.parameters.max_deterministic_time = effort
    solver.parameters.num_workers = workers
    solver.parameters.random_seed = seed
    solver.parameters.catch_sigint_signal = False
    solver.parameters.symmetry_level = 0  # with presolve, symmetry detection can crash OR-Tools 9.15
    return solver


@contextmanager
def stopped_when(solver: cp_model.CpSolver, enough: Callable[[], bool] | None) -> Iterator[None]:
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
