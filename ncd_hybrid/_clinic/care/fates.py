"""The fate of each packet that has fallen due. Whatever shows or carries a fate takes it from here."""

from collections import Counter
from collections.abc import Callable, Container, Iterable, Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import Literal, NamedTuple, get_args

from ..._model.due import PacketKey, series_of
from ..._model.instance import Instance
from ..._model.records import Packet

FateKind = Literal[
    "booked", "given", "unconfirmed", "done elsewhere", "skipped", "can wait", "to buy", "overdue", "lapsed", "dropped"
]
"""What has become of a packet. docs/clinic.md explains each.

A packet has lapsed if it would be overdue, but a later repeat has taken its place or its enrolment has ended. Two fates
are known only to the page's record. An unconfirmed packet had its visit, and nobody has said that the patient came. A
dropped one was taken out of the clinic after it fell due.
"""

KINDS: tuple[FateKind, ...] = get_args(FateKind)
OPEN: tuple[FateKind, ...] = ("booked", "can wait", "to buy")


class Fate(NamedTuple):
    """A packet, with its whole window, and what has become of it.

    `day` is when it is given, or `why` says why it was not.
    """

    packet: Packet
    kind: FateKind
    day: int | None = None
    why: str | None = None


@dataclass(frozen=True)
class Accounts:
    """Packets with their fates, as of the day `start`. Those from `before_first_plan` are open, but have no fate."""

    start: int
    fates: list[Fate]
    before_first_plan: list[Packet]

    @cached_property
    def counts(self) -> Counter[FateKind]:
        return Counter(fate.kind for fate in self.fates)

    def of_kind(self, *kinds: FateKind) -> list[Fate]:
        return [fate for fate in self.fates if fate.kind in kinds]


@dataclass(frozen=True, kw_only=True)
class Judge:
    """Gives a packet its fate as of the day `start`, from the days on which packets were given or are booked.

    `why` tells the reason that a packet would be overdue for. The `discharged` were cancelled by an enrolment's end.
    """

    instance: Instance
    start: int
    given: Mapping[PacketKey, int]
    booked: Mapping[PacketKey, int]
    discharged: Container[PacketKey]
    why: Callable[[Packet], str]
    done_elsewhere: Iterable[Packet]

    def fate(self, packet: Packet) -> Fate:
        key, due = (packet.patient, packet.id), self.instance._due
        if key in self.given:
            return Fate(packet, "given", self.given[key])
        if decision := due.settled.get(key):
            return (
                Fate(packet, "done elsewhere", decision.day) if decision.decision == "done" else Fate(packet, "skipped")
            )
        if key in self.booked:
            return Fate(packet, "booked", self.booked[key])
        if not self.instance.start_date:
            return Fate(packet, "to buy")
        if key in self.discharged or packet.ideal > due.end(packet):
            return Fate(packet, "lapsed", why="discharged")
        if due.last_day(packet) >= self.start:
            return Fate(packet, "can wait" if self.instance._can_wait(packet) else "to buy")
        if due.end(packet) < self.start or self.is_outrun(packet) or self._is_followed(packet):
            return Fate(packet, "lapsed")
        return Fate(packet, "overdue", why=self.why(packet))

    def is_owed(self, packet: Packet, since: int) -> bool:
        """Must a packet from before day 1 be accounted for, if the first plan began on the day `since`?"""
        due = self.instance._due
        if (packet.patient, packet.id) in due.extensions and packet.latest >= since:
            return True
        accounted = packet.ideal >= since or (self.instance.catch_up and packet.latest >= since)
        return accounted and not self.is_outrun(packet) and not due.in_history(packet)

    def is_outrun(self, packet: Packet) -> bool:
        """Has a later repeat of the packet's step been given?"""
        repeat = self.instance._due.repeat(packet.patient, packet.id)
        return repeat is not None and repeat[1] < self._last_given.get(series_of(packet.patient, packet.id), 0)

    def _is_followed(self, packet: Packet) -> bool:
        """Has the window of a later repeat closed too?"""
        repeat = self.instance._due.repeat(packet.patient, packet.id)
        return repeat is not None and repeat[1] < repeat[0].last_closed(self.start)

    @cached_property
    def _last_given(self) -> dict[PacketKey, int]:
        numbers: dict[PacketKey, int] = {}
        for key in (*self.given, *((packet.patient, packet.id) for packet in self.done_elsewhere)):
            if repeat := self.instance._due.repeat(*key):
                numbers[series_of(*key)] = max(repeat[1], numbers.get(series_of(*key), 0))
        return numbers
