"""The incumbent as a result, with its claims, once the independent checker has passed it."""

from collections.abc import Iterator, Mapping
from dataclasses import replace

from .._instance.changes import as_revision, identified
from .._instance.checker import verify
from .._instance.clock import Clock
from .._instance.errors import Error, InvalidCutError
from .._instance.fates import Ledger
from .._instance.follow_ups import open_follow_ups
from .._instance.phrases import counted
from .._instance.result import Result
from .._settings.plugins import has_plugins
from .._workers.supervisor import Supervisor
from .preparation import Prepared


def checked_result(
    prepared: Prepared, supervisor: Supervisor, stopped: str, journeys: Mapping[str, int], journeys_proved: bool
) -> Result:
    instance = prepared.instance
    settings = prepared.job.settings
    best, bound = supervisor.incumbent.schedule, supervisor.incumbent.bound
    log = supervisor.log
    assert best
    if bound > best.cost:
        raise InvalidCutError(f"a bound of {list(bound)} excludes a valid schedule; try --audit-cuts")
    warnings = [*(prepared.handover.warnings if prepared.handover else ()), *log.warnings]
    if instance.missed and not prepared.handover:
        warnings.append("Missed visits count only in a replan, with --keep.")
    if has_plugins(settings) and not settings.audit_cuts:
        warnings.append("The bound trusts your own cuts or backend; --audit-cuts checks them.")
    levels = list(zip(prepared.job.problem.levels, best.cost, strict=True))
    preferences = {level.name: cost for level, cost in levels[prepared.levels.stop :]} | dict(journeys)
    cost, shown_bound = prepared.objective(best.cost), prepared.bound(bound, best.cost)
    result = replace(
        prepared.translation.result(best),
        status="optimal" if cost == shown_bound else "feasible",
        objective=settings.objective,
        cost=cost,
        bound=shown_bound,
        found_by=log.found_by,
        proved_by=log.proved_by,
        stopped=stopped,
        accounted_from=instance.start_date,
        preferences=preferences,
        preferences_proved=best.cost == bound and journeys_proved if preferences else None,
    )
    if prepared.handover:
        result = as_revision(instance, result, prepared.handover.result, prepared.handover.given_up)
    result = identified(instance, result)
    if broken := verify(instance, result):
        raise Error("\n".join(["the checker rejects the schedule, so it is withheld:", *broken[:10]]))
    unmet = (each for each in open_follow_ups(instance, result) if each.last <= instance.horizon)
    warnings += [each.text(Clock(instance.start_date)) for each in unmet]
    warnings += _before_first_plan(Ledger(instance, result)) if instance.start_date else ()
    return replace(result, warnings=tuple(dict.fromkeys(warnings)), statistics=log.statistics())


def _before_first_plan(ledger: Ledger) -> Iterator[str]:
    if lacking := len(ledger.before_first_plan):
        shown = len(ledger.unaccounted) - lacking
        yield (
            f"{counted(lacking + shown, 'packet')} fell due before the first plan, with the window still open. "
            + (f"The history shows that {shown:,} of them took place, and the report lists the rest. " if shown else "")
            + "Put any that took place into the history, and set 'Catch up' (catch_up) to book the others."
        )
