"""What a published experiment relies on: a run ends at its proof, seeds differ, and a result says how it was made."""

from contextlib import suppress

import pytest
from brute_force import optimum
from support import FAILING_DAYS, tiny

from ncd_hybrid import InputError, InvalidCutError, generate, lab, read_result, solve, write_result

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
