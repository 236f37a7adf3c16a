"""An earlier plan's bookings, by patient and by day, and the excerpts of them that are put into numbers."""

from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator
from dataclasses import replace
from functools import cache
from typing import NamedTuple

from ..._model.due import PacketKey
from ..._model.instance import Instance, with_packets
from ..._model.result import Appointment, Scheduled
from ..problem.parts import sections
from ..problem.problem import Problem
from ..problem.translation import Translation
from ..stages.keeping.first_days import translated
from ..stages.keeping.kept_plan import KeptPlan
from ..stages.keeping.outset import Outset
from .impact import UnitDay

SectionDay = tuple[int, int]
"""A section and a day. A *section* is a care unit, with any that share equipment with it.

Different patients' appointments can be in each other's way only within one section day.
"""
Visit = tuple[str, int]
"""A patient, and a day."""


class Excerpt(NamedTuple):
    """Some of a replan's packets, as a problem of their own. `keys` names its packets."""

    problem: Problem
    translation: Translation
    keys: list[PacketKey]


class Bookings:
    """The packets of a replan that are still to be given, and the days and appointments that they were promised."""

    def __init__(self, instance: Instance, outset: Outset) -> None:
        self.instance, self._outset = instance, outset
        given = {(row.patient, row.packet) for row in outset.given}
        self.packets = {key: p for p in instance.packets if (key := (p.patient, p.id)) not in given}
        self.days = {key: row.day for row in outset.scheduled if (key := (row.patient, row.packet)) in self.packets}
        self.appointments: dict[Visit, list[Appointment]] = defaultdict(list)
        for a in outset.promised:
            self.appointments[a.patient, a.day].append(a)
        self.of_patient: dict[str, list[PacketKey]] = defaultdict(list)
        for key in self.packets:
            self.of_patient[key[0]].append(key)
        self._on_day: dict[int, list[PacketKey]] = defaultdict(list)
        for key, day in self.days.items():
            self._on_day[day].append(key)
        unit = {service.name: service.care_unit for service in instance.services}
        self._section = sections(unit.values(), ([unit[name] for name in kind.services] for kind in instance.equipment))
        self._sections_of = cache(lambda services: {self._section[unit[service]] for service in services})

    def section_days(self, key: PacketKey, days: Iterable[int]) -> set[SectionDay]:
        """The section days that a packet would use on these days."""
        return {(section, day) for day in days for section in self._sections_of(self.packets[key].services)}

    def section_days_of(self, unit_days: Iterable[UnitDay]) -> set[SectionDay]:
        return {(self._section[unit], day) for unit, day in unit_days if unit in self._section}

    def window(self, key: PacketKey) -> range:
        """The days of a packet's window that have not passed."""
        return range(max(self._outset.day, self.packets[key].earliest), self.packets[key].latest + 1)

    def days_in(self, key: PacketKey, among: Collection[SectionDay]) -> list[int]:
        """The days of a packet's window on which it would use any of these section days."""
        sections = self._sections_of(self.packets[key].services)
        return [day for day in self.window(key) for section in sections if (section, day) in among]

    def booked_in(self, among: Collection[SectionDay]) -> set[PacketKey]:
        on_those_days = (key for day in {day for _, day in among} for key in self._on_day[day])
        return {key for key in on_those_days if any(each in among for each in self.section_days(key, [self.days[key]]))}

    def vacated(self) -> Iterator[UnitDay]:
        """Where packets were booked that the instance no longer asks for, as after a discharge or a skip."""
        rows = (row for row in self._outset.scheduled if (row.patient, row.packet) not in self.packets)
        for row in rows:
            yield from ((a.care_unit or "", a.day) for a in self.appointments[row.patient, row.day])

    def visits(self, keys: Iterable[PacketKey]) -> set[Visit]:
        return {(key[0], self.days[key]) for key in keys if key in self.days}

    def served(self, keys: Iterable[PacketKey]) -> list[Appointment]:
        """The promised appointments that serve these packets."""
        services: dict[Visit, set[str]] = defaultdict(set)
        for key in filter(self.days.__contains__, keys):
            services[key[0], self.days[key]].update(self.packets[key].services)
        return [a for visit, own in services.items() for a in self.appointments[visit] if a.service in own]

    def excerpt(
        self, keys: Collection[PacketKey], objective: str, held: Iterable[Appointment] | None = None
    ) -> Excerpt:
        """The problem of these packets, and of any others that share their visits.

        Its promised places are those of the appointments that are `held`, or by default of all that were promised.
        """
        outset, patients, visits = self._outset, {patient for patient, _ in keys}, self.visits(keys)
        own = (key for patient in sorted(patients) for key in self.of_patient[patient])
        chosen = [key for key in own if key in keys or (key[0], self.days.get(key)) in visits]
        promised = self.served(chosen)
        placed = promised if held is None else [a for a in held if (a.patient, a.day) in visits]
        unplaced = () if held is None else set(promised).difference(placed)
        outset = replace(
            outset.of_patients(patients),
            scheduled=tuple(Scheduled(*key, self.days[key]) for key in chosen if key in self.days),
            promised=tuple(placed),
            given_up={**outset.given_up, **dict.fromkeys(unplaced, "")},
        )
        translation = translated(with_packets(self.instance, map(self.packets.__getitem__, chosen)), outset)
        problem = KeptPlan(translation, outset).restrict(translation.problem(objective, packing=True))
        return Excerpt(problem, translation, chosen)
