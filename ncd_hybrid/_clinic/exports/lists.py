"""The report's lists: each operator's days, each patient's visits, and each care unit's load."""

from collections import Counter, defaultdict
from typing import NamedTuple

from ..._model.result import Appointment
from ..._model.spelling import natural
from .timetable import Timetable

_DAYS_PER_TABLE = 21

AppointmentsByDay = dict[int, list[Appointment]]


class Occupancy(NamedTuple):
    """For some days, each care unit's (booked, available) time."""

    days: range
    units: dict[str, list[tuple[int, int]]]


def load(timetable: Timetable, days_per_table: int = _DAYS_PER_TABLE) -> list[Occupancy]:
    """The care units' occupancy on the days that are not past, in tables of so many days."""
    operator, unit = timetable.selection.operator, timetable.selection.care_unit
    shifts = [s for s in timetable.instance.shifts if operator in (None, s.operator) and unit in (None, s.care_unit)]
    available: Counter[tuple[str | None, int]] = Counter()
    booked: Counter[tuple[str | None, int]] = Counter()
    for shift in shifts:
        available[shift.care_unit, shift.day] += shift.end - shift.start
    for a in timetable.appointments:
        booked[a.care_unit, a.day] += a.duration or 0
    units = sorted({shift.care_unit for shift in shifts})
    horizon = range(timetable.accounts.start, timetable.instance.horizon + 1)
    pages = (horizon[first : first + days_per_table] for first in range(0, len(horizon), days_per_table))
    return [
        Occupancy(days, {u: [(booked[u, day], available[u, day]) for day in days] for u in units}) for days in pages
    ]


def by_operator(timetable: Timetable) -> dict[tuple[str, str], AppointmentsByDay]:
    """The appointments of each (care unit, operator)."""
    found: dict[tuple[str, str], AppointmentsByDay] = defaultdict(lambda: defaultdict(list))
    for a in timetable.appointments:
        found[a.care_unit or "", a.operator][a.day].append(a)
    return {key: found[key] for key in sorted(found, key=lambda key: list(map(natural, key)))}


def by_patient(timetable: Timetable) -> dict[str, AppointmentsByDay]:
    """The appointments of each patient.

    One who has packets but no appointment is listed too, except on their own page.
    """
    fates = () if timetable.selection.patient else timetable.fates
    found: dict[str, AppointmentsByDay] = {fate.packet.patient: defaultdict(list) for fate in fates}
    for a in sorted(timetable.appointments, key=lambda a: (a.day, a.start)):
        found.setdefault(a.patient, defaultdict(list))[a.day].append(a)
    return {patient: found[patient] for patient in sorted(found, key=lambda patient: natural(timetable.who(patient)))}
