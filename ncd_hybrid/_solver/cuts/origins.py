"""Where a cut came from: its core, and the lifts that changed it."""

from typing import NamedTuple

from cp_models.data import Task

from ..problem.cuts import Cut, Load, OnDay, fewest_breaking, loads_of
from .failure import Failure
from .lifts import similar_days


class Origin(NamedTuple):
    """A cut's `core` of packets, the `tasks` among them that are to blame, and the `lifts` that changed it."""

    core: list[int]
    tasks: list[Task]
    lifts: list[str]


def origin(failure: Failure, cut: Cut) -> Origin:
    """Trace a cut back. If no finder's core led to it, its core is the fewest packets that break it."""
    source = failure._sources.get(cut)
    if isinstance(source, tuple):
        core, tasks = source
        return Origin(core, tasks, _lifts(failure, cut, tasks))
    core = fewest_breaking(failure._problem, cut, failure.packets)
    if source == "windows":  # a packet's other appointments are what narrows a window
        return Origin(core, failure.tasks(core), [source])
    named = [condition.packet for condition in cut.conditions if isinstance(condition, OnDay)]
    weighed = {service for load in loads_of(cut) for service, _ in load.weights}
    tasks = [task for task in failure.tasks(core) if task.service in weighed or task in failure.tasks(named)]
    return Origin(core, tasks, [source] if source else [])


def _lifts(failure: Failure, cut: Cut, tasks: list[Task]) -> list[str]:
    """The lifts whose effect shows in the cut, which may be fewer than were asked for."""
    loads = loads_of(cut)
    by_name = all(isinstance(condition, Load) and condition.patient is not None for condition in cut.conditions)
    kinds = {(task.unit, task.duration) for task in tasks}
    shown = {
        "appointments": bool(loads) and by_name,
        "patients": bool(loads) and not by_name,
        "longer": any(failure.services[service] not in kinds for load in loads for service, _ in load.weights),
        "dominated": not similar_days(failure, tasks, dominated=False).keys() >= set(cut.days),
    }
    return [lift for lift, shows in shown.items() if shows]
