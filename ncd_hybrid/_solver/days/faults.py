"""What is wrong with an agenda from a user's backend."""

from collections.abc import Iterator, Sequence
from itertools import combinations

from cp_models.data import Day, Place


def agenda_faults(day: Day, places: Sequence[Place]) -> Iterator[str]:
    place_of = dict(zip(day.tasks, places, strict=True))
    restricted = {task for task, _ in day.restricted}
    for task, (shift, start) in place_of.items():
        if not any(shift == own.shift and own.first <= start <= own.last for own in day.windows(task)):
            rule = "the providers, service hours or the patient's hours" if task in restricted else "the shifts"
            yield f"{rule}: {task} is outside day.windows(task)"
    for first, second, offsets in day.distances:
        if not any(least <= place_of[second].start - place_of[first].start <= most for least, most in offsets):
            yield f"an order, a walk or a longest stay: {first} and {second} do not keep to day.distances"
    for capacity, tasks in day.resources:
        for time in (place_of[task].start for task in tasks):
            if sum(0 <= time - place_of[task].start < task.duration for task in tasks) > capacity:
                yield f"the limit on equipment: more than {capacity} tasks of one of day.resources run at time {time}"
    for (a, here), (b, there) in combinations(place_of.items(), 2):
        shared = a.patient == b.patient or here.shift == there.shift
        if shared and -b.duration < there.start - here.start < a.duration:
            yield f"the rule of one appointment at a time: {a} and {b} overlap"
