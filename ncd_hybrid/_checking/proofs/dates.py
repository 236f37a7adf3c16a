"""The packets of a first plan, the days that are still open to them, and the rules between days."""

from collections import defaultdict
from collections.abc import Iterable

from ..._model.instance import Instance
from ..._model.proof import PacketDay
from ..._model.result import Result
from ..costs import prices
from ..reading import Reading

Wanted = tuple[str, int, int]
"""A service, and the first and the last day for it, counted from a packet's own day."""


class DateRules:
    """The rules between days, and each packet's open days. Packets are numbered from 0, by their patients and ids."""

    def __init__(self, instance: Instance) -> None:
        reading = Reading(instance, Result(scheduled=(), appointments=()))
        self.instance, self._demand, self._by_key = instance, reading.demand, reading.packets
        self.keys = tuple(sorted(reading.packets))
        self.packets = {k: reading.packets[key] for k, key in enumerate(self.keys)}
        self.open: dict[int, set[int]] = {}
        self._having: dict[tuple[str, str], list[int]] = defaultdict(list)
        for k, packet in self.packets.items():
            end = self._demand.end(packet)
            self.open[k] = {day for day in range(packet.earliest, packet.latest + 1) if end is None or day <= end}
            for service in packet.services:
                self._having[packet.patient, service].append(k)
        self._facts: dict[str, list[tuple[str, int]]] = defaultdict(list)
        """For each patient, the services and days of the history and of what is done elsewhere."""
        for patient, service, day in reading.given_before():
            self._facts[patient].append((service, day))
        self._barred: dict[tuple[str, str], int] = defaultdict(int)
        """The interdictions. (a, b) has n if there may be no b on the n days that begin with the day of an a."""
        bars = [(rule.service, rule.forbids, rule.days + 1) for rule in instance.interdictions if rule.days]
        for a, b, days in (*bars, *((rule.service, rule.requires, rule.earliest) for rule in instance.necessities)):
            self._barred[a, b] = max(self._barred[a, b], days)
        self._clashes: dict[tuple[int, int], range] = {}
        self.follow_ups = self._follow_ups()

    def prices(self, objective: str) -> list[dict[int, int]]:
        levels = prices(self.instance, self._by_key, objective)
        return [{k: level[key] for k, key in enumerate(self.keys) if key in level} for level in levels]

    def givers(self, patient: str, service: str, first: int, last: int) -> list[PacketDay]:
        """The open dates that would bring the patient the service on one of these days."""
        own = self._having.get((patient, service), ())
        return [(k, day) for k in own for day in sorted(self.open[k]) if first <= day <= last]

    def _barred_gaps(self, mine: Iterable[str], theirs: Iterable[str], least: int = 0) -> range:
        """The values of (their day - my day) that are forbidden to one patient. Those nearer than `least` are too."""
        pairs = [(a, b) for a in mine for b in theirs]
        after = max([least, *(self._barred[a, b] for a, b in pairs)])
        before = max([least, *(self._barred[b, a] for a, b in pairs)])
        return range(min(0, 1 - before), max(1, after)) if before or after else range(0)

    def _least_gap(self, k: int) -> int:
        repeats = self._demand.repeats_of(*self.keys[k])
        if repeats is None:
            return 0
        return int(bool(self.instance.start_date)) if repeats.step.least_gap is None else repeats.step.least_gap

    def clash(self, j: int, k: int) -> range:
        """The values of (k's day - j's day) that are forbidden to two different packets."""
        if (j, k) not in self._clashes:
            mine, theirs = self.packets[j], self.packets[k]
            same_step = self._demand.repeats_of(*self.keys[j]) is self._demand.repeats_of(*self.keys[k])
            gaps = self._barred_gaps(mine.services, theirs.services, self._least_gap(k) if same_step else 0)
            self._clashes[j, k] = gaps if mine.patient == theirs.patient else range(0)
        return self._clashes[j, k]

    def exclusive(self, one: PacketDay, other: PacketDay) -> bool:
        """Is it impossible to take both of these (packet, day) choices?"""
        (j, day), (k, then) = one, other
        return day != then if j == k else then - day in self.clash(j, k)

    def clashing_days(self, k: int) -> set[int]:
        """The open days on which the packet would clash with itself, or with what is fact."""
        packet, repeats = self.packets[k], self._demand.repeats_of(*self.keys[k])
        if self._barred_gaps(packet.services, packet.services):
            return set(self.open[k])
        facts = [(day, self._barred_gaps([service], packet.services)) for service, day in self._facts[packet.patient]]
        if repeats and (gap := self._least_gap(k)):
            done = self._demand.done_elsewhere()
            days = {day for other, day in done if self._demand.repeats_of(other.patient, other.id) is repeats}
            days |= self._demand.whole_repeats_in_history(repeats) if self.instance.start_date else set()
            facts += [(day, range(1 - gap, gap)) for day in days]
        return {day for day in self.open[k] if any(day - then in gaps for then, gaps in facts)}

    def needs(self, k: int, day: int) -> list[Wanted]:
        """The necessities and prerequisites that bind the packet on this day, and that no fact meets."""
        instance, packet = self.instance, self.packets[k]
        needs = [(r.requires, r.earliest, r.latest) for r in instance.necessities if r.service in packet.services]
        needs = [need for need in needs if day + need[2] <= instance.horizon]
        needs += [(r.requires, -r.latest, -r.earliest) for r in instance.prerequisites if r.service in packet.services]
        return [(s, lo, hi) for s, lo, hi in needs if not self._is_fact(packet.patient, s, day + lo, day + hi)]

    def offers(self, k: int, day: int, need: Wanted) -> list[PacketDay]:
        """The dates that could meet a need of the packet on this day."""
        service, lo, hi = need
        givers = self.givers(self.packets[k].patient, service, day + lo, day + hi)
        return [date for date in givers if not self.exclusive((k, day), date)]

    def lacks_offers(self, k: int, day: int) -> bool:
        return any(not self.offers(k, day, need) for need in self.needs(k, day))

    def _is_fact(self, patient: str, service: str, first: int, last: int) -> bool:
        return any(given == service and first <= day <= last for given, day in self._facts[patient])

    def _follow_ups(self) -> dict[int, tuple[PacketDay, ...]]:
        """The necessities that facts make due within the horizon, each as the dates that would meet it."""
        due = [
            (patient, rule.requires, day + rule.earliest, day + rule.latest)
            for patient, facts in self._facts.items()
            for service, day in facts
            for rule in self.instance.necessities
            if rule.service == service and day + rule.latest <= self.instance.horizon
        ]
        return dict(enumerate(sorted({tuple(self.givers(*each)) for each in due if not self._is_fact(*each)} - {()})))
