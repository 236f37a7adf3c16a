"""The prover's ways of refuting, which tiny instances would otherwise never need."""

from itertools import islice, product
from random import Random
from types import SimpleNamespace

import pytest
from support import optimum, tiny

from ncd_hybrid import solve
from ncd_hybrid._methods import policy
from ncd_hybrid._problem.capacity import Capacity, Limit
from ncd_hybrid._problem.cuts import CutPool
from ncd_hybrid._problem.pruning import pruned
from ncd_hybrid._problem.translation import Translation
from ncd_hybrid._prover import loads
from ncd_hybrid._prover.linear_master import LinearMaster
from ncd_hybrid._settings.settings import Settings


def test_the_fullest_loads_are_those_of_brute_force():
    random, durations, listed = Random(0), [2, 3, 5], 0
    for _ in range(200):
        demands = [{tuple(random.choices((0, 1, 1, 2), k=3)) for _ in range(2)} for _ in range(random.randint(1, 4))]
        limits = [Limit({d: random.randint(0, d) for d in durations}, random.randint(0, 16)) for _ in range(2)]
        sums = {tuple(map(sum, zip(*one, strict=True))) for one in product(*({(0, 0, 0), *own} for own in demands))}
        kept = {
            load
            for load in sums
            if all(
                sum(weights[d] * n for d, n in zip(durations, load, strict=True)) <= most for weights, most in limits
            )
        }
        tops = {a for a in kept if not any(a != b and all(map(int.__le__, a, b)) for b in kept)}
        if (found := loads.fullest(demands, durations, limits)) is not None:
            assert set(found) == tops
            listed += 1
    assert listed > 100


def has_loads(seed):
    problem = pruned(Translation(tiny(seed)).problem("priority", packing=True))
    relaxation = LinearMaster(problem, {k: packet.days for k, packet in enumerate(problem.packets)}, {})
    relaxation.limit(Capacity(problem), CutPool(), counted=False)
    rows = len(relaxation.model.rows)
    loads.choose_loads(relaxation)
    return len(relaxation.model.rows) > rows


@pytest.mark.parametrize("relaxation", ["packing", "capacity"])
@pytest.mark.parametrize("threads", [1, 2])
def test_refuting_from_the_start(monkeypatch, without_clingo, threads, relaxation):
    class Refuting(policy.Attempts):
        def __init__(self, context, last_level):
            super().__init__(context, last_level)
            self.aim, self.threads = "refute", threads

    monkeypatch.setattr(policy, "Attempts", Refuting)
    seeds = islice(filter(has_loads, range(2000)), 40)
    results = {seed: solve(tiny(seed), relaxation=relaxation, search=False, time_limit=None) for seed in seeds}
    assert all((r.status, r.cost, r.warnings) == ("optimal", optimum(tiny(s)), ()) for s, r in results.items())
    assert any(result.proved_by == "prover" for result in results.values())


def impatient_attempts(promised=()):
    problem = SimpleNamespace(size=-1000, promised=promised)
    return policy.Attempts(SimpleNamespace(beside_search=True, settings=Settings(), problem=problem), True)


def test_a_replan_tries_the_lp_alone_once():
    one, seen = impatient_attempts(promised={1: {}}), []
    for _ in range(4):
        seen.append(one.aim)
        one.advance()
    assert seen == ["confirm", "find", "refute", "find"]


def test_a_stalled_search_gives_up_its_core_for_one_attempt():
    one, seen = impatient_attempts(), []
    for _ in range(3):
        seen.append((one.aim, one.threads))
        one.watch(lambda: ((5,), (4,)))()
        one.advance()
    assert [*seen, (one.aim, one.threads)] == [("refute", 1), ("refute", 2), ("find", 1), ("refute", 1)]


def test_a_stalled_bound_far_from_the_schedule_gives_way():
    one = impatient_attempts()
    assert one.watch(lambda: ((9,), (4,)))() and one.ended == "bound stalled"
    one.advance()
    assert (one.aim, one.threads) == ("find", 1)
