"""Tiny instances, and their optima by brute force. Nothing here uses a solver's code."""

import time
from functools import cache
from itertools import product
from pathlib import Path
from random import Random

from ncd_hybrid import Instance, Interdiction, Necessity, Packet, Patient, Service, Shift

ROOT = Path(__file__).parent.parent
EXAMPLE = ROOT / "instances" / "clinic.json"


@cache
def tiny(seed):
    """Crowded days that repeat with small differences, shared services, empty shifts, and rules at the edge."""
    random = Random(seed)
    horizon = random.randint(2, 3)
    services = [Service(f"s{i}", f"u{i % 2}", random.randint(1, 3)) for i in range(random.randint(3, 4))]
    names = [service.name for service in services]
    usual = [(unit, f"o{n}", random.randint(0, 1), random.randint(2, 4)) for unit in ("u0", "u1") for n in range(2)]
    usual = [shift for shift in usual if shift[1] == "o0" or random.random() < 0.6]
    shifts = [
        Shift(day, unit, operator, start, start + random.choice([length] * 5 + [0, length - 1, length + 1]))
        for day in range(1, horizon + 1)
        for unit, operator, start, length in usual
    ]
    patients = [Patient(f"p{i}", random.randint(1, 2)) for i in range(random.randint(2, 5))]
    packets = []
    for number in range(random.randint(5, 7)):
        first = random.randint(1, horizon)
        own = tuple(random.sample(names, random.choice([1, 2, 2])))
        packets.append(
            Packet(random.choice(patients).name, f"k{number}", own, first, first, first + random.randint(0, 1))
        )
    pairs = random.sample(list(product(names, names)), 3)
    return Instance(
        horizon=horizon,
        services=tuple(services),
        patients=tuple(patients),
        single_packets=tuple(packets),
        dated_shifts=tuple(shifts),
        interdictions=tuple(Interdiction(*pair, random.randint(0, 1)) for pair in pairs[: random.randint(0, 2)]),
        necessities=tuple(
            Necessity(*pairs[2], lo := random.randint(0, 1), lo + n) for n in range(random.randint(0, 1))
        ),
    )


@cache
def fits(shifts, tasks):
    """`shifts` are (unit, start, end) and `tasks` (patient, unit, duration). Every place is tried for every task."""

    def place(rest, taken):
        if not rest:
            return True
        patient, unit, duration = rest[0]
        for index, (own_unit, first, end) in enumerate(shifts):
            for start in range(first, end - duration + 1) if own_unit == unit else ():
                slots = {(who, t) for who in (index, f"patient {patient}") for t in range(start, start + duration)}
                if taken.isdisjoint(slots) and place(rest[1:], taken | slots):
                    return True
        return False

    return place(sorted(tasks, key=lambda task: -task[2]), frozenset())


def appointments(plan):
    return {(packet.patient, service, day) for packet, day in plan.items() for service in packet.services}


def day_fits(instance, plan, day):
    kinds = {service.name: (service.care_unit, service.duration) for service in instance.services}
    shifts = tuple((shift.care_unit, shift.start, shift.end) for shift in instance.shifts if shift.day == day)
    return fits(shifts, tuple(sorted((p, *kinds[s]) for p, s, d in appointments(plan) if d == day)))


def forbidden(instance, plan):
    gets = appointments(plan)
    spans = [(rule.service, rule.forbids, rule.days) for rule in instance.interdictions if rule.days]
    spans += [(rule.service, rule.requires, rule.earliest - 1) for rule in instance.necessities]
    return any((p, b, d + gap) in gets for a, b, n in spans for p, s, d in gets if s == a for gap in range(n + 1))


def unmet(instance, plan):
    gets = appointments(plan)
    return {
        (p, rule.requires, d)
        for rule in instance.necessities
        for p, s, d in gets
        if s == rule.service and d + rule.latest <= instance.horizon
        if not any((p, rule.requires, d + gap) in gets for gap in range(rule.earliest, rule.latest + 1))
    }


@cache
def valid_plans(instance):
    choices = [[None, *range(packet.earliest, packet.latest + 1)] for packet in instance.packets]
    plans = ({p: day for p, day in zip(instance.packets, days, strict=True) if day} for days in product(*choices))
    return [
        plan
        for plan in plans
        if not forbidden(instance, plan) and not unmet(instance, plan)
        if all(day_fits(instance, plan, day) for day in set(plan.values()))
    ]


def cost(instance, plan, objective="priority"):
    priority = {patient.name: patient.priority for patient in instance.patients}
    duration = {service.name: service.duration for service in instance.services}
    missed = [packet for packet in instance.packets if packet not in plan]
    if objective == "count":
        return (len(missed),)
    if objective == "duration":
        return (sum(priority[packet.patient] * duration[s] for packet in missed for s in packet.services),)
    levels = sorted({priority[packet.patient] for packet in instance.packets}, reverse=True)
    return tuple(sum(priority[packet.patient] == level for packet in missed) for level in levels)


def optimum(instance, objective="priority"):
    return min(cost(instance, plan, objective) for plan in valid_plans(instance))


def plan_of(instance, result):
    packets = {(packet.patient, packet.id): packet for packet in instance.packets}
    return {packets[row.patient, row.packet]: row.day for row in result.scheduled}


def wait_for(condition):
    for _ in range(2400):
        if found := condition():
            return found
        time.sleep(0.05)
    raise AssertionError("it never happened")
