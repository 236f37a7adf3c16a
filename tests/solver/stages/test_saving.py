"""The parts of a run that leave for other solvers: its master and its days. Each is tested by solving it."""

import json
import re
import subprocess
import sys
from dataclasses import replace

import clingo
import pytest
from brute_force import optimum
from ortools.linear_solver.python import model_builder
from support import FAILING_DAYS, ROOT, drawn, tiny

from ncd_hybrid import InputError, Patient, lab, solve
from ncd_hybrid._lab.replay import contradictions, replayed
from ncd_hybrid._solver.days.saved import read_days

LOOP = {"relaxation": "capacity", "bound": "none", "workers": 1, "search": False, "comfort": False}
SEEDS = [*range(8), *range(1000, 1024, 2)]


def clingo_on(path):
    """The cost of the best model, or None if there is no model. A warning fails the test."""
    said, costs = [], []
    control = clingo.Control(logger=lambda _, message: said.append(message))
    control.load(str(path))
    control.ground([("base", [])])
    control.solve(on_model=lambda model: costs.append(model.cost))
    assert said == []
    return tuple(costs[-1]) if costs else None


def mps_optimum(path):
    """By SCIP, which has had no part in the run. The weights in the file's heading turn the sum back into levels."""
    model, solver = model_builder.Model(), model_builder.Solver("scip")
    assert model.import_from_mps_file(str(path)) and solver.solve(model) == model_builder.SolveStatus.OPTIMAL
    total, cost = round(solver.objective_value), []
    for weight in map(int, re.findall(r"(\d+) x \(", path.read_text(encoding="utf-8"))):
        cost.append(total // weight)
        total %= weight
    return tuple(cost)


@pytest.mark.parametrize("seed", SEEDS)
def test_a_saved_master_has_the_runs_optimum(seed, tmp_path, without_greed):
    instance, objective = drawn(seed), ("priority", "count", "duration")[seed % 3]
    options = LOOP | {"cuts": ("minimal+all", "day", "minimal+patients", "minimal+longer")[seed // 2 % 4]}
    result = solve(instance, objective=objective, save_master=[tmp_path / "m.lp", tmp_path / "m.mps"], **options)
    assert clingo_on(tmp_path / "m.lp") == mps_optimum(tmp_path / "m.mps")
    assert clingo_on(tmp_path / "m.lp")[-len(result.cost) :] == tuple(result.cost)
    assert result.cost == optimum(instance, objective)


@pytest.mark.parametrize("options", [LOOP, {}, {"paper": True}, {"method": "branch-and-check"}, {"prices": "agendas"}])
def test_the_cuts_of_every_method_are_saved(options, tmp_path):
    result = solve(FAILING_DAYS, save_master=[tmp_path / "m.lp", tmp_path / "m.MPS"], **options)
    assert clingo_on(tmp_path / "m.lp") == mps_optimum(tmp_path / "m.MPS") == tuple(result.cost)


def test_the_master_needs_its_cuts(tmp_path):
    result = solve(FAILING_DAYS, save_master=(path := tmp_path / "m.lp"), **LOOP)
    path.write_text(path.read_text().partition("% Cut 1.")[0])
    assert clingo_on(path) < tuple(result.cost)


def test_rules_and_odd_names_stay_what_they_are(tmp_path):
    base, name = FAILING_DAYS, 'a "b"\\ %* é\n:- x.'
    packets = tuple(replace(p, patient=name) if p.patient == base.patients[0].name else p for p in base.packets)
    instance = replace(base, patients=(Patient(name, 1), *base.patients[1:]), single_packets=packets, enrolments=())
    (rules := tmp_path / "rules.lp").write_text(
        "#const last = 1.\nlate(D) :- day(D), D > last.\n:- scheduled(_,_,D), late(D)."
    )
    result = solve(instance, rules=rules, save_master=tmp_path / "m.lp", **LOOP)
    assert clingo_on(tmp_path / "m.lp") == tuple(result.cost) != tuple(solve(instance).cost)
    result = solve(instance, save_master=tmp_path / "m.mps", **LOOP)
    assert mps_optimum(tmp_path / "m.mps") == tuple(result.cost)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"save_master": "m.txt"}, "must be .lp or .mps"),
        ({"save_master": "m.lp", "method": "monolithic"}, "has no master"),
        ({"save_master": "m.mps", "rules": "rules.lp"}, "MPS cannot hold"),
        ({"save_master": "nowhere/m.lp"}, "nowhere"),
        ({"save_days": "."}, "holds other files"),
    ],
)
def test_what_cannot_be_saved_is_refused_before_the_solve(options, message, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "rules.lp").write_text("")
    with pytest.raises(InputError, match=message):
        solve(tiny(0), **options)


