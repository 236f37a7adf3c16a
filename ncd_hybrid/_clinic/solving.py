"""A solve from end to end: the past is worked out, the solver plans the rest, and the checker passes the whole."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING, Unpack

from .._checking.checker import require_valid
from .._model.basis import basis_of
from .._model.clock import Clock
from .._model.instance import Instance
from .._model.phrases import counted
from .._model.result import Event, Result
from .._model.validation import validate
from .._solver.settings.settings import Options, Settings, settings_from
from .._solver.stages import running
from .._solver.workers.deadline import FIRST_SCHEDULE_GRACE, Deadline
from .care.appointments import as_revision, identified
from .care.follow_ups import open_follow_ups
from .care.ledger import Ledger
from .replanning.handover import Handover

if TYPE_CHECKING:
    from .._solver.stages.preparation import Prepared

NOT_LOCAL = "No local mending was found that keeps the pins and rules, so the whole plan was replanned."


def solve(instance: Instance, *, on_event: Callable[[Event], None] | None = None, **options: Unpack[Options]) -> Result:
    """Find the best schedule, and prove it if the time allows. The result has passed `verify`.

    `on_event` is called with each line of the trace. Ctrl-C ends the search and returns the best schedule so far.
    """
    settings = settings_from(options)
    deadline = Deadline.after(settings.time_limit)
    deadline.with_grace(FIRST_SCHEDULE_GRACE).run("checking the instance", lambda: validate(instance))
    return solve_by(deadline, instance, settings, on_event)


def solve_by(
    deadline: Deadline, instance: Instance, settings: Settings, on_event: Callable[[Event], None] | None
) -> Result:
    """Like `solve`, but under a deadline that is already running. The instance must be well formed."""

    preparing = partial(deadline.with_grace(FIRST_SCHEDULE_GRACE).run, "preparing the instance")
    with running(deadline):
        kept, start, names = settings.keep, settings.keep_from, settings.rename or {}
        handover = preparing(lambda: Handover(instance, kept, start, names)) if kept else None
        to_book, found = handover.to_book if handover else instance, None
        if kept and handover and settings.local:
            from .._solver.local.replan import replanned_locally

            found = replanned_locally(
                to_book, handover.outset, handover.impact(kept.basis), settings, deadline, on_event
            )
        if found is None:
            from .._solver.stages.sequence import solved

            found = solved(preparing(lambda: prepared_after(handover, instance, settings)), deadline, on_event)
            found = replace(found, warnings=(*[NOT_LOCAL] * settings.local, *found.warnings))
        result = joined(to_book, found, handover)
        require_valid(instance, result)
        warnings = [*(handover.warnings if handover else ()), *result.warnings]
        if instance.missed and not handover:
            warnings.append("Missed visits count only in a replan, with --keep.")
        warnings += _care_left_undone(to_book, result)
        return replace(result, warnings=tuple(dict.fromkeys(warnings)))


def prepared_after(handover: Handover | None, instance: Instance, settings: Settings) -> "Prepared":
    """Prepare the solver's job: a first plan, or the days that an earlier plan's past leaves open."""
    from .._solver.stages.preparation import prepare

    if handover is None:
        return prepare(instance, settings)
    return prepare(handover.to_book, settings, handover.outset)


def joined(instance: Instance, result: Result, handover: Handover | None) -> Result:
    """The solver's schedule with the earlier plan's past, an id for each appointment, and its basis."""
    result = replace(result, accounted_from=instance.start_date)
    if handover:
        result = as_revision(instance, result, handover.result, handover.given_up)
    else:
        result = identified(instance, result)
    return replace(result, basis=basis_of(instance, result))


def _care_left_undone(instance: Instance, result: Result) -> Iterator[str]:
    for follow_up in open_follow_ups(instance, result):
        if follow_up.last <= instance.horizon:
            yield follow_up.text(instance._shown(follow_up.patient), Clock(instance.start_date))
    ledger = Ledger(instance, result) if instance.start_date else None
    if ledger and (lacking := len(ledger.lacking)):
        shown = len(ledger.unaccounted) - lacking
        yield (
            f"{counted(lacking + shown, 'packet')} fell due before the first plan, with the window still open. "
            + (f"The history shows that {shown:,} of them took place, and the report lists the rest. " if shown else "")
            + "Put any that took place into the history, and set 'Catch up' (catch_up) to book the others."
        )
