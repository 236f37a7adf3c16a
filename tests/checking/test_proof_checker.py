"""Proofs against brute force: a true bound gets one, and nothing gets a false bound past the checker.

NCD_HYBRID_SEEDS=FIRST:END runs other seeds than the quick slice.
"""

import ast
import os
import sys
from collections import Counter
from contextlib import suppress
from dataclasses import replace
from functools import cache
from itertools import combinations
from random import Random

import mixed
import pytest
from brute_force import agenda, appointments, cost, day_fits, unmet, valid_plans
from support import ROOT
from vipr_checker import check_vipr

from ncd_hybrid._checking.proofs.check import check_proof
from ncd_hybrid._checking.proofs.dates import DateRules
from ncd_hybrid._checking.proofs.days import DaySearch
from ncd_hybrid._checking.proofs.refusal import RefusalError, Steps, within
from ncd_hybrid._checking.proofs.rows import Inequalities
from ncd_hybrid._formats.json.proofs import proof_text, read_proof
from ncd_hybrid._model import proof as p
from ncd_hybrid._model.validation import faults
from ncd_hybrid._solver.proofs.certify import attempt_proof
from ncd_hybrid._solver.proofs.vipr import vipr_text
from ncd_hybrid._solver.workers.deadline import Deadline

SEEDS = range(*map(int, os.environ.get("NCD_HYBRID_SEEDS", "0:60").split(":")))


@cache
def drawn(seed):
    """An instance that has a schedule, with any of the rules, and an objective."""
    random = Random(seed)
    while not valid_plans(instance := mixed.instance(random)):
        pass
    return instance, ("priority", "count", "duration")[seed % 3]


def best(instance, objective):
    """As a proof states it. It counts only the follow-ups that some packet could meet, and equal ones once."""
    dates = DateRules(instance)
    plan = min(valid_plans(instance), key=lambda plan: (unmet_ways(dates, plan), cost(instance, plan, objective)))
    assert bool(unmet(instance, plan, True)) >= bool(unmet_ways(dates, plan))
    return (*[unmet_ways(dates, plan)] * bool(dates.follow_ups), *cost(instance, plan, objective))


def unmet_ways(dates, plan):
    return sum(all(plan.get(dates.packets[k]) != day for k, day in ways) for ways in dates.follow_ups.values())


@cache
def proved(seed):
    instance, objective = drawn(seed)
    return attempt_proof(instance, objective, best(instance, objective), Deadline.after(None)).proof


def passes(instance, proof):
    try:
        check_proof(DateRules(instance), proof, Steps())
    except RefusalError:
        return False
    return True


@pytest.mark.parametrize("seed", SEEDS)
def test_the_optimum_is_proved(seed, tmp_path):
    instance, objective = drawn(seed)
    (path := tmp_path / "proof.json").write_text(proof_text(proved(seed)))
    proof = read_proof(path)
    assert proof == proved(seed) and proof.bound == best(instance, objective)
    for level, rows in zip(proof.levels, check_proof(DateRules(instance), proof, Steps()), strict=True):
        check_vipr(vipr_text(level, rows))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_bound_above_the_optimum_is_not(seed):
    instance, objective = drawn(seed)
    *first, last = true = best(instance, objective)
    proof, cause = attempt_proof(instance, objective, (*first, last + 1), Deadline.after(None))
    assert proof.bound <= true and "cost less than the bound" in cause and passes(instance, proof)


def altered(value, random):
    """One change somewhere inside: another number, name or reason, or an element dropped, doubled or moved."""
    if isinstance(value, int):
        return random.choice([value + 1, value - 1, 2 * value, -value, 0, random.randint(-3, 9)])
    if isinstance(value, str):
        words = [str(altered(int(w), random)) if w.isdigit() and random.random() < 0.6 else w for w in value.split(" ")]
        return " ".join(words) if " " in value else value[:-1] + str(random.randint(0, 3))
    if not value:
        return value
    if isinstance(value, dict):
        key = random.choice(list(value))
        if random.random() < 0.1:
            return value | {key: random.choice(list(value.values()))}
        return value | {key: altered(value[key], random)}
    items, index = list(value), random.randrange(len(value))
    if hasattr(value, "_fields"):
        return value._replace(**{value._fields[index]: altered(value[index], random)})
    if len({type(item) for item in items} - {p.Branch}) > 1 or len(items) == 2 or random.random() < 0.7:
        items[index] = altered(items[index], random)
    else:
        item = items.pop(index)
        for _ in range(random.randint(0, 2)):
            items.insert(random.randint(0, len(items)), item)
    return tuple(items)


