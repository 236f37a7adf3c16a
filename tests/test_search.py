"""The parts that feed the loop: constructions are valid, and fractional bounds are bounds."""

from dataclasses import replace
from random import Random

import pytest
from ncd_hybrid._search.rounding import rounded
from support import optimum, ruled, tiny

from ncd_hybrid import generate, lab, verify
from ncd_hybrid._days.days import Days
from ncd_hybrid._problem.capacity import Capacity
from ncd_hybrid._problem.incumbent import Incumbent
from ncd_hybrid._problem.pruning import pruned
from ncd_hybrid._problem.translation import Translation
from ncd_hybrid._prover.fractional import fractional
from ncd_hybrid._search.construction import construct
from ncd_hybrid._search.ranking import Ranking
from ncd_hybrid._search.search import Search


def bounds_and_shares(instance):
    problem, bounds = pruned(Translation(instance).problem("priority", packing=True)), []
    return problem, bounds, fractional(problem, Capacity(problem), (), bounds.append).shares


def test_fractional_bounds_hold_and_roundings_are_valid():
    tight = 0
    for instance in [*map(tiny, range(100)), *(each for each in map(ruled, range(1008, 1104)) if not each.history)]:
        problem, bounds, shares = bounds_and_shares(instance)
        assert max(bounds) <= optimum(instance)
        tight += max(bounds) == optimum(instance)
        assert verify(instance, Translation(instance).result(rounded(problem, shares, Random(0)))) == []
    assert tight > 50


def test_folding_identical_patients_keeps_the_bound():
    for seed in range(20):
        one = replace(tiny(seed), single_packets=tiny(seed).single_packets[:3])
        twins = replace(
            one,
            patients=(*one.patients, *(replace(p, name=f"{p.name}'") for p in one.patients)),
            single_packets=(*one.single_packets, *(replace(p, patient=f"{p.patient}'") for p in one.single_packets)),
        )
        assert max(bounds_and_shares(twins)[1]) <= optimum(twins)


@pytest.mark.parametrize(("seed", "options"), [(1, {"operators": 8}), (2, {"operators": 8}), (1, {"clinic": True})])
def test_every_step_of_the_search_is_valid_and_it_improves(seed, options):
    instance = generate(patients=120, days=14, seed=seed, **options)
    translation = Translation(instance)
    problem = pruned(translation.problem("priority", packing=True))
    incumbent = Incumbent(problem.floor())
    incumbent.offer(first := construct(Ranking(problem), Random(0), {}, {}, lambda: True), "construction")
    search = Search(Days(problem, lab.cpsat), Capacity(problem), None, incumbent, seed, proving=True)
    for _ in range(15):
        assert verify(instance, translation.result(incumbent.schedule)) == []
        search.step()
    assert incumbent.bound <= incumbent.schedule.cost < first.cost
