"""What each worker does next. The policy is pure, so a test plays a run by telling it how each step went."""

import math
from dataclasses import replace
from itertools import pairwise, product

import pytest

from ncd_hybrid import InputError
from ncd_hybrid._solver.policy import Policy
from ncd_hybrid._solver.tuning import Tuning, tuned

SMALL = Policy(
    Tuning(), size=2000, packets=300, plain=True, replan=False, user_rules=False, search=True, prover=True, workers=2
)
LARGE = replace(SMALL, size=40_000, packets=6000)
ALL = [
    replace(SMALL, size=size, user_rules=rules, search=search, prover=prover, workers=workers)
    for size, rules, search, prover, workers in product((10, 40_000, 10**7), *[(False, True)] * 3, (1, 2))
]


def exact_steps(policy, optimal, guides=(), windowed=False, clingo_gap=math.inf):
    """The exact worker's steps, if these `guides` are due and its proposals are `optimal` or not, in this order."""
    state, steps, optimal, guides = policy.first_exact_state(windowed), [], list(optimal), list(guides)
    while optimal:
        steps.append(step := policy.exact_step(state, guides[0] if guides else None))
        if step in guides:
            guides.remove(step)
        else:
            state = policy.after_proposal(state, optimal.pop(0), clingo_gap)
    return steps


def search_steps(policy, gains, guides=("rough guide", "exact guide"), gap=1):
    """A search's steps and their seconds, if its anneals gain or not in this order. A neighbourhood takes 0.2 s."""
    state, steps, gains, due = policy.first_search_state(), [], list(gains), list(guides)
    while gains:
        step = policy.search_step(state, due[0] if due else None, gap)
        if step == "anneal":
            seconds = policy.anneal_seconds(state, math.inf)
            state = policy.after_anneal(state, seconds, gains.pop(0), guided=len(due) < len(guides))
        elif step == "neighbourhood":
            state = policy.after_neighbourhood(state, seconds := 0.2)
        else:
            due.remove(step)
            state, seconds = policy.after_guide(state), 0
        steps.append((step, seconds))
    return steps


def names(steps):
    return [step for step, _ in steps]


def attempts(policy, last_level, count=8):
    found = [policy.first_attempt(last_level)]
    while len(found) < count:
        found.append(policy.next_attempt(found[-1]))
    return found


def test_clingo_keeps_the_turn_until_it_first_fails():
    assert exact_steps(SMALL, [True, True, False, False, True, False]) == ["clingo"] * 3 + ["prover"] * 3


def test_clingo_has_one_endgame_if_the_schedule_is_near_its_bound():
    outcomes = [False, False, True, False, False, False]
    assert exact_steps(SMALL, outcomes, clingo_gap=1) == ["clingo", "prover", "clingo", "clingo", "prover", "prover"]
    without = ["clingo"] + ["prover"] * 5
    assert exact_steps(SMALL, outcomes, clingo_gap=20) == exact_steps(LARGE, outcomes, clingo_gap=1) == without


def test_the_prover_is_interrupted_only_for_an_endgame_and_never_in_a_run_that_must_repeat():
    for policy in ALL:
        state = policy.after_proposal(policy.first_exact_state(windowed=False), optimal=False, clingo_gap=20)
        due = policy.size == 10 and policy.beside_search and not policy.user_rules
        assert policy.interrupts_prover(state, clingo_gap=1, seconds=10) == due
        assert not policy.interrupts_prover(state, clingo_gap=1, seconds=0)
        assert not policy.interrupts_prover(state, clingo_gap=20, seconds=10)
        if due:
            assert policy.after_proposal(state, optimal=False, clingo_gap=1).turn == "clingo"


def test_the_guides_of_a_large_problem_come_between_clingo_and_the_prover():
    guides = ["rough guide", "exact guide"]
    assert exact_steps(LARGE, [True, False, False], guides) == ["clingo", "clingo", *guides, "prover"]


def test_clingo_is_left_out_where_grounding_is_slow_unless_only_it_can_read_the_rules():
    assert exact_steps(LARGE, [True], windowed=True) == exact_steps(replace(SMALL, size=10**5), [True]) == ["prover"]
    assert exact_steps(replace(SMALL, size=10**5, user_rules=True), [True]) == ["clingo"]


def test_under_a_users_rules_clingo_returns_with_ever_more_conflicts():
    """Otherwise a run without a time limit might never end, since the prover cannot read the rules."""
    policy = replace(SMALL, user_rules=True)
    states = [policy.first_exact_state(windowed=False)]
    for _ in range(10):
        states.append(policy.after_proposal(states[-1], optimal=False, clingo_gap=1))
    conflicts = [state.conflicts for state in states if state.turn == "clingo"]
    assert len(conflicts) == 6 and all(before < after for before, after in pairwise(conflicts))


@pytest.mark.parametrize("last_level", [False, True])
def test_the_prover_tries_both_aims_ever_harder(last_level):
    for policy, aim in product(ALL, ("find", "refute")):
        efforts = [attempt.effort for attempt in attempts(policy, last_level) if attempt.aim == aim]
        assert len(efforts) == 4 and all(after >= 2 * before for before, after in pairwise(efforts))


def test_the_last_optimum_is_left_to_a_search_if_one_runs_beside():
    assert (SMALL.first_attempt(last_level=False).aim, SMALL.first_attempt(last_level=True).aim) == ("find", "refute")
    assert {replace(SMALL, **alone).first_attempt(True).aim for alone in ({"workers": 1}, {"search": False})} == {
        "find"
    }


def test_a_replan_first_tries_to_confirm_what_the_search_has_found_and_only_once():
    first, *later = attempts(replace(SMALL, replan=True), last_level=True)
    assert first.aim == "confirm" and first.seconds < 1 and later == attempts(SMALL, last_level=False, count=7)


