"""The incumbent at the end of a solve, as a `Result` with its claims."""

from dataclasses import replace

from ..._model.errors import InvalidCutError
from ..._model.result import Result
from ..methods.audit import AUDIT_UNDECIDED
from ..problem.levels import Goal
from ..problem.preference_levels import DAYS_FROM_IDEAL, VISITS, with_buying
from ..settings.plugins import has_plugins
from ..workers.supervisor import Supervisor
from .budget import wants_comfort
from .preparation import Prepared


def result_of(prepared: Prepared, supervisor: Supervisor, stopped: str) -> Result:
    job, log = supervisor.job, supervisor.log
    problem, settings = job.problem, job.settings
    best, bound = supervisor.schedule, supervisor.incumbent.bound
    if bound > best.cost:
        raise InvalidCutError(f"a bound of {list(bound)} excludes a valid schedule; try --audit-cuts")
    warnings = list(log.warnings)
    if has_plugins(settings) and not settings.audit_cuts:
        warnings.append("The bound trusts your own cuts or backend; --audit-cuts checks them.")
    cost, least = problem.levels.cost_of(Goal.OBJECTIVE, best.cost), problem.objective_bound(bound, best.cost)
    preferences, preferences_proved = _preferences(supervisor)
    opinion = log.second_opinion
    if settings.second_opinion and cost == least:  # a later stage may have met the bound
        opinion = opinion or "undecided"
    audit = "undecided" if AUDIT_UNDECIDED.text in warnings else "passed"
    return replace(
        prepared.translation.result(best),
        status="optimal" if cost == least else "feasible",
        objective=settings.objective,
        cost=cost,
        bound=least,
        found_by=log.found_by,
        proved_by=log.proved_by,
        stopped=stopped,
        preferences=preferences,
        preferences_proved=preferences_proved if preferences else None,
        warnings=tuple(warnings),
        statistics=log.statistics(),
        second_opinion=opinion,
        options=settings.recorded(),
        rules=(job.user_rules.source or None) if job.user_rules else None,
        audit=audit if settings.audit_cuts else None,
    )


def _preferences(supervisor: Supervisor) -> tuple[dict[str, int], bool]:
    """The levels below the objective that a result reports, and whether they are proved best."""
    job, best = supervisor.job, supervisor.schedule
    problem, proved = job.problem, best.cost == supervisor.incumbent.bound
    promises = problem.levels.named(best.cost, Goal.PROMISES)
    if not (job.settings.fewer_journeys and wants_comfort(job)):
        return promises, proved
    journeys = {
        VISITS.name: len({(problem.packets[k].patient, day) for k, day in best.dates.items()}),
        DAYS_FROM_IDEAL: sum(abs(day - problem.ideals[k]) for k, day in best.dates.items()),
    }
    ranked = with_buying(problem)
    reached = ranked.levels.named(ranked.cost(best.dates)) | journeys
    return promises | journeys, proved and reached == supervisor.log.preference_bound
