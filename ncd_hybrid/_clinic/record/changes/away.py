"""Changes that say who is not there: closures, absences and no-shows."""

from dataclasses import dataclass, replace
from typing import Any

from ...._formats.sheets.periods import with_times
from ...._model.clinic_rules import MissedVisit
from ...._model.instance import Instance
from ...._model.records import Absence, Closure
from .change import ClinicChange, Date, adding, day_of


@dataclass(frozen=True, kw_only=True)
class _Period(ClinicChange):
    """An unbroken period, from a time on its first day to a time on its last."""

    first: Date
    last: Date
    start: int | None = None
    end: int | None = None

    def days(self, clinic: Instance) -> list[dict[str, Any]]:
        times = {name: time for name, time in (("start", self.start), ("end", self.end)) if time is not None}
        return with_times({"first": day_of(clinic, self.first), "last": day_of(clinic, self.last)}, times)


@dataclass(frozen=True, kw_only=True)
class Close(_Period):
    """An operator is ill, or a care unit or the whole clinic is closed."""

    operator: str | None = None
    care_unit: str | None = None

    def applied_to(self, clinic: Instance) -> Instance:
        rows = (Closure(**days, operator=self.operator, care_unit=self.care_unit) for days in self.days(clinic))
        return adding(clinic, "closures", rows)


@dataclass(frozen=True, kw_only=True)
class Excuse(_Period):
    """A patient cannot come."""

    patient: str

    def applied_to(self, clinic: Instance) -> Instance:
        return adding(clinic, "absences", (Absence(self.patient, **days) for days in self.days(clinic)))


@dataclass(frozen=True)
class Miss(ClinicChange):
    """A patient did not come."""

    patient: str
    date: Date
    service: str | None = None

    def applied_to(self, clinic: Instance) -> Instance:
        return adding(clinic, "missed", [MissedVisit(self.patient, day_of(clinic, self.date), self.service)])


@dataclass(frozen=True)
class Attend(ClinicChange):
    """A patient came after all."""

    patient: str
    date: Date

    def applied_to(self, clinic: Instance) -> Instance:
        visit = self.patient, day_of(clinic, self.date)
        return replace(clinic, missed=tuple(row for row in clinic.missed if (row.patient, row.day) != visit))
