"""The changes that a planner can make to the clinic as stated. Each is kept as what was asked for.

A change can be applied to any state of the clinic, so the clinic without one of them is the others applied again.
Its names are those that held when it was made. Its days are dates.
"""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from ..._formats.sheets.periods import with_times
from ..._formats.tables import starting_on
from ..._instance.clinic_rules import MissedVisit, Provider
from ..._instance.instance import Instance
from ..._instance.people import key_of
from ..._instance.records import Absence, Closure, Decision, Enrolment, Packet, Patient, Pin, Shift, WeeklyShift
from .moments import dates_of
from .names import Renaming
from .rows import Edit, edited, key_in, read, rows_of

Date = datetime.date
_KINDS_OF_NAME = {"patient": "patient", "operator": "operator", "service": "service", "pathway": "pathway"}
_KINDS_OF_NAME |= {"services": "service", "care_unit": "care unit"}


@dataclass(frozen=True)
class Change:
    def applied_to(self, clinic: Instance) -> Instance:
        raise NotImplementedError

    def stands(self, clinic: Instance, today: Date) -> bool:
        """Would the clinic be another without it? By default, as long as applying it again changes nothing."""
        return self.applied_to(clinic) == clinic

    def has_its_people(self, clinic: Instance) -> bool:
        """A change about a patient whose referral was taken back has nobody to apply to."""
        return (patient := getattr(self, "patient", None)) is None or patient in clinic._patients

    def renamed(self, renaming: Renaming) -> Self:
        new: dict[str, Any] = {}
        for name in (field.name for field in fields(self) if renaming.names and getattr(self, field.name)):
            value, patient = getattr(self, name), getattr(self, "patient", "")
            if kind := _KINDS_OF_NAME.get(name):
                new[name] = renaming(kind, value) if isinstance(value, str) else tuple(renaming(kind, v) for v in value)
            elif name == "packet":
                new[name] = renaming.packet(patient, value)
        return replace(self, **new)


def _adding(clinic: Instance, table: str, rows: Iterable[Any]) -> Instance:
    present = getattr(clinic, table)
    new: dict[str, Any] = {table: (*present, *(row for row in dict.fromkeys(rows) if row not in present))}
    return clinic if len(new[table]) == len(present) else replace(clinic, **new)


def _day(clinic: Instance, date: Date) -> int:
    return dates_of(clinic).number(date)


@dataclass(frozen=True, kw_only=True)
class _Period(Change):
    """From a time on the first day to a time on the last, unbroken."""

    first: Date
    last: Date
    start: int | None = None
    end: int | None = None

    def days(self, clinic: Instance) -> list[dict[str, Any]]:
        times = {name: time for name, time in (("start", self.start), ("end", self.end)) if time is not None}
        return with_times({"first": _day(clinic, self.first), "last": _day(clinic, self.last)}, times)


@dataclass(frozen=True, kw_only=True)
class Close(_Period):
    """An operator is ill, or a care unit or the whole clinic is closed."""

    operator: str | None = None
    care_unit: str | None = None

    def applied_to(self, clinic: Instance) -> Instance:
        rows = (Closure(**days, operator=self.operator, care_unit=self.care_unit) for days in self.days(clinic))
        return _adding(clinic, "closures", rows)


@dataclass(frozen=True, kw_only=True)
class Excuse(_Period):
    """A patient cannot come."""

    patient: str

    def applied_to(self, clinic: Instance) -> Instance:
        return _adding(clinic, "absences", (Absence(self.patient, **days) for days in self.days(clinic)))


@dataclass(frozen=True)
class Miss(Change):
    """A patient did not come."""

    patient: str
    date: Date
    service: str | None = None

    def applied_to(self, clinic: Instance) -> Instance:
        return _adding(clinic, "missed", [MissedVisit(self.patient, _day(clinic, self.date), self.service)])


@dataclass(frozen=True)
class Attend(Change):
    """A patient came after all."""

    patient: str
    date: Date

    def applied_to(self, clinic: Instance) -> Instance:
        visit = self.patient, _day(clinic, self.date)
        return replace(clinic, missed=tuple(row for row in clinic.missed if (row.patient, row.day) != visit))


@dataclass(frozen=True)
class Admit(Change):
    """The patient of a referral or a request, who is added unless the clinic has them."""

    details: Patient

    def applied_to(self, clinic: Instance) -> Instance:
        return clinic if key_of(self.details) in clinic._patients else _adding(clinic, "patients", [self.details])

    def stands(self, clinic: Instance, today: Date) -> bool:
        return False  # by itself: they may have been there before


@dataclass(frozen=True)
class Amend(Change):
    """Some of a patient's details: the fields that are `changed` get the values that they have in `details`."""

    patient: str
    details: Patient
    changed: tuple[str, ...]

    def applied_to(self, clinic: Instance) -> Instance:
        old = clinic._patients[self.patient]
        new = replace(old, **{field: getattr(self.details, field) for field in self.changed})
        tables = (
            Renaming({("patient", "", self.patient): key_of(new)}).tables(clinic) if key_of(new) != key_of(old) else {}
        )
        return replace(clinic, patients=tuple(new if each is old else each for each in clinic.patients), **tables)


