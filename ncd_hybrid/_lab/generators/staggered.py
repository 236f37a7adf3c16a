"""Instances within the paper's own rules whose days are hard.

Shifts are short and staggered, and a packet spans several care units. So a day's durations often pack while its
patients cannot be in two places at once.
"""

from ..._model.instance import Instance
from ..._model.records import Enrolment, Patient, Service, Step, WeeklyShift
from .dice import Dice

_UNITS, _PATHWAYS = 3, 6


def generate_staggered(patients: int, days: int, operators: int, grain: int, seed: int) -> Instance:
    """Draw an instance. With a `grain` above 1 it is the same hospital, with every time drawn that much more finely."""
    hospital, jitter = Dice(seed, 0), Dice(seed, 0, grain)

    def time(least: int, most: int) -> int:
        return grain * hospital.between(least, most) + jitter.between(0, grain - 1) - grain // 2

    units = [f"unit{n}" for n in range(1, _UNITS + 1)]
    services = tuple(Service(f"{unit}_service{n}", unit, time(6, 13)) for unit in units for n in (1, 2))
    steps = []
    for number in range(1, _PATHWAYS + 1):
        chosen = hospital.distinct(hospital.between(2, _UNITS), _UNITS)
        own = tuple(services[2 * unit + hospital.between(0, 1)].name for unit in chosen)
        steps.append(Step(f"pathway{number}", "1", own, every=7, tolerance=1))
    shifts = []
    for operator in range(1, operators + 1):
        for weekday in range(7):
            for unit in units:
                start = time(1, 12)
                shifts.append(WeeklyShift(weekday, unit, str(operator), start, start + time(18, 30)))
    people = {f"patient{n}": Dice(seed, n) for n in range(1, patients + 1)}
    return Instance(
        horizon=days,
        services=services,
        steps=tuple(steps),
        patients=tuple(Patient(name, dice.weighted((3, 2, 1))) for name, dice in people.items()),
        enrolments=tuple(
            Enrolment(name, f"pathway{dice.between(1, _PATHWAYS)}", dice.between(1, 7)) for name, dice in people.items()
        ),
        weekly_shifts=tuple(shifts),
    )
