"""Synthetic instances, drawn as the paper describes its own."""

from collections.abc import Iterator
from itertools import count, permutations

from ..._model.errors import InputError
from ..._model.instance import Instance
from ..._model.records import Enrolment, Interdiction, Necessity, Patient, Service, Step, WeeklyShift
from ..._model.validation import MAX_HORIZON, MAX_PATIENTS, validate
from .clinic import generate_clinic
from .dice import Dice
from .staggered import generate_staggered

_UNITS_PER_DEPARTMENT = 5
"""A department has as many care units as the paper's whole hospital, and a pathway stays within one."""
_PAPERS_OPERATORS = 4
_USUAL_LOAD = 0.8


def generate(
    *,
    patients: int = 10,
    days: int = 30,
    care_units: int = 5,
    operators: int = _PAPERS_OPERATORS,
    seed: int = 0,
    clinic: bool = False,
    load: float | None = None,
    staggered: bool = False,
    grain: int = 1,
) -> Instance:
    """Draw an instance. A care unit has up to `operators` on a day, and its hours grow with that number.

    One seed gives the same hospital and the same first patients, however many patients and days are asked for.
    With `clinic` it has a calendar and a real clinic's rules, and its shifts are sized so that the demand is `load`
    times their length. With `staggered` its days are hard, and its time is `grain` times finer.
    """
    for name, value, least, most in (
        ("patients", patients, 1, MAX_PATIENTS),
        ("days", days, 1, MAX_HORIZON),
        ("care-units", care_units, 1, 1_000),
        ("operators", operators, 1, 1_000),
        ("seed", seed, 0, 10**9),
        ("grain", grain, 1, 100),
    ):
        if not isinstance(value, int) or not least <= value <= most:
            raise InputError(f"--{name} is {value}; it must be a whole number from {least} to {most:,}")
    if staggered:
        if clinic or load is not None or care_units != _UNITS_PER_DEPARTMENT:
            raise InputError("--clinic, --load and --care-units do not go with --staggered")
        validate(instance := generate_staggered(patients, days, operators, grain, seed))
        return instance
    if grain != 1:
        raise InputError("--grain needs --staggered")
    if clinic:
        if (care_units, operators) != (_UNITS_PER_DEPARTMENT, _PAPERS_OPERATORS):
            raise InputError("--care-units and --operators do not go with --clinic, whose staff follows from --load")
        if load is not None and not 0.1 <= load <= 5:
            raise InputError(f"--load is {load}; it must be from 0.1 to 5")
        validate(instance := generate_clinic(patients, days, load or _USUAL_LOAD, seed))
        return instance
    if load is not None:
        raise InputError("--load needs --clinic")
    hospital = Dice(seed, 0)
    units = [f"unit{n}" for n in range(1, care_units + 1)]
    departments = [
        list(_services(hospital, units[first : first + _UNITS_PER_DEPARTMENT]))
        for first in range(0, care_units, _UNITS_PER_DEPARTMENT)
    ]
    rules = [rule for services in departments for rule in _rules(hospital, services)]
    pathways = [
        list(_steps(hospital, f"pathway{number}_{n}", services))
        for number, services in enumerate(departments, 1)
        for n in range(1, hospital.between(8, 24) + 1)
    ]
    people = {f"patient{n}": Dice(seed, n) for n in range(1, patients + 1)}
    instance = Instance(
        horizon=days,
        services=tuple(service for services in departments for service in services),
        interdictions=tuple(rule for rule in rules if isinstance(rule, Interdiction)),
        necessities=tuple(rule for rule in rules if isinstance(rule, Necessity)),
        steps=tuple(step for steps in pathways for step in steps),
        patients=tuple(Patient(name, dice.weighted((3, 2, 1))) for name, dice in people.items()),
        enrolments=tuple(e for name, dice in people.items() for e in _enrolments(dice, name, pathways, days)),
        weekly_shifts=tuple(shift for unit in units for shift in _week(hospital, unit, operators)),
    )
    validate(instance)
    return instance


def _week(dice: Dice, unit: str, operators: int) -> Iterator[WeeklyShift]:
    """A care unit's weekly shifts.

    Each team of up to four operators divides 24-60 slots among those who work that day.
    """
    for weekday in range(7):
        for first in range(0, operators, _PAPERS_OPERATORS):
            slots, working = dice.between(24, 60), dice.between(1, min(_PAPERS_OPERATORS, operators - first))
            marks = [0, *(1 + mark for mark in dice.distinct(working - 1, slots - 1)), slots]
            for n in range(working):
                start = dice.between(0, 47)
                yield WeeklyShift(weekday, unit, str(first + n + 1), start, start + marks[n + 1] - marks[n])


def _services(dice: Dice, units: list[str]) -> Iterator[Service]:
    for unit in units:
        for n in range(1, dice.between(1, 4) + 1):
            yield Service(f"{unit}_service{n}", unit, dice.between(6, 15))


def _rules(dice: Dice, services: list[Service]) -> Iterator[Interdiction | Necessity]:
    for (i, a), (j, b) in permutations(enumerate(services), 2):
        if i < j and dice.between(1, 20) == 1:  # in one direction only, so that no chain of needs is a circle
            earliest = dice.between(0, 1)
            yield Necessity(a.name, b.name, earliest, earliest + dice.between(1, 8))
        elif dice.between(1, 4) == 1:
            yield Interdiction(a.name, b.name, dice.between(1, 9))


def _steps(dice: Dice, pathway: str, services: list[Service]) -> Iterator[Step]:
    for n in range(1, dice.between(1, 4) + 1):
        chosen = tuple(services[i].name for i in dice.distinct(dice.weighted((27, 9, 3, 1)), len(services)))
        first, every = dice.between(1, 14), dice.between(5, 20)
        times = dice.between(1, 1 + (30 - first) // every)
        yield Step(pathway, str(n), chosen, first, every, times, min(7, (every - 1) // 2))


def _enrolments(dice: Dice, patient: str, pathways: list[list[Step]], days: int) -> Iterator[Enrolment]:
    """A patient's enrolments. A pathway lasts a month and starts again after a pause, and may be under way on day 1."""
    chosen = dice.distinct(dice.weighted([1 / n for n in range(1, 5)]), len(pathways))
    for index, first, period in [(index, dice.between(-29, 10), dice.between(30, 40)) for index in chosen]:
        for number, start in zip(count(1), range(first, days + 1, period)):
            yield Enrolment(patient, pathways[index][0].pathway, start, str(number))
