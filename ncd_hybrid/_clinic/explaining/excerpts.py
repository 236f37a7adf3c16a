"""Explaining some packets of a large clinic, without setting up the whole of it."""

import time
from collections.abc import Sequence
from dataclasses import replace

from ..._model.instance import Instance, with_packets
from ..._model.records import Packet
from ..._model.result import Result
from ..care.past import Past, continued
from .explainer import Explainer
from .explanation import Explanation

_EXPLAINING_SECONDS = 10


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


def explainer_for(instance: Instance, result: Result, patients: set[str], days: set[int], hurried: bool) -> Explainer:
    """An explainer for just these patients' packets on these days.

    Other packets are kept only if they are on those days, or a pin needs them.
    """
    instance = continued(instance, result)
    patients = patients | {pin.patient for pin in instance.pins}
    present = {(row.patient, row.packet) for row in result.scheduled if row.day in days}
    packets = (p for p in instance.packets if p.patient in patients or (p.patient, p.id) in present)
    first_open = Past(instance, result).start
    appointments = (a for a in result.appointments if a.patient in patients or a.day in days or a.day == first_open)
    excerpt = replace(result, appointments=tuple(appointments))
    return Explainer(with_packets(instance, packets), excerpt, patients, hurried)
