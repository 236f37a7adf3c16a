"""The problem in numbers. Patients, services, care units and packets are positions in the instance's lists."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import NamedTuple

from cp_models.data import Place, Shift, Task

from .day_rules import DayRules, Guests
from .levels import Cost, Goal, Levels

Dates = Mapping[int, int]
"""The day of each scheduled packet. This is what the master chooses."""
Agenda = Mapping[Task, Place]
"""The shift and the start time of each task of one day. This is what a day's subproblem finds."""
Pinned = tuple[int, int, int]
"""A pinned (patient, service, day)."""
Shares = Mapping[int, Mapping[int, float]]
"""Dates in which packets may be split over days: for each packet, the part of it on each day that has any."""


class NumberedService(NamedTuple):
    unit: int
    duration: int


class NumberedPacket(NamedTuple):
    patient: int
    services: tuple[int, ...]
    days: tuple[int, ...]


class Need(NamedTuple):
    """A service that the patient must get from `lo` to `hi` days later. Those of a prerequisite are negative."""

    service: int
    lo: int
    hi: int


@dataclass(frozen=True)
class Schedule:
    """Dates whose days all fit, with the agendas that show it."""

    dates: Dates
    agendas: Mapping[int, Agenda]
    cost: Cost


@dataclass(frozen=True, kw_only=True)
class Problem:
    """An instance in numbers, with the levels of its cost."""

    services: tuple[NumberedService, ...]
    packets: tuple[NumberedPacket, ...]
    day_rules: DayRules
    interdictions: tuple[tuple[int, int, int], ...]
    necessities: tuple[tuple[int, int, int, int], ...]
    levels: Levels
    pins: Mapping[Pinned, Task]
    """The task of each pinned (patient, service, day)."""
    required: frozenset[int] = frozenset()
    """The packets that must be scheduled."""
    packing: bool = True
    """Whether the days are relaxed by our packing rows, or only by the paper's sum of durations."""
    prerequisites: tuple[tuple[int, int, int, int], ...] = ()
    history: Mapping[tuple[int, int], Sequence[int]] = field(default_factory=dict)
    """The days on which a (patient, service) is given outside the plan."""
    repeats: Mapping[int, tuple[int, int]] = field(default_factory=dict)
    """The series and the least gap of each packet that must keep apart from the other repeats of its step."""
    promised_days: Dates = field(default_factory=dict)
    """In a replan, the day that the earlier plan gave each packet."""
    promised_places: Mapping[int, Agenda] = field(default_factory=dict)
    """In a replan, the earlier plan's agendas, as far as they are still possible."""
    operators: Mapping[tuple[int, int], str] = field(default_factory=dict)
    """Who last gave each (patient, service)."""
    guests: Mapping[int, Guests] = field(default_factory=dict)
    """Who else may give a packet, beside its providers."""
    ideals: Sequence[int] = ()
    """Each packet's ideal date."""
    can_wait: frozenset[int] = frozenset()
    """The packets whose windows run on into the next plan."""
    minutes: int | None = None
    """How many minutes one unit of time is. None without a calendar."""

    @cached_property
    def shifts(self) -> tuple[tuple[Shift, ...], ...]:
        """The shifts of each day. Day 0 has none."""
        return self.day_rules.shifts

    @property
    def horizon(self) -> int:
        return len(self.shifts) - 1

    @cached_property
    def size(self) -> int:
        """The number of (packet, day) choices."""
        return sum(len(packet.days) for packet in self.packets)

    @cached_property
    def packets_of(self) -> Mapping[int, Sequence[int]]:
        own = defaultdict(list)
        for index, packet in enumerate(self.packets):
            own[packet.patient].append(index)
        return dict(own)

    @cached_property
    def candidates(self) -> Sequence[Sequence[int]]:
        """For each day, the packets that may be on it."""
        found: list[list[int]] = [[] for _ in self.shifts]
        for index, packet in enumerate(self.packets):
            for day in packet.days:
                found[day].append(index)
        return found

    @cached_property
    def blocks(self) -> Sequence[Mapping[int, int]]:
        """The interdictions by service. `blocks[a][b] = n` means that after a on day d there is no b on d..d+n.

        A necessity counts too, since it forbids its service to come early.
        """
        blocks: list[dict[int, int]] = [{} for _ in self.services]
        for a, b, n in (*self.interdictions, *((a, b, lo - 1) for a, b, lo, _ in self.necessities if lo)):
            blocks[a][b] = max(n, blocks[a].get(b, 0))
        return blocks

    @cached_property
    def reach(self) -> int:
        """The most days by which two packets that clash can lie apart."""
        spans = [days for own in self.blocks for days in own.values()]
        return max([0, *spans, *(gap for _, gap in self.repeats.values())])

    @cached_property
    def link_reach(self) -> int:
        """The most days by which two packets can lie apart that any rule between days joins."""
        return max([self.reach, *(latest for *_, latest in (*self.necessities, *self.prerequisites))])

    @cached_property
    def linked(self) -> frozenset[int]:
        """The packets that a rule between days may join to another."""
        pairs = [rule[:2] for rule in (*self.interdictions, *self.necessities, *self.prerequisites)]
        found = set(self.repeats)
        for own in self.packets_of.values():
            given = {service for k in own for service in self.packets[k].services}
            joined = {service for pair in pairs if given.issuperset(pair) for service in pair}
            found.update(k for k in own if not joined.isdisjoint(self.packets[k].services))
        return frozenset(found)

    @cached_property
    def _gaps(self) -> dict[tuple[tuple[int, ...], tuple[int, ...]], range]:
        return {}

    def clash(self, first: int, second: int) -> range:
        """The forbidden values of the second packet's day less the first's, for two packets of one patient."""
        gaps = self.forbidden_gaps(self.packets[first].services, self.packets[second].services)
        if first in self.repeats and first != second and self.repeats[first] == self.repeats.get(second):
            least = self.repeats[first][1]
            return range(min(gaps.start, 1 - least), max(gaps.stop, least))
        return gaps

    def forbidden_gaps(self, mine: tuple[int, ...], theirs: tuple[int, ...]) -> range:
        """Like `clash`, for two sets of services in the place of two packets."""
        key = mine, theirs
        if key not in self._gaps:
            after = max((self.blocks[a].get(b, -1) for a in mine for b in theirs), default=-1)
            before = max((self.blocks[b].get(a, -1) for a in mine for b in theirs), default=-1)
            self._gaps[key] = range(-max(before, 0), max(after, 0) + 1) if max(after, before) >= 0 else range(0)
        return self._gaps[key]

    @cached_property
    def needs(self) -> Sequence[Sequence[Need]]:
        """For each packet, the necessities and prerequisites that it does not meet by itself."""
        of_service = defaultdict(list)
        for a, b, lo, hi in self.necessities:
            of_service[a].append(Need(b, lo, hi))
        for a, b, lo, hi in self.prerequisites:
            of_service[a].append(Need(b, -hi, -lo))
        by_services = {
            own: sorted({n for a in own for n in of_service[a] if not (n.lo <= 0 <= n.hi and n.service in own)})
            for own in {packet.services for packet in self.packets}
        }
        return [by_services[packet.services] for packet in self.packets]

    def partners(self, packet: int) -> Iterator[int]:
        """The patient's other packets that a rule between days could join to this one, on any of their days."""
        patient, services, days = self.packets[packet]
        for other in self.packets_of[patient] if days else ():
            _, theirs, their_days = self.packets[other]
            if other != packet and their_days:
                gaps = [self.clash(packet, other)]
                gaps += [range(lo, hi + 1) for service, lo, hi in self.needs[packet] if service in theirs]
                gaps += [range(-hi, 1 - lo) for service, lo, hi in self.needs[other] if service in services]
                least, most = their_days[0] - days[-1], their_days[-1] - days[0]
                if any(own and own[0] <= most and least <= own[-1] for own in gaps):
                    yield other

    @cached_property
    def worth(self) -> Sequence[Cost]:
        """A key by which to keep packets.

        It says whether a pin may need the packet, and then what missing it costs on each level.
        """
        pinned = dict.fromkeys([*self.required, *(k for pin in self.pins for k in self.givers(*pin))], 1)
        levels = (level.missed or {k: 1 for ways in level.follow_ups for k, _ in ways} for level in self.levels)
        return list(zip(*([own.get(k, 0) for k in range(len(self.packets))] for own in (pinned, *levels)), strict=True))

    def is_open(self, patient: int, need: Need, day: int) -> bool:
        """Must another packet meet a need that arises on this day?

        It need not if the last day for it lies past the horizon, or if the history meets it.
        """
        service, lo, hi = need
        if day + hi > self.horizon:
            return False
        return not any(lo <= then - day <= hi for then in self.history.get((patient, service), ()))

    def givers(self, patient: int, service: int, day: int) -> list[int]:
        """The packets that could bring this appointment."""
        own = self.packets_of.get(patient, ())
        return [k for k in own if service in self.packets[k].services and day in self.packets[k].days]

    def concerned(self, level: int) -> list[int]:
        """The packets that matter to the first levels, down to this one. All other packets could only take up room.

        They are those of the patients who have a pin, or a packet with a price on one of those levels.
        """
        packets = set(self.required)
        for each in self.levels[: level + 1]:
            packets.update(range(len(self.packets)) if each.visit else each.missed, (k for k, _ in each.dated))
            packets.update(k for ways in each.follow_ups for k, _ in ways)
        patients = {self.packets[k].patient for k in packets} | {patient for patient, _, _ in self.pins}
        return [k for k, packet in enumerate(self.packets) if packet.patient in patients]

    def narrowed(self, options: Mapping[int, Iterable[int]], required: Iterable[int] = ()) -> "Problem":
        """The problem in which packets have only those of their days that are listed."""
        packets = tuple(
            NumberedPacket(patient, services, tuple(day for day in options.get(k, ()) if day in days))
            for k, (patient, services, days) in enumerate(self.packets)
        )
        return replace(self, packets=packets, required=self.required.union(required))

    def with_just(self, dates: Dates) -> "Problem":
        """The problem whose only solution is these dates. Its agendas are still open."""
        return self.narrowed({k: [day] for k, day in dates.items()}, dates)

    def pinned_to_promises(self, tasks: Iterable[tuple[int, Task]]) -> "Problem":
        """The problem in which each (day, task) is pinned to the place that it was promised."""
        pins, places = dict(self.pins), {day: dict(agenda) for day, agenda in self.promised_places.items()}
        for day, task in dict.fromkeys(tasks):
            place = places[day].pop(task)
            pinned = pins[task.patient, task.service, day] = task._replace(shifts=(place.shift,), start=place.start)
            places[day][pinned] = place
        return replace(self, pins=pins, promised_places=places)

    def tasks(self, packets: Iterable[int], day: int) -> list[Task]:
        """The appointments of these packets on a day. Two packets of a patient share a common service."""
        pairs = dict.fromkeys((self.packets[k].patient, s) for k in packets for s in self.packets[k].services)
        return [self.task(patient, service, day) for patient, service in pairs]

    def free_tasks(self, patient: int, services: Iterable[int]) -> list[Task]:
        """A patient's tasks for some services, as they are without any pin."""
        return [Task(patient, service, *self.services[service]) for service in services]

    def task(self, patient: int, service: int, day: int) -> Task:
        return self.pins.get((patient, service, day)) or Task(patient, service, *self.services[service])

    def cost(self, dates: Dates, packets: Iterable[int] | None = None) -> Cost:
        """What some dates cost: in all, or just for some of the packets."""
        packets = range(len(self.packets)) if packets is None else set(packets)
        missed = [k for k in packets if k not in dates]
        costs = []
        for level in self.levels:
            cost = sum(level.missed.get(k, 0) for k in missed)
            if level.dated or level.visit:
                choices = [(k, dates[k]) for k in packets if k in dates]
                cost += sum(level.dated.get(choice, 0) for choice in choices)
                cost += level.visit * len({(self.packets[k].patient, day) for k, day in choices})
            for ways in level.follow_ups:  # it counts among the packets of its first way
                cost += ways[0][0] in packets and not any(dates.get(k) == day for k, day in ways)
            costs.append(cost)
        return tuple(costs)

    def floor(self, packets: Iterable[int] | None = None) -> Cost:
        """The bound that needs no solver: each packet costs the least that it could on its own."""
        packets = self._unavoidable if packets is None else packets
        costs = [self._unavoidable[k] for k in packets if k in self._unavoidable]
        return tuple(sum(cost[index] for cost in costs) for index in range(len(self.levels)))

    def floor_below(self, upper: Cost) -> Cost:
        """The bound for schedules that cost this much on the first levels: those numbers, and then the floor's."""
        return (*upper, *self.floor()[len(upper) :])

    def objective_bound(self, bound: Cost, cost: Cost | None) -> Cost:
        """What a bound on the whole cost says of the objective, for a schedule of this cost.

        Follow-ups outrank the objective. So the bound holds only if the schedule misses as few of them as it allows.
        """
        upper = self.levels.cost_above(Goal.OBJECTIVE, bound)
        holds = not upper or (cost is not None and upper == self.levels.cost_above(Goal.OBJECTIVE, cost))
        return self.levels.cost_of(Goal.OBJECTIVE, bound if holds else self.floor())

    @cached_property
    def _unavoidable(self) -> Mapping[int, Cost]:
        """The least cost of each packet that cannot be free, since it has no day left or only days with a price."""
        found, dated = {}, [level.dated for level in self.levels if level.dated]
        for k, packet in enumerate(self.packets):
            if not packet.days or any(all(prices.get((k, day)) for day in packet.days) for prices in dated):
                dates = ([level.dated.get((k, day), 0) for day in packet.days] for level in self.levels)
                found[k] = tuple(
                    min([level.missed.get(k, 0), *own]) for level, own in zip(self.levels, dates, strict=True)
                )
        return found


def restated(problem: Problem, schedule: Schedule) -> Schedule:
    """The same schedule, with the tasks and the cost that it has in a problem with other pins or levels."""
    agendas = {
        day: {problem.task(task.patient, task.service, day): place for task, place in agenda.items()}
        for day, agenda in schedule.agendas.items()
    }
    return Schedule(schedule.dates, agendas, problem.cost(schedule.dates))


def by_day(dates: Dates) -> dict[int, list[int]]:
    days = defaultdict(list)
    for packet, day in sorted(dates.items()):
        days[day].append(packet)
    return dict(sorted(days.items()))
