"""An instance of the NCD Agenda problem, as its author stated it, and the packets and shifts that it amounts to."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator, Set
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

from .clinic_rules import (
    Availability,
    Equipment,
    MissedVisit,
    Order,
    PastService,
    Prerequisite,
    Provider,
    ServiceHours,
    Walk,
)
from .clock import Clock
from .declaration import column, columns_of, tables_of
from .due import Due
from .people import PatientSpelling, label_of, other_names
from .records import (
    Absence,
    Closure,
    Decision,
    Enrolment,
    Interdiction,
    Necessity,
    Packet,
    Patient,
    Pin,
    Service,
    Shift,
    Step,
    WeeklyShift,
    key_of,
)
from .spans import uncovered


@dataclass(frozen=True, kw_only=True)
class Instance:
    """A hospital, its patients and their care pathways, as they were stated.

    `packets` and `shifts` give the packets and shifts that this amounts to. A row may call a patient who has a number
    by a name that only they have. The instance then holds the number.
    """

    horizon: int = column("number", "Days", "How many days the plan covers.", unit="days")
    start_date: datetime.date | None = column("date", "Start date", "The first day of the plan.", default=None)
    services: tuple[Service, ...] = ()
    interdictions: tuple[Interdiction, ...] = ()
    necessities: tuple[Necessity, ...] = ()
    steps: tuple[Step, ...] = ()
    patients: tuple[Patient, ...] = ()
    enrolments: tuple[Enrolment, ...] = ()
    single_packets: tuple[Packet, ...] = ()
    weekly_shifts: tuple[WeeklyShift, ...] = ()
    dated_shifts: tuple[Shift, ...] = ()
    closures: tuple[Closure, ...] = ()
    absences: tuple[Absence, ...] = ()
    pins: tuple[Pin, ...] = ()
    providers: tuple[Provider, ...] = ()
    service_hours: tuple[ServiceHours, ...] = ()
    availabilities: tuple[Availability, ...] = ()
    orders: tuple[Order, ...] = ()
    walks: tuple[Walk, ...] = ()
    equipment: tuple[Equipment, ...] = ()
    prerequisites: tuple[Prerequisite, ...] = ()
    history: tuple[PastService, ...] = ()
    missed: tuple[MissedVisit, ...] = ()
    time_zone: str | None = column(
        "name",
        "Time zone",
        "For calendar files, such as Europe/Rome. Left out, they show local time wherever they are opened.",
        default=None,
        since=2,
    )
    decisions: tuple[Decision, ...] = ()
    catch_up: bool = column(
        "switch",
        "Catch up",
        "Whether to book what fell due before the first plan, if its window is open and the history lacks it.",
        default=False,
        since=3,
    )
    notice: int = column(
        "number",
        "Notice days",
        "In a replan, nothing is newly booked or moved earlier in this many first days, unless it is pinned.",
        default=0,
        unit="days",
        since=3,
    )
    clinic_name: str | None = column("text", "Clinic name", "For handouts and calendar events.", default=None, since=3)
    clinic_phone: str | None = column(
        "text", "Clinic phone", "For handouts and calendar events.", default=None, since=3
    )

    def __post_init__(self) -> None:
        keys = other_names(self.patients)
        for table in _NAMING_PATIENTS if keys else ():
            rows = getattr(self, table)
            if any(row.patient in keys for row in rows):
                keyed = (replace(row, patient=keys[row.patient]) if row.patient in keys else row for row in rows)
                object.__setattr__(self, table, tuple(keyed))

    @cached_property
    def packets(self) -> tuple[Packet, ...]:
        """What a first plan has to book, with the windows cut to the horizon.

        A packet that is due outside the horizon is among them only if `catch_up` or a decision brings it in.
        """
        due = self._due
        early = due.before_day_one if self.catch_up or due.extensions else ()
        return self._with_early(
            p for p in early if (p.patient, p.id) in due.extensions or (self.catch_up and not due.in_history(p))
        )

    @cached_property
    def shifts(self) -> tuple[Shift, ...]:
        """Every shift that is worked, by day. An operator's dated shifts replace that day's weekly ones."""
        replaced = {(shift.day, shift.care_unit, shift.operator) for shift in self.dated_shifts}
        first_weekday = Clock(self.start_date).weekday(1)
        weekly = (
            Shift(day, shift.care_unit, shift.operator, shift.start, shift.end)
            for shift in self.weekly_shifts
            for day in range(1 + (shift.weekday - first_weekday) % 7, self.horizon + 1, 7)
            if (day, shift.care_unit, shift.operator) not in replaced
        )
        closed = defaultdict(list)
        for closure in self.closures:
            for day in self._days(closure.first, closure.last):
                closed[day, closure.care_unit, closure.operator].append(closure)
        worked: list[Shift] = []
        for shift in (*weekly, *self.dated_shifts):
            if shift.start < shift.end and 1 <= shift.day <= self.horizon:
                keys = ((shift.day, u, o) for u in (None, shift.care_unit) for o in (None, shift.operator))
                worked += _left_open(shift, [closure for key in keys for closure in closed.get(key, ())])
        return tuple(sorted(worked, key=lambda shift: (shift.day, shift.care_unit, shift.start, shift.operator)))

    @cached_property
    def _patients(self) -> dict[str, Patient]:
        """The patients by their keys."""
        return {key_of(patient): patient for patient in self.patients}

    @cached_property
    def _patient_spelling(self) -> PatientSpelling:
        return PatientSpelling(self.patients)

    def _shown(self, patient: str) -> str:
        """A patient's key as people are shown it, with the name."""
        return label_of(self._patients[patient]) if patient in self._patients else patient

    @cached_property
    def _rule_reach(self) -> int:
        """The most days by which two appointments can lie apart that a rule between days joins."""
        spans = [rule.days for rule in self.interdictions] + [step.least_gap or 1 for step in self.steps]
        return max([0, *spans, *(rule.latest for rule in self.necessities), *(r.latest for r in self.prerequisites)])

    def _days(self, first: int, last: int) -> range:
        return range(max(1, first), min(self.horizon, last) + 1)

    @cached_property
    def _due(self) -> Due:
        return Due(self.start_date, self.steps, self.enrolments, self.single_packets, self.decisions, self.history)

    def _with_early(self, early: Iterable[Packet]) -> tuple[Packet, ...]:
        """The packets to book, if these from before day 1 are booked as well as those of the horizon."""
        return self._to_book((*early, *self._due.between(1, self.horizon), *self._due.brought_forward(self.horizon)))

    def _to_book(self, packets: Iterable[Packet]) -> tuple[Packet, ...]:
        """Those of the packets that are neither done nor skipped, with their windows cut to the horizon."""
        settled, horizon = self._due.settled, self.horizon
        return tuple(
            p
            if p.earliest >= 1 and p.latest <= horizon
            else replace(p, earliest=max(1, p.earliest), latest=min(horizon, p.latest))
            for p in packets
            if not settled or (p.patient, p.id) not in settled
        )

    def _can_wait(self, packet: Packet) -> bool:
        """Does the packet's window run past the horizon, so that the next plan could still have it?"""
        whole = self._due.find(packet.patient, packet.id) if self.start_date and packet.latest >= self.horizon else None
        return whole is not None and self._due.last_day(whole) > self.horizon

    @cached_property
    def _guests(self) -> dict[tuple[str, str, str], set[str]]:
        """The guest operators: those whom a decision lets give a (patient, packet, service), beside its providers.

        A decision sets aside the patient's own providers. Only if that would change nothing does it set aside the
        general ones.
        """
        providers = defaultdict(set)
        for provider in self.providers if self.decisions else ():
            providers[provider.service, provider.patient].add(provider.operator)
        guests = defaultdict(set)
        for row in self.decisions:
            if row.decision == "operator" and row.operator and (packet := self._due.find(row.patient, row.packet)):
                own = self._within_reach(row.operator, packet.services)
                lifted = [
                    s
                    for s in own
                    if providers[s, row.patient] and row.operator in (providers[s, None] or {row.operator})
                ]
                for service in lifted or own:
                    guests[row.patient, row.packet, service].add(row.operator)
        return dict(guests)

    def _stand_ins(self, packet: Packet) -> set[tuple[str, str]]:
        """Each (service, operator) that could give this packet, if the patient had no providers of their own."""
        found = set()
        for service in (service for service in self.services if service.name in packet.services):
            rows = [row for row in self.providers if row.service == service.name]
            if own := {row.operator for row in rows if row.patient == packet.patient}:
                staff = {shift.operator for shift in self.shifts if shift.care_unit == service.care_unit}
                general = {row.operator for row in rows if row.patient is None}
                found |= {(service.name, operator) for operator in (general or staff) - own}
        return found

    def _within_reach(self, operator: str, services: tuple[str, ...]) -> list[str]:
        """Those of the services that belong to a care unit where the operator works."""
        units = {
            s.care_unit for table in (self.weekly_shifts, self.dated_shifts) for s in table if s.operator == operator
        }
        return [service.name for service in self.services if service.name in services and service.care_unit in units]


