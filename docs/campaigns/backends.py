"""Time both day backends on the same days of the staggered family, as days grow and time gets finer."""

import time
from random import Random
from statistics import median

import ncd_hybrid
from ncd_hybrid import lab

DAYS, LOAD, EFFORT, HOPELESS_SECONDS = 7, 0.8, 1.0, 1.5


def days(operators, grain):
    """Each takes packets at random while no care unit's durations exceed that share of its shifts."""
    instance = ncd_hybrid.generate(patients=500, days=DAYS, operators=operators, staggered=True, grain=grain, seed=1)
    services = {s.name: (number, int(s.care_unit[-1]), s.duration) for number, s in enumerate(instance.services)}
    for day in range(1, DAYS + 1):
        shifts = tuple(lab.Shift(int(s.care_unit[-1]), s.start, s.end) for s in instance.shifts if s.day == day)
        room = {unit: LOAD * sum(s.length for s in shifts if s.unit == unit) for unit, _, _ in shifts}
        tasks = []
        for patient, packet in enumerate(Random(day).sample(instance.packets, 100)):
            own = [lab.Task(patient, *services[name]) for name in packet.services]
            if all(task.duration <= room[task.unit] for task in own):
                tasks += own
                room |= {task.unit: room[task.unit] - task.duration for task in own}
        yield lab.Day(shifts, tuple(tasks))


def measured(backend, questions):
    """The median seconds, and how many days were decided."""
    seconds, decided = [], 0
    for day in questions:
        began = time.perf_counter()
        decided += backend(day, EFFORT).fits is not None
        seconds.append(time.perf_counter() - began)
    return median(seconds), decided


lab.cpsat(next(days(1, 1)), EFFORT)  # the import is not timed
print("grain operators tasks | backend, median ms, decided")
for grain in (1, 5, 15):
    backends = [lab.cpsat, lab.asp]
    for operators in (1, 2, 4, 8):
        questions = list(days(operators, grain))
        print(grain, operators, median(len(day.tasks) for day in questions), end="")
        for backend in list(backends):
            seconds, decided = measured(backend, questions)
            print(f" | {backend.__name__} {1000 * seconds:.1f} {decided}", end="", flush=True)
            if seconds > HOPELESS_SECONDS:
                backends.remove(backend)
        print()