@dataclass(frozen=True)
class Refer(Change):
    patient: str
    pathway: str
    start: Date
    round: str

    def applied_to(self, clinic: Instance) -> Instance:
        if self.stands(clinic, self.start) or all(step.pathway != self.pathway for step in clinic.steps):
            return clinic
        return _adding(
            clinic, "enrolments", [Enrolment(self.patient, self.pathway, _day(clinic, self.start), self.round)]
        )

    def stands(self, clinic: Instance, today: Date) -> bool:
        own = self.patient, self.pathway, self.round
        return any((each.patient, each.pathway, each.round) == own for each in clinic.enrolments)


@dataclass(frozen=True)
class Request(Change):
    """A single packet."""

    patient: str
    packet: str
    services: tuple[str, ...]
    ideal: Date
    earliest: Date
    latest: Date

    def applied_to(self, clinic: Instance) -> Instance:
        if self.stands(clinic, self.ideal):
            return clinic
        days = (_day(clinic, date) for date in (self.ideal, self.earliest, self.latest))
        return _adding(clinic, "single_packets", [Packet(self.patient, self.packet, self.services, *days)])

    def stands(self, clinic: Instance, today: Date) -> bool:
        return any((each.patient, each.id) == (self.patient, self.packet) for each in clinic.single_packets)


@dataclass(frozen=True)
class Discharge(Change):
    """From one pathway or all. An enrolment that has yet to start is removed."""

    patient: str
    last: Date
    pathway: str | None = None

    def _concerns(self, enrolment: Enrolment) -> bool:
        return enrolment.patient == self.patient and self.pathway in (None, enrolment.pathway)

    def applied_to(self, clinic: Instance) -> Instance:
        last, enrolments, removed = _day(clinic, self.last), list[Enrolment](), list[str]()
        for each in clinic.enrolments:
            if not self._concerns(each):
                enrolments.append(each)
            elif each.start <= last:
                enrolments.append(replace(each, end=last if each.end is None else min(last, each.end)))
            else:
                removed.append(f"{each.pathway}/{each.round}/")
        decisions = (
            d for d in clinic.decisions if d.patient != self.patient or not d.packet.startswith(tuple(removed))
        )
        return replace(clinic, enrolments=tuple(enrolments), decisions=tuple(decisions))

    def stands(self, clinic: Instance, today: Date) -> bool:
        ends = [each.end for each in clinic.enrolments if self._concerns(each)]
        return not ends or _day(clinic, self.last) in ends


@dataclass(frozen=True)
class Shorten(Change):
    """A single packet's window ends with the patient's discharge."""

    patient: str
    packet: str
    last: Date

    def applied_to(self, clinic: Instance) -> Instance:
        last = _day(clinic, self.last)
        packets = (
            replace(p, earliest=min(p.earliest, last), ideal=min(p.ideal, last), latest=min(p.latest, last))
            if (p.patient, p.id) == (self.patient, self.packet)
            else p
            for p in clinic.single_packets
        )
        return replace(clinic, single_packets=tuple(packets))


@dataclass(frozen=True)
class Decide(Change):
    """It takes the place of an earlier `done` or `skip`."""

    patient: str
    packet: str
    decision: str
    date: Date | None = None
    operator: str | None = None

    def applied_to(self, clinic: Instance) -> Instance:
        day = None if self.date is None else _day(clinic, self.date)
        row = Decision(self.patient, self.packet, self.decision, day, self.operator)
        own = self.patient, self.packet
        others = (
            d
            for d in clinic.decisions
            if d == row or (d.patient, d.packet) != own or d.decision not in ("done", "skip")
        )
        return _adding(replace(clinic, decisions=tuple(others)), "decisions", [row])


@dataclass(frozen=True)
class Fix(Change):
    """A pin. It takes the place of one for the same appointment."""

    patient: str
    service: str
    date: Date
    operator: str | None = None
    start: int | None = None

    def applied_to(self, clinic: Instance) -> Instance:
        pin = Pin(self.patient, self.service, _day(clinic, self.date), self.operator, self.start)
        if pin in clinic.pins:
            return clinic
        return _adding(Release(self.patient, self.service, self.date).applied_to(clinic), "pins", [pin])

    def stands(self, clinic: Instance, today: Date) -> bool:
        return self.date >= today and super().stands(clinic, today)


@dataclass(frozen=True)
class Release(Change):
    """A pin is taken away."""

    patient: str
    service: str
    date: Date

    def applied_to(self, clinic: Instance) -> Instance:
        own = self.patient, self.service, _day(clinic, self.date)
        return replace(clinic, pins=tuple(pin for pin in clinic.pins if (pin.patient, pin.service, pin.day) != own))

    def stands(self, clinic: Instance, today: Date) -> bool:
        return self.date >= today and super().stands(clinic, today)


