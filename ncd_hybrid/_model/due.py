"""Which packets fall due on any day, inside the plan or outside it, and what the planner has decided about them."""

import datetime
from bisect import bisect_left, bisect_right
from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

from .clinic_rules import PastService
from .clock import Clock
from .records import Decision, Enrolment, Packet, Step

PacketKey = tuple[str, str]
"""A patient, and the id of one of their packets or series."""

LONG_AGO, FAR_AHEAD = -1_000_000, 100_000


def series_of(patient: str, packet: str) -> PacketKey:
    """The key of the series that a packet belongs to. A repeat's id is its series, a slash and its number."""
    return patient, packet.rpartition("/")[0]


class Series:
    """One patient's repeats of one step. They are numbered from 1."""

    __slots__ = ("_clock", "_first", "enrolment", "name", "step")

    def __init__(self, enrolment: Enrolment, step: Step, clock: Clock) -> None:
        self.enrolment, self.step, self._clock = enrolment, step, clock
        self.name = f"{step.pathway}/{enrolment.round}/{step.name}"
        self._first = enrolment.start + step.first - 1

    @property
    def least_gap(self) -> int:
        default = 1 if self._clock.start_date else 0
        return default if self.step.least_gap is None else self.step.least_gap

    @property
    def most(self) -> int:
        """The highest number that a repeat could have, if the enrolment had no end."""
        step = self.step
        if not (longest := 31 * step.every_months if step.every_months else step.every):
            return 1 if step.times is None else step.times
        in_reach = (2 * FAR_AHEAD - self._first) // longest + 1
        return in_reach if step.times is None else min(step.times, in_reach)

    def ideal(self, number: int) -> int:
        if self.step.every_months:
            return self._clock.months_after(self._first, self.step.every_months * (number - 1))
        return self._first + self.step.every * (number - 1)

    def numbers(self, first: int, last: int) -> range:
        """The numbers of the repeats that fall due on these days."""
        return self.unending(first, last if self.enrolment.end is None else min(last, self.enrolment.end))

    def unending(self, first: int, last: int) -> range:
        """The numbers of the repeats that would fall due on these days, if the enrolment had no end."""
        step, due = self.step, self._first
        shortest = 28 * step.every_months if step.every_months else step.every
        if not shortest:
            return range(1, (1 if step.times is None else step.times) + 1) if first <= due <= last else range(0)
        most = (last - due) // shortest + 1
        numbers = range(1, (most if step.times is None else min(most, step.times)) + 1)
        if not step.every_months:
            return numbers[max(0, -((due - first) // step.every)) :]
        return numbers[bisect_left(numbers, first, key=self.ideal) : bisect_right(numbers, last, key=self.ideal)]

    def last_closed(self, day: int) -> int:
        """The number of the last repeat whose own window closed before this day, or 0."""
        closed = self.numbers(LONG_AGO, day - 1 - self.step.tolerance)
        return closed[-1] if closed else 0

    def packet(self, number: int) -> Packet:
        ideal, step = self.ideal(number), self.step
        window = ideal - step.tolerance, ideal + step.tolerance
        return Packet(self.enrolment.patient, f"{self.name}/{number}", step.services, ideal, *window)


@dataclass(frozen=True)
class Due:
    """All the packets that an instance's pathways and requests ever make due.

    Unlike those of `Instance.packets`, their windows are not cut to the horizon. A decision may have extended them.
    """

    start_date: datetime.date | None
    steps: Sequence[Step]
    enrolments: Sequence[Enrolment]
    singles: Sequence[Packet]
    decisions: Sequence[Decision]
    history: Sequence[PastService]

    @cached_property
    def all_series(self) -> list[Series]:
        steps, clock = defaultdict(list), Clock(self.start_date)
        for step in self.steps:
            steps[step.pathway].append(step)
        return [Series(enrolment, step, clock) for enrolment in self.enrolments for step in steps[enrolment.pathway]]

    @cached_property
    def series(self) -> dict[PacketKey, Series]:
        return {(series.enrolment.patient, series.name): series for series in self.all_series}

    @cached_property
    def settled(self) -> dict[PacketKey, Decision]:
        """The decision for each packet that is done elsewhere or skipped."""
        return {(row.patient, row.packet): row for row in self.decisions if row.decision in ("done", "skip")}

    @cached_property
    def extensions(self) -> dict[PacketKey, list[int]]:
        days = defaultdict(list)
        for row in self.decisions:
            if row.decision == "extend" and row.day is not None:
                days[row.patient, row.packet].append(row.day)
        return dict(days)

    @cached_property
    def done(self) -> list[tuple[Packet, int]]:
        """Each packet that was given elsewhere, with its day."""
        found = ((self.find(*key), row.day) for key, row in self.settled.items() if row.decision == "done")
        return [(packet, day) for packet, day in found if packet and day is not None]

    @cached_property
    def given(self) -> list[tuple[str, str, int]]:
        """Each (patient, service, day) of the history, and of the packets that were given elsewhere."""
        elsewhere = ((packet.patient, service, day) for packet, day in self.done for service in packet.services)
        return list(dict.fromkeys([*((past.patient, past.service, past.day) for past in self.history), *elsewhere]))

    @cached_property
    def widest_window(self) -> int:
        """The most days from the first to the last of any window, before decisions extend it."""
        widths = [packet.latest - packet.earliest for packet in self.singles]
        return max([0, *widths, *(2 * step.tolerance for step in self.steps)])

    @cached_property
    def before_day_one(self) -> list[Packet]:
        """The packets that fell due before day 1, and whose windows reach it."""
        first = -self.widest_window
        older = (packet for packet in self._extended_packets if packet.ideal < first)
        return [packet for packet in (*older, *self.between(first, 0)) if packet.latest >= 1]

    def brought_forward(self, horizon: int) -> list[Packet]:
        """The packets that fall due past the horizon, and were extended to a day within it."""
        return [p for p in self._extended_packets if min(self.extensions[p.patient, p.id]) <= horizon < p.ideal]

    def between(self, first: int, last: int) -> Sequence[Packet]:
        """The packets whose ideal day is one of these. A replan asks for those of the horizon many times."""
        if (first, last) not in self._between:
            self._between[first, last] = tuple(self._falling_due(first, last))
        return self._between[first, last]

    @cached_property
    def _between(self) -> dict[tuple[int, int], Sequence[Packet]]:
        return {}

    def _falling_due(self, first: int, last: int) -> Iterator[Packet]:
        for series in self.all_series:
            yield from map(self.extended, map(series.packet, series.numbers(first, last)))
        yield from (self.extended(packet) for packet in self.singles if first <= packet.ideal <= last)

    def extended(self, packet: Packet) -> Packet:
        if not self.extensions or not (days := self.extensions.get((packet.patient, packet.id))):
            return packet
        return replace(packet, earliest=min(packet.earliest, *days), latest=max(packet.latest, *days))

    def find(self, patient: str, packet: str) -> Packet | None:
        """The packet with this id, even if it would fall due after its enrolment's end. None if there is none."""
        stated = self.stated(patient, packet)
        return stated and self.extended(stated)

    def stated(self, patient: str, packet: str) -> Packet | None:
        """Like `find`, but the packet has the window that it had before any decision extended it."""
        if single := self._singles.get((patient, packet)):
            return single
        repeat = self.repeat(patient, packet)
        return repeat[0].packet(repeat[1]) if repeat else None

    def repeat(self, patient: str, packet: str) -> tuple[Series, int] | None:
        """The series and the number that a packet's id stands for."""
        series, number = self.series.get(series_of(patient, packet)), packet.rpartition("/")[2]
        if not series or not number.isdecimal() or len(number) > 9 or str(int(number)) != number:
            return None
        return (series, int(number)) if 1 <= int(number) <= series.most else None

    def end(self, packet: Packet) -> int:
        """The last day of the packet's enrolment. Without a calendar, an end only stops packets from falling due."""
        return self._ends.get(series_of(packet.patient, packet.id), FAR_AHEAD) if self._ends else FAR_AHEAD

    def last_day(self, packet: Packet) -> int:
        """The last day on which the packet may be given: its window's, or its enrolment's if that ends sooner."""
        return min(packet.latest, self.end(packet))

    def in_history(self, packet: Packet) -> bool:
        """Does the history show that the packet was given?

        Each of its services must be there within its window, on a day that is no nearer to another repeat of its step.
        """
        if not all((packet.patient, service) in self._history for service in packet.services):
            return False
        others = []
        if repeat := self.repeat(packet.patient, packet.id):
            series, number = repeat
            others = [series.ideal(n) for n in (number - 1, number + 1) if 1 <= n <= series.most]

        def is_its_own(day: int) -> bool:
            nearest = min([packet.ideal, *others], key=lambda ideal: (abs(day - ideal), ideal))
            return packet.earliest <= day <= packet.latest and nearest == packet.ideal

        return all(any(map(is_its_own, self._history[packet.patient, s])) for s in packet.services)

    def repeats_in_history(self, series: Series) -> set[int]:
        """The days on which the history has all of a step's services."""
        days = (self._history.get((series.enrolment.patient, service), set()) for service in series.step.services)
        return set.intersection(*days)

    @cached_property
    def _singles(self) -> dict[PacketKey, Packet]:
        return {(packet.patient, packet.id): packet for packet in self.singles}

    @cached_property
    def _extended_packets(self) -> list[Packet]:
        return [packet for key in self.extensions if (packet := self.find(*key)) and packet.ideal <= self.end(packet)]

    @cached_property
    def _ends(self) -> dict[PacketKey, int]:
        ended = self.series.items() if self.start_date else ()
        return {key: end for key, series in ended if (end := series.enrolment.end) is not None}

    @cached_property
    def _history(self) -> dict[tuple[str, str], set[int]]:
        days = defaultdict(set)
        for past in self.history:
            days[past.patient, past.service].add(past.day)
        return dict(days)
