"""The report's lists: each operator's days, each patient's visits, and each care unit's load."""

from collections import Counter, defaultdict
from typing import NamedTuple

from ..._model.result import Appointment
from ..._model.spelling import natural
from .agenda import Agenda

_DAYS_PER_TABLE = 21

Days = dict[int, list[Appointment]]


class Load(NamedTuple):
    """For some days, each care unit's (booked, available) time."""

    days: range
    units: dict[str, list[tuple[int, int]]]


def load(agenda: Agenda, days_per_table: int = _DAYS_PER_TABLE) -> list[Load]:
    """For the days that are not past."""
    operator, unit = agenda.selection.operator, agenda.selection.care_unit
    shifts = [s for s in agenda.instance.shifts if operator in (None, s.operator) and unit in (None, s.care_unit)]
    available: Counter[tuple[str | None, int]] = Counter()
    booked: Counter[tuple[str | None, int]] = Counter()
    for shift in shifts:
        available[shift.care_unit, shift.day] += shift.end - shift.start
    for a in agenda.appointments:
        booked[a.care_unit, a.day] += a.duration or 0
    units = sorted({shift.care_unit for shift in shifts})
    horizon = range(agenda.accounts.start, agenda.instance.horizon + 1)
    pages = (horizon[first : first + days_per_table] for first in range(0, len(horizon), days_per_table))
    return [Load(days, {u: [(booked[u, day], available[u, day]) for day in days] for u in units}) for days in pages]


def by_operator(agenda: Agenda) -> dict[tuple[str, str], Days]:
    """For each (care unit, operator)."""
    found: dict[tuple[str, str], Days] = defaultdict(lambda: defaultdict(list))
    for a in agenda.appointments:
        found[a.care_unit or "", a.operator][a.day].append(a)
    return {key: found[key] for key in sorted(found, key=lambda key: list(map(natural, key)))}


def by_patient(agenda: Agenda) -> dict[str, Days]:
    """A patient who has packets but no appointment is listed too, except on their own page."""
    fates = () if agenda.selection.patient else agenda.fates
    found: dict[str, Days] = {fate.packet.patient: defaultdict(list) for fate in fates}
    for a in sorted(agenda.appointments, key=lambda a: (a.day, a.start)):
        found.setdefault(a.patient, defaultdict(list))[a.day].append(a)
    return {patient: found[patient] for patient in sorted(found, key=lambda patient: natural(agenda.who(patient)))}
