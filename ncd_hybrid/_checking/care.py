"""Checks that a result accounts for every packet that has fallen due, and that a replan keeps the notice."""

from collections import Counter, defaultdict
from collections.abc import Iterator

from .._model.clock import Clock
from .._model.phrases import counted
from .._model.records import Packet
from .reading import Reading


def broken_accounts(reading: Reading) -> Iterator[str]:
    if reading.instance.start_date and (reading.result.accounted_from or reading.result.overdue):
        checker = _CareChecker(reading)
        yield from checker.fates()
        yield from checker.discharges()
        yield from checker.notice()


class _CareChecker:
    def __init__(self, reading: Reading) -> None:
        instance, result = reading.instance, reading.result
        self.reading, self.instance, self.result, self.demand = reading, instance, result, reading.demand
        self.clock = Clock(instance.start_date)
        self.since = self.clock.number(result.accounted_from) if result.accounted_from else 1
        self.overdue = Counter((row.patient, row.packet) for row in result.overdue)
        self.received = {(row.patient, row.packet) for row in reading.past_rows}
        self.received |= {(row.patient, row.packet) for row in instance.decisions if row.decision == "done"}
        self.unwanted = {(row.patient, row.packet) for row in instance.decisions if row.decision == "skip"}
        self.unwanted |= {(row.patient, row.packet) for row in result.discharged} - reading.packets.keys()
        self.pending: set[tuple[str, str]] = set()
        """The packets that may be listed as overdue."""

    def fates(self) -> Iterator[str]:
        demand, horizon = self.demand, self.instance.horizon
        if self.since > 1:
            yield f"Fate: the first plan cannot have begun on {self.clock.day(self.since)}, after this one."
        for single in self.instance.single_packets:
            if single.ideal <= horizon:
                yield from self._fate(demand.extended(single), end=None, replaced=False, outrun=False)
        received, extended = defaultdict(list), {demand.repeats_of(*key) for key in demand.extensions}
        for key in self.received:
            if number := demand.number(*key):
                received[demand.repeats_of(*key)].append(number)
        for repeats in demand.all_repeats:
            replaced, last = False, horizon if repeats.end is None else min(horizon, repeats.end)
            for number in range(repeats.count_until(last), 0, -1):
                stated, outrun = repeats.packet(number), any(later > number for later in received[repeats])
                yield from self._fate(demand.extended(stated), repeats.end, replaced, outrun)
                replaced |= stated.latest < self.reading.start
                if stated.latest < 1 and repeats not in extended:
                    break
        for (patient, packet), times in self.overdue.items():
            if times > 1 or (patient, packet) not in self.pending:
                yield f"Fate: {patient}'s {packet} is listed as overdue, but has another fate or is listed twice."

    def _fate(self, packet: Packet, end: int | None, replaced: bool, outrun: bool) -> Iterator[str]:
        """Check what the result says became of one packet.

        A later repeat of its step may have `replaced` it, by its window closing, or `outrun` it, by being given.
        """
        key = packet.patient, packet.id
        ended = end is not None and end < self.reading.start
        if key in self.received or key in self.unwanted or ended:
            return
        closed = packet.latest < self.reading.start
        if closed and (replaced or outrun):
            return
        if closed:
            self.pending.add(key)
        if key not in (self.overdue if closed else self.reading.packets) and self._must_be_accounted(packet, outrun):
            lacking = "is not listed as overdue" if closed else "is neither scheduled nor left out"
            yield f"Fate: {packet.patient}'s {packet.id} fell due on {self.clock.day(packet.ideal)}, and {lacking}."

    def _must_be_accounted(self, packet: Packet, outrun: bool) -> bool:
        key = packet.patient, packet.id
        if key in self.reading.packets or (key in self.demand.extensions and packet.latest >= self.since):
            return True
        day = packet.latest if self.instance.catch_up else packet.ideal
        return day >= self.since and not outrun and not self.demand.is_in_history(packet)

    def discharges(self) -> Iterator[str]:
        for row in self.reading.rows:
            repeats = self.demand.repeats_of(row.patient, row.packet)
            if repeats and repeats.end is not None and row.day > repeats.end:
                booked = f"{row.patient}'s {row.packet} on {self.clock.day(row.day)}"
                yield f"Discharge: {booked} lies after the enrolment's end, {self.clock.day(repeats.end)}."
        for row in self.result.discharged:
            packet = self.demand.find(row.patient, row.packet)
            if not packet or self.demand.end(packet) is None or not packet.earliest <= row.day <= packet.latest:
                listed = f"{row.patient}'s {row.packet} is listed as discharged"
                yield f"Discharge: {listed}, but its enrolment has no end or its window lacks that day."

    def notice(self) -> Iterator[str]:
        """Check that nothing is newly booked or moved earlier within the notice. A visit that has a pin is exempt."""
        start, notice = self.reading.start, self.instance.notice
        days = range(start, (start if self.result.made_on is None else self.result.made_on) + notice)
        changes, pinned = self.result.changes, {(pin.patient, pin.day) for pin in self.instance.pins}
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
                    f"within the notice of {counted(notice, 'day')}."
                )