def test_a_run_that_a_seed_must_repeat_has_no_limit_in_seconds():
    for policy in ALL:
        repeats = policy.workers == 1 or not policy.search
        assert {attempt.seconds == math.inf for attempt in attempts(policy, last_level=True)} == {repeats}


def test_the_exact_worker_searches_only_if_nobody_else_does_and_ever_longer():
    for policy in ALL:
        first, second = policy.turn_seconds(1), policy.turn_seconds(2)
        assert 0 < first < second if policy.search and policy.workers == 1 else first == second == 0


def test_guides_are_found_only_where_a_search_can_use_them_and_by_a_worker_that_runs():
    assert (SMALL.guided_by, LARGE.guided_by, replace(LARGE, prover=False).guided_by) == (
        "search",
        "exact worker",
        "search",
    )
    for policy in ALL:
        assert (policy.guided_by is None) == (policy.user_rules or not policy.search or policy.size == 10**7)


def test_in_a_vast_clinic_the_search_bounds_the_upper_levels_after_its_first_anneal():
    vast = replace(LARGE, size=100_000, plain=False)
    assert vast.guide_steps("exact worker") == ("rough guide", "exact guide")
    steps = search_steps(vast, [True, True], vast.guide_steps("search"))
    assert names(steps) == ["anneal", "upper bounds", "anneal"]
    assert not any(replace(vast, **other).guide_steps("search") for other in ({"replan": True}, {"workers": 1}))


def test_a_large_clinic_turns_to_periods_only_with_a_gap_that_is_too_wide_for_a_proof():
    large, vast = (replace(LARGE, size=size, plain=False) for size in (20_000, 100_000))
    late = {"guided": True, "open_levels": 1, "gap": 20, "share_gone": 0.5}
    assert large.turns_to_periods(**late) and vast.turns_to_periods(**late | {"share_gone": 0})
    for other in ({"guided": False}, {"open_levels": 2}, {"gap": 4}, {"share_gone": 0.1}):
        assert not large.turns_to_periods(**late | other)
    assert not any(policy.turns_to_periods(**late) for policy in (SMALL, LARGE, replace(vast, replan=True)))


def test_a_clinics_rules_make_a_problem_large_sooner():
    middling = replace(SMALL, size=10_000)
    assert not middling.large and replace(middling, plain=False).large


def test_a_search_that_keeps_gaining_only_anneals_and_finds_the_rough_guide_early():
    steps = search_steps(SMALL, [True] * 20)
    assert set(names(steps)) == {"anneal", "rough guide"}
    assert 0 < sum(seconds for _, seconds in steps[: names(steps).index("rough guide")]) < 1
    anneals = [seconds for step, seconds in steps if step == "anneal"]
    assert anneals == sorted(anneals) and anneals[0] < 0.1 and 60 < anneals[-2] == anneals[-1]


def test_a_stalled_search_finds_the_exact_guide_and_shares_its_time_with_the_neighbourhoods():
    steps = search_steps(SMALL, [False] * 10)
    assert names(steps).count("exact guide") == 1 and names(steps).index("rough guide") < names(steps).index(
        "neighbourhood"
    )
    spent = {kind: sum(seconds for step, seconds in steps[:-1] if step == kind) for kind in ("anneal", "neighbourhood")}
    assert spent["neighbourhood"] == pytest.approx(spent["anneal"], abs=1)


def test_a_wide_gap_gets_the_exact_guides_bound_though_the_search_keeps_gaining():
    assert names(search_steps(SMALL, [True] * 6, gap=1000)).count("exact guide") == 1


def test_neighbourhoods_wait_for_another_workers_guide_but_not_for_one_that_never_comes():
    assert "neighbourhood" not in names(search_steps(LARGE, [False] * 6, guides=()))
    assert "neighbourhood" in names(search_steps(replace(LARGE, size=10**7), [False] * 6, guides=()))


def test_under_a_users_rules_nothing_is_annealed():
    policy = replace(SMALL, user_rules=True)
    assert policy.search_step(policy.after_neighbourhood(policy.first_search_state(), 100), None, 1) == "neighbourhood"


@pytest.mark.parametrize("limit", [1, 7, 20, 60, 1000])
def test_the_last_anneal_ends_at_the_limit_and_is_the_longest(limit):
    state, anneals = SMALL.first_search_state(), []
    while sum(anneals) < limit - 1e-9:
        anneals.append(SMALL.anneal_seconds(state, limit - sum(anneals)))
        state = SMALL.after_anneal(state, anneals[-1], gained=True, guided=True)
    assert sum(anneals) == pytest.approx(limit) and anneals[-1] == max(anneals)


def test_a_tuning_changes_only_the_numbers_that_it_names():
    tuning = tuned({"sizes.large": 100, "turns.first_effort": 2})
    assert replace(SMALL, tuning=tuning).large and replace(SMALL, tuning=tuning).first_attempt(False).effort == 2
    assert replace(tuning, sizes=Tuning().sizes, turns=Tuning().turns) == Tuning() == tuned({})


@pytest.mark.parametrize(
    ("name", "value", "cause"),
    [
        ("sizes.larg", 1, "did you mean 'sizes.large'"),
        ("sizes", 1, "unknown tuning 'sizes'"),
        ("sizes.large", 1.5, "a whole number"),
        *(("annealing.hottest", value, "a number from 0 up") for value in (-1, math.inf, math.nan, "hot", True, [1])),
    ],
)
def test_a_bad_tuning_is_named(name, value, cause):
    with pytest.raises(InputError, match=cause):
        tuned({name: value})
