"""Seeded solves of tiny instances, with every rule, pins, replans, any options, and solvers that give up."""

import datetime
from dataclasses import replace
from itertools import product

from brute_force import appointments, valid_plans
from support import RULES, drawn_rule

import cp_models.linear_cpsat
import cp_models.linear_highs
import cp_models.linear_pdlp
import ncd_hybrid as n
from cp_models.data import Verdict
from cp_models.linear import Answer
from ncd_hybrid._model.validation import faults
from ncd_hybrid._solver.cuts.finders import FINDERS
from ncd_hybrid._solver.cuts.strategy import LIFTS
from ncd_hybrid._solver.days.backends import BACKENDS
from ncd_hybrid._solver.master.master import Master, MasterAnswer
from ncd_hybrid._solver.search.construction import Construction

MONDAY = datetime.date(2027, 3, 1)
RULE = ':- appointment("p0", _, D), appointment("p1", _, D).'


def obeys_the_rule(plan):
    return not {d for p, d in plan.items() if p.patient == "p0"} & {d for p, d in plan.items() if p.patient == "p1"}


def instance(random):
    base = plain(random)
    kinds = random.sample(RULES, random.choice([0, 0, 0, 1, 2, 4, len(RULES)]))
    if "equipment" not in kinds and random.random() < 0.4:  # days then fail across parts
        kinds.append("equipment")
    while True:
        found = base
        for kind in sorted(kinds, key=lambda kind: kind == "stays"):
            found = replace(found, **drawn_rule(kind, found, random))
        if not faults(found):
            break
    for _ in range(random.choice([0, 2, 4]) if found.start_date else 0):
        found = decided(found, random)
    for _ in range(random.choice([0, 0, 1, 2])):
        found = pinned(found, random)
    return found


def plain(random):
    """Up to four levels of priority, and care units that often share no packet, so that the prover has parts."""
    horizon, units = random.choice([2, 2, 3, 4]), ["u0", "u1", "u2"][: random.randint(2, 3)]
    services = [n.Service(f"s{i}", units[i % len(units)], random.randint(1, 3)) for i in range(random.randint(4, 5))]
    names = [service.name for service in services]
    usual = [(unit, f"o{i}", random.randint(0, 1), random.randint(2, 5)) for unit in units for i in range(2)]
    usual = [shift for shift in usual if shift[1] == "o0" or random.random() < 0.4]
    patients = [n.Patient(f"p{i}", random.randint(1, 4)) for i in range(random.choice([2, 4, 8, 12]))]
    packets, sizes = [], random.choice([[1], [1, 1, 1, 2], [1, 2, 2], [1, 2, 3]])
    for number in range(random.randint(6, 10)):
        first = random.randint(1, horizon)
        last = min(horizon, first + random.choice([0, 1, 1, 2 if number < 3 else 0]))
        own = tuple(random.sample(names, random.choice(sizes)))
        packets.append(
            n.Packet(random.choice(patients).name, f"k{number}", own, random.randint(first, last), first, last)
        )
    pairs = random.sample(list(product(names, names)), 4)
    if random.random() < 0.3:  # a packet that clashes with itself
        pairs[0] = (own * 2)[:2]
    forbidding = dict.fromkeys(pairs[: random.randint(0, 3)])
    return n.Instance(
        horizon=horizon,
        start_date=random.choice([None, MONDAY]),
        services=tuple(services),
        patients=tuple(patients),
        single_packets=tuple(packets),
        dated_shifts=tuple(
            n.Shift(day, unit, operator, start, start + random.choice([length] * 6 + [0, length - 1, length + 1]))
            for day in range(1, horizon + 1)
            for unit, operator, start, length in usual
        ),
        interdictions=tuple(n.Interdiction(*pair, random.randint(1, 2)) for pair in forbidding),
        necessities=tuple(
            n.Necessity(*pairs[3], lo := random.randint(0, 1), lo + random.randint(0, 1))
            for _ in range(random.randint(0, 1))
        ),
    )


def decided(old, random):
    """A decision on one packet, or an end to the enrolment. Another operator stands in for the patient's own."""
    packet, day = random.choice(old.packets), random.randint(0, old.horizon + 1)
    kind = random.choice(["done", "skip", "extend", "extend", "operator", "operator", "operator", "end"])
    if kind == "end":
        return replace(old, enrolments=tuple(replace(each, end=max(2, day)) for each in old.enrolments))
    row = n.Decision(packet.patient, packet.id, kind, day)
    if kind == "operator":
        row = replace(row, day=None, operator="o1")
        new = replace(old, providers=(*old.providers, n.Provider(packet.services[0], "o0", packet.patient)))
    else:
        new = old
    new = replace(new, decisions=(*old.decisions, row))
    return old if faults(new) else new


