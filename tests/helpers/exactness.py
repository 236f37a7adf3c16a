"""Solving tiny instances, and comparing each result with brute force."""

from brute_force import optimum, plan_of, unmet
from support import drawn

from ncd_hybrid._clinic.solving import solve_by
from ncd_hybrid._model.validation import validate
from ncd_hybrid._solver.settings.settings import settings_from
from ncd_hybrid._solver.tuning import tuned
from ncd_hybrid._solver.workers.deadline import Deadline

OBJECTIVES = ("priority", "count", "duration")
WITHOUT_CLINGO = {"sizes.grounded": 0}
"""The tuning under which the prover proposes all dates."""


def solve_tuned(instance, tuning, on_event=None, **options):
    """`solve`, with some of the solver's numbers changed."""
    validate(instance)
    settings = settings_from(options, tuned(tuning))
    return solve_by(Deadline.after(settings.time_limit), instance, settings, on_event)


def assert_exact(seeds, tuning=None, **options):
    results = []
    for seed in seeds:
        objective = OBJECTIVES[seed % 3]
        instance = drawn(seed)
        results.append(result := solve_tuned(instance, tuning or {}, objective=objective, time_limit=None, **options))
        assert (result.status, result.cost) == ("optimal", optimum(instance, objective)), seed
        assert len(result.warnings) == len(unmet(instance, plan_of(instance, result), of_history=True)), seed
    return results
