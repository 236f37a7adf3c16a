"""Explaining some packets of a large clinic, without setting up the whole of it."""

import time
from collections.abc import Sequence, Set
from dataclasses import replace

from ..._model.instance import Instance, of_patients, with_packets
from ..._model.records import Packet
from ..._model.result import Result, about_patients
from ..._solver.problem.parts import connected
from ..care.past import continued
from .explainer import Explainer
from .explanation import Explanation

_EXPLAINING_SECONDS = 10
_LARGE_CLINIC = 500
"""With this many patients, a day is too large to prove anything of in a hurry."""


def explained(
    instance: Instance, result: Result, packets: Sequence[Packet], hurried: bool = False
) -> dict[Packet, Explanation]:
    """Explain the first of the packets, as far as the time goes.

    One that the result did not have to place is passed over.
    """
    days = {day for packet in packets for day in range(packet.earliest, packet.latest + 1)}
    explainer = explainer_for(instance, result, {packet.patient for packet in packets}, days, hurried)
    end = time.monotonic() + _EXPLAINING_SECONDS
    known = (packet for packet in packets if (packet.patient, packet.id) in explainer.numbers)
    return {packet: explainer.explain(packet) for packet in known if time.monotonic() < end}


def explainer_for(
    instance: Instance, result: Result, patients: set[str], days: set[int], hurried: bool, units: Set[str] | None = None
) -> Explainer:
    """An explainer for just these patients' packets on these days.

    Other packets are kept only if a pin needs them, or they are on those days, in a visit to any of the care `units`.
    """
    whole, first_open = patients | {pin.patient for pin in instance.pins}, result.replanned_from or 1
    visits = {(a.patient, a.day) for a in result.appointments if a.day in days and (not units or a.care_unit in units)}
    rows = [row for row in result.scheduled if row.patient in whole or (row.patient, row.day) in visits]
    appointments = (
        a for a in result.appointments if a.patient in whole or (a.patient, a.day) in visits or a.day == first_open
    )
    excerpt = replace(result, scheduled=tuple(rows), appointments=tuple(appointments))
    present = {(row.patient, row.packet) for row in rows}
    concerned = whole | {patient for patient, _ in visits}
    theirs = continued(of_patients(instance, concerned), about_patients(result, concerned)).packets
    packets = (packet for packet in theirs if packet.patient in whole or (packet.patient, packet.id) in present)
    return Explainer(with_packets(instance, packets), excerpt, whole, hurried)


def units_near(instance: Instance, packet: Packet) -> set[str] | None:
    """In a large clinic, the care units that equipment or any pathway's step joins to the packet's. Otherwise None."""
    if len(instance.patients) < _LARGE_CLINIC:
        return None
    unit = {service.name: service.care_unit for service in instance.services}
    together = [step.services for step in instance.steps] + [kind.services for kind in instance.equipment]
    parts = connected([unit[name] for name in services] for services in (packet.services, *together))
    return next(part for part in parts if unit[packet.services[0]] in part)