def pinned(free, random):
    """An appointment of some valid plan. Its operator and time are drawn blindly, so a few pins cannot hold."""
    gets = sorted(appointments(random.choice(valid_plans(free) or [{}])))
    if not gets:
        return free
    patient, service, day = random.choice(gets)
    unit = next(each.care_unit for each in free.services if each.name == service)
    shift = random.choice([shift for shift in free.shifts if (shift.day, shift.care_unit) == (day, unit)])
    operator, start = random.choice([None, shift.operator]), random.choice([None, shift.start, shift.start + 1])
    fixed = replace(free, pins=(*free.pins, n.Pin(patient, service, day, operator, start)))
    return free if faults(fixed) else fixed


def changed(old, random):
    """What a planner may have typed since the last plan."""
    day, copied = random.randint(1, old.horizon), random.choice(old.single_packets)
    changes = [
        {"closures": (*old.closures, n.Closure(day, day, random.choice(["u0", "u1"]), "o0"))},
        {"absences": (*old.absences, n.Absence(copied.patient, day, day))},
        {"notice": random.randint(1, 2) if old.start_date else 0},
        {"missed": (n.MissedVisit(copied.patient, 1),)},
        {
            "patients": (*old.patients, n.Patient("new", random.randint(1, 5))),
            "single_packets": (*old.single_packets, replace(copied, patient="new", latest=old.horizon)),
        },
    ]
    for change in random.sample(changes, random.randint(1, 3)):
        old = replace(old, **change)
    return old


def options(random, rules_file):
    def chance(share):
        return random.random() < share

    found = {
        "objective": random.choice(["priority", "priority", "priority", "count", "duration"]),
        "sub": random.choice(["cpsat", "asp"]),
        "cuts": "+".join([random.choice(list(FINDERS)), *random.sample(LIFTS, random.choice([0, 1, 3, len(LIFTS)]))]),
        "relaxation": random.choice(["packing", "capacity", "capacity"]),
        "quick": chance(0.7),
        "cache": chance(0.7),
        "workers": 1 + chance(0.2),
        "seed": random.randrange(100),
        "comfort": chance(0.8),
        "fewer_journeys": chance(0.5),
        "second_opinion": chance(0.1),
        "audit_cuts": chance(0.15),
        "rules": rules_file if chance(0.1) else None,
        "clingo": random.choice([[], [], [], ["--opt-strategy=bb"], ["--opt-strategy=bb,hier"]]),
    }
    prices = {"prices": random.choice(["auto", "auto", "none", "patients+days", "agendas", "days+agendas+patients"])}
    if chance(0.4):  # the prover does the most here
        return found | prices | {"objective": "priority", "relaxation": "capacity", "search": False, "rules": None}
    if chance(0.7):
        return (
            found | prices | {"bound": random.choice(["auto", "auto", "cpsat", "highs", "none"]), "search": chance(0.6)}
        )
    method = random.choice(["lbbd-restart", "branch-and-check", "monolithic", "monolithic-cpsat", "split"])
    return found | {"method": method} | ({"rules": None} if method == "monolithic-cpsat" else {})


def tuning(random):
    """Numbers that make a tiny problem take the ways of a large one."""
    sizes = {name: 0 for name in ("sizes.part", "sizes.grounded", "sizes.large") if random.random() < 0.75}
    return sizes | {"turns.first_anneal_seconds": 0.002, "comfort.minutes_per_day": 0.5}


def hinder(monkeypatch, random):
    """Make each solver give up now and then."""
    share = random.choice([0, 0.3, 0.6, 0.6])

    def gives_up():
        return random.random() < share

    def undecided(minimise):
        def ask(question):
            if not gives_up():
                return minimise(question)
            values, bound, _ = minimise(replace(question, on_bound=None))
            return Answer(random.choice([None, values]), random.choice([None, bound and bound - 1]))

        return ask

    def slow(backend):
        def ask(day, effort):
            return Verdict(None) if effort < 5 and gives_up() else backend(day, effort)

        ask.__module__ = backend.__module__
        return ask

    def solve(master, conflicts=None, *others, **named):
        best, finished = real_solve(master, conflicts, *others, **named)
        if conflicts and gives_up():
            return MasterAnswer(random.choice([None, best]), False)
        return MasterAnswer(best, finished)

    def solve_lp(matrix, offset, iterations):
        return real_solve_lp(matrix, offset, random.randint(1, 20) if gives_up() else iterations)

    def fill(construction, packets, *others, **named):
        real_fill(construction, [k for k in packets if not gives_up()], *others, **named)

    real_solve, real_solve_lp, real_fill = Master.solve, cp_models.linear_pdlp._solve, Construction.fill
    monkeypatch.setattr(Construction, "fill", fill)
    monkeypatch.setattr(Master, "solve", solve)
    monkeypatch.setattr(cp_models.linear_pdlp, "_solve", solve_lp)
    for engine in (cp_models.linear_cpsat, cp_models.linear_highs):
        monkeypatch.setattr(engine, "minimise", undecided(engine.minimise))
    for name, backend in BACKENDS.items():
        monkeypatch.setitem(BACKENDS, name, slow(backend))
