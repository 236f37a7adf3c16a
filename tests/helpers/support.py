"""Tiny seeded instances, and other things that many tests need."""

import time
from dataclasses import replace
from functools import cache
from itertools import combinations, product
from pathlib import Path
from random import Random

import ncd_hybrid
from ncd_hybrid import Instance, Interdiction, Necessity, Packet, Patient, Service, Shift
from ncd_hybrid._model.contradictions import _shortest_visit
from ncd_hybrid._model.validation import faults
from ncd_hybrid._solver.problem.preference_levels import VISITS, days_from_ideal

ROOT = Path(__file__).parents[2]
EXAMPLE = ROOT / "instances" / "clinic.json"
FAILING_DAYS = ncd_hybrid.generate(patients=14, days=7, operators=1, staggered=True, seed=3)
"""A small instance whose proof needs cuts."""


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


RULES = (
    *("providers", "service_hours", "availabilities", "closures", "absences", "orders", "walks", "stays"),
    *("equipment", "prerequisites", "history", "repeats"),
)


@cache
def ruled(seed):
    """A tiny instance with longer shifts and a clinic's rules: each of them alone, and then several together."""
    random, base = Random(seed), tiny(seed)
    alone = seed % (2 * len(RULES))
    kinds = RULES[alone : alone + 1] or random.sample(RULES, random.randint(3, len(RULES)))
    base = replace(base, dated_shifts=tuple(replace(s, end=s.end + 1 + seed % 2) for s in base.dated_shifts))
    for _ in range(50):
        instance = base
        for kind in sorted(kinds, key=lambda kind: kind == "stays"):
            instance = replace(instance, **drawn_rule(kind, instance, random))
        if not faults(instance):
            return instance
    raise AssertionError(f"seed {seed} draws only contradictions")


def drawn_rule(kind, instance, random):
    n, choice, between = ncd_hybrid, random.choice, random.randint
    names = [service.name for service in instance.services]
    patients = [patient.name for patient in instance.patients]
    days = range(1, instance.horizon + 1)

    def span():
        return (start := between(0, 2)), start + between(2, 4)

    def hours():
        return (start := between(0, 3)), start + between(1, 2)

    match kind:
        case "providers":
            staff = sorted({(shift.care_unit, shift.operator) for shift in instance.dated_shifts})
            pairs = [(s.name, o) for s in instance.services for unit, o in staff if unit == s.care_unit]
            return {kind: tuple(n.Provider(*choice(pairs), choice([None, choice(patients)])) for _ in range(4))}
        case "service_hours":
            return {kind: tuple(n.ServiceHours(choice(names), *span()) for _ in range(3))}
        case "availabilities":
            return {kind: tuple(n.Availability(choice(patients[:2]), choice(days) - 1, *span()) for _ in range(5))}
        case "closures":
            return {kind: tuple(n.Closure(1, choice(days), choice(["u0", "u1"]), "o0", *hours()) for _ in range(2))}
        case "absences":
            return {kind: tuple(n.Absence(choice(patients), 1, choice(days), *hours()) for _ in range(3))}
        case "orders":
            pairs = list(combinations(random.sample(names, len(names)), 2))
            return {kind: tuple(n.Order(*pair, between(0, 1)) for pair in random.sample(pairs, 3))}
        case "walks":
            return {kind: (n.Walk("u0", choice(["u0", "u1", "u1"]), between(1, 2)),)}
        case "stays":
            own = {name: [p.services for p in instance.packets if p.patient == name] for name in patients}
            least = {name: max((_shortest_visit(instance, s) for s in own[name]), default=1) for name in patients}
            stays = {name: least[name] + between(0, bool(instance.orders)) for name in patients}
            return {"patients": tuple(replace(p, longest_stay=stays[p.name]) for p in instance.patients)}
        case "equipment":
            return {kind: tuple(n.Equipment(f"e{i}", 1 + i, tuple(random.sample(names, 2 + i))) for i in range(2))}
        case "prerequisites":
            lo = between(0, 1)
            return {
                kind: (n.Prerequisite(*(pair := random.sample(names, 2)), lo, lo + between(0, 2)),),
                "history": (*instance.history, n.PastService(choice(patients), pair[1], 0)),
            }
        case "history":
            first, second = random.sample(names, 2)
            return {
                kind: (
                    *instance.history,
                    *(n.PastService(p, s, between(-1, 0)) for p in patients for s in (first, choice(names))),
                ),
                "necessities": (Necessity(first, second, between(1, 2), 2),),
            }
    step = n.Step("care", "check", (choice(names),), every=1, times=2, tolerance=1, least_gap=between(1, 2))
    return {
        "steps": (step,),
        "enrolments": (n.Enrolment(patients[0], "care", 1),),
        "single_packets": instance.single_packets[:5],
    }


def drawn(seed):
    """Seeds from 1,000 on have a clinic's rules."""
    return tiny(seed) if seed < 1000 else ruled(seed)


def wait_for(condition):
    for _ in range(2400):
        if found := condition():
            return found
        time.sleep(0.05)
    raise AssertionError("it never happened")


def with_preferences(problem, fewer_journeys):
    """With the levels that the stages of comfort add."""
    return replace(problem, levels=problem.levels.plus(*[VISITS] * fewer_journeys, days_from_ideal(problem)))
