"""What it costs to leave a packet out, as the checker works it out."""

from collections.abc import Mapping

from .._model.instance import Instance
from .._model.records import Packet
from .demand import PatientPacket


def prices(
    instance: Instance, packets: Mapping[PatientPacket, Packet], objective: str
) -> list[dict[PatientPacket, int]]:
    """For each level of the cost, the price of each packet that counts in it."""
    priority = {key: instance._patients[packet.patient].priority for key, packet in packets.items()}
    if objective == "count":
        return [dict.fromkeys(packets, 1)]
    if objective == "duration":
        duration = {service.name: service.duration for service in instance.services}
        return [{key: priority[key] * sum(duration[s] for s in packet.services) for key, packet in packets.items()}]
    levels = sorted(set(priority.values()), reverse=True)
    return [{key: 1 for key in packets if priority[key] == level} for level in levels]