TABLES = tables_of(Instance)
SETTINGS = tuple(sorted(columns_of(Instance), key=lambda setting: (setting.since, setting.field != "start_date")))
"""The fields of an instance that are no tables, in the order of its sheet."""
REFERENCES = {table.field: named for table in TABLES if (named := {c.field: c.names for c in table.columns if c.names})}
"""For each table that names other things, the kind of thing that each of those columns names."""
_NAMING_PATIENTS = [table for table, named in REFERENCES.items() if "patient" in named]


@dataclass(frozen=True, kw_only=True)
class WithPackets(Instance):
    """An instance whose packets are `chosen`: those of a replan, or the few that a question concerns."""

    chosen: tuple[Packet, ...]

    @cached_property
    def packets(self) -> tuple[Packet, ...]:
        return self.chosen


def with_packets(instance: Instance, packets: Iterable[Packet]) -> WithPackets:
    stated = {field.name: getattr(instance, field.name) for field in fields(Instance)}
    chosen = WithPackets(**stated, chosen=tuple(packets))
    for slow in ("_due", "shifts"):  # they do not depend on the choice, and take long to work out again
        vars(chosen)[slow] = getattr(instance, slow)
    return chosen


def of_patients(instance: Instance, patients: Set[str]) -> Instance:
    """The instance without any row about a patient whose key is not among these."""
    tables: dict[str, Any] = {
        table: tuple(row for row in getattr(instance, table) if row.patient is None or row.patient in patients)
        for table in _NAMING_PATIENTS
    }
    part = replace(instance, patients=tuple(row for row in instance.patients if key_of(row) in patients), **tables)
    vars(part)["shifts"] = instance.shifts  # they are the same, and take long to work out again
    return part


def _left_open(shift: Shift, closures: list[Closure]) -> Iterator[Shift]:
    """The parts of a shift that closures leave. Blocked hours in its middle split it in two."""
    if not closures:
        yield shift
        return
    blocked = ((c.start or 0, shift.end if c.end is None else c.end) for c in closures)
    for start, end in uncovered(shift.start, shift.end, blocked):
        yield replace(shift, start=start, end=end)
