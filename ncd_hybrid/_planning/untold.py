"""What has changed for patients since they were last told, however many plans have followed one another."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

from .._exports.wording import sides
from .._instance.changes import uid
from .._instance.past import Past
from .._instance.result import Appointment, Change
from .plan import Plan


def still_untold(earlier: Sequence[Change], old: Plan, new: Plan) -> tuple[Change, ...]:
    """The `earlier` changes, which are in the old plan's days, joined with the new plan's own.

    A visit that has moved twice is one call, and one that has come back to where the patient knows it is none.
    """
    joined = {}
    for before, after in ((change.before, change.after) for change in earlier):
        change = Change(before and _restated(before, old, new), after and _restated(after, old, new))
        joined[_event(new, change)] = change
    for change in new.result.changes:
        first = joined.get(_event(new, change), change)
        joined[_event(new, change)] = Change(first.before, change.after)
    first_open = new.result.replanned_from or 1
    changes = (change for change in joined.values() if _place(change.before) != _place(change.after))
    return tuple(change for change in changes if any(a.day >= first_open for a in sides(change)))


def superseding(restored: Plan, current: Plan) -> Plan:
    """An earlier plan as the next revision of the current one, so that calendars and calls follow the way back."""
    result = replace(restored.result, revision=current.result.revision + 1, changes=())
    if bool(restored.instance.start_date) != bool(current.instance.start_date):
        return Plan(restored.instance, result)
    past, now = Past(current.instance, current.result), current.result

    def by_event(appointments: Iterable[Appointment]) -> dict[str, Appointment]:
        return {uid(now.start_date, a): _restated(a, current, restored) for a in appointments}

    promised = by_event(a for a in now.appointments if not past.holds(a.patient, a.day))
    gone = by_event((*now.withdrawn, *(change.before for change in now.changes if change.before)))
    given = by_event(past.appointments)
    changes = []
    for after in result.appointments:
        before = promised.pop(event := uid(result.start_date, after), None)
        if past.holds(after.patient, after.day - _roll(current, restored)):
            changes += [Change(before, None)] if before else []
        elif _place(before or given.get(event)) != _place(after):
            changes.append(Change(before, after))
    changes += [Change(before, None) for before in promised.values()]
    withdrawn = {**{uid(result.start_date, a): a for a in result.withdrawn}, **gone}
    kept = {uid(result.start_date, a): a.operator for a in result.appointments}
    still_out = tuple(a for event, a in withdrawn.items() if kept.get(event) != a.operator)
    return Plan(restored.instance, replace(result, changes=tuple(changes), withdrawn=still_out))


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
