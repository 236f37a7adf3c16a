"""From an instance's names to a problem's numbers, and from a schedule back to names."""

import math
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cache, cached_property
from itertools import filterfalse, pairwise

from cp_models.data import Place, Task

from ..._model import records
from ..._model.due import PacketKey, series_of
from ..._model.instance import Instance
from ..._model.records import key_of
from ..._model.result import Appointment, Result, Scheduled, Unscheduled
from . import bits
from .day_rules import Guests
from .guests import admitting_guests
from .history import with_history, without_days
from .levels import Levels
from .objectives import LEVELS_OF
from .problem import Dates, NumberedPacket, NumberedService, Problem, Schedule
from .rule_translation import day_rules, stated_times


class Translation:
    """The numbers of an instance's names.

    Times are divided by their greatest common divisor, `tick`, so a clinic that works in steps of five minutes has a
    fifth as many.
    """

    def __init__(self, instance: Instance, other_times: Iterable[int] = ()) -> None:
        self.instance = instance
        self.patients = {key: i for i, key in enumerate(instance._patients)}
        self.services = {service.name: i for i, service in enumerate(instance.services)}
        self.packets = {(packet.patient, packet.id): i for i, packet in enumerate(instance.packets)}
        self.units = {name: i for i, name in enumerate(dict.fromkeys(s.care_unit for s in instance.services))}
        self.shifts: list[list[records.Shift]] = [[] for _ in range(instance.horizon + 1)]
        for shift in instance.shifts:
            if shift.care_unit in self.units:
                self.shifts[shift.day].append(shift)
        for shifts in self.shifts:
            shifts.sort(key=lambda shift: (self.units[shift.care_unit], shift.start, shift.end))
        self._shifts_by_operator: dict[int, dict[tuple[str, str], tuple[int, ...]]] = {}
        self.tick = math.gcd(*set(stated_times(instance)), *other_times) or 1

    def problem(self, objective: str, packing: bool) -> Problem:
        instance, index, tick = self.instance, self.services, self.tick
        pins = [self.task(pin) for pin in instance.pins if pin.day >= 1]
        pin_days = [pin.day for pin in instance.pins if pin.day >= 1]
        problem = Problem(
            services=tuple(NumberedService(self.units[s.care_unit], s.duration // tick) for s in instance.services),
            packets=self._packets(),
            day_rules=day_rules(instance, self.shifts, self.patients, index, self.units, tick),
            interdictions=tuple((index[r.service], index[r.forbids], r.days) for r in instance.interdictions if r.days),
            necessities=tuple(
                (index[r.service], index[r.requires], r.earliest, r.latest) for r in instance.necessities
            ),
            levels=Levels(LEVELS_OF[objective](instance)),
            pins={(task.patient, task.service, day): task for task, day in zip(pins, pin_days, strict=True)},
            packing=packing,
            prerequisites=tuple(
                (index[r.service], index[r.requires], r.earliest, r.latest) for r in instance.prerequisites
            ),
            repeats=self._repeats(),
            guests=self._guests(),
            ideals=tuple(packet.ideal for packet in instance.packets),
            can_wait=frozenset(k for k, packet in enumerate(instance.packets) if instance._can_wait(packet)),
            minutes=tick if instance.start_date else None,
        )
        problem = _without_self_clashes(admitting_guests(problem))
        problem = with_history(problem, ((self.patients[p], index[s], day) for p, s, day in instance._due.given))
        return self.clear_of(problem, self.repeats_elsewhere())

    def knows(self, patient: str, service: str) -> bool:
        return patient in self.patients and service in self.services

    def repeats_elsewhere(self) -> list[tuple[PacketKey, int]]:
        """The series and the day of each repeat that is in the history or done elsewhere."""
        due = self.instance._due
        found = [(series_of(packet.patient, packet.id), day) for packet, day in due.done]
        for key in self._series if self.instance.history and self.instance.start_date else ():
            found += [(key, day) for day in due.repeats_in_history(due.series[key])]
        return found

    def clear_of(self, problem: Problem, repeats: Iterable[tuple[PacketKey, int]]) -> Problem:
        """The problem in which packets keep their step's least gap from these repeats."""
        lost: dict[int, int] = defaultdict(int)
        for key, day in repeats:
            for k in self._series.get(key, ()):
                gap = self.instance._due.series[key].least_gap
                lost[k] |= bits.between(day - gap + 1, day + gap - 1)
        return without_days(problem, lost)

    @cached_property
    def _series(self) -> dict[PacketKey, list[int]]:
        """The packets of each series that has a least gap."""
        series, found = self.instance._due.series, defaultdict(list)
        for k, packet in enumerate(self.instance.packets if series else ()):
            found[series_of(packet.patient, packet.id)].append(k)
        return {key: own for key, own in found.items() if key in series and series[key].least_gap}

    def _guests(self) -> dict[int, Guests]:
        guests: dict[int, Guests] = defaultdict(frozenset)
        for (patient, packet, service), operators in self.instance._guests.items():
            if (patient, packet) in self.packets:
                guests[self.packets[patient, packet]] |= {(self.services[service], name) for name in operators}
        return dict(guests)

    def _repeats(self) -> dict[int, tuple[int, int]]:
        """The value of `Problem.repeats`.

        It has only the series in which two windows come closer than the least gap.
        """
        packets = self.instance.packets
        repeats: dict[int, tuple[int, int]] = {}
        for number, (key, members) in enumerate(self._series.items()):
            own, gap = sorted(members, key=lambda k: packets[k].earliest), self.instance._due.series[key].least_gap
            if any(packets[b].earliest - packets[a].latest < gap for a, b in pairwise(own)):
                repeats |= dict.fromkeys(own, (number, gap))
        return repeats

    def _packets(self) -> tuple[NumberedPacket, ...]:
        away: dict[str, set[int]] = defaultdict(set)
        for absence in self.instance.absences:
            if absence.start is None and absence.end is None:
                away[absence.patient].update(self.instance._days(absence.first, absence.last))
        window = cache(lambda first, last: tuple(range(first, last + 1)))
        numbers = cache(lambda names: tuple(sorted(self.services[name] for name in names)))
        packets = []
        for packet in self.instance.packets:
            days = window(packet.earliest, self.instance._due.last_day(packet))
            if packet.patient in away:
                days = tuple(filterfalse(away[packet.patient].__contains__, days))
            packets.append(NumberedPacket(self.patients[packet.patient], numbers(packet.services), days))
        return tuple(packets)

    def task(self, pin: records.Pin) -> Task:
        service = self.instance.services[self.services[pin.service]]
        return Task(
            self.patients[pin.patient],
            self.services[pin.service],
            self.units[service.care_unit],
            service.duration // self.tick,
            None if pin.operator is None else self.shifts_of(pin.day, service.care_unit, pin.operator),
            None if pin.start is None else pin.start // self.tick,
        )

    def shifts_of(self, day: int, care_unit: str, operator: str) -> tuple[int, ...]:
        """The numbers of an operator's shifts in a care unit, within a day."""
        if day not in self._shifts_by_operator:
            own = self._shifts_by_operator[day] = defaultdict(tuple)
            for number, shift in enumerate(self.shifts[day]):
                own[shift.care_unit, shift.operator] += (number,)
        return self._shifts_by_operator[day][care_unit, operator]

    def dates(self, rows: Iterable[Scheduled]) -> Dates:
        """The dates of these rows, for the packets that the instance has."""
        return {self.packets[key]: row.day for row in rows if (key := (row.patient, row.packet)) in self.packets}

    def result(self, schedule: Schedule) -> Result:
        packets, dates = self.instance.packets, schedule.dates
        appointments = (
            self.appointment(day, task, place)
            for day, agenda in sorted(schedule.agendas.items())
            for task, place in sorted(agenda.items(), key=lambda item: item[1])
        )
        return Result(
            scheduled=tuple(Scheduled(packets[k].patient, packets[k].id, day) for k, day in sorted(dates.items())),
            unscheduled=tuple(Unscheduled(p.patient, p.id) for k, p in enumerate(packets) if k not in dates),
            appointments=tuple(appointments),
            start_date=self.instance.start_date,
        )

    def appointment(self, day: int, task: Task, place: Place) -> Appointment:
        patient, service = self.instance.patients[task.patient], self.instance.services[task.service]
        operator, start = self.shifts[day][place.shift].operator, place.start * self.tick
        return Appointment(key_of(patient), service.name, day, operator, start, service.care_unit, service.duration)


def _without_self_clashes(problem: Problem) -> Problem:
    """Take every day from a packet whose own services forbid each other, so that no solver counts on it for a pin."""
    packets = (p._replace(days=()) if problem.clash(k, k) else p for k, p in enumerate(problem.packets))
    return replace(problem, packets=tuple(packets))
