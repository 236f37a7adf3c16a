"""Tiny instances, and their optima by brute force. Nothing here uses a solver's code."""

import time
from dataclasses import replace
from functools import cache
from itertools import combinations, product
from pathlib import Path
from random import Random

import ncd_hybrid
from ncd_hybrid import Instance, Interdiction, Necessity, Packet, Patient, Service, Shift
from ncd_hybrid._instance.contradictions import _shortest_visit
from ncd_hybrid._instance.validation import faults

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
            instance = replace(instance, **_drawn(kind, instance, random))
        if not faults(instance):
            return instance
    raise AssertionError(f"seed {seed} draws only contradictions")


def _drawn(kind, instance, random):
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
    return _agenda_exists(instance, day, frozenset((p, s) for p, s, d in appointments(plan) if d == day))


@cache
def _agenda_exists(instance, day, wanted):
    """Every place is tried for every appointment."""
    service = {service.name: service for service in instance.services}
    orders = {(order.service, order.before): order.gap for order in instance.orders}
    walks = {frozenset((walk.care_unit, walk.other)): walk.minutes for walk in instance.walks}
    stay = {patient.name: patient.longest_stay or 99 for patient in instance.patients}

    def agree(one, other):
        (start, end, p, s, who), (later, last, q, t, whom) = sorted((one, other))
        if p != q:
            return who != whom or end <= later
        gap = max(orders.get((s, t), 0), walks.get(frozenset((who[0], whom[0])), 0))
        return (t, s) not in orders and end + gap <= later and last - start <= stay[p]

    def equipped(placed):
        return all(
            sum(start <= time < end and s in kind.services for start, end, _, s, _ in placed) <= kind.count
            for kind in instance.equipment
            for time, *_ in placed
        )

    def extend(rest, placed):
        return not rest or any(
            all(agree(new, old) for old in placed) and equipped([*placed, new]) and extend(rest[1:], [*placed, new])
            for new in rest[0]
        )

    return extend(sorted((list(_places(instance, day, p, service[s])) for p, s in sorted(wanted)), key=len), [])


def _places(instance, day, patient, service):
    rows = [row for row in instance.providers if row.service == service.name]
    allowed = [r.operator for r in rows if r.patient == patient] or [r.operator for r in rows if r.patient is None]
    hours = [row for row in instance.service_hours if row.service == service.name]
    week = [row for row in instance.availabilities if row.patient == patient]
    away = [row for row in instance.absences if row.patient == patient and row.first <= day <= row.last]
    for shift in instance.shifts:
        if (shift.day, shift.care_unit) == (day, service.care_unit) and shift.operator in (allowed or [shift.operator]):
            for start in range(shift.start, shift.end - service.duration + 1):
                end = start + service.duration
                if (
                    (not hours or any(row.start <= start and end <= row.end for row in hours))
                    and (not week or any(r.weekday == day - 1 and r.start <= start and end <= r.end for r in week))
                    and all(end <= row.start or row.end <= start for row in away)
                ):
                    yield start, end, patient, service.name, (shift.care_unit, shift.operator)


def known(instance, plan):
    return appointments(plan) | {(past.patient, past.service, past.day) for past in instance.history}


def forbidden(instance, plan):
    gets = appointments(plan)
    spans = [(rule.service, rule.forbids, rule.days) for rule in instance.interdictions if rule.days]
    spans += [(rule.service, rule.requires, rule.earliest - 1) for rule in instance.necessities]
    given = known(instance, plan)
    return any((p, b, d + gap) in gets for a, b, n in spans for p, s, d in given if s == a for gap in range(n + 1))


def crowded(instance, plan):
    days = [day for packet, day in plan.items() if packet.id.startswith("care/")]
    return any(abs(a - b) < instance.steps[0].least_gap for a, b in combinations(days, 2))


def unmet(instance, plan, of_history=False):
    given = known(instance, plan)
    needs = [(rule, rule.earliest, rule.latest) for rule in instance.necessities]
    needs += [] if of_history else [(rule, -rule.latest, -rule.earliest) for rule in instance.prerequisites]
    return {
        (p, rule.requires, d)
        for rule, lo, hi in needs
        for p, s, d in given
        if s == rule.service and d + hi <= instance.horizon and (d < 1 <= d + hi if of_history else d >= 1)
        if not any((p, rule.requires, d + gap) in given for gap in range(lo, hi + 1))
    }


@cache
def valid_plans(instance):
    choices = [[None, *range(packet.earliest, packet.latest + 1)] for packet in instance.packets]
    plans = ({p: day for p, day in zip(instance.packets, days, strict=True) if day} for days in product(*choices))
    return [
        plan
        for plan in plans
        if not forbidden(instance, plan) and not unmet(instance, plan) and not crowded(instance, plan)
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
    """The follow-ups that the history makes due come first."""
    return min((len(unmet(instance, plan, True)), cost(instance, plan, objective)) for plan in valid_plans(instance))[1]


def plan_of(instance, result):
    packets = {(packet.patient, packet.id): packet for packet in instance.packets}
    return {packets[row.patient, row.packet]: row.day for row in result.scheduled}


def wait_for(condition):
    for _ in range(2400):
        if found := condition():
            return found
        time.sleep(0.05)
    raise AssertionError("it never happened")
