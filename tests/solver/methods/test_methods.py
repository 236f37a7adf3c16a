"""Every exact method finds the optimum that brute force finds."""

import pytest
from brute_force import optimum
from exactness import WITHOUT_CLINGO, assert_exact
from support import tiny

import ncd_hybrid
from cp_models.data import Verdict
from ncd_hybrid import Instance, lab, solve
from ncd_hybrid._solver.cuts.finders import FINDERS
from ncd_hybrid._solver.cuts.strategy import LIFTS
from ncd_hybrid._solver.methods.exact_worker import ExactWorker
from ncd_hybrid._solver.methods.masters import ProverMaster

METHODS = ("lbbd", "lbbd-restart", "branch-and-check", "monolithic", "monolithic-cpsat")
STRATEGIES = [*FINDERS, *(f"{finder}+all" for finder in FINDERS), *(f"minimal+{lift}" for lift in LIFTS)]


def test_default():
    assert_exact([*range(80), *range(1008, 1128)], audit_cuts=True)


@pytest.mark.parametrize("sub", ["cpsat", "asp"])
@pytest.mark.parametrize("method", METHODS)
def test_methods_under_a_clinics_rules(without_greed, method, sub):
    """Half of the seeds are each rule alone."""
    first = 1008 + 24 * (sub == "asp")
    for relaxation in ("packing", "capacity"):
        options = {"method": method, "sub": sub, "relaxation": relaxation, "quick": relaxation == "packing"}
        assert_exact(range(first, first + 24), bound="none", workers=1, audit_cuts=True, **options)


@pytest.mark.parametrize(("number", "lift"), list(enumerate(LIFTS)))
def test_lifts_under_a_clinics_rules(without_greed, number, lift):
    options = {"cuts": f"minimal+{lift}", "sub": ("cpsat", "asp")[number % 2], "relaxation": "capacity"}
    results = assert_exact(range(1056, 1080), bound="none", audit_cuts=True, **options)
    assert sum(result.statistics.cuts for result in results) > 10


@pytest.mark.parametrize("relaxation", ["packing", "capacity"])
@pytest.mark.parametrize("sub", ["cpsat", "asp"])
@pytest.mark.parametrize("method", METHODS)
def test_methods(without_greed, method, sub, relaxation):
    assert_exact(range(18), method=method, sub=sub, relaxation=relaxation, bound="none", workers=1)


@pytest.mark.parametrize("method", METHODS[:2] + METHODS[3:4])
def test_the_papers_configuration(without_greed, method):
    assert_exact(range(18), method=method, paper=True)


@pytest.mark.parametrize("sub", ["cpsat", "asp"])
@pytest.mark.parametrize("cuts", STRATEGIES)
def test_cut_strategies(without_greed, cuts, sub):
    results = assert_exact(range(20, 36), cuts=cuts, sub=sub, relaxation="capacity", bound="none", quick=False)
    assert sum(result.statistics.cuts for result in results) > 3


@pytest.mark.parametrize("relaxation", ["packing", "capacity"])
@pytest.mark.parametrize(("bound", "search"), [("auto", True), ("cpsat", False), ("highs", False)])
def test_the_prover_without_clingos_help(request, forked, bound, search, relaxation):
    if not search:
        request.getfixturevalue("in_process")
    results = assert_exact(
        [*range(30), *range(1080, 1104)], WITHOUT_CLINGO, bound=bound, search=search, relaxation=relaxation
    )
    assert any(result.proved_by == "prover" for result in results)


def test_clingo_stays_exact_in_the_endgame(without_greed, monkeypatch):
    """Its first turn has no conflicts, and the prover gives up at once. So only the endgame can end a hard run."""
    turns = []
    monkeypatch.setattr(ProverMaster, "propose", lambda *_: turns.append("prover"))
    monkeypatch.setattr(ExactWorker, "_clingo_gap", lambda _: 1)
    impatient = {"turns.clingo_conflicts": 0, "turns.clingo_conflicts_per_choice": 0}
    assert_exact([*range(30), *range(1008, 1032)], impatient, search=False, relaxation="capacity")
    assert len(turns) > 10


def test_clingo_stays_exact_when_it_turns_to_neighbourhoods(in_process):
    impatient = {"anytime.first_conflicts": 1, "anytime.conflicts_per_step_in_vain": 1}
    assert_exact([*range(40), *range(1008, 1048)], impatient, bound="none", relaxation="capacity")


def test_split_is_valid_and_claims_only_what_it_proves():
    results = {seed: solve(tiny(seed), method="split", relaxation="capacity") for seed in range(25)}
    assert all(result.bound <= optimum(tiny(seed)) <= result.cost for seed, result in results.items())
    assert any(result.status == "feasible" for result in results.values())


def test_a_day_that_times_out_is_retried_and_never_cut():
    def slow(day, effort):
        return lab.cpsat(day, effort) if effort > 5 else Verdict(None)

    for seed in range(12):
        result = solve(tiny(seed), sub=slow, quick=False, bound="none")
        assert (result.status, result.cost) == ("optimal", optimum(tiny(seed)))


def test_a_backend_that_never_answers_proves_nothing_false():
    for seed in range(3):
        result = solve(tiny(seed), sub=lambda day, effort: Verdict(None), quick=False, bound="none", time_limit=0.5)
        assert result.statistics.cuts == 0
        assert result.bound <= optimum(tiny(seed)) <= result.cost


def test_one_worker_and_one_seed_give_one_schedule():
    instance = ncd_hybrid.generate(patients=40, days=30, seed=2)
    first, second = (solve(instance, workers=1, seed=5, time_limit=None) for _ in range(2))
    assert first.appointments == second.appointments


@pytest.mark.parametrize("method", METHODS)
def test_an_instance_without_packets(method):
    result = solve(Instance(horizon=3), method=method)
    assert (result.status, result.cost, result.scheduled) == ("optimal", (), ())