@pytest.mark.parametrize("seed", SEEDS)
def test_no_altered_proof_of_a_false_bound_passes(seed):
    (instance, _), proof, random = drawn(seed), proved(seed), Random(seed)
    for _ in range(60):
        level = random.randrange(len(proof.bound))
        false = proof._replace(bound=tuple(most + (n == level) for n, most in enumerate(proof.bound)))
        for _ in range(random.randint(0, 4)):
            levels = tuple(altered(each, random) if n == level else each for n, each in enumerate(false.levels))
            closed = altered(false.closed, random) if random.random() < 0.2 else false.closed
            false = false._replace(levels=levels, closed=closed)
        assert not passes(instance, false)


def eased(instance, random):
    """The same packets under other rules, mostly weaker ones."""
    tables = ("interdictions", "necessities", "prerequisites", "providers", "service_hours", "availabilities")
    tables += ("closures", "absences", "orders", "walks", "equipment", "pins", "history")
    if random.random() < 0.5 and (filled := [table for table in tables if getattr(instance, table)]):
        rows = getattr(instance, table := random.choice(filled))
        return replace(instance, **{table: tuple(row for row in rows if random.random() < 0.4)})
    table, field, step = random.choice(
        [("dated_shifts", "end", 1), ("services", "duration", -1), ("single_packets", "latest", 1)]
    )
    rows = (
        replace(row, **{field: max(1, getattr(row, field) + step)}) if random.random() < 0.3 else row
        for row in getattr(instance, table)
    )
    return replace(instance, **{table: tuple(rows)})


def test_a_proof_passes_for_another_instance_only_if_it_is_true_there():
    outcomes = Counter()
    for seed in SEEDS:
        (instance, objective), random = drawn(seed), Random(seed)
        for other in (eased(instance, random) for _ in range(4)):
            if not faults(other) and (accepted := passes(other, proved(seed))) and valid_plans(other):
                assert proved(seed).bound <= best(other, objective), seed
                outcomes[accepted] += 1
            else:
                outcomes[False] += 1
    assert min(outcomes[True], outcomes[False]) > len(SEEDS) / 2


@pytest.mark.parametrize("seed", SEEDS)
def test_the_checkers_day_is_the_real_one(seed):
    instance, _ = drawn(seed)
    dates = DateRules(instance)
    days = DaySearch(dates, Steps())
    for day in range(1, instance.horizon + 1):
        own = [k for k in dates.packets if day in dates.open[k]]
        for packets in (each for size in range(1, 5) for each in combinations(own, size)):
            assert days.fits(day, packets) == day_fits(instance, {dates.packets[k]: day for k in packets}, day)


def invented_reasons(dates, groups, random):
    """Reasons of every kind, with no care for whether they are true."""
    instance, choice, between = dates.instance, random.choice, random.randint
    day = choice([group.day for group in groups.values()])
    names = [name for name, group in groups.items() if group.day == day]
    some = random.sample(names, between(1, len(names)))
    k, service = choice(list(dates.packets)), choice(instance.services).name
    own = [(j, d) for j in dates.packets for d in dates.open[j] if dates.packets[j].patient == dates.packets[k].patient]
    taken = tuple(random.choices(own or [(k, day)], k=between(1, 3)))
    packets = tuple(random.choices(list(dates.packets), k=between(1, 5)))
    shift, equipment = between(0, 4), choice([None, *(kind.name for kind in instance.equipment)])
    yield from (
        p.OneDay(k),
        p.FollowUpMet(between(0, 2)),
        p.PinKept(dates.packets[k].patient, service, day),
        p.Clash(taken),
    )
    yield from (p.NeedMet(taken, *need) for need in dates.needs(*taken[0]))
    yield from (p.Brings(k, service, day), p.Count(some[0]), p.Shifts(some[0]), p.Core(day, packets, between(0, 3)))
    yield p.Knapsack(tuple((name, between(-1, 4)) for name in some))
    yield p.SpanKnapsack(
        tuple((name, between(0, 4) if equipment else shift, between(-1, 4)) for name in some), equipment
    )
    limits = tuple(tuple(between(0, 3) for _ in some) for _ in range(2))
    yield p.Choice(tuple(some), limits, tuple(tuple(between(0, 3) for _ in some) for _ in range(6)))


