"""A result's basis: a fingerprint of the instance that it was made for, and of its own bookings.

A replan is given an earlier result, but not the earlier instance. By comparing two bases, a local replan learns which
patients and shifts a change has touched.
"""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from hashlib import blake2b
from typing import TYPE_CHECKING

from .instance import SETTINGS, TABLES, Instance
from .records import key_of

if TYPE_CHECKING:
    from .result import Result

_MAKING_SHIFTS = ("weekly_shifts", "dated_shifts", "closures")


@dataclass(frozen=True)
class Basis:
    """Digests of the parts of an instance. Parts whose digests are equal are taken to be the same."""

    first_day: int
    """The ordinal of the start date, or 0 without a calendar."""
    rules: str
    """Of the settings, and of the rows that concern neither one patient nor the shifts."""
    patients: Mapping[str, str]
    """Of each patient's rows and bookings."""
    shifts: Mapping[str, tuple[str, ...]]
    """Of each care unit's shifts, for each day from day 1."""
    hours: Mapping[str, tuple[int, ...]]
    """The total length of those shifts."""


def basis_of(instance: Instance, result: "Result") -> Basis:
    lines = _lines_by_patient(instance)
    for row in result.scheduled:
        lines[row.patient].append(f"{row.packet} {row.day}")
    for a in result.appointments:
        lines[a.patient].append(f"{a.service} {a.day} {a.start} {a.duration} {a.operator} {a.care_unit}")
    shifts = defaultdict(list)
    for shift in instance.shifts:
        shifts[shift.care_unit, shift.day].append(shift)
    days = range(1, instance.horizon + 1)
    units = {service.care_unit: [shifts[service.care_unit, day] for day in days] for service in instance.services}
    return Basis(
        first_day=instance.start_date.toordinal() if instance.start_date else 0,
        rules=_digest([*lines[None], *(f"{s.field} {getattr(instance, s.field)}" for s in SETTINGS)]),
        patients={patient: _digest(lines[patient]) for patient in instance._patients},
        shifts={
            unit: tuple(_digest(f"{s.operator} {s.start} {s.end}" for s in day) for day in own)
            for unit, own in units.items()
        },
        hours={unit: tuple(sum(s.end - s.start for s in day) for day in own) for unit, own in units.items()},
    )


def _lines_by_patient(instance: Instance) -> dict[str | None, list[str]]:
    """The instance's rows as text. Those that name no patient are under None."""
    lines: dict[str | None, list[str]] = defaultdict(list)
    for table in (table for table in TABLES if table.field not in _MAKING_SHIFTS):
        for row in getattr(instance, table.field):
            lines[key_of(row) if table.field == "patients" else getattr(row, "patient", None)].append(repr(row))
    return lines


def _digest(lines: Iterable[str]) -> str:
    """A digest that does not depend on the order of the lines. That of no lines is empty."""
    text = "\n".join(sorted(lines))
    return text and blake2b(text.encode(errors="replace"), digest_size=5).hexdigest()
