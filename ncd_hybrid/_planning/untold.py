"""What has changed for patients since they were last told, however many plans have followed one another."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace

from .._exports.wording import sides
from .._instance.changes import uid
from .._instance.past import Past
from .._instance.result import Appointment, Change
from .plan import Plan


def still_untold(earlier: Sequence[Change], old: Plan, new: Plan, latest: Sequence[Change]) -> tuple[Change, ...]:
    """The `earlier` changes, which are in the old plan's days, joined with the `latest`, which led to the new one.

    A visit that has moved twice is one call, and one that has come back to where the patient knows it is none. Those
    that have passed are kept for a horizon more, since the roll that passed them may be undone.
    """
    joined = {}
    for before, after in ((change.before, change.after) for change in earlier):
        change = Change(before and _restated(before, old, new), after and _restated(after, old, new))
        joined[_event(new, change)] = change
    for change in latest:
        first = joined.get(_event(new, change), change)
        joined[_event(new, change)] = Change(first.before, change.after)
    changes = (change for change in joined.values() if _place(change.before) != _place(change.after))
    return tuple(change for change in changes if any(a.day > -new.instance.horizon for a in sides(change)))


def worth_telling(changes: Iterable[Change], first_open: int) -> Iterator[Change]:
    """Nobody is told of a day that has passed. What has moved to one is no longer to come."""
    for change in changes:
        if change.after and change.after.day >= first_open:
            yield change
        elif change.before and change.before.day >= first_open:
            yield Change(change.before, None)


def superseding(restored: Plan, current: Plan) -> tuple[Plan, list[Change]]:
    """An earlier plan as the next revision of the current one, so that calendars follow the way back, and its changes.

    The result does not list those within its notice: it was made with notice, and the checker would take them as new.
    """
    result = replace(restored.result, revision=current.result.revision + 1, changes=())
    if bool(restored.instance.start_date) != bool(current.instance.start_date):
        return Plan(restored.instance, result), []
    past, now = Past(restored.instance, result), current.result

    def by_event(plan: Plan, appointments: Iterable[Appointment]) -> dict[str, Appointment]:
        return {uid(plan.clock.start_date, a): _restated(a, plan, restored) for a in appointments}

    known, wanted = by_event(current, (*now.history, *now.appointments)), by_event(restored, result.appointments)
    forgotten = _roll(current, restored)  # the current plan does not remember every appointment up to this day
    pairs = (Change(known.get(event), wanted.get(event)) for event in {**known, **wanted})
    changes = [
        change
        for change in pairs
        if _place(change.before) != _place(change.after)
        if not all(past.holds(a.patient, a.day) or a.day < 1 for a in sides(change))
        if change.before or sides(change)[0].day > forgotten
    ]
    gone = by_event(current, (*now.withdrawn, *(change.before for change in now.changes if change.before)))
    gone |= by_event(restored, (*result.withdrawn, *(change.before for change in changes if change.before)))
    withdrawn = (a for event, a in gone.items() if event not in wanted or wanted[event].operator != a.operator)
    notice = range(past.start, past.start + restored.instance.notice)
    listed = (change for change in changes if not (change.after and change.after.day in notice))
    return Plan(restored.instance, replace(result, changes=tuple(listed), withdrawn=tuple(withdrawn))), changes


def _roll(old: Plan, new: Plan) -> int:
    """What to add to a day of the old plan."""
    return new.clock.number(old.clock.date(1)) - 1 if old.clock.start_date and new.clock.start_date else 0


def _restated(a: Appointment, old: Plan, new: Plan) -> Appointment:
    roll = _roll(old, new)
    return replace(a, day=a.day + roll, uid=uid(old.clock.start_date, a)) if roll else a


def _event(plan: Plan, change: Change) -> str:
    return uid(plan.clock.start_date, sides(change)[0])


def _place(a: Appointment | None) -> tuple[int, int, str] | None:
    return (a.day, a.start, a.operator) if a else None
