"""The packets that an instance asks for, as the checker works them out for itself."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace

from .._model.clock import Clock
from .._model.instance import Instance
from .._model.records import Enrolment, Packet, Step

PatientPacket = tuple[str, str]
"""A patient, and the id of one of their packets."""

_LAST_DAY = 200_000
"""The last day on which a packet that a file names may fall due. It keeps monthly dates within the calendar."""


class Repeats:
    """One patient's repeats of one step, numbered from 1."""

    def __init__(self, enrolment: Enrolment, step: Step, clock: Clock) -> None:
        self.patient, self.end, self.step = enrolment.patient, enrolment.end, step
        self.stem = f"{step.pathway}/{enrolment.round}/{step.name}"
        self._first, self._clock = enrolment.start + step.first - 1, clock

    def ideal(self, number: int) -> int:
        if months := self.step.every_months:
            return self._clock.months_after(self._first, months * (number - 1))
        return self._first + self.step.every * (number - 1)

    def count_until(self, day: int) -> int:
        """How many repeats would fall due up to this day, if the enrolment had no end."""
        step = self.step
        if day < self._first:
            return 0
        if step.every_months:
            numbers = range(1, (day - self._first) // (28 * step.every_months) + 2)
            count = bisect_right(numbers, day, key=self.ideal)
        elif step.every:
            count = (day - self._first) // step.every + 1
        else:
            return 1 if step.times is None else step.times
        return count if step.times is None else min(count, step.times)

    def numbers(self, first: int, last: int) -> range:
        """The numbers of the repeats that fall due on these days, and not after the enrolment's end."""
        last = last if self.end is None else min(last, self.end)
        return range(self.count_until(first - 1) + 1, self.count_until(last) + 1)

    def has(self, number: int) -> bool:
        return 1 <= number <= self.count_until(_LAST_DAY)

    def packet(self, number: int) -> Packet:
        ideal, step = self.ideal(number), self.step
        return Packet(
            self.patient, f"{self.stem}/{number}", step.services, ideal, ideal - step.tolerance, ideal + step.tolerance
        )


class Demand:
    """What falls due, and the planner's decisions on it."""

    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        steps, clock = defaultdict(list), Clock(instance.start_date)
        for step in instance.steps:
            steps[step.pathway].append(step)
        self.all_repeats = [Repeats(each, step, clock) for each in instance.enrolments for step in steps[each.pathway]]
        self._repeats = {(each.patient, each.stem): each for each in self.all_repeats}
        self._singles = {(packet.patient, packet.id): packet for packet in instance.single_packets}
        self.settled = {(d.patient, d.packet): d for d in instance.decisions if d.decision in ("done", "skip")}
        self.extensions: dict[PatientPacket, list[int]] = defaultdict(list)
        for decision in instance.decisions:
            if decision.decision == "extend" and decision.day is not None:
                self.extensions[decision.patient, decision.packet].append(decision.day)
        self._history = defaultdict(set)
        for given in instance.history:
            self._history[given.patient, given.service].add(given.day)

    def repeats_of(self, patient: str, packet: str) -> Repeats | None:
        return self._repeats.get((patient, packet.rpartition("/")[0]))

    def number(self, patient: str, packet: str) -> int | None:
        """Which repeat an id stands for, if any."""
        repeats, digits = self.repeats_of(patient, packet), packet.rpartition("/")[2]
        if repeats and digits.isdecimal() and len(digits) < 10 and digits == str(int(digits)):
            return int(digits) if repeats.has(int(digits)) else None
        return None

    def find(self, patient: str, packet: str) -> Packet | None:
        if single := self._singles.get((patient, packet)):
            return self.extended(single)
        repeats, number = self.repeats_of(patient, packet), self.number(patient, packet)
        return self.extended(repeats.packet(number)) if repeats and number else None

    def extended(self, packet: Packet) -> Packet:
        if days := self.extensions.get((packet.patient, packet.id)):
            return replace(packet, earliest=min(packet.earliest, *days), latest=max(packet.latest, *days))
        return packet

    def end(self, packet: Packet) -> int | None:
        """The last day of the packet's enrolment, if it has one."""
        repeats = self.repeats_of(packet.patient, packet.id)
        return repeats.end if repeats else None

    def due_on(self, first: int, last: int) -> Iterator[Packet]:
        for repeats in self.all_repeats:
            yield from (self.extended(repeats.packet(number)) for number in repeats.numbers(first, last))
        yield from (self.extended(packet) for packet in self._singles.values() if first <= packet.ideal <= last)

    def extended_into(self, horizon: int) -> Iterator[Packet]:
        """The packets that fall due outside the horizon, and that a decision lets be given within it."""
        for key, days in self.extensions.items():
            packet = self.find(*key)
            if packet is None or ((end := self.end(packet)) is not None and packet.ideal > end):
                continue
            if packet.ideal < 1 <= packet.latest or min(days) <= horizon < packet.ideal:
                yield packet

    def open_on_day_one(self) -> Iterator[Packet]:
        """The packets that fell due before day 1, and whose windows reach it without any decision."""
        instance = self._instance
        lateness = [step.tolerance for step in instance.steps] + [p.latest - p.ideal for p in instance.single_packets]
        return (packet for packet in self.due_on(1 - max(lateness, default=0), 0) if packet.latest >= 1)

    def is_in_history(self, packet: Packet) -> bool:
        """Does the history show that the packet was given?

        Each of its services must be there within its window, on a day that is no nearer to another repeat.
        """
        if not self._history:
            return False
        first, last = packet.earliest, packet.latest
        repeats, number = self.repeats_of(packet.patient, packet.id), self.number(packet.patient, packet.id)
        if repeats and number:  # a day half-way between two repeats belongs to the earlier
            if number > 1 and (before := repeats.ideal(number - 1)) < packet.ideal:
                first = max(first, (before + packet.ideal) // 2 + 1)
            if repeats.has(number + 1) and (after := repeats.ideal(number + 1)) > packet.ideal:
                last = min(last, (packet.ideal + after) // 2)
        return all(
            any(first <= day <= last for day in self._history.get((packet.patient, service), ()))
            for service in packet.services
        )

    def whole_repeats_in_history(self, repeats: Repeats) -> set[int]:
        """The days on which the history has all of the step's services."""
        return set.intersection(*(self._history.get((repeats.patient, s), set()) for s in repeats.step.services))

    def done_elsewhere(self) -> Iterator[tuple[Packet, int]]:
        for key, decision in self.settled.items():
            if decision.decision == "done" and decision.day is not None and (packet := self.find(*key)):
                yield packet, decision.day

    def guests(self) -> dict[tuple[str, str, str], set[str]]:
        """The operators whom a decision admits to a (patient, packet, service).

        It admits them to the services for which the patient has their own providers, unless the general ones exclude
        them. If that leaves no service, it admits them to all of those in the care units where they work.
        """
        instance, admitted = self._instance, defaultdict(set)
        for decision in instance.decisions:
            guest, packet = decision.operator, self.find(decision.patient, decision.packet)
            if decision.decision != "operator" or not guest or not packet:
                continue
            units = {shift.care_unit for shift in instance.weekly_shifts if shift.operator == guest}
            units |= {shift.care_unit for shift in instance.dated_shifts if shift.operator == guest}
            reached = {s.name for s in instance.services if s.name in packet.services and s.care_unit in units}
            own = {row.service for row in instance.providers if row.patient == decision.patient}
            general = [row for row in instance.providers if row.patient is None]
            excluded = {row.service for row in general} - {row.service for row in general if row.operator == guest}
            for service in (reached & own) - excluded or reached:
                admitted[decision.patient, decision.packet, service].add(guest)
        return admitted
