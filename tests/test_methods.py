"""Every exact method finds the optimum that brute force finds."""

from dataclasses import replace

import pytest
from brute_force import cost, optimum, plan_of, unmet, valid_plans
from support import drawn, tiny

import ncd_hybrid
from cp_models.data import Verdict
from ncd_hybrid import InfeasibleError, InputError, Instance, lab, solve
from ncd_hybrid._solver.cuts.finders import FINDERS
from ncd_hybrid._solver.cuts.strategy import LIFTS
from ncd_hybrid._solver.master.master import Master
from ncd_hybrid._solver.methods import jobs
from ncd_hybrid._solver.problem.capacity import Capacity
from ncd_hybrid._solver.problem.pruning import pruned
from ncd_hybrid._solver.problem.translation import Translation
from ncd_hybrid._solver.tuning import ANYTIME

OBJECTIVES = ("priority", "count", "duration")
METHODS = ("lbbd", "lbbd-restart", "branch-and-check", "monolithic", "monolithic-cpsat")
STRATEGIES = [*FINDERS, *(f"{finder}+all" for finder in FINDERS), *(f"minimal+{lift}" for lift in LIFTS)]


def assert_exact(seeds, **options):
    results = []
    for seed in seeds:
        objective = OBJECTIVES[seed % 3]
        instance = drawn(seed)
        results.append(result := solve(instance, objective=objective, time_limit=None, **options))
        assert (result.status, result.cost) == ("optimal", optimum(instance, objective)), seed
        assert len(result.warnings) == len(unmet(instance, plan_of(instance, result), of_history=True)), seed
    return results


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
def test_the_prover_without_clingos_help(without_clingo, bound, search, relaxation):
    results = assert_exact([*range(30), *range(1080, 1104)], bound=bound, search=search, relaxation=relaxation)
    assert any(result.proved_by == "prover" for result in results)


@pytest.mark.parametrize("option", ["--opt-strategy=usc", "--opt-strategy=bb,inc", "--parallel-mode=2"])
def test_clingos_running_bounds_are_true(option):
    """Some of these have a top level that is constant, which clingo passes over in silence."""
    for instance in map(tiny, range(120, 260)):
        problem, bounds = pruned(Translation(instance).problem("priority", packing=True)), []
        best, _ = Master(problem, Capacity(problem), arguments=[option]).solve(on_bound=bounds.append)
        assert max(bounds, default=()) <= problem.cost(best.dates())


def test_clingo_stays_exact_when_it_turns_to_neighbourhoods(monkeypatch, forked):
    monkeypatch.setitem(vars(ANYTIME), "first_conflicts", 1)
    monkeypatch.setitem(vars(ANYTIME), "conflicts_per_step_in_vain", 1)
    assert_exact([*range(40), *range(1008, 1048)], bound="none", relaxation="capacity")


def test_a_neighbourhood_in_the_living_master_leaves_its_optimum_alone():
    for instance in map(tiny, range(40)):
        problem = pruned(Translation(instance).problem("priority", packing=True))
        master = Master(problem, Capacity(problem), arguments=["--opt-strategy=usc"])
        best = problem.cost(master.solve().best.dates())
        assert master.improve({}, {0, 1}, 1000).best.dates().keys() <= {0, 1}
        assert problem.cost(master.improve({}, range(9), 1000).best.dates()) == best
        assert problem.cost(master.solve().best.dates()) == best


@pytest.mark.parametrize("options", [{}, {"bound": "none"}, {"bound": "highs"}, {"method": "monolithic"}])
def test_a_second_opinion_agrees(options):
    results = assert_exact([*range(8), *range(1020, 1026)], second_opinion=True, **options)
    assert {result.second_opinion for result in results} == {"agreed"}


