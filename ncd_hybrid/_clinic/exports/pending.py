"""The packets that wait for a planner's word, each with the row of Decisions that would settle it."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from typing import NamedTuple

from ..._model.clock import Clock
from ..._model.decisions import PacketNames
from ..._model.due import series_of
from ..._model.instance import Instance
from ..._model.phrases import counted
from ..._model.records import Decision, Packet
from ..care.fates import Accounts, Fate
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
    """A packet that waits for a decision, with the `row` that we advise.

    The row names the packet as a planner would, and its decision is empty if there is none to advise. `next_repeat` is
    the fate of the step's next repeat, or an unbooked one if that lies past the plan.
    """

    packet: Packet
    urgency: str
    why: str | None
    row: Decision
    next_repeat: Fate | None

    def next_text(self, clock: Clock) -> str:
        """Words for when an overdue packet's step comes round again."""
        if (fate := self.next_repeat) is None or fate.kind == "skipped":
            return ""
        if fate.day is None:
            return f"the next is due on {clock.day(fate.packet.ideal)}, and is not booked"
        return f"the next is {'too near, ' if self.row.decision == 'skip' else ''}on {clock.day(fate.day)}"

    def cells(self, clock: Clock) -> list[str]:
        day = self.row.day
        return [self.row.patient, self.row.packet, self.row.decision, "" if day is None else str(clock.date(day))]


def pending(instance: Instance, accounts: Accounts) -> dict[str, list[Pending]]:
    """The pending packets of each fate.

    The most urgent come first, and among those the one whose window closes first.
    """
    adviser = _Adviser(instance, accounts)
    return {
        "overdue": adviser.listed(accounts.of_kind("overdue"), adviser.rebooking),
        "to buy": adviser.listed(accounts.of_kind("to buy"), adviser.purchase),
        "can wait": adviser.listed(accounts.of_kind("can wait"), adviser.purchase),
        "before the first plan": adviser.listed(
            (Fate(p, "to buy") for p in accounts.before_first_plan), adviser.catching_up
        ),
    }


class _Adviser:
    def __init__(self, instance: Instance, accounts: Accounts) -> None:
        self._instance, self._due, self._start = instance, instance._due, accounts.start
        self._priority = {key: patient.priority for key, patient in instance._patients.items()}
        self._urgency, self._names = urgencies(instance), PacketNames(instance)
        overdue = {fate.packet.patient for fate in accounts.of_kind("overdue")}
        self._fates = {(f.packet.patient, f.packet.id): f for f in accounts.fates if f.packet.patient in overdue}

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
        """The decision and the day to advise for an overdue packet.

        That is to book it soon, unless the next repeat or the enrolment's end comes too soon. It is better skipped only
        if the next is sure to be given.
        """
        first = self._start + self._instance.notice
        last = min(first + _DAYS_TO_REBOOK - 1, self._due.end(packet))
        if following := self._next_repeat(packet):
            gap = self._due.series[series_of(packet.patient, packet.id)].least_gap
            last = min(last, following.packet.latest - gap)
        if last >= first:
            return "extend", last
        return "" if following and following.day is None else "skip", None

    def _next_repeat(self, packet: Packet) -> Fate | None:
        repeat = self._due.repeat(packet.patient, packet.id)
        following = self._due.find(packet.patient, f"{repeat[0].name}/{repeat[1] + 1}") if repeat else None
        if following is None or following.ideal > self._due.end(packet):
            return None
        return self._fates.get((following.patient, following.id), Fate(following, "can wait"))


def pending_lines(instance: Instance, accounts: Accounts) -> Iterator[str]:
    """The pending packets as lines for a terminal. Without a calendar there are no decisions to advise."""
    clock = Clock(instance.start_date)
    lists = pending(instance, accounts) if instance.start_date else {}
    for kind, most in _MOST_LISTED.items():
        if rows := lists.get(kind):
            yield f"{kind.capitalize()}: {counted(len(rows), 'packet')}. A row in Decisions settles each."
            yield ADVICE[kind]
            table = [list(HEADINGS), *(each.cells(clock) for each in rows[:most])]
            remarks = ["", *(_remark(each, instance) for each in rows[:most])]
            yield from (f"  {line}  {remark}".rstrip() for line, remark in zip(_aligned(table), remarks, strict=True))
            if len(rows) > most:
                yield f"  The report and the workbook list {len(rows) - most:,} more."
            yield ""


def _remark(each: Pending, instance: Instance) -> str:
    clock, patient = Clock(instance.start_date), instance._patients[each.packet.patient]
    window = f"{each.why}, closed" if each.why else "closes"
    name = "" if patient.number is None else patient.name
    soon = "" if each.row.decision == "extend" else each.next_text(clock)
    return f"({', '.join(filter(None, (name, each.urgency, f'{window} {clock.day(each.packet.latest)}', soon)))})"


def _aligned(table: Sequence[Sequence[str]]) -> Iterator[str]:
    widths = [max(map(len, column)) for column in zip(*table, strict=True)]
    return (" | ".join(map(str.ljust, row, widths)) for row in table)
