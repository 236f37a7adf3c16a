"""Changes to who works when, and gives what."""

from dataclasses import dataclass, replace
from typing import Any

from ...._model.clinic_rules import Provider
from ...._model.instance import Instance
from ...._model.records import Shift, WeeklyShift
from .change import ClinicChange, Date, adding, day_of


@dataclass(frozen=True)
class AddShift(ClinicChange):
    """An extra shift on one day.

    Dated shifts replace an operator's weekly ones, so the usual hours are stated with it.
    """

    operator: str
    care_unit: str
    date: Date
    start: int
    end: int

    def applied_to(self, clinic: Instance) -> Instance:
        day, member = day_of(clinic, self.date), (self.care_unit, self.operator)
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
class Employ(ClinicChange):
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
        return adding(clinic, "weekly_shifts", shifts)


@dataclass(frozen=True)
class Qualify(ClinicChange):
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
        return adding(clinic, "providers", rows)

    def stands(self, clinic: Instance, today: Date) -> bool:
        return False  # by itself: it goes with the shifts
