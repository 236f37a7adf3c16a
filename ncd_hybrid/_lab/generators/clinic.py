"""Synthetic clinics with a calendar and a real clinic's rules. Their pathways are no medical advice."""

import datetime
import math
from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace

from ..._model.clinic_rules import (
    Availability,
    Equipment,
    Order,
    PastService,
    Prerequisite,
    Provider,
    ServiceHours,
    Walk,
)
from ..._model.instance import Instance
from ..._model.records import Absence, Closure, Enrolment, Interdiction, Necessity, Patient, Service, Step, WeeklyShift
from .dice import Dice

_SERVICES = {
    Service("Fasting bloods", "Laboratory", 10): "Nurse",
    Service("Creatinine test", "Laboratory", 10): "Nurse",
    Service("ECG", "Cardiology", 15): "Nurse",
    Service("Heart ultrasound", "Cardiology", 30): "Doctor",
    Service("Heart review", "Cardiology", 20): "Doctor",
    Service("Diabetes review", "Diabetes centre", 30): "Doctor",
    Service("Foot care", "Diabetes centre", 15): "Nurse",
    Service("Breathing test", "Chest clinic", 20): "Nurse",
    Service("Chest review", "Chest clinic", 25): "Doctor",
    Service("Chest CT", "Imaging", 25): "Technician",
    Service("Carotid ultrasound", "Imaging", 20): "Technician",
}
"""The services, each with the role that usually gives it.

Only doctors give a doctor's, and anyone in the unit the others.
"""
_STEPS = (
    Step("Heart", "review", ("ECG", "Heart review"), first=1, every=35, tolerance=4),
    Step("Heart", "ultrasound", ("Heart ultrasound",), first=18, every=70, tolerance=6),
    Step("Diabetes", "review", ("Fasting bloods", "Diabetes review"), first=1, every=35, tolerance=4),
    Step("Diabetes", "screening", ("Foot care", "Carotid ultrasound"), first=18, every=70, tolerance=6),
    Step("Lungs", "review", ("Breathing test", "Chest review"), first=1, every=35, tolerance=4),
    Step("Lungs", "test before scan", ("Creatinine test",), first=13, every=70, tolerance=3),
    Step("Lungs", "scan", ("Chest CT",), first=19, every=70, tolerance=3),
    Step("Lungs", "test after scan", ("Creatinine test",), first=24, every=70, tolerance=3),
)
_CYCLE = 70
_PATHWAYS = ("Heart", "Diabetes", "Lungs")
_OWN_DOCTOR = {"Heart": "Heart review", "Diabetes": "Diabetes review", "Lungs": "Chest review"}
_OPENS = {"Nurse": 8 * 60, "Technician": 8 * 60 + 30, "Doctor": 9 * 60}
_SHORTEST_SHIFT, _USUAL_SHIFT, _SHIFTS_PER_WEEK = 60, 180, 4
_RULES = Instance(
    horizon=1,
    start_date=datetime.date(2027, 3, 1),
    services=tuple(_SERVICES),
    steps=_STEPS,
    interdictions=(Interdiction("Breathing test", "ECG", 1),),
    necessities=(Necessity("Chest CT", "Creatinine test", 2, 8),),
    prerequisites=(Prerequisite("Chest CT", "Creatinine test", 1, 12),),
    service_hours=(ServiceHours("Fasting bloods", 8 * 60, 10 * 60),),
    orders=(
        Order("Fasting bloods", "Diabetes review", 45),
        Order("ECG", "Heart review"),
        Order("Heart ultrasound", "Heart review", 10),
        Order("Breathing test", "Chest review", 10),
    ),
    walks=tuple(Walk("Imaging", unit, 10) for unit in ("Laboratory", "Cardiology", "Diabetes centre", "Chest clinic")),
)


