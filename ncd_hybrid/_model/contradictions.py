"""Rules that are each well formed, but cannot hold together. The messages name every row that takes part."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cache
from graphlib import CycleError, TopologicalSorter
from itertools import pairwise, permutations

from .clock import Clock
from .errors import Fault
from .instance import Instance
from .records import key_of

_MOST_ORDERED = 6


def contradictions(instance: Instance) -> list[Fault]:
    return [*_providers(instance), *(list(_circle(instance)) or _stays(instance))]


def _providers(instance: Instance) -> Iterator[Fault]:
    services = {service.name: (row, service.care_unit) for row, service in enumerate(instance.services)}
    units: dict[str, dict[str, tuple[str, int, str]]] = defaultdict(dict)
    for table in ("weekly_shifts", "dated_shifts") if instance.providers else ():
        for row, shift in enumerate(getattr(instance, table)):
            units[shift.operator].setdefault(shift.care_unit, (table, row, "care_unit"))
    for row, provider in enumerate(instance.providers):
        service_row, unit = services[provider.service]
        if unit not in units[provider.operator]:
            other, shift_place = next(iter(units[provider.operator].items()))
            cause = f"'{provider.operator}' works in {other}, but '{provider.service}' belongs to {unit}"
            yield Fault("providers", row, "operator", cause, (shift_place, ("services", service_row, "care_unit")))


def _circle(instance: Instance) -> Iterator[Fault]:
    rows = {(order.service, order.before): row for row, order in enumerate(instance.orders)}
    sorter: TopologicalSorter[str] = TopologicalSorter()
    for first, second in rows:
        sorter.add(second, first)
    try:
        sorter.prepare()
    except CycleError as error:
        circle = error.args[1]
        *others, last = sorted(rows[pair] for pair in pairwise(circle))
        cause = f"the orders form a circle: {' before '.join(circle)}"
        yield Fault("orders", last, "before", cause, tuple(("orders", row, "before") for row in others))


def _stays(instance: Instance) -> Iterator[Fault]:
    stays = {key_of(p): (row, p.longest_stay) for row, p in enumerate(instance.patients) if p.longest_stay is not None}
    if not stays:
        return
    steps = defaultdict(list)
    for row, step in enumerate(instance.steps):
        steps[step.pathway].append((f"{step.pathway}/{step.name}", step.services, ("steps", row, "services")))
    asked = [(enrolment.patient, *step) for enrolment in instance.enrolments for step in steps[enrolment.pathway]]
    asked += [
        (packet.patient, packet.id, packet.services, ("single_packets", row, "services"))
        for row, packet in enumerate(instance.single_packets)
    ]
    shortest = cache(lambda services: _shortest_visit(instance, services))
    length = Clock(instance.start_date).length
    for patient, name, services, place in asked:
        if patient in stays and stays[patient][1] < shortest(services):
            row, stay = stays[patient]
            cause = f"the longest stay is {length(stay)}, but '{name}' takes at least {length(shortest(services))}"
            yield Fault("patients", row, "longest_stay", cause, (place,))


def _shortest_visit(instance: Instance, names: tuple[str, ...]) -> int:
    """The least time in which a patient could have these services, with the gaps of orders and walks.

    Every order of them is tried. For many services that would take too long, so their durations are only summed.
    """
    services = [service for service in instance.services if service.name in names]
    if len(services) > _MOST_ORDERED:
        return sum(service.duration for service in services)
    orders = {(order.service, order.before): order.gap for order in instance.orders}
    walks = {frozenset((walk.care_unit, walk.other)): walk.minutes for walk in instance.walks}
    lengths = []
    for sequence in permutations(services):
        ends: list[int] = []
        for position, service in enumerate(sequence):
            earlier = sequence[:position]
            if any((service.name, other.name) in orders for other in earlier):
                break
            gaps = [
                max(orders.get((a.name, service.name), 0), walks.get(frozenset((a.care_unit, service.care_unit)), 0))
                for a in earlier
            ]
            ends.append(max(map(int.__add__, ends, gaps), default=0) + service.duration)
        else:
            lengths.append(ends[-1])
    return min(lengths)
