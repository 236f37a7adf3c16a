"""What happened to one patient. The clock adds to it, and a planner's word on attendance corrects it."""

import datetime
from typing import NamedTuple

from ..._model.records import Packet, Patient
from ..care.fates import FateKind
from .plan import Booking, Plan


class Attendance(NamedTuple):
    """A booking that has had its time.

    The patient was `expected` if they had been told of it. A planner may say that it was `missed`, or have `confirmed`
    that they came.
    """

    booking: Booking
    expected: bool
    missed: bool = False
    confirmed: bool = False


class PastPacket(NamedTuple):
    """A packet as it was stated, so that it can still be shown once the clinic no longer has it.

    `date` is that of its visit, or when it was done elsewhere. One that had a visit has no `fate` here, since that
    follows from the attendance.
    """

    id: str
    name: str
    services: tuple[str, ...]
    ideal: datetime.date
    earliest: datetime.date
    latest: datetime.date
    date: datetime.date | None
    fate: FateKind | None = None
    why: str | None = None

    @classmethod
    def of(cls, plan: Plan, packet: Packet, day: int | None) -> "PastPacket":
        date, name = plan.dates.date, plan.packet_names.of(packet)
        return cls(
            plan.identities.packet(packet.patient, packet.id),
            f"{name} due {date(packet.ideal)}" if name == packet.id and plan.clock.start_date else name,
            tuple(plan.identities("service", service) for service in packet.services),
            *(date(packet.ideal), date(packet.earliest), date(packet.latest)),
            None if day is None else date(day),
        )

    def shown_in(self, plan: Plan, patient: str) -> Packet:
        """The packet in a plan's days. Its name stands for its id, which another packet may have by now."""
        services = tuple(plan.names("service", service) for service in self.services)
        return Packet(patient, self.name, services, *map(plan.dates.number, (self.ideal, self.earliest, self.latest)))


class Case(NamedTuple):
    """One patient's part of the record, which stays when they leave the clinic.

    `served` are the packets that have had a visit, and `closed` those that ended without one.
    """

    details: Patient
    attendances: tuple[Attendance, ...] = ()
    served: tuple[PastPacket, ...] = ()
    closed: tuple[PastPacket, ...] = ()