@dataclass(frozen=True)
class AddShift(Change):
    """Dated shifts replace an operator's weekly ones, so that day's usual hours are stated with the extra ones."""

    operator: str
    care_unit: str
    date: Date
    start: int
    end: int

    def applied_to(self, clinic: Instance) -> Instance:
        day, member = _day(clinic, self.date), (self.care_unit, self.operator)
        dated = [s for s in clinic.dated_shifts if (s.day, s.care_unit, s.operator) == (day, *member)]
        weekly = (
            s for s in clinic.weekly_shifts if (s.weekday, s.care_unit, s.operator) == (self.date.weekday(), *member)
        )
        usual = dated or [Shift(day, *member, shift.start, shift.end) for shift in weekly]
        if any(shift.start <= self.start and self.end <= shift.end for shift in usual):
            return clinic
        extra, apart = Shift(day, *member, self.start, self.end), []
        for shift in usual:
            if shift.start <= self.end and self.start <= shift.end:
                extra = replace(extra, start=min(extra.start, shift.start), end=max(extra.end, shift.end))
            else:
                apart.append(shift)
        return replace(clinic, dated_shifts=(*(s for s in clinic.dated_shifts if s not in dated), *apart, extra))


@dataclass(frozen=True)
class Employ(Change):
    """An operator's weekly hours in a care unit."""

    operator: str
    care_unit: str
    weekdays: tuple[int, ...]
    start: int
    end: int

    def applied_to(self, clinic: Instance) -> Instance:
        shifts = (
            WeeklyShift(weekday, self.care_unit, self.operator, self.start, self.end) for weekday in self.weekdays
        )
        return _adding(clinic, "weekly_shifts", shifts)


@dataclass(frozen=True)
class Qualify(Change):
    """The services of a care unit that an operator gives.

    A service that has no providers may be given by anyone there. To keep it from this operator, the others are named.
    """

    operator: str
    care_unit: str
    services: tuple[str, ...]

    def applied_to(self, clinic: Instance) -> Instance:
        restricted = {row.service for row in clinic.providers if row.patient is None}
        shifts: tuple[Any, ...] = (*clinic.weekly_shifts, *clinic.dated_shifts)
        others = [s.operator for s in shifts if s.care_unit == self.care_unit and s.operator != self.operator]
        rows = [Provider(service, self.operator) for service in self.services if service in restricted]
        for service in clinic.services:
            if service.care_unit == self.care_unit and service.name not in (*self.services, *restricted):
                rows += [Provider(service.name, other) for other in others]
        return _adding(clinic, "providers", rows)

    def stands(self, clinic: Instance, today: Date) -> bool:
        return False  # by itself: it goes with the shifts


@dataclass(frozen=True)
class Roll(Change):
    start: Date

    def applied_to(self, clinic: Instance) -> Instance:
        return starting_on(clinic, self.start)

    def stands(self, clinic: Instance, today: Date) -> bool:
        return False  # the later changes were made for the later days


@dataclass(frozen=True)
class Set(Change):
    """One of the settings, other than the start date."""

    setting: str
    value: str | int | bool | None

    def applied_to(self, clinic: Instance) -> Instance:
        values: dict[str, Any] = {self.setting: self.value}
        return replace(clinic, **values)


@dataclass(frozen=True)
class Rewrite(Change):
    """What a file changed: new names as (kind, owner, old, new), and then rows."""

    names: tuple[tuple[str, str, str, str], ...]
    edits: tuple[Edit, ...]

    def applied_to(self, clinic: Instance) -> Instance:
        if self.names:
            clinic = replace(clinic, **Renaming({name[:3]: name[3] for name in self.names}).tables(clinic))
        return edited(clinic, self.edits)

    def stands(self, clinic: Instance, today: Date) -> bool:
        """Only a change from a store of version 1 is asked this. It is known by its rows alone."""
        tables: dict[str, Any] = {edit.table: getattr(clinic, edit.table) for edit in self.edits}
        rows = rows_of(Instance(horizon=clinic.horizon, start_date=clinic.start_date, **tables))
        for edit in self.edits:
            before, after = read(clinic, edit.table, edit.before), read(clinic, edit.table, edit.after)
            if set(rows.get(key_in(edit.table, (after or before)[0]), ())) != set(after):
                return False
        return bool(self.edits)


KINDS: dict[str, type[Change]] = {
    kind.__name__.lower(): kind
    for kind in (
        *(Close, Excuse, Miss, Attend, Admit, Amend, Refer, Request, Discharge, Shorten, Decide, Fix, Release),
        *(AddShift, Employ, Qualify, Roll, Set, Rewrite),
    )
}
"""By the names that the store has for them."""


def applied(clinic: Instance, changes: Iterable[Change]) -> Instance:
    for change in changes:
        if change.has_its_people(clinic):
            clinic = change.applied_to(clinic)
    return clinic
