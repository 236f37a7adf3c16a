"""What every change can do, and what they share."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from typing import Any, Self

from ...._model.instance import Instance
from ..moments import dates_of
from ..names import Renaming

Date = datetime.date


_KINDS_OF_NAME = {"patient": "patient", "operator": "operator", "service": "service", "pathway": "pathway"}
_KINDS_OF_NAME |= {"services": "service", "care_unit": "care unit"}


@dataclass(frozen=True)
class ClinicChange:
    """Something that a planner asked for, which can be applied to any state of the clinic."""

    def applied_to(self, clinic: Instance) -> Instance:
        raise NotImplementedError

    def stands(self, clinic: Instance, today: Date) -> bool:
        """Would the clinic be another without this change?

        By default it would, if applying it again changes nothing.
        """
        return self.applied_to(clinic) == clinic

    def has_its_people(self, clinic: Instance) -> bool:
        """Are the people that it is about still in the clinic? A patient's referral may have been taken back."""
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


def applied(clinic: Instance, changes: Iterable[ClinicChange]) -> Instance:
    for change in changes:
        if change.has_its_people(clinic):
            clinic = change.applied_to(clinic)
    return clinic


def adding(clinic: Instance, table: str, rows: Iterable[Any]) -> Instance:
    present = getattr(clinic, table)
    new: dict[str, Any] = {table: (*present, *(row for row in dict.fromkeys(rows) if row not in present))}
    return clinic if len(new[table]) == len(present) else replace(clinic, **new)


def day_of(clinic: Instance, date: Date) -> int:
    return dates_of(clinic).number(date)
