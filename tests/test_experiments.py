"""What a published experiment relies on: a run ends at its proof, seeds differ, and a result says how it was made."""

from contextlib import suppress
from itertools import product
from statistics import fmean

import numpy as np
import pytest
from brute_force import optimum
from support import FAILING_DAYS, tiny

from ncd_hybrid import InputError, InvalidCutError, generate, lab, read_result, solve, write_result
from ncd_hybrid._lab.campaigns.figures import performance_ratios
from ncd_hybrid._lab.campaigns.rows import RunRow
from ncd_hybrid._lab.campaigns.tables import write_tables
from ncd_hybrid._lab.paired import holm, signed_rank_test

ALONE = {"relaxation": "capacity", "bound": "none", "objective": "count", "workers": 1, "cuts": "minimal"}


@pytest.mark.parametrize(
    "options",
    [
        {},
        {"bound": "auto", "search": False},
        {"paper": True},
        {"method": "lbbd-restart"},
        {"method": "branch-and-check"},
    ],
)
def test_a_run_ends_when_the_cost_meets_the_bound(options):
    events = []
    result = solve(FAILING_DAYS, on_event=events.append, **ALONE | options)
    proof = max(i for i, event in enumerate(events) if event["event"] in ("schedule", "bound"))
    assert (result.status, result.stopped, events[proof + 1 :]) == ("optimal", "finished", [])
    assert result.statistics.rounds == sum(event["event"] == "round" for event in events) > 0


@pytest.mark.parametrize("options", [{}, {"paper": True}, {"method": "branch-and-check"}])
def test_seeds_give_different_runs_and_each_repeats(options):
    def run(seed):
        events = []
        solve(FAILING_DAYS, on_event=events.append, seed=seed, **ALONE | options)
        return tuple((event["round"], event["day"], event["size"]) for event in events if event["event"] == "cut")

    runs = [run(seed) for seed in range(3)]
    assert len(set(runs)) == 3 and runs == [run(seed) for seed in range(3)]


@pytest.mark.parametrize("options", [{}, ALONE, {"quick": False, "cache": False}, {"method": "monolithic"}])
def test_a_backend_that_refuses_a_day_of_the_schedule_stops_the_run(options):
    def two_at_most(day, effort):
        return lab.Verdict(False) if len(day.tasks) > 2 else lab.cpsat(day, effort)

    with pytest.raises(
        InputError, match=r"--sub: the backend refuses the \d+ appointments of day \d.*cannot add a rule"
    ):
        solve(generate(patients=10, days=14, seed=1), sub=two_at_most, **options)


def test_a_backend_that_does_not_judge_the_schedule_is_warned_of():
    result = solve(tiny(0), sub=lambda day, effort: lab.Verdict(None), time_limit=0.5)
    assert any("before it had judged every day" in warning for warning in result.warnings)


def test_splitting_returns_the_best_schedule_that_it_has_seen():
    events, instance = [], generate(patients=14, days=7, operators=1, staggered=True, seed=0)
    result = solve(instance, method="split", relaxation="capacity", on_event=events.append)
    assert result.cost == min(event["cost"] for event in events if event["event"] == "schedule")


def test_a_second_opinion_does_not_rest_on_the_first_proofs_cuts(without_greed):
    def too_bold(failure):
        return [[packet] for packet in failure.packets]

    opinions = set()
    for instance in map(tiny, range(20)):
        with suppress(InvalidCutError):  # where the schedule itself shows that a cut is false
            result = solve(instance, **ALONE | {"cuts": too_bold}, second_opinion=True)
            assert result.cost == optimum(instance, "count")
            opinions.add(result.second_opinion)
    assert opinions == {"agreed", "disagreed"}


def test_a_result_records_how_it_was_made(tmp_path):
    (rules := tmp_path / "extra.lp").write_text("% Never on day 1.\n:- scheduled(_, _, 1).\n")
    cuts = lab.cut_strategy("patients", lab.Failure.cores)
    result = solve(tiny(1), rules=rules, audit_cuts=True, seed=4, sub=lab.asp, cuts=cuts, clingo=["-c", "n=1"])
    write_result(result, tmp_path / "plan.json")
    assert read_result(tmp_path / "plan.json") == result
    assert (result.rules, result.audit) == (rules.read_text(), "passed")
    wanted = {"rules": str(rules), "seed": 4, "method": "lbbd", "clingo": ["-c", "n=1"], "time_limit": 60}
    assert wanted.items() <= result.options.items()
    assert result.options["sub"].endswith(":asp") and result.options["cuts"].endswith(":Failure.cores+patients")
    assert (solve(tiny(1)).rules, solve(tiny(1)).audit) == (None, None)


@pytest.mark.parametrize("seed", range(10))
def test_the_signed_rank_test_counts_every_choice_of_signs(seed):
    differences = np.random.default_rng(seed).integers(-3, 6, 9).astype(float)
    signed = [each for each in differences if each]
    sizes = sorted(map(abs, signed))
    ranks = [fmean(place for place, size in enumerate(sizes, 1) if size == abs(each)) for each in signed]
    seen = np.dot(np.sign(signed), ranks)
    as_far = fmean(abs(np.dot(signs, ranks)) >= abs(seen) for signs in product((-1, 1), repeat=len(signed)))
    assert signed_rank_test(differences) == pytest.approx((as_far, seen / sum(ranks)))


def test_the_normal_approximation_takes_over_smoothly_and_holm_keeps_order():
    differences = np.random.default_rng(0).normal(0.1, 1, 200)
    assert signed_rank_test(np.append(differences, 1e-9))[0] == pytest.approx(signed_rank_test(differences)[0], rel=0.1)
    assert holm([0.04, 0.01, 0.03, 0.5]) == pytest.approx([0.09, 0.04, 0.09, 0.5])


def test_the_profile_the_table_by_instance_and_the_paired_test(tmp_path):
    def row(instance, configuration, seconds, status="optimal"):
        sizes = {"patients": 1, "days": 1, "services": 1, "cost": [3], "bound": [3 if status == "optimal" else 1]}
        limits = {"options": {}, "time_limit": 15, "memory_limit": 1, "question": instance, "fingerprint": ""}
        return RunRow(
            instance=instance, configuration=configuration, seed=0, status=status, seconds=seconds, **sizes, **limits
        )

    rows = [row(f"i{n}", "quick", 1) for n in range(6)] + [row(f"i{n}", "slow", 3) for n in range(5)]
    rows += [row("i5", "slow", 15.2, "feasible"), row("i6", "quick", 1)]
    assert performance_ratios(rows) == ({"quick": [1] * 6, "slow": [3] * 5}, 6)
    write_tables(rows, tmp_path)
    by_instance, paired = ((tmp_path / name).read_text().splitlines() for name in ("instances.csv", "paired.csv"))
    assert by_instance[-2] == "i5,1,1,1,1.00,15.00 (0 of 1; [3] / [1])" and by_instance[-1].endswith("-")
    assert paired[1].startswith("quick,slow,6,6,0,2.52,2.00 to ") and paired[1].endswith(",1.00,0.031,0.031")