def generate_clinic(patients: int, days: int, load: float, seed: int) -> Instance:
    people = {f"Patient {n:0{len(str(patients))}}": Dice(seed, 1, n) for n in range(1, patients + 1)}
    enrolments = [
        Enrolment(name, _PATHWAYS[index], dice.between(1 - _CYCLE - 14, -14))
        for name, dice in people.items()
        for index in dice.distinct(dice.weighted((6, 3, 1)), len(_PATHWAYS))
    ]
    weekly = _weekly_minutes(enrolments)
    staff = Dice(seed, 0)
    teams = {team: list(_shifts(staff, *team, minutes / load)) for team, minutes in _by_team(weekly).items()}
    names = {team: sorted({shift.operator for shift in shifts}) for team, shifts in teams.items()}
    instance = replace(
        _RULES,
        horizon=days,
        patients=tuple(_patient(name, dice) for name, dice in people.items()),
        enrolments=tuple(enrolments),
        weekly_shifts=tuple(shift for shifts in teams.values() for shift in shifts),
        closures=tuple(_leave(staff, names, days)),
        absences=tuple(_absence(name, dice, days) for name, dice in people.items() if dice.chance(12)),
        providers=tuple(_providers(names, enrolments, people)),
        availabilities=tuple(row for name, dice in people.items() for row in _availabilities(name, dice)),
        equipment=(
            _machines("Ultrasound machine", ("Heart ultrasound", "Carotid ultrasound"), weekly),
            _machines("CT scanner", ("Chest CT",), weekly),
        ),
    )
    recent = instance._due.between(-13, 0)
    return replace(instance, history=tuple(PastService(p.patient, s, p.ideal) for p in recent for s in p.services))


def _weekly_minutes(enrolments: list[Enrolment]) -> dict[Service, float]:
    enrolled = Counter(enrolment.pathway for enrolment in enrolments)
    return {
        service: sum(7 * service.duration * enrolled[s.pathway] / s.every for s in _STEPS if service.name in s.services)
        for service in _SERVICES
    }


def _by_team(weekly: dict[Service, float]) -> dict[tuple[str, str], float]:
    teams: dict[tuple[str, str], float] = defaultdict(float)
    for service, minutes in weekly.items():
        teams[service.care_unit, _SERVICES[service]] += minutes
    return teams


def _shifts(dice: Dice, unit: str, role: str, minutes: float) -> Iterator[WeeklyShift]:
    """One team's weekly shifts. They share out its minutes in uneven lengths, and are dealt over the weekdays."""
    count = max(math.ceil(minutes / _USUAL_SHIFT), min(3, int(minutes // _SHORTEST_SHIFT)), 1)
    for number in range(count):
        length = max(_SHORTEST_SHIFT, 5 * round(minutes / count * dice.between(85, 115) / 500))
        delay = 15 * dice.between(0, 2)
        start = _OPENS[role] if unit == "Laboratory" else _OPENS[role] + delay
        operator = f"{unit} {role.lower()} {1 + number // _SHIFTS_PER_WEEK}"
        yield WeeklyShift((len(unit) + 2 * number) % 5, unit, operator, start, start + length)


def _patient(name: str, dice: Dice) -> Patient:
    return Patient(name, dice.weighted((3, 2, 1)), longest_stay=135 if dice.chance(25) else None)


def _absence(name: str, dice: Dice, days: int) -> Absence:
    first = dice.between(1, days)
    return Absence(name, first, first + 6) if dice.chance(70) else Absence(name, first, first + 2, 8 * 60, 10 * 60)


def _availabilities(name: str, dice: Dice) -> Iterator[Availability]:
    if dice.chance(20):
        end = 11 * 60 + 30 * dice.between(0, 4)
        yield from (Availability(name, weekday, 8 * 60, end) for weekday in dice.distinct(4, 5))


def _leave(dice: Dice, names: dict[tuple[str, str], list[str]], days: int) -> Iterator[Closure]:
    for (unit, _), operators in names.items():
        for operator in operators:
            monday = 1 + 7 * dice.between(0, max(25, days // 7))
            if monday <= days:
                yield Closure(monday, monday + 4, unit, operator)


def _providers(
    names: dict[tuple[str, str], list[str]], enrolments: list[Enrolment], people: dict[str, Dice]
) -> Iterator[Provider]:
    doctors = {s.name: names[s.care_unit, role] for s, role in _SERVICES.items() if role == "Doctor"}
    yield from (Provider(service, doctor) for service, own in doctors.items() for doctor in own)
    for enrolment in enrolments:
        dice, service = people[enrolment.patient], _OWN_DOCTOR[enrolment.pathway]
        if dice.chance(40):
            yield Provider(service, doctors[service][dice.between(0, len(doctors[service]) - 1)], enrolment.patient)


def _machines(name: str, services: tuple[str, ...], weekly: dict[Service, float]) -> Equipment:
    minutes = sum(own for service, own in weekly.items() if service.name in services)
    return Equipment(name, 1 + int(minutes // (4 * _USUAL_SHIFT)), services)
