"""The incumbent as a result, with its claims."""

from collections.abc import Mapping
from dataclasses import replace

from ..._model.errors import InvalidCutError
from ..._model.result import Result
from ..methods.audit import AUDIT_UNDECIDED
from ..settings.plugins import has_plugins
from ..workers.supervisor import Supervisor
from .preparation import Prepared


def result_of(
    prepared: Prepared,
    supervisor: Supervisor,
    stopped: str,
    journeys: Mapping[str, int],
    journeys_proved: bool,
    opinion: str | None,
) -> Result:
    settings = prepared.job.settings
    best, bound = supervisor.incumbent.schedule, supervisor.incumbent.bound
    log = supervisor.log
    assert best
    if bound > best.cost:
        raise InvalidCutError(f"a bound of {list(bound)} excludes a valid schedule; try --audit-cuts")
    warnings = list(log.warnings)
    if has_plugins(settings) and not settings.audit_cuts:
        warnings.append("The bound trusts your own cuts or backend; --audit-cuts checks them.")
    levels = list(zip(prepared.job.problem.levels, best.cost, strict=True))
    preferences = {level.name: cost for level, cost in levels[prepared.levels.stop :]} | dict(journeys)
    cost, shown_bound = prepared.objective(best.cost), prepared.bound(bound, best.cost)
    if settings.second_opinion and cost == shown_bound:  # a later stage may have met the bound
        opinion = opinion or "undecided"
    audit = "undecided" if AUDIT_UNDECIDED.text in warnings else "passed"
    return replace(
        prepared.translation.result(best),
        status="optimal" if cost == shown_bound else "feasible",
        objective=settings.objective,
        cost=cost,
        bound=shown_bound,
        found_by=log.found_by,
        proved_by=log.proved_by,
        stopped=stopped,
        preferences=preferences,
        preferences_proved=best.cost == bound and journeys_proved if preferences else None,
        warnings=tuple(warnings),
        statistics=log.statistics(),
        second_opinion=opinion,
        options=settings.recorded(),
        rules=(rules.source or None) if (rules := prepared.job.rules) else None,
        audit=audit if settings.audit_cuts else None,
    )
