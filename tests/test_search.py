"""The parts that feed the loop: constructions are valid, and fractional bounds are bounds."""

import math
from collections import Counter
from dataclasses import replace
from random import Random

import pytest
from support import optimum, ruled, tiny

from ncd_hybrid import generate, lab, verify
from ncd_hybrid._days.days import Days
from ncd_hybrid._problem.capacity import Capacity, demands
from ncd_hybrid._problem.incumbent import Incumbent
from ncd_hybrid._problem.problem import Schedule
from ncd_hybrid._problem.pruning import pruned
from ncd_hybrid._problem.translation import Translation
from ncd_hybrid._prover.fractional import lead
from ncd_hybrid._search.construction import construct
from ncd_hybrid._search.headroom import Headroom
from ncd_hybrid._search.ranking import Ranking
from ncd_hybrid._search.rounding import rounded
from ncd_hybrid._search.rounds import Rounds
from ncd_hybrid._search.search import Search


def led(instance):
    problem = pruned(Translation(instance).problem("priority", packing=True))
    lead(Capacity(problem), incumbent := Incumbent(problem.floor()), proving=True)
    return problem, incumbent


def test_fractional_bounds_hold_and_annealed_schedules_are_valid():
    tight = reached = 0
    for instance in [*map(tiny, range(100)), *(each for each in map(ruled, range(1008, 1104)) if not each.history)]:
        problem, incumbent = led(instance)
        assert incumbent.bound <= optimum(instance)
        tight += incumbent.bound == optimum(instance)
        rounds = Rounds(Ranking(problem), Capacity(problem), incumbent, Random(0), math.inf)
        schedule = rounds.next(Schedule({}, {}, problem.cost({})))
        assert verify(instance, Translation(instance).result(schedule)) == []
        shares = incumbent.guide.shares
        assert verify(instance, Translation(instance).result(rounded(problem, shares, Random(0)))) == []
        reached += schedule.cost == optimum(instance)
    assert tight > 50 and reached > 120


def test_the_headroom_agrees_with_the_packing_rows():
    random = Random(0)
    problem = pruned(Translation(generate(patients=60, days=7, seed=3)).problem("count", packing=True))
    capacity = Capacity(problem)
    headroom, verdicts = Headroom(capacity), Counter()
    for (day, unit), demand in demands(problem).items():
        services = [s for s, kind in enumerate(problem.services) if kind.unit == unit and kind.duration in demand]
        room, counts = headroom.empty[day], Counter()
        for service in random.choices(services, k=10):
            room -= headroom.loads[day][1 << service]
            counts[problem.services[service].duration] += 1
            rows = capacity.limits(day, unit, demand)
            fits = all(sum(weights[d] * n for d, n in counts.items()) <= most for weights, most in rows)
            assert fits == (room & headroom.guards[day] == headroom.guards[day])
            verdicts[fits] += 1
            if not fits:
                assert headroom.unit(day, ~room & headroom.guards[day]) == unit
                break
    assert min(verdicts[True], verdicts[False]) > 5


def test_folding_identical_patients_keeps_the_bound():
    for seed in range(20):
        one = replace(tiny(seed), single_packets=tiny(seed).single_packets[:3])
        twins = replace(
            one,
            patients=(*one.patients, *(replace(p, name=f"{p.name}'") for p in one.patients)),
            single_packets=(*one.single_packets, *(replace(p, patient=f"{p.patient}'") for p in one.single_packets)),
        )
        assert led(twins)[1].bound <= optimum(twins)


@pytest.mark.parametrize(("seed", "options"), [(1, {"operators": 8}), (2, {"operators": 8}), (1, {"clinic": True})])
def test_every_step_of_the_search_is_valid_and_it_improves(seed, options):
    instance = generate(patients=120, days=14, seed=seed, **options)
    translation = Translation(instance)
    problem = pruned(translation.problem("priority", packing=True))
    incumbent = Incumbent(problem.floor())
    incumbent.offer(first := construct(Ranking(problem), Random(0), {}, {}, lambda: True), "construction")
    search = Search(Days(problem, lab.cpsat), Capacity(problem), None, incumbent, seed, proving=True)
    for _ in range(12):
        assert verify(instance, translation.result(incumbent.schedule)) == []
        search.step()
    assert incumbent.bound <= incumbent.schedule.cost < first.cost
