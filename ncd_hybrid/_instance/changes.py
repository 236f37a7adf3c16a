"""Which appointment of a new schedule is which of an earlier one, and what has changed between them."""

from collections import defaultdict
from dataclasses import replace

from .instance import Instance
from .result import Appointment, Change, Result

Key = tuple[str, str, int]


def key(appointment: Appointment) -> Key:
    return appointment.patient, appointment.service, appointment.day


def packets_served(instance: Instance, result: Result) -> dict[Key, list[str]]:
    """The ids of the packets that each appointment serves."""
    services = {(packet.patient, packet.id): packet.services for packet in instance.packets}
    served = defaultdict(list)
    for row in result.scheduled:
        for service in services.get((row.patient, row.packet), ()):
            served[row.patient, service, row.day].append(row.packet)
    return served


def identified(instance: Instance, result: Result) -> Result:
    """Give each appointment that has no id that of its first packet, or a variant if another has it."""
    served = packets_served(instance, result)
    taken = {(a.patient, a.service, a.id) for a in result.appointments}

    def named(appointment: Appointment) -> Appointment:
        name = min(served[key(appointment)], default=str(appointment.day))
        while (appointment.patient, appointment.service, name) in taken:
            name += "+"
        taken.add((appointment.patient, appointment.service, name))
        return replace(appointment, id=name)

    return replace(result, appointments=tuple(a if a.id else named(a) for a in result.appointments))


def as_revision(instance: Instance, result: Result, earlier: Result, start: int) -> Result:
    """An appointment inherits the id of the one on its day, or else of the one that its packet had."""
    old = {key(a): a for a in identified(instance, earlier).appointments}
    origins = {key(a): old.pop(key(a)) for a in result.appointments if key(a) in old}
    old_day = {(row.patient, row.packet): row.day for row in earlier.scheduled}
    for (patient, service, day), packets in packets_served(instance, result).items():
        for packet in packets:
            then = (patient, service, old_day.get((patient, packet), 0))
            if (patient, service, day) not in origins and then in old:
                origins[patient, service, day] = old.pop(then)
    inherited = (replace(a, id=origins[key(a)].id) if key(a) in origins else a for a in result.appointments)
    result = identified(instance, replace(result, appointments=tuple(inherited)))
    changes = [Change(a, None) for a in old.values() if a.day >= start]
    for after in result.appointments:
        before = origins.get(key(after))
        if before is None or (before.day, before.start, before.operator) != (after.day, after.start, after.operator):
            changes.append(Change(before, after))
    return replace(result, revision=earlier.revision + 1, replanned_from=start, changes=tuple(changes))
