"""What a change may have touched, as far as the basis of the earlier plan shows it."""

from dataclasses import dataclass

from ..._model.due import PacketKey
from ..._model.instance import Instance
from ..._model.result import Basis

UnitDay = tuple[str, int]
"""A care unit, and a day."""


@dataclass(frozen=True, kw_only=True)
class Impact:
    """Where a local replan has to look. Bookings anywhere else are known to be as valid as they were."""

    everywhere: bool
    """Whether any booking may be broken: a general rule has changed, or the earlier plan has no basis."""
    patients: frozenset[str] = frozenset()
    """The patients whose rows or bookings have changed."""
    shifts: frozenset[UnitDay] = frozenset()
    """Where the shifts have changed."""
    extra: frozenset[UnitDay] = frozenset()
    """Where there are more hours than before. That includes a roll's new days."""
    left_out: frozenset[PacketKey] = frozenset()
    """The packets that the earlier plan knew of and left out. Any other that has no booking is new."""


def impact_of(instance: Instance, now: Basis, earlier: Basis | None, roll: int, left_out: set[PacketKey]) -> Impact:
    """Compare the basis that an earlier plan has `now` with the one that it was made on.

    If that is not known, all that is known is that the plan began `roll` days sooner, and what planners have decided.
    """
    days = range(1, instance.horizon + 1)
    if earlier is None:
        new_days = frozenset((unit, day) for unit in now.hours for day in days if day + roll > instance.horizon)
        decided = frozenset(row.patient for row in instance.decisions)
        return Impact(everywhere=True, patients=decided, extra=new_days, left_out=frozenset(left_out))
    roll, shifts, extra = now.first_day - earlier.first_day, set(), set()
    for unit in now.hours.keys() & earlier.hours.keys():
        old_shifts = dict(enumerate(earlier.shifts[unit], 1 - roll))
        old_hours = dict(enumerate(earlier.hours[unit], 1 - roll))
        shifts |= {(unit, day) for day, own in enumerate(now.shifts[unit], 1) if own != old_shifts.get(day)}
        extra |= {(unit, day) for day, own in enumerate(now.hours[unit], 1) if own > old_hours.get(day, 0)}
    changed = (patient for patient, own in now.patients.items() if own != earlier.patients.get(patient))
    return Impact(
        everywhere=now.rules != earlier.rules,
        patients=frozenset(() if roll else changed),  # a roll renumbers the days in every patient's rows
        shifts=frozenset(shifts),
        extra=frozenset(extra),
        left_out=frozenset(left_out),
    )
