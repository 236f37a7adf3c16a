"""What an enrolment's end means for the bookings around it: it books nothing, and takes away nothing earlier."""

from collections.abc import Iterable

from ..._model.instance import Instance
from ..._model.records import Packet
from ..._model.result import Scheduled


def discharged(instance: Instance, bookings: Iterable[Scheduled]) -> tuple[Scheduled, ...]:
    """The bookings that lie on the other side of their enrolment's end than their due date does.

    One after the end is cancelled for good, unless the planner pins it to an earlier day. One up to the end stays.
    Either is forgotten once its window lies before day 1.
    """
    due = instance._due

    def is_pinned_earlier(packet: Packet) -> bool:
        days = range(max(1, packet.earliest), due.last_day(packet) + 1)
        return any(
            p.patient == packet.patient and p.service in packet.services and p.day in days for p in instance.pins
        )

    ended = {enrolment.patient for enrolment in instance.enrolments if enrolment.end is not None}
    found = {}
    for row in bookings:
        packet = due.find(row.patient, row.packet) if row.patient in ended else None
        if packet is None or not packet.earliest <= row.day <= packet.latest or packet.latest < 1:
            continue
        end = due.end(packet)
        if 1 <= row.day <= end < packet.ideal or (packet.ideal <= end < row.day and not is_pinned_earlier(packet)):
            found[row.patient, row.packet] = row
    return tuple(found.values())
