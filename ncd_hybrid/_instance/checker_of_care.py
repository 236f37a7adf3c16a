"""The checker's part for a result that accounts for every packet. It does not use the ledger that it checks."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from .clock import Clock
from .due import LONG_AGO, series_of
from .instance import Instance
from .past import Past
from .phrases import counted
from .records import Packet
from .result import Result


def broken_accounts(instance: Instance, result: Result, past: Past) -> Iterator[str]:
    """The instance has the packets that the result carries."""
    if instance.start_date and (result.accounted_from or result.overdue):
        checker = _CareChecker(instance, result, past)
        yield from checker.fates()
        yield from checker.discharges()
        yield from checker.notice()


class _CareChecker:
    def __init__(self, instance: Instance, result: Result, past: Past) -> None:
        self.instance, self.result, self.past = instance, result, past
        self.due = instance._due
        self.clock = Clock(instance.start_date)
        self.since = self.clock.number(result.accounted_from) if result.accounted_from else 1
        self.planned = {(packet.patient, packet.id) for packet in instance.packets}
        self.overdue = Counter((row.patient, row.packet) for row in result.overdue)
        self.received = {(row.patient, row.packet) for row in past.rows}
        self.received |= {(row.patient, row.packet) for row in instance.decisions if row.decision == "done"}
        self.skipped = {(row.patient, row.packet) for row in instance.decisions if row.decision == "skip"}
        self.pending: set[tuple[str, str]] = set()
        """The packets that may be listed as overdue."""

    def fates(self) -> Iterator[str]:
        if self.since > 1:
            yield f"Fate: the first plan cannot have begun on {self.clock.day(self.since)}, after this one."
        for single in self.instance.single_packets:
            if single.ideal <= self.instance.horizon:
                yield from self._fate(self.due.extended(single), end=None, replaced=False, outrun=False)
        received, extended = defaultdict(list), {series_of(*key) for key in self.due.extensions}
        for key in self.received:
            if repeat := self.due.repeat(*key):
                received[series_of(*key)].append(repeat[1])
        for series in self.due.all_series:
            name, replaced = (series.enrolment.patient, series.name), False
            for number in reversed(series.numbers(LONG_AGO, self.instance.horizon)):
                stated, outrun = series.packet(number), any(later > number for later in received[name])
                yield from self._fate(self.due.extended(stated), series.enrolment.end, replaced, outrun)
                replaced |= stated.latest < self.past.start
                if stated.latest < 1 and name not in extended:
                    break
        for (patient, packet), times in self.overdue.items():
            if times > 1 or (patient, packet) not in self.pending:
                yield f"Fate: {patient}'s {packet} is listed as overdue, but has another fate or is listed twice."

    def _fate(self, packet: Packet, end: int | None, replaced: bool, outrun: bool) -> Iterator[str]:
        """A later repeat may have `replaced` it by closing, or `outrun` it by being given."""
        key = packet.patient, packet.id
        ended = end is not None and end < self.past.start
        if key in self.received or key in self.skipped or ended:
            return
        closed = packet.latest < self.past.start
        if closed and (replaced or outrun):
            return
        if closed:
            self.pending.add(key)
        if key not in (self.overdue if closed else self.planned) and self._must_be_accounted(packet, outrun):
            lacking = "is not listed as overdue" if closed else "is neither scheduled nor left out"
            yield f"Fate: {packet.patient}'s {packet.id} fell due on {self.clock.day(packet.ideal)}, and {lacking}."

    def _must_be_accounted(self, packet: Packet, outrun: bool) -> bool:
        key = packet.patient, packet.id
        if key in self.planned or (key in self.due.extensions and packet.latest >= self.since):
            return True
        day = packet.latest if self.instance.catch_up else packet.ideal
        return day >= self.since and not outrun and not self.due.in_history(packet)

    def discharges(self) -> Iterator[str]:
        for row in self.result.scheduled:
            series = self.due.series.get(series_of(row.patient, row.packet))
            end = series.enrolment.end if series else None
            if end is not None and row.day > end and not self.past.holds(row.patient, row.day):
                booked = f"{row.patient}'s {row.packet} on {self.clock.day(row.day)}"
                yield f"Discharge: {booked} lies after the enrolment's end, {self.clock.day(end)}."

    def notice(self) -> Iterator[str]:
        """A visit that has a pin is exempt."""
        changes, days = self.result.changes, range(self.past.start, self.past.start + self.instance.notice)
        pinned = {(pin.patient, pin.day) for pin in self.instance.pins}
        new = {change.after for change in changes}
        promised = defaultdict(list)
        for a in (*(c.before for c in changes if c.before), *(a for a in self.result.appointments if a not in new)):
            if a.day in days:
                promised[a.patient, a.service].append((a.day, a.start))
        for a in (change.after for change in changes if change.after):
            in_time = any(then <= (a.day, a.start) for then in promised[a.patient, a.service])
            if a.day in days and not in_time and (a.patient, a.day) not in pinned:
                yield (
                    f"Notice: {a.patient}'s {a.service} on {self.clock.day(a.day)} is new or earlier than it was, "
                    f"within the notice of {counted(len(days), 'day')}."
                )
