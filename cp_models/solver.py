"""The CP-SAT settings that every model here shares."""

from ortools.sat.python.cp_model_helper import SatParameters


def usual_parameters(effort: float, seed: int = 0, workers: int = 1) -> SatParameters:
    """CP-SAT's parameters. `effort` is its deterministic time, about a second each, so that a run can be repeated."""
    parameters = SatParameters()
    parameters.max_deterministic_time = effort
    parameters.num_workers = workers
    parameters.random_seed = seed
    parameters.catch_sigint_signal = False
    parameters.symmetry_level = 0  # with presolve, symmetry detection can crash OR-Tools 9.15
    return parameters
