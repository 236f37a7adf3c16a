"""Which appointment of a new schedule is which of an earlier one, and what has changed between them."""

import datetime
import uuid
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace
from hashlib import sha1
from json.encoder import encode_basestring_ascii

from ..._model.instance import Instance
from ..._model.result import Appointment, Change, Result, Unscheduled
from .past import Past, left_out

AppointmentKey = tuple[str, str, int]

_NAMESPACE = uuid.UUID("6f0f1d0e-5b0c-4c53-9a57-2d1c8e3b7a41").bytes


def key(appointment: Appointment) -> AppointmentKey:
    return appointment.patient, appointment.service, appointment.day


def is_elsewhere(before: Appointment, after: Appointment) -> bool:
    """Has an appointment another day, time, operator or care unit?

    Other people's results may not state the care unit.
    """
    moved = (before.day, before.start, before.operator) != (after.day, after.start, after.operator)
    return moved or before.care_unit not in (None, after.care_unit)


def packets_served(instance: Instance, result: Result) -> dict[AppointmentKey, list[str]]:
    """The ids of the packets that each appointment serves."""
    services = {(packet.patient, packet.id): packet.services for packet in instance.packets}
    served = defaultdict(list)
    for row in result.scheduled:
        for service in services.get((row.patient, row.packet), ()):
            served[row.patient, service, row.day].append(row.packet)
    return served


def uid(start_date: datetime.date | None, a: Appointment) -> str:
    """The id of an appointment's calendar event.

    Unless it states one, that is the version 5 UUID of a JSON list. The library's functions would take four times as
    long to make it.
    """
    if a.uid:
        return a.uid
    quoted = encode_basestring_ascii
    name = f'["{start_date}", {quoted(a.patient)}, {quoted(a.service)}, {"null" if a.id is None else quoted(a.id)}]'
    h = sha1(_NAMESPACE + name.encode(), usedforsecurity=False).hexdigest()
    return f"{h[:8]}-{h[8:12]}-5{h[13:16]}-{'89ab'[int(h[16], 16) % 4]}{h[17:20]}-{h[20:32]}"


def identified(instance: Instance, result: Result) -> Result:
    """The result with an id for each appointment: that of its first packet, or a variant if another has taken that."""
    if all(a.id for a in result.appointments):
        return result
    patients = {a.patient for a in result.appointments if not a.id}
    served = packets_served(
        instance, replace(result, scheduled=tuple(r for r in result.scheduled if r.patient in patients))
    )
    taken = {(a.patient, a.service, a.id) for a in (*result.history, *result.appointments) if a.patient in patients}

    def named(appointment: Appointment) -> Appointment:
        name = min(served[key(appointment)], default=str(appointment.day))
        while (appointment.patient, appointment.service, name) in taken:
            name += "+"
        taken.add((appointment.patient, appointment.service, name))
        return replace(appointment, id=name)

    return replace(result, appointments=tuple(a if a.id else named(a) for a in result.appointments))


def first_packet(a: Appointment) -> str:
    """The id of the packet that the appointment was first made for."""
    return (a.id or "").rstrip("+")


def as_revision(instance: Instance, result: Result, earlier: Result, given_up: Sequence[Appointment]) -> Result:
    """A schedule of the days to come, joined to the past of the `earlier` plan, which is in the instance's terms.

    An appointment inherits the id of the one on its day, or else of the one that its packet had, even if that was
    `given_up` beforehand.
    """
    past = Past(instance, earlier)
    old = {key(a): a for a in earlier.appointments if not past.holds(a.patient, a.day)} | {key(a): a for a in given_up}
    origins = {key(a): old.pop(key(a)) for a in result.appointments if key(a) in old}
    old_day = {(a.patient, first_packet(a)): a.day for a in given_up}
    old_day |= {(row.patient, row.packet): row.day for row in earlier.scheduled}
    moved = {patient for patient, _, _ in old}
    theirs = replace(result, scheduled=tuple(row for row in result.scheduled if row.patient in moved))
    for (patient, service, day), packets in packets_served(instance, theirs).items():
        for packet in packets:
            then = (patient, service, old_day.get((patient, packet), 0))
            if (patient, service, day) not in origins and then in old:
                origins[patient, service, day] = old.pop(then)
    inherited = (_inheriting(a, origins.get(key(a))) for a in result.appointments)
    joined = replace(
        result,
        scheduled=(*(row for row in earlier.scheduled if past.holds(row.patient, row.day)), *result.scheduled),
        appointments=(*(a for a in earlier.appointments if past.holds(a.patient, a.day)), *inherited),
        revision=earlier.revision + 1,
        replanned_from=past.start,
        replanned_time=earlier.replanned_time,
        accounted_from=earlier.accounted_from,
        overdue=earlier.overdue,
        history=earlier.history,
        done=earlier.done,
        carried=earlier.carried,
        withdrawn=earlier.withdrawn,
        discharged=earlier.discharged,
        missed=earlier.missed,
        made_on=earlier.made_on,
    )
    joined = identified(instance, joined)
    changes = [Change(a, None) for a in old.values()]
    for after in (a for a in joined.appointments if not past.holds(a.patient, a.day)):
        before = origins.get(key(after))
        if before is None or (before is not after and is_elsewhere(before, after)):
            changes.append(Change(before, after))
    left = tuple(Unscheduled(packet.patient, packet.id) for packet in left_out(instance, joined))
    return replace(joined, changes=tuple(changes), unscheduled=left)


def _inheriting(a: Appointment, origin: Appointment | None) -> Appointment:
    return a if origin is None or origin is a else replace(a, id=origin.id, uid=origin.uid)
