"""Solving tiny instances, and comparing each result with brute force."""

from brute_force import optimum, plan_of, unmet
from support import drawn

from ncd_hybrid import solve

OBJECTIVES = ("priority", "count", "duration")


def assert_exact(seeds, **options):
    results = []
    for seed in seeds:
        objective = OBJECTIVES[seed % 3]
        instance = drawn(seed)
        results.append(result := solve(instance, objective=objective, time_limit=None, **options))
        assert (result.status, result.cost) == ("optimal", optimum(instance, objective)), seed
        assert len(result.warnings) == len(unmet(instance, plan_of(instance, result), of_history=True)), seed
    return results