def test_a_second_opinion_undoes_a_false_proof(monkeypatch, forked):
    def credulous(context):
        context.incumbent.prove(context.incumbent.schedule.cost, "prover")

    monkeypatch.setattr(jobs, "run_method", credulous)
    results = {seed: solve(tiny(seed), second_opinion=True, workers=1) for seed in range(25)}
    assert all(result.cost == optimum(tiny(seed)) for seed, result in results.items())
    assert any(result.second_opinion == "disagreed" and result.warnings for result in results.values())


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


@pytest.mark.parametrize("options", [{}, {"bound": "none"}, {"method": "monolithic"}, {"method": "branch-and-check"}])
def test_rules_are_obeyed_and_bounds_stay_true(tmp_path, options):
    (rules := tmp_path / "extra.lp").write_text(
        'busy(D) :- appointment("p0", _, D).\n:- busy(D), appointment(p1, _, D).\n:- unscheduled(_, k0).\n'
    )
    for instance in map(tiny, range(20)):
        allowed = [
            plan
            for plan in valid_plans(instance)
            if instance.packets[0] in plan
            if not {d for p, d in plan.items() if p.patient == "p0"} & {d for p, d in plan.items() if p.patient == "p1"}
        ]
        if allowed:
            result = solve(instance, rules=rules, **options)
            assert plan_of(instance, result) in allowed
            assert result.cost == result.bound == min(cost(instance, plan) for plan in allowed)
        else:
            with pytest.raises(InfeasibleError, match="no schedule can meet these rules"):
                solve(instance, rules=rules, **options)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (":- sheduled(_,_,1).", "line 1: unknown predicate 'sheduled/3'; did you mean 'scheduled/3'"),
        ("\n:- scheduled(P,_,1) Q.", "line 2"),
        ("scheduled(p0,k0,1).", "cannot be derived"),
        (":~ scheduled(_,_,D). [D]", "objective cannot be changed"),
        ("#script (python)\n#end.", "#script"),
        (":- not day(X).", "unsafe"),
    ],
)
def test_faulty_rules_are_reported(tmp_path, text, message):
    (rules := tmp_path / "extra.lp").write_text(text)
    with pytest.raises(InputError, match=f"(?s)extra.lp.*{message}"):
        solve(tiny(0), rules=rules)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"sub": "cpsta"}, "did you mean 'cpsat'"),
        ({"cuts": "minimal+longr"}, "did you mean 'longer'"),
        ({"time_limit": -1}, "positive"),
        ({"workers": 0}, "from 1"),
        ({"clingo": ["--nonsense"]}, "--nonsense"),
        ({"clingo": ["--opt-mode=ignore"]}, "would change what is solved"),
        ({"clingo": ["--single-shot"]}, "cannot work with it"),
        ({"clingo": ["--rewrite-minimize"]}, "cannot work with it"),
        ({"timelimit": 3}, "did you mean 'time_limit'"),
    ],
)
def test_faulty_options_are_reported(options, message):
    with pytest.raises(InputError, match=message):
        solve(tiny(0), **options)


@pytest.mark.parametrize("options", [["-t", "2"], ["-c", "r=7"], ["--const=r=7", "--configuration", "crafty"]])
def test_clingos_options_as_people_type_them(options):
    assert_exact(range(20, 26), clingo=options, relaxation="capacity", bound="none")


def test_a_users_constants_are_theirs_alone(tmp_path):
    (rules := tmp_path / "extra.lp").write_text("#const r=7. #const missed=r-6. #const p0=1. :- scheduled(_,_,missed).")
    for instance in map(tiny, range(20, 30)):
        for day, options in ((1, []), (2, ["-c", "r=8"])):
            result = solve(instance, rules=rules, clingo=options, relaxation="capacity", bound="none", time_limit=None)
            assert result.cost == min(cost(instance, p) for p in valid_plans(instance) if day not in p.values())


def test_an_instance_built_in_python_is_validated():
    with pytest.raises(InputError, match="unknown patient"):
        solve(replace(tiny(0), patients=()))
