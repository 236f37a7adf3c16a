"""Each reason is true: take away what it names, and that obstacle is gone."""

from collections import Counter
from dataclasses import replace

import pytest
from brute_force import appointments, plan_of, valid_plans
from reasons import WITHOUT, check_explanations
from support import drawn, tiny

from ncd_hybrid import Absence, Equipment, Instance, Packet, Patient, Pin, Service, Shift, explain, solve
from ncd_hybrid._clinic.explaining.explanation import bottlenecks

pytestmark = pytest.mark.usefixtures("in_process")

HURRIED = Instance(
    horizon=1,
    services=(Service("a", "x", 1), Service("b", "y", 1)),
    patients=(Patient("p", longest_stay=3),),
    single_packets=(Packet("p", "k", ("a", "b"), 1, 1, 1),),
    dated_shifts=(Shift(1, "x", "o", 0, 1), Shift(1, "y", "o", 3, 4)),
)


def test_reasons_against_brute_force():
    kinds = Counter()
    for instance in [*map(drawn, [*range(100), *range(1008, 1176)]), HURRIED]:
        result = solve(instance, workers=1)
        kinds += check_explanations(instance, plan_of(instance, result), explain(instance, result))
    assert set(kinds) == {"shift", "sequence", "rule", "necessity", "displaces", "prerequisite", "repeat", *WITHOUT}


def test_a_pin_can_make_a_packet_impossible():
    changed = 0
    for free in map(tiny, range(30)):
        if not (gets := sorted(appointments(valid_plans(free)[-1]))):
            continue
        instance = replace(free, pins=(Pin(*gets[0]),))
        for each in explain(instance, solve(instance, workers=1)):
            having = [plan for plan in valid_plans(free) if any(p.id == each.packet for p in plan)]
            assert each.impossible == all(gets[0] not in appointments(plan) for plan in having)
            changed += each.impossible and bool(having)
    assert changed


def test_the_example(clinic, planned):
    (absent,) = (each for each in explain(clinic, planned, patient="patient 07") if each.packet.endswith("review/2"))
    assert absent.impossible and {obstacle.kind for obstacle in absent.obstacles} == {"absence"}
    ranked = bottlenecks(explain(clinic, planned), per_day=True)
    assert ranked[0].packets == max(each.packets for each in ranked) > 0


def test_a_pinned_time_is_named_where_the_shift_is_long_enough():
    pin = Pin("p", "a", 1, start=1)
    instance = Instance(
        horizon=1,
        services=(Service("a", "x", 2), Service("b", "x", 2)),
        patients=(Patient("p"),),
        single_packets=(Packet("p", "one", ("a",), 1, 1, 1), Packet("p", "both", ("a", "b"), 1, 1, 1)),
        dated_shifts=(Shift(1, "x", "o", 0, 4),),
        pins=(pin,),
    )
    (why,) = explain(instance, solve(instance, workers=1))
    assert why.pins == (pin,) and [(o.kind, o.pins) for o in why.obstacles] == [("pin", (pin,))]


def test_only_the_equipment_that_is_taken_is_named():
    instance = Instance(
        horizon=1,
        services=(Service("a", "x", 1), Service("b", "x", 1)),
        patients=(Patient("p", 2), Patient("q")),
        single_packets=(Packet("p", "k", ("a",), 1, 1, 1), Packet("q", "k", ("b",), 1, 1, 1)),
        dated_shifts=(Shift(1, "x", "one", 0, 1), Shift(1, "x", "two", 0, 1)),
        equipment=(Equipment("probe", 1, ("b",)), Equipment("couch", 1, ("a", "b"))),
    )
    (why,) = explain(instance, solve(instance, workers=1))
    assert [(o.text, o.care_units) for o in why.obstacles] == [("no couch is free: it would displace p's k", ())]


def test_a_rule_is_named_for_a_packet_of_many_services():
    """Any two of its services fit before the absence, so only a solver sees that all six do not."""
    names = tuple("abcdef")
    instance = Instance(
        horizon=1,
        services=tuple(Service(name, "x", 2) for name in names),
        patients=(Patient("p"),),
        single_packets=(Packet("p", "k", names, 1, 1, 1),),
        dated_shifts=(Shift(1, "x", "o", 0, 20),),
        absences=(Absence("p", 1, 1, 11, 20),),
    )
    (why,) = explain(instance, solve(instance, workers=1))
    assert [obstacle.kind for obstacle in why.obstacles] == ["absence"]
