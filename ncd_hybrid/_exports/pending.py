"""The packets that wait for a planner's word, each with the row of Decisions that would settle it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from .._instance.clock import Clock
from .._instance.decisions import PacketNames
from .._instance.due import series_of
from .._instance.fates import Fate, Ledger
from .._instance.instance import Instance
from .._instance.phrases import counted
from .._instance.records import Decision, Packet
from .figures import urgencies

HEADINGS = ("Patient", "Packet", "Decision", "Date")
ADVICE = {
    "overdue": "Write extend to book it by that date, done with the day when it was given elsewhere, or skip.",
    "to buy": "Once one is bought, type its row with the true date. Or write extend, with a later date, or skip.",
    "before the first plan": "Write extend to book just that one, or set 'Catch up' in Settings to book them all.",
}
_DAYS_TO_REBOOK = 14
_MOST_LISTED = {"overdue": 50, "to buy": 10}


class Pending(NamedTuple):
    """The `row` names the packet as a planner would. `next_repeat` is the day when its step comes round again."""

    packet: Packet
    urgency: str
    why: str | None
    row: Decision
    next_repeat: int | None

    def cells(self, clock: Clock) -> list[str]:
        day = self.row.day
        return [self.row.patient, self.row.packet, self.row.decision, "" if day is None else str(clock.date(day))]


def pending(instance: Instance, ledger: Ledger) -> dict[str, list[Pending]]:
    """For each kind, the most urgent first, and among those the one whose window closes first."""
    adviser = _Adviser(instance, ledger)
    return {
        "overdue": adviser.listed(ledger.of_kind("overdue"), adviser.rebooking),
        "to buy": adviser.listed(ledger.of_kind("to buy"), adviser.purchase),
        "can wait": adviser.listed(ledger.of_kind("can wait"), adviser.purchase),
        "before the first plan": adviser.listed(
            (Fate(p, "to buy") for p in ledger.before_first_plan), adviser.catching_up
        ),
    }


class _Adviser:
    def __init__(self, instance: Instance, ledger: Ledger) -> None:
        self._instance, self._due, self._start = instance, instance._due, ledger.start
        self._priority = {patient.name: patient.priority for patient in instance.patients}
        self._urgency, self._names = urgencies(instance), PacketNames(instance)
        self._booked = {(fate.packet.patient, fate.packet.id): fate.day for fate in ledger.of_kind("booked")}

    def listed(self, fates: Iterable[Fate], advise: Callable[[Packet], tuple[str, int | None]]) -> list[Pending]:
        return [
            Pending(
                packet,
                self._urgency[self._priority[packet.patient]],
                why,
                Decision(packet.patient, self._names.of(packet), *advise(packet)),
                self._next_repeat(packet) if why else None,
            )
            for packet, _, _, why in sorted(fates, key=lambda f: (-self._priority[f.packet.patient], f.packet.latest))
        ]

    def purchase(self, packet: Packet) -> tuple[str, int]:
        return "done", min(max(packet.ideal, self._start), self._due.last_day(packet))

    def catching_up(self, packet: Packet) -> tuple[str, int]:
        return "extend", self._due.last_day(packet)

    def rebooking(self, packet: Packet) -> tuple[str, int | None]:
        """Soon, unless the next repeat or the enrolment's end comes too soon for that."""
        first = self._start + self._instance.notice
        last = min(first + _DAYS_TO_REBOOK - 1, self._due.end(packet))
        if following := self._following(packet):
            last = min(last, following.latest - self._due.series[series_of(packet.patient, packet.id)].least_gap)
        return ("extend", last) if last >= first else ("skip", None)

    def _following(self, packet: Packet) -> Packet | None:
        repeat = self._due.repeat(packet.patient, packet.id)
        following = self._due.find(packet.patient, f"{repeat[0].name}/{repeat[1] + 1}") if repeat else None
        return following if following and following.ideal <= self._due.end(packet) else None

    def _next_repeat(self, packet: Packet) -> int | None:
        following = self._following(packet)
        return self._booked.get((following.patient, following.id), following.ideal) if following else None


def pending_lines(instance: Instance, ledger: Ledger) -> Iterator[str]:
    """For a terminal. Decisions need a calendar."""
    clock = Clock(instance.start_date)
    lists = pending(instance, ledger) if instance.start_date else {}
    for kind, most in _MOST_LISTED.items():
        if rows := lists.get(kind):
            yield f"{kind.capitalize()}: {counted(len(rows), 'packet')}. A row in Decisions settles each."
            yield ADVICE[kind]
            table = [list(HEADINGS), *(each.cells(clock) for each in rows[:most])]
            remarks = ["", *(_remark(each, clock) for each in rows[:most])]
            yield from (f"  {line}  {remark}".rstrip() for line, remark in zip(_aligned(table), remarks, strict=True))
            if len(rows) > most:
                yield f"  The report and the workbook list {len(rows) - most:,} more."
            yield ""


def _remark(each: Pending, clock: Clock) -> str:
    window = f"{each.why}, closed" if each.why else "closes"
    soon = (
        f", too near the next, on {clock.day(each.next_repeat)}, to be booked again"
        if each.next_repeat and each.row.decision == "skip"
        else ""
    )
    return f"({each.urgency}, {window} {clock.day(each.packet.latest)}{soon})"


def _aligned(table: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return (" | ".join(map(str.ljust, row, widths)) for row in table)
