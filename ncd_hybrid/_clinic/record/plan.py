"""A plan: the clinic as stated, with its schedule. The record reads it as bookings, which have dates and identities."""

import datetime
import pickle
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import starmap
from operator import attrgetter
from typing import Any, NamedTuple

from ..._model.clock import Clock
from ..._model.decisions import PacketNames
from ..._model.instance import Instance
from ..._model.records import Packet
from ..._model.result import Appointment, Result, Scheduled
from ..care.appointments import key, uid
from ..care.follow_ups import OpenFollowUp, open_follow_ups
from ..care.past import Respelling
from .moments import Moment, dates_of, first_open
from .names import Renaming

PacketIdentity = tuple[str, str]
"""The identities of a patient and of one of their packets."""

NO_SCHEDULE = Result(scheduled=(), appointments=())
_LONG: dict[str, Any] = {"scheduled": Scheduled, "done": Scheduled, "appointments": Appointment, "history": Appointment}
"""A result's long tables, and the type of their rows."""


class Booking(NamedTuple):
    """An appointment as the record has it. `uid` is its identity, and `packets` are those that it serves."""

    date: datetime.date
    start: int
    patient: str
    service: str
    care_unit: str
    operator: str
    duration: int
    uid: str
    id: str
    packets: tuple[str, ...]

    @property
    def moment(self) -> Moment:
        return Moment(self.date, self.start)

    @property
    def place(self) -> tuple[Any, ...]:
        """All that a person is told of the booking."""
        return self[:6]

    def overlaps(self, other: "Booking") -> bool:
        """Do the two need the same patient or operator at once?"""
        shared = self.patient == other.patient or (self.care_unit, self.operator) == (other.care_unit, other.operator)
        at_once = self.start < other.start + other.duration and other.start < self.start + self.duration
        return shared and at_once and self.date == other.date


Visits = dict[PacketIdentity, tuple[Booking, ...]]
"""The bookings of each packet, in order of time."""


class Plan:
    """A clinic as stated, with its schedule and its `bookings`, which a caller who has them may pass.

    It never changes, so it is pickled only once, however many background tasks are given it.
    """

    def __init__(
        self, instance: Instance, result: Result, identities: Renaming, bookings: list[Booking] | None = None
    ) -> None:
        self.instance, self.result, self.identities = instance, result, identities
        self.clock, self.dates = Clock(instance.start_date), dates_of(instance)
        self.names = identities.inverse()
        """The renaming from an identity to this plan's name for it."""
        if bookings is not None:
            self.bookings = bookings

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, (self.packed,)

    @cached_property
    def packed(self) -> bytes:
        """The plan, pickled. The long tables go as plain tuples, which takes a third of the time."""
        instance = replace(self.instance)  # the copy leaves its cached packets behind
        tables = {
            table: list(map(attrgetter(*row.__slots__), getattr(self.result, table))) for table, row in _LONG.items()
        }
        rest = replace(self.result, scheduled=(), done=(), appointments=(), history=())
        return pickle.dumps((instance, rest, tables, Renaming(self.identities.names), list(map(tuple, self.bookings))))

    @cached_property
    def open_follow_ups(self) -> list[OpenFollowUp]:
        return list(open_follow_ups(self.instance, self.result))

    @cached_property
    def packet_names(self) -> PacketNames:
        return PacketNames(self.instance)

    @cached_property
    def bookings(self) -> list[Booking]:
        """All the appointments that the result has, as bookings in order of time."""
        spelt, served = Respelling(self.instance), defaultdict(list)
        for row in map(spelt.row, (*self.result.done, *self.result.scheduled)):
            packet = self.instance._due.find(row.patient, row.packet)
            for service in packet.services if packet else ():
                served[row.patient, service, row.day].append(row.packet)
        found = []
        for a in (*self.result.history, *self.result.appointments):
            named = spelt.appointment(a)
            found.append(self.booking(named, served.get(key(named), ()), uid(self.instance.start_date, a)))
        return sorted(found)

    @cached_property
    def visits(self) -> Visits:
        own = defaultdict(list)
        for booking in self.bookings:
            for packet in booking.packets:
                own[booking.patient, packet].append(booking)
        return {packet: tuple(bookings) for packet, bookings in own.items()}

    @cached_property
    def withdrawn(self) -> list[Booking]:
        """The bookings that this plan or an earlier one took out of some calendar, or moved within it."""
        gone = (*self.result.withdrawn, *(change.before for change in self.result.changes if change.before))
        return list(map(self.booking, gone))

    def is_reopened_from(self, start: Moment) -> bool:
        """Would a replan from this moment reach into the plan's past, which was never judged by the rules?"""
        return start < first_open(self.instance, self.result)

    def booking(self, a: Appointment, packets: Iterable[str] = (), event: str | None = None) -> Booking:
        identity, event = self.identities, event or uid(self.instance.start_date, a)
        return Booking(
            *(self.dates.date(a.day), a.start, identity("patient", a.patient), identity("service", a.service)),
            *(identity("care unit", a.care_unit or ""), identity("operator", a.operator), a.duration or 0),
            *(event, a.id or "", tuple(identity.packet(a.patient, packet) for packet in packets)),
        )

    def appointment(self, booking: Booking) -> Appointment:
        """A booking of any plan, in this one's days and names."""
        name = self.names
        return Appointment(
            *(name("patient", booking.patient), name("service", booking.service), self.dates.number(booking.date)),
            *(name("operator", booking.operator), booking.start, name("care unit", booking.care_unit)),
            *(booking.duration, booking.id or None, booking.uid),
        )

    def packet(self, patient: str, packet: str) -> Packet | None:
        """The packet that has these identities, if the clinic states it."""
        return self.instance._due.find(self.names("patient", patient), self.names.packet(patient, packet))


def _unpacked(packed: bytes) -> Plan:
    instance, rest, tables, identities, bookings = pickle.loads(packed)
    rows: dict[str, Any] = {table: tuple(starmap(row, tables[table])) for table, row in _LONG.items()}
    plan = Plan(instance, replace(rest, **rows), identities, list(map(Booking._make, bookings)))
    plan.packed = packed
    return plan
