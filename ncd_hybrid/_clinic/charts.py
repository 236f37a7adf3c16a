"""The geometry of the report's charts. Positions and widths are percentages."""

from collections import Counter, defaultdict
from typing import NamedTuple

from .._instance.instance import Packet, Shift
from .._instance.result import Appointment
from .agenda import Agenda

_DAYS_PER_TABLE = 21


class Span(NamedTuple):
    left: float
    width: float


class Axis(NamedTuple):
    first: int
    end: int

    def span(self, start: int, end: int) -> Span:
        scale = 100 / (self.end - self.first)
        return Span(round((start - self.first) * scale, 2), round((end - start) * scale, 2))


class Load(NamedTuple):
    """For some days, each care unit's (booked, available) time."""

    days: range
    units: dict[str, list[tuple[int, int]]]


class Lane(NamedTuple):
    shifts: list[Span]
    appointments: list[tuple[Span, Appointment]]


class Gantt(NamedTuple):
    day: int
    marks: list[tuple[float, str]]
    lanes: dict[tuple[str, str], Lane]
    appointments: list[Appointment]


class Window(NamedTuple):
    packet: Packet
    span: Span
    day: int | None
    mark: float


def _shifts(agenda: Agenda) -> list[Shift]:
    operator, unit = agenda.selection.operator, agenda.selection.care_unit
    return [s for s in agenda.instance.shifts if operator in (None, s.operator) and unit in (None, s.care_unit)]


def load(agenda: Agenda) -> list[Load]:
    available: Counter[tuple[str | None, int]] = Counter()
    booked: Counter[tuple[str | None, int]] = Counter()
    for shift in (shifts := _shifts(agenda)):
        available[shift.care_unit, shift.day] += shift.end - shift.start
    for a in agenda.appointments:
        booked[a.care_unit, a.day] += a.duration or 0
    units, horizon = sorted({shift.care_unit for shift in shifts}), range(1, agenda.instance.horizon + 1)
    pages = (horizon[first : first + _DAYS_PER_TABLE] for first in range(0, len(horizon), _DAYS_PER_TABLE))
    return [Load(days, {u: [(booked[u, day], available[u, day]) for day in days] for u in units}) for days in pages]


def gantts(agenda: Agenda) -> list[Gantt]:
    shifts, appointments = defaultdict(list), defaultdict(list)
    for shift in _shifts(agenda):
        shifts[shift.day].append(shift)
    for appointment in agenda.appointments:
        appointments[appointment.day].append(appointment)
    return [_gantt(agenda, day, shifts[day], own) for day, own in appointments.items()]


def _gantt(agenda: Agenda, day: int, shifts: list[Shift], appointments: list[Appointment]) -> Gantt:
    if agenda.selection.patient:
        shifts = [
            s for s in shifts if any((a.care_unit, a.operator) == (s.care_unit, s.operator) for a in appointments)
        ]
    first, end = min(shift.start for shift in shifts), max(shift.end for shift in shifts)
    step = 60 if agenda.clock.start_date else 10
    step *= 1 + (end - first) // (step * 14)
    axis = Axis(first - first % step, end + -end % step)
    lanes = {name: Lane([], []) for name in sorted({(shift.care_unit, shift.operator) for shift in shifts})}
    for shift in shifts:
        lanes[shift.care_unit, shift.operator].shifts.append(axis.span(shift.start, shift.end))
    for a in appointments:
        lanes[a.care_unit or "", a.operator].appointments.append((axis.span(a.start, agenda.end(a)), a))
    marks = [(axis.span(time, time).left, agenda.clock.time(time)) for time in range(axis.first, axis.end, step)]
    return Gantt(day, marks, lanes, appointments)


def timelines(agenda: Agenda) -> dict[str, list[Window]]:
    axis = Axis(1, agenda.instance.horizon + 1)
    windows = defaultdict(list)
    for packet in sorted(agenda.packets, key=lambda packet: packet.ideal):
        day = agenda.day_of.get((packet.patient, packet.id))
        left, width = axis.span(day or packet.ideal, (day or packet.ideal) + 1)
        span = axis.span(packet.earliest, packet.latest + 1)
        windows[packet.patient].append(Window(packet, span, day, round(left + width / 2, 2)))
    return {patient.name: windows[patient.name] for patient in agenda.instance.patients if patient.name in windows}


def day_marks(agenda: Agenda) -> list[tuple[float, str]]:
    clock, horizon = agenda.clock, agenda.instance.horizon
    days = range(1, horizon + 1, 7 * (1 + horizon // 64))
    axis = Axis(1, horizon + 1)
    return [(axis.span(d, d).left, f"{clock.date(d):%d %b}" if clock.start_date else f"day {d}") for d in days]
