"""Each reason is true: take away what it names, and that obstacle is gone."""

from collections import Counter
from dataclasses import replace

from support import appointments, crowded, day_fits, drawn, forbidden, plan_of, tiny, unmet, valid_plans

from ncd_hybrid import Instance, Packet, Patient, Pin, Service, Shift, explain, solve
from ncd_hybrid._explaining.explanation import bottlenecks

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
        plan, packets = plan_of(instance, result), {(p.patient, p.id): p for p in instance.packets}
        explanations = explain(instance, result)
        assert len(explanations) == len(result.unscheduled)
        for each in explanations:
            packet = packets[each.patient, each.packet]
            assert each.impossible == all(packet not in other for other in valid_plans(instance))
            assert {o.day for o in each.obstacles} == set(range(packet.earliest, packet.latest + 1))
            for obstacle in each.obstacles:
                kinds[obstacle.kind] += 1
                check(instance, plan, packet, obstacle, each.obstacles, packets)
    assert set(kinds) == {"shift", "sequence", "rule", "necessity", "displaces", "prerequisite", "repeat", *WITHOUT}


WITHOUT = {
    "provider": lambda _: {"providers": ()},
    "hours": lambda _: {"service_hours": ()},
    "availability": lambda _: {"availabilities": ()},
    "absence": lambda _: {"absences": ()},
    "order": lambda _: {"orders": ()},
    "walk": lambda _: {"walks": ()},
    "stay": lambda instance: {"patients": tuple(replace(p, longest_stay=None) for p in instance.patients)},
}


def with_only(instance, kinds):
    return replace(instance, **{k: v for kind in WITHOUT.keys() - kinds for k, v in WITHOUT[kind](instance).items()})


def check(instance, plan, packet, obstacle, all_obstacles, packets):
    day, named = obstacle.day, [packets[key] for key in obstacle.packets]

    def without(gone):
        return {p: d for p, d in plan.items() if p not in gone} | {packet: day}

    match obstacle.kind:
        case "shift":
            assert not day_fits(instance, {replace(packet, services=(obstacle.service,)): day}, day)
        case "sequence":
            assert not day_fits(instance, {packet: day}, day)
        case "rule":
            assert forbidden(instance, {p: plan[p] for p in named} | {packet: day})
            rules = [o for o in all_obstacles if (o.day, o.kind) == (day, "rule")]
            if all(o.packets for o in rules):
                assert not forbidden(instance, without([packets[key] for o in rules for key in o.packets]))
        case kind if kind in WITHOUT:
            kinds = {o.kind for o in all_obstacles if o.day == day}
            assert not day_fits(with_only(instance, kinds), {packet: day}, day)
            assert day_fits(with_only(instance, kinds - {kind}), {packet: day}, day)
        case "repeat":
            assert crowded(instance, {named[0]: plan[named[0]], packet: day})
        case "necessity" | "prerequisite":
            assert (packet.patient, obstacle.service, day) in unmet(instance, without([]))
        case "displaces":
            assert day_fits(instance, without(named), day)
            assert not any(day_fits(instance, without(set(named) - {stays}), day) for stays in named)
            if " is free" in obstacle.text:
                assert day_fits(replace(instance, equipment=()), without([]), day)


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
