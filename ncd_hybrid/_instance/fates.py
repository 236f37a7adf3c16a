"""The fate of each packet that has fallen due. Whatever shows or carries a fate takes it from here."""

from collections import Counter
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import Literal, NamedTuple

from .clock import Clock
from .due import Key, series_of
from .instance import Instance
from .past import Past, continued
from .records import Packet
from .result import Result

Kind = Literal["booked", "given", "done elsewhere", "skipped", "can wait", "to buy", "overdue", "lapsed"]
"""A packet has lapsed if it would be overdue, but a later repeat has taken its place or its enrolment has ended."""

KINDS: tuple[Kind, ...] = ("booked", "given", "done elsewhere", "skipped", "can wait", "to buy", "overdue", "lapsed")
OPEN: tuple[Kind, ...] = ("booked", "can wait", "to buy")


class Fate(NamedTuple):
    """The packet has its whole window. `day` is when it is given, and `why` the reason that it is overdue."""

    packet: Packet
    kind: Kind
    day: int | None = None
    why: str | None = None


class Ledger:
    """The packets of a result's horizon, and those from before day 1 that it still owes.

    A replan that is being set up has yet to list the latter. It passes what the earlier plan had `listed`, each with
    the reason that it would be overdue for.
    """

    def __init__(self, instance: Instance, result: Result, listed: Mapping[Key, str] | None = None) -> None:
        self._instance, self._due = instance, instance._due
        self.past = past = Past(instance, result)
        self.start = past.start
        self._given = {(row.patient, row.packet): row.day for row in past.rows}
        self._booked = {(row.patient, row.packet): row.day for row in result.scheduled}
        self._why = {(row.patient, row.packet): row.why for row in result.overdue} if listed is None else listed
        if listed is None:
            self._owed = {*self._why, *((p.patient, p.id) for p in continued(instance, result).packets)}
        else:
            since = Clock(instance.start_date).number(result.accounted_from) if result.accounted_from else 1
            self._owed = {(p.patient, p.id) for p in self._recent if p.ideal < 1 and self._is_owed(p, since)}

    @cached_property
    def fates(self) -> list[Fate]:
        return [self._fate(packet) for packet in self._recent if packet.ideal >= 1 or self._still_counts(packet)]

    @cached_property
    def counts(self) -> Counter[Kind]:
        return Counter(fate.kind for fate in self.fates)

    def of_kind(self, *kinds: Kind) -> list[Fate]:
        return [fate for fate in self.fates if fate.kind in kinds]

    @cached_property
    def unaccounted(self) -> list[Packet]:
        """The packets from before the first plan whose windows are still open."""
        early = (p for p in self._due.before_day_one if (p.patient, p.id) not in self._owed)
        return [packet for packet in early if self._fate(packet).kind in OPEN and not self._is_outrun(packet)]

    @cached_property
    def before_first_plan(self) -> list[Packet]:
        """Those of them that the history does not show."""
        return [packet for packet in self.unaccounted if not self._due.in_history(packet)]

    @cached_property
    def _recent(self) -> list[Packet]:
        """Every packet that may have a fate. Of a step's repeats that closed before day 1, only the last may."""
        due, horizon = self._due, self._instance.horizon

        def early() -> Iterator[Packet]:
            for series in due.all_series:
                if number := series.last_closed(1):
                    yield due.extended(series.packet(number))
            yield from (due.extended(packet) for packet in due.singles if packet.ideal < 1)
            yield from due.before_day_one

        packets = [*due.between(1, horizon), *due.brought_forward(horizon)]
        return [*dict.fromkeys(early()), *packets] if self._instance.start_date else packets

    def _is_owed(self, packet: Packet, since: int) -> bool:
        key = packet.patient, packet.id
        if key in self._why or (key in self._due.extensions and packet.latest >= since):
            return True
        accounted = packet.ideal >= since or (self._instance.catch_up and packet.latest >= since)
        return accounted and not self._is_outrun(packet) and not self._due.in_history(packet)

    def _fate(self, packet: Packet) -> Fate:
        key = packet.patient, packet.id
        if key in self._given:
            return Fate(packet, "given", self._given[key])
        if decision := self._due.settled.get(key):
            return (
                Fate(packet, "done elsewhere", decision.day) if decision.decision == "done" else Fate(packet, "skipped")
            )
        if key in self._booked:
            return Fate(packet, "booked", self._booked[key])
        if not self._instance.start_date:
            return Fate(packet, "to buy")
        if self._due.last_day(packet) >= self.start:
            return Fate(packet, "can wait" if self._instance._can_wait(packet) else "to buy")
        if self._due.end(packet) < self.start or self._is_outrun(packet) or self._is_followed(packet):
            return Fate(packet, "lapsed")
        return Fate(packet, "overdue", why=self._why.get(key, "not bought"))

    def _still_counts(self, packet: Packet) -> bool:
        """One from before day 1 must be owed, or have been settled while this plan could have had it."""
        key = packet.patient, packet.id
        if key in self._given:
            return self._given[key] >= 1
        if decision := self._due.settled.get(key):
            return packet.latest >= 1 or (decision.decision == "done" and (decision.day or 0) >= 1)
        return key in self._owed and (packet.latest >= 1 or self._fate(packet).kind != "lapsed")

    def _is_followed(self, packet: Packet) -> bool:
        """Has the window of a later repeat closed too?"""
        repeat = self._due.repeat(packet.patient, packet.id)
        return repeat is not None and repeat[1] < repeat[0].last_closed(self.start)

    def _is_outrun(self, packet: Packet) -> bool:
        """Has a later repeat been given?"""
        repeat = self._due.repeat(packet.patient, packet.id)
        return repeat is not None and repeat[1] < self._last_given.get(series_of(packet.patient, packet.id), 0)

    @cached_property
    def _last_given(self) -> dict[Key, int]:
        numbers: dict[Key, int] = {}
        for key in (*self._given, *((packet.patient, packet.id) for packet, _ in self._due.done)):
            if repeat := self._due.repeat(*key):
                numbers[series_of(*key)] = max(repeat[1], numbers.get(series_of(*key), 0))
        return numbers
