"""The fates of packets, as far as a result file shows them by itself. It remembers only the recent past."""

from collections.abc import Iterator, Mapping
from functools import cached_property

from ..._model.clock import Clock
from ..._model.due import PacketKey
from ..._model.instance import Instance
from ..._model.records import Packet
from ..._model.result import Result
from .fates import OPEN, Accounts, Judge
from .past import Past, around_discharges, continued


class Ledger:
    """Accounts for the packets of a result's horizon, and for those from before day 1 that it still owes.

    A replan that is being set up has yet to list the latter. So it passes what the earlier plan had `listed`, each with
    the reason that it would be overdue for.
    """

    def __init__(self, instance: Instance, result: Result, listed: Mapping[PacketKey, str] | None = None) -> None:
        self._instance, self._due = instance, instance._due
        self.past = past = Past(instance, result)
        why = {(row.patient, row.packet): row.why for row in result.overdue} if listed is None else listed
        discharged, self._staying = around_discharges(instance, result)
        self._judge = judge = Judge(
            instance=instance,
            start=past.start,
            given={(row.patient, row.packet): row.day for row in past.rows},
            booked={(row.patient, row.packet): row.day for row in result.scheduled} if listed is None else {},
            discharged=discharged,
            why=lambda packet: why.get((packet.patient, packet.id), "not bought"),
            done_elsewhere=[packet for packet, _ in self._due.done],
        )
        if listed is None:
            self._owed = {*why, *((p.patient, p.id) for p in continued(instance, result).packets)}
        else:
            since = Clock(instance.start_date).number(result.accounted_from) if result.accounted_from else 1
            self._owed = {*why, *((p.patient, p.id) for p in self._recent if p.ideal < 1 and judge.is_owed(p, since))}
        self._owed |= discharged

    @cached_property
    def accounts(self) -> Accounts:
        fates = [self._judge.fate(packet) for packet in self._recent if packet.ideal >= 1 or self._still_counts(packet)]
        return Accounts(self.past.start, fates, self.lacking)

    @property
    def lacking(self) -> list[Packet]:
        """Those of the `unaccounted` packets that the history does not show."""
        return [packet for packet in self.unaccounted if not self._due.in_history(packet)]

    @cached_property
    def unaccounted(self) -> list[Packet]:
        """The packets from before the first plan whose windows are still open, even if the history shows them."""
        judge = self._judge
        early = (packet for packet in self._due.before_day_one if (packet.patient, packet.id) not in self._owed)
        still_open = (packet for packet in early if judge.fate(packet).kind in OPEN and not judge.is_outrun(packet))
        return list(still_open)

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

        packets = [*due.between(1, horizon), *due.brought_forward(horizon), *self._staying]
        return [*dict.fromkeys(early()), *packets] if self._instance.start_date else packets

    def _still_counts(self, packet: Packet) -> bool:
        """Does a packet get a fate?

        One from before day 1 must be owed, or have been settled while this plan could have had it.
        """
        key = packet.patient, packet.id
        if key in self._judge.given:
            return self._judge.given[key] >= 1
        if decision := self._due.settled.get(key):
            return packet.latest >= 1 or (decision.decision == "done" and (decision.day or 0) >= 1)
        return key in self._owed and (packet.latest >= 1 or self._judge.fate(packet).kind != "lapsed")
