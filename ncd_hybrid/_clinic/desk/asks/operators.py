"""Asking for more hours: an extra shift, or a new operator."""

from collections.abc import Sequence

from ...._model.errors import InputError
from ...._model.phrases import listed
from ...._model.validation import known_names
from ...record import changes
from ...record.changes import ClinicChange
from ..current import Current
from .asked import Asked


def extra_shift(
    now: Current, operator: str, care_unit: str, day: int, start: int, end: int, services: Sequence[str] = ()
) -> Asked:
    instance, clock = now.instance, now.clock
    if not 1 <= day <= instance.horizon:
        raise InputError(f"{clock.day(day)} lies outside the plan, which covers {clock.days(1, instance.horizon)}")
    if end <= start:
        raise InputError("the shift must end after it starts")
    if (now.date(day), end) <= now.standing.now:
        raise InputError("those hours are over")
    shift, when = (
        changes.AddShift(operator, care_unit, now.date(day), start, end),
        f"{clock.day(day)}, {clock.span(start, end)}",
    )
    if shift.applied_to(instance).shifts == instance.shifts:
        raise InputError(f"{operator} works in {care_unit} on {when} already, or a closure covers those hours")
    qualified = [_qualified(now, operator, care_unit, services)] if services else []
    return Asked(f"{operator} works an extra shift in {care_unit} on {when}", [shift, *qualified])


def new_operator(
    now: Current,
    operator: str,
    care_unit: str,
    services: Sequence[str],
    weekdays: Sequence[str],
    start: int,
    end: int,
    first: int | None = None,
) -> Asked:
    """Ask for a new operator. Weekly shifts have no first day, so a closure stands for the days before it."""
    if end <= start:
        raise InputError("the shift must end after it starts")
    if first is not None and operator in known_names(now.instance)["operator"]:
        raise InputError(f"{operator} works here already; leave the first day empty to give them these hours too")
    days = tuple(sorted(map(int, weekdays)))
    own = [changes.Employ(operator, care_unit, days, start, end), _qualified(now, operator, care_unit, services)]
    today = now.standing.today if now.clock.start_date else 1
    if first is not None and first > today:
        own.append(changes.Close(first=now.date(today), last=now.date(first - 1), operator=operator))
    since = "" if first is None else f" from {now.clock.day(first)}"
    return Asked(f"{operator} joins {care_unit}{since}, for {listed(services)}", own)


def _qualified(now: Current, operator: str, care_unit: str, services: Sequence[str]) -> ClinicChange:
    for service in now.instance.services:
        if service.name in services and service.care_unit != care_unit:
            raise InputError(f"{service.name} belongs to {service.care_unit}, and not to {care_unit}")
    return changes.Qualify(operator, care_unit, tuple(services))
