"""The objectives that `--objective` names. Each is one function, which prices the packets that are left out.

The checker works each objective out again for itself, in `_checking/costs.py`.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator

from ..._model.instance import Instance
from .levels import Goal, Level


def count(instance: Instance) -> Iterator[Level]:
    """The paper's objective: each packet costs 1."""
    yield Level(Goal.OBJECTIVE, "count", dict.fromkeys(range(len(instance.packets)), 1))


def priority(instance: Instance) -> Iterator[Level]:
    """Each packet costs 1, on a level of its patient's priority."""
    missed: dict[int, dict[int, int]] = defaultdict(dict)
    for k, packet in enumerate(instance.packets):
        missed[instance._patients[packet.patient].priority][k] = 1
    for urgency in sorted(missed, reverse=True):
        yield Level(Goal.OBJECTIVE, f"priority {urgency}", missed[urgency])


def duration(instance: Instance) -> Iterator[Level]:
    """Each packet costs the duration of its services, times its patient's priority."""
    lengths = {service.name: service.duration for service in instance.services}
    prices = {
        k: instance._patients[packet.patient].priority * sum(lengths[service] for service in packet.services)
        for k, packet in enumerate(instance.packets)
    }
    yield Level(Goal.OBJECTIVE, "duration", prices)


LEVELS_OF: dict[str, Callable[[Instance], Iterator[Level]]] = {
    objective.__name__: objective for objective in (count, priority, duration)
}
