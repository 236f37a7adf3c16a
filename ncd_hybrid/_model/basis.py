"""A result's basis: a fingerprint of the instance that it was made for, and of its own bookings.

A replan is given an earlier result, but not the earlier instance. By comparing two bases, a local replan learns which
patients and shifts a change has touched.
"""

from collections import defaultdict
from collections.abc import Iterable
from hashlib import blake2b

from .instance import SETTINGS, TABLES, Instance
from .records import Patient, key_of
from .result import Basis, Result

MAKING_SHIFTS = ("weekly_shifts", "dated_shifts", "closures")


def basis_of(instance: Instance, result: Result) -> Basis:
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
    for table in (table for table in TABLES if table.field not in MAKING_SHIFTS):
        for row in getattr(instance, table.field):
            lines[patient_of(row)].append(repr(row))
    return lines


def patient_of(row: object) -> str | None:
    """The key of the patient whom a row of an instance is about, if any."""
    return key_of(row) if isinstance(row, Patient) else getattr(row, "patient", None)


def _digest(lines: Iterable[str]) -> str:
    """A digest that does not depend on the order of the lines. That of no lines is empty."""
    text = "\n".join(sorted(lines))
    return text and blake2b(text.encode(errors="replace"), digest_size=5).hexdigest()