@pytest.mark.parametrize("seed", range(1000, 1024, 3))
def test_saved_days_keep_their_verdicts_as_data_and_as_programs(seed, tmp_path, without_greed):
    solve(drawn(seed), save_days=tmp_path, **LOOP)
    days = read_days(tmp_path)
    assert len(days) == len(list(tmp_path.glob("day-*.lp"))) > 0
    for number, (day, answer) in enumerate(days, 1):
        by_clingo = clingo_on(tmp_path / f"day-{number:05}.lp") is not None
        assert answer.verdict.fits == by_clingo == lab.cpsat(day, 10).fits


@pytest.fixture(scope="module")
def days(tmp_path_factory):
    solve(FAILING_DAYS, save_days=(folder := tmp_path_factory.mktemp("days")), **LOOP)
    return folder


def test_the_commands(cli, days, tmp_path):
    said = cli("solve", ROOT / "instances" / "two-patients.json", "--save-master", "m.lp", "--save-days", "more")
    assert "Wrote m.lp." in said and "Wrote more." in said
    stock = subprocess.run([sys.executable, "-m", "clingo", tmp_path / "m.lp"], capture_output=True, text=True)
    assert "Optimization : 1" in stock.stdout and 'scheduled("Patient B",' in stock.stdout and not stock.stderr
    said = cli("replay", days, "-o", "replay")
    assert re.search(rf"\| cpsat +\| asp +\| {len(read_days(days))} ", said)
    assert len((tmp_path / "replay" / "days.csv").read_text().splitlines()) == 1 + 2 * len(read_days(days))
    assert "unknown backend 'cpsta'" in cli("replay", days, "--sub", "cpsta", code=2)


def test_a_replay_finds_a_false_verdict_and_outlives_a_slow_backend(days, tmp_path, monkeypatch):
    (tmp_path / "doubtful.py").write_text(
        "import time\nfrom ncd_hybrid.lab import Verdict, cpsat\n"
        "def never(day, effort): return Verdict(False)\n"
        "def stuck(day, effort): return time.sleep(600) if len(day.shifts) > 1 else cpsat(day, effort)\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    replies = list(replayed([days], ["cpsat", "doubtful:never"], 60))
    assert len(list(contradictions(replies))) == sum(answer.verdict.fits for _, answer in read_days(days)) > 0
    (tmp_path / "two.jsonl").write_text("\n".join((days / "days.jsonl").read_text().splitlines()[:3]))
    assert [reply.fits for reply in replayed([tmp_path / "two.jsonl"], ["doubtful:stuck"], 0.05)] == [None, None]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        (lambda lines: lines[0].update(version=2), "line 1.version: unknown format version 2"),
        (lambda lines: lines[1].pop("shifts"), "line 2: 'shifts' is missing"),
        (
            lambda lines: lines[1]["tasks"][0].update(duration=0),
            r"line 2.tasks\[0\].duration: expected a number from 1",
        ),
        (lambda lines: lines[1]["tasks"][0].update(windows=[[99, 0, 0]]), "inside a shift of the task's unit"),
    ],
)
def test_a_damaged_set_of_days_is_refused(change, message, days, tmp_path):
    change(lines := [json.loads(line) for line in (days / "days.jsonl").read_text().splitlines()])
    (tmp_path / "days.jsonl").write_text("\n".join(map(json.dumps, lines)))
    with pytest.raises(InputError, match=message):
        read_days(tmp_path)


def test_days_of_format_version_1_still_open():
    replies = list(replayed([ROOT / "tests" / "released" / "days-1"], ["cpsat"], 60))
    assert {reply.fits for reply in replies} == {True, False} and not list(contradictions(replies))