def value_of(variable, dates, days, groups, choices, plan):
    """As the head of `rows.py` defines it."""

    def given(name):
        day, own = groups[name]
        return [each for each in agenda(dates.instance, plan, day) if each[2:4] in own]

    match variable.split():
        case ["on", day, *packets]:
            return any(plan.get(dates.packets[int(k)]) == int(day) for k in packets)
        case ["missed", k]:
            return dates.packets[int(k)] not in plan
        case ["unmet", number]:
            return all(plan.get(dates.packets[k]) != day for k, day in dates.follow_ups[int(number)])
        case ["count", name]:
            return sum((*each, groups[name].day) in appointments(plan) for each in groups[name].appointments)
        case ["shift", number, "of", name]:
            shift = days.shifts[groups[name].day].get(int(number))
            operator = shift and (shift.care_unit, shift.operator)
            return sum(who == operator and shift.start <= start < shift.end for start, *_, who in given(name))
        case ["load", number, "of", name]:
            counts = [len(given(group)) for group in choices[name].groups]
            covers = [all(map(int.__le__, counts, load)) for load in choices[name].loads]
            return int(number) == covers.index(True)


def test_every_row_that_the_checker_grants_is_true_of_every_schedule():
    granted = Counter()
    for seed in SEEDS:
        (instance, _), random = drawn(seed), Random(seed)
        dates = DateRules(instance)
        days = DaySearch(dates, Steps())
        reasons, rows = Inequalities(dates, days, Steps(), {}), []
        every = sorted({(packet.patient, service) for packet in instance.packets for service in packet.services})
        groups = {f"g{n}": p.Group(1 + n % 2, tuple(random.sample(every, random.randint(1, 2)))) for n in range(6)}
        for name, group in groups.items():
            reasons.add_group(name, group)
        for reason in (reason for _ in range(12) for reason in invented_reasons(dates, groups, random)):
            with suppress(RefusalError), within("the test"):
                if isinstance(reason, p.Choice):
                    reasons.add_choice(name := f"c{len(reasons.choices)}", reason)
                    rows += map(reasons.row, [p.OneLoad(name), *(p.Covers(name, group) for group in reason.groups)])
                else:
                    rows.append(reasons.row(reason))
                granted[type(reason)] += 1
        plans = sorted(valid_plans(instance), key=len, reverse=True)
        for plan in plans[:5] + random.sample(plans, min(5, len(plans))):
            variables = {variable for row in rows for variable in row.terms}
            values = {each: value_of(each, dates, days, groups, reasons.choices, plan) for each in variables}
            for terms, most, exact in rows:
                total = sum(factor * values[variable] for variable, factor in terms.items())
                assert total == most if exact else total <= most, (seed, terms, most)
    assert len(granted) == 12


def test_the_checker_uses_no_floating_point_and_no_library():
    for path in (ROOT / "ncd_hybrid" / "_checking").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            assert not isinstance(node, ast.Div) and getattr(node, "id", None) != "float", path
            assert not isinstance(getattr(node, "value", None), float), path
            if isinstance(node, ast.Import) or (isinstance(node, ast.ImportFrom) and not node.level):
                module = getattr(node, "module", None) or node.names[0].name
                assert module.partition(".")[0] in sys.stdlib_module_names, path
