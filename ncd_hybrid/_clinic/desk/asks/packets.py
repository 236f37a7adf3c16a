"""Asking to decide on a packet, to move it, or to pin an appointment."""

from collections.abc import Sequence

from ...._model.errors import InputError
from ...._model.records import Packet, Pin
from ...care.appointments import key
from ...record import changes
from ...record.changes import ClinicChange
from ..current import Current
from .asked import Asked


def decision(
    now: Current, patient: str, packet: str, decision: str, day: int | None = None, operator: str | None = None
) -> Asked:
    found = _not_given(now, patient, packet)
    day, operator = day if decision in ("done", "extend") else None, operator if decision == "operator" else None
    if decision == "extend" and day is not None and (patient, packet) not in now.instance._due.settled:
        if found.earliest <= day <= found.latest:
            window = now.clock.days(found.earliest, found.latest)
            raise InputError(f"its window, {window}, has that day already; choose a day outside it")
        if max(day, found.latest) < now.standing.today:
            raise InputError(f"{now.clock.day(day)} is over, so the window would stay closed; choose a day to come")
    own = _unpinned(now, found) if decision in ("done", "skip") else []
    own.append(changes.Decide(patient, packet, decision, None if day is None else now.date(day), operator))
    when = "" if day is None else now.clock.day(day)
    words = {"done": f"is done elsewhere on {when}", "skip": "is skipped", "extend": f"is extended to {when}"}
    return Asked(f"{now.name_of(found)} {words.get(decision, f'may be given by {operator}')}", own)


def pin(
    now: Current, patient: str, service: str, day: int, operator: str | None = None, start: int | None = None
) -> Asked:
    _require_open(now, Pin(patient, service, day, operator, start))
    time = "" if start is None else f" at {now.clock.time(start)}"
    where = f"{now.clock.day(day)}{time}{f' with {operator}' if operator else ''}"
    fixed = changes.Fix(patient, service, now.date(day), operator, start)
    return Asked(f"{now.who(patient)}'s {service} is pinned to {where}", [fixed])


def unpin(now: Current, patient: str, service: str, day: int) -> Asked:
    what = f"{now.who(patient)}'s {service} on {now.clock.day(day)}"
    if all((pin.patient, pin.service, pin.day) != (patient, service, day) for pin in now.instance.pins):
        raise InputError(f"{what} is not pinned")
    return Asked(f"{what} is no longer pinned", [changes.Release(patient, service, now.date(day))])


def move(now: Current, patient: str, packet: str, day: int, places: Sequence[Pin] = ()) -> Asked:
    """Pin a packet to a day, and to `places` on it if they are given, with any decisions that this needs."""
    found = _not_given(now, patient, packet)
    if (patient, packet) in now.instance._due.settled:
        raise InputError(f"{now.name_of(found)} is done elsewhere or skipped; take that decision back first")
    pins = places or [Pin(patient, service, day) for service in found.services]
    for each in pins:
        _require_open(now, each)
    own = _unpinned(now, found)
    own += [changes.Fix(patient, each.service, now.date(day), each.operator, each.start) for each in pins]
    if not found.earliest <= day <= found.latest or not (
        now.is_planned(found) or 1 <= found.ideal <= now.instance.horizon
    ):
        own.append(changes.Decide(patient, packet, "extend", now.date(day)))
    stand_ins = (each.operator for each in places if (each.service, each.operator) in now.instance._stand_ins(found))
    own += [changes.Decide(patient, packet, "operator", None, operator) for operator in stand_ins]
    time = f" at {now.clock.time(places[0].start)}" if places and places[0].start is not None else ""
    return Asked(f"{now.name_of(found)} is put on {now.clock.day(day)}{time}", own)


def _not_given(now: Current, patient: str, packet: str) -> Packet:
    found = now.packet(patient, packet)
    fate = now.standing.fates_of(patient).get(packet)
    if fate and fate.day is not None and fate.kind in ("given", "unconfirmed"):
        visit = f"{now.name_of(found)} had its visit on {now.clock.day(fate.day)}"
        raise InputError(f"{visit}; if they did not come, enter that first")
    return found


def _require_open(now: Current, pin: Pin) -> None:
    """Refuse a pin whose time has passed, since a replan would pass over it without a word."""
    clock, (day, time) = now.clock, now.first_open
    if pin.day > now.instance.horizon:
        raise InputError(f"{clock.day(pin.day)} lies after the plan, which ends on {clock.day(now.instance.horizon)}")
    if (pin.day, time if pin.start is None else pin.start) < (day, time):
        raise InputError(f"it is too late to book that on {clock.day(pin.day)}")
    if any(a.day == pin.day and now.timetable.outcome(a) for a in now.appointments_of(pin.patient)):
        raise InputError(
            f"their visit on {clock.day(pin.day)} has had its time, so nothing more is booked for them then"
        )


def _unpinned(now: Current, packet: Packet) -> list[ClinicChange]:
    """The changes that release the pins of the appointments that serve only this packet."""
    pins = {(pin.patient, pin.service, pin.day) for pin in now.instance.pins}
    own = (a for a in now.appointments_of(packet.patient) if list(now.timetable.served[key(a)]) == [packet.id])
    return [changes.Release(a.patient, a.service, now.date(a.day)) for a in own if key(a) in pins]
