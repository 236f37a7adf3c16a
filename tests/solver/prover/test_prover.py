"""The prover's ways of refuting, which tiny instances would otherwise never need."""

import math
from functools import partial
from itertools import islice, product
from random import Random

import pytest
from brute_force import optimum
from exactness import WITHOUT_CLINGO, solve_tuned
from support import tiny

from cp_models.linear import Answer
from cp_models.linear_cpsat import minimise
from ncd_hybrid import Equipment, Instance, Interdiction, Packet, Patient, Pin, Service, Shift
from ncd_hybrid._solver.policy import Attempt, Policy
from ncd_hybrid._solver.problem.capacity import Capacity, Limit
from ncd_hybrid._solver.problem.cuts import CutPool
from ncd_hybrid._solver.problem.incumbent import Incumbent
from ncd_hybrid._solver.problem.problem import Schedule
from ncd_hybrid._solver.problem.pruning import pruned
from ncd_hybrid._solver.problem.translation import Translation
from ncd_hybrid._solver.prover import loads, prover
from ncd_hybrid._solver.prover.linear_master import LinearMaster
from ncd_hybrid._solver.search.construction import Construction
from ncd_hybrid._solver.stages import lowering
from ncd_hybrid._solver.tuning import Tuning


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
def test_refuting_from_the_start(monkeypatch, in_process, relaxation):
    monkeypatch.setattr(Policy, "first_attempt", lambda *_, **__: Attempt("refute", 5, math.inf))
    options = {"relaxation": relaxation, "search": False, "time_limit": None}
    seeds = islice(filter(has_loads, range(2000)), 40)
    results = {seed: solve_tuned(tiny(seed), WITHOUT_CLINGO, **options) for seed in seeds}
    assert all((r.status, r.cost, r.warnings) == ("optimal", optimum(tiny(s)), ()) for s, r in results.items())
    assert any(result.proved_by == "prover" for result in results.values())


def one_day(packets, shifts, durations, **more):
    """Each packet is (patient, priority, services), and each shift (unit, start, end). A service names its unit."""
    return Instance(
        horizon=1,
        services=tuple(Service(name, name[0], duration) for name, duration in durations.items()),
        patients=tuple({patient: Patient(patient, priority) for patient, priority, _ in packets}.values()),
        single_packets=tuple(Packet(p, f"k{i}", tuple(own), 1, 1, 1) for i, (p, _, own) in enumerate(packets)),
        dated_shifts=tuple(Shift(1, unit, f"o{i}", start, end) for i, (unit, start, end) in enumerate(shifts)),
        **more,
    )


@pytest.fixture
def solve_in_parts(monkeypatch, forked):
    """A solve in which the prover does all the work, on parts of any size."""
    monkeypatch.setattr(Construction, "fill", lambda *_, **__: None)
    options = {"relaxation": "capacity", "search": False, "workers": 1, "time_limit": None}
    return partial(solve_tuned, tuning=WITHOUT_CLINGO | {"sizes.part": 1}, **options)


def test_a_pin_is_not_asked_of_a_packet_that_clashes_with_itself(solve_in_parts):
    packets = [("p", 1, "a"), ("p", 1, "ax"), ("q", 1, "b")]
    rules = {"pins": (Pin("p", "a", 1),), "interdictions": (Interdiction("x", "a", 1),)}
    instance = one_day(packets, [("a", 0, 1), ("x", 0, 2), ("b", 0, 1)], dict.fromkeys("abx", 1), **rules)
    result = solve_in_parts(instance)
    assert result.cost == result.bound == (1,)


def test_parts_do_not_share_out_a_bound_that_rests_on_an_earlier_stage(monkeypatch, solve_in_parts):
    """The room takes a or b, which the relaxation holds apart. Only one of them shares its visit with c."""
    monkeypatch.setattr(lowering, "_anneal", lambda *_: None)
    for sharing in "pq":
        packets = [("p", 1, "a"), ("q", 1, "b"), (sharing, 1, "c")]
        room = (Equipment("room", 1, ("a", "b")),)
        instance = one_day(packets, [("a", 0, 1), ("b", 0, 1), ("c", 1, 2)], dict.fromkeys("abc", 1), equipment=room)
        result = solve_in_parts(instance, fewer_journeys=True)
        assert (result.preferences["visits"], result.preferences_proved) == (1, True)


def test_a_level_is_bounded_for_every_plan_that_meets_the_bounds_above_it(monkeypatch):
    """The first plan is worse than the bound on the top level, and better on the next."""
    packets = [("p", 3, "ab"), ("q", 2, "a"), ("r", 1, "c"), ("s", 2, "bc")]
    instance = one_day(packets, [("a", 0, 2), ("b", 0, 2), ("c", 0, 2)], {"a": 2, "b": 2, "c": 2})
    problem = Translation(instance).problem("priority", packing=False)
    incumbent = Incumbent((0, 2, 0), Schedule({1: 1, 3: 1}, {}, (1, 0, 1)))
    answers = iter([lambda _: Answer()])
    monkeypatch.setattr(prover, "_engine", lambda _: next(answers, minimise))
    policy = Policy(
        Tuning(), problem.size, 4, plain=True, replan=False, user_rules=False, search=False, prover=True, workers=1
    )
    prover.Prover(Capacity(problem), CutPool(), incumbent, "cpsat", 0, policy, split=True).propose()
    assert incumbent.bound == (0, 2, 0)


def test_an_interrupted_attempt_is_made_again(monkeypatch):
    instance = one_day([("p", 1, "a"), ("q", 1, "a")], [("a", 0, 3)], {"a": 2})
    problem = Translation(instance).problem("priority", packing=False)
    asked = []

    def give_up(question):
        asked.append(question.aim)
        interrupted.append(len(asked) == 1)
        return Answer()

    monkeypatch.setattr(prover, "_engine", lambda _: give_up)
    policy = Policy(
        Tuning(), problem.size, 2, plain=True, replan=False, user_rules=False, search=True, prover=True, workers=2
    )
    own = prover.Prover(Capacity(problem), CutPool(), Incumbent((0,)), "cpsat", 0, policy, split=True)
    for _ in range(3):
        interrupted = []
        own.propose(partial(any, interrupted))
    assert asked == ["refute", "refute", "find"]
