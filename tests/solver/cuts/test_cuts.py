"""Cores are infeasible and minimal, no lift removes a feasible day, and the audit catches one that does."""

import re
from dataclasses import replace
from itertools import combinations

import pytest
from brute_force import day_fits, optimum
from support import FAILING_DAYS, ROOT, drawn, tiny

import ncd_hybrid
from ncd_hybrid import InputError, InvalidCutError, lab, solve
from ncd_hybrid._solver.cuts.finders import FINDERS
from ncd_hybrid._solver.cuts.strategy import LIFTS
from ncd_hybrid._solver.days.days import Days
from ncd_hybrid._solver.problem.cuts import Content
from ncd_hybrid._solver.problem.translation import Translation
from ncd_hybrid._solver.search.quick_pass import quick_agenda

ALONE = {"relaxation": "capacity", "bound": "none"}


def subsets(items):
    return [subset for size in range(len(items) + 1) for subset in combinations(items, size)]


def truly_fits(instance, packets, day):
    return day_fits(instance, {instance.packets[k]: day for k in packets}, day)


def failures(backend, seeds):
    """All the packets together, on each day that cannot take them."""
    for instance in map(drawn, seeds):
        problem = Translation(instance).problem("count", packing=False)
        anywhere = tuple(packet._replace(days=tuple(range(1, instance.horizon + 1))) for packet in problem.packets)
        days = Days(replace(problem, packets=anywhere), backend, quick_agenda)
        for day in range(1, instance.horizon + 1):
            packets = [k for k in range(len(instance.packets)) if truly_fits(instance, [k], day) or k == day]
            if not truly_fits(instance, packets, day):
                yield instance, days.problem, lab.Failure(days, day, packets, 10)


@pytest.mark.parametrize("backend", [lab.cpsat, lab.asp])
@pytest.mark.parametrize("finder", FINDERS)
def test_cores(finder, backend):
    cores = [
        (i, f.day, core) for i, _, f in failures(backend, [*range(15), *range(1015, 1030)]) for core in f.cores(finder)
    ]
    assert len(cores) > 20
    for instance, day, core in cores:
        assert not truly_fits(instance, core, day)
        if finder not in ("day", "raw"):
            assert all(truly_fits(instance, rest, day) for rest in combinations(core, len(core) - 1))


@pytest.mark.parametrize("seeds", [range(40), range(1008, 1056), range(1056, 1104)])
def test_every_combination_of_lifts_cuts_off_the_failed_day_and_no_feasible_one(seeds):
    cores = [lift for lift in LIFTS if lift not in ("packing", "windows")]
    names = [
        [f, *lifts] for f in ("day", "quickxplain") for lifts in [*subsets(cores), ["packing"], ["windows"], ["all"]]
    ]
    strategies = [lab.cut_strategy("+".join(name)) for name in names]
    for instance, problem, failure in failures(lab.cpsat, seeds):
        found = [list(strategy(failure)) for strategy in strategies]
        for cuts in found:
            assert any(failure.day in cut.days and Content(problem, failure.packets).breaks(cut) for cut in cuts)
        distinct = {cut for cuts in found for cut in cuts}
        for packets in subsets(range(len(instance.packets))):
            content = Content(problem, packets)
            for day in {day for cut in distinct if content.breaks(cut) for day in cut.days}:
                assert not truly_fits(instance, packets, day)


def test_a_backend_that_ignores_the_rules_is_told_so(without_greed, clinic):
    def released(day, effort):
        return lab.cpsat(lab.Day(day.shifts, day.tasks, day.groups), effort)

    with pytest.raises(InputError, match=r"--sub: the backend's agenda breaks .*day\.(windows|distances|resources)"):
        solve(clinic, sub=released, quick=False, **ALONE)


@pytest.mark.parametrize("sub", ["cpsat", "asp"])
def test_the_audit_passes_our_cuts(without_greed, sub):
    for seed in range(12):
        result = solve(tiny(seed), sub=sub, audit_cuts=True, **ALONE)
        assert (result.cost, result.warnings) == (optimum(tiny(seed)), ())


@pytest.mark.parametrize("sub", ["cpsat", "asp"])
def test_the_audit_catches_an_invalid_strategy(sub):
    def too_bold(failure):
        for core in failure.cores():
            yield lab.Cut([failure.day], map(lab.OnDay, core[1:] or core))

    with pytest.raises(InvalidCutError, match=r"removes a feasible day.*fits these packets together.*: \w"):
        solve(FAILING_DAYS, cuts=too_bold, sub=sub, audit_cuts=True, **ALONE)


def test_a_strategy_that_says_nothing_still_ends_at_the_optimum(without_greed):
    for seed in range(6):
        assert solve(tiny(seed), cuts=lambda failure: [], **ALONE).cost == optimum(tiny(seed))


@pytest.mark.parametrize(("start", "place"), [("fork", "test_cuts.py"), ("spawn", "(test_cuts.py|faulty)")])
def test_a_fault_in_a_users_strategy_is_located(monkeypatch, forked, start, place):
    def faulty(failure):
        return 1 / 0

    monkeypatch.setattr("ncd_hybrid._solver.workers.processes.start_method", lambda: start)
    with pytest.raises(InputError, match=rf"--cuts: the function failed at .*{place}, line \d+: ZeroDivision"):
        solve(FAILING_DAYS, cuts=faulty, **ALONE)


def test_the_tutorial(cli, tmp_path):
    page = (ROOT / "docs" / "tutorial.md").read_text()
    module, script = re.findall(r"```python\n(.*?)```", page, re.S)
    (tmp_path / "mycuts.py").write_text(module)
    flags = ["--relaxation", "capacity", "--bound", "none", "--audit-cuts"]
    ncd_hybrid.write(FAILING_DAYS, tmp_path / "hard.json")
    assert "Optimal" in cli("solve", "hard.json", "--cuts", "mycuts:retested", "--sub", "mycuts:sums_first", *flags)
    namespace = {}
    exec(module + script.replace("from mycuts import retested", ""), namespace)
    assert namespace["result"].status == "optimal"
    for seed in range(10):
        assert solve(tiny(seed), cuts=namespace["retested"], **ALONE).cost == optimum(tiny(seed))


def test_a_strategy_installed_as_an_entry_point(tmp_path, monkeypatch):
    (tmp_path / "installed_cuts.py").write_text("def nothing(failure):\n    raise KeyError('called')\n")
    (info := tmp_path / "installed_cuts-1.dist-info").mkdir()
    (info / "METADATA").write_text("Name: installed-cuts\nVersion: 1\n")
    (info / "entry_points.txt").write_text("[ncd_hybrid.cuts]\nnothing = installed_cuts:nothing\n")
    monkeypatch.syspath_prepend(tmp_path)
    with pytest.raises(InputError, match="called"):
        solve(FAILING_DAYS, cuts="nothing", **ALONE)


def cores_as_cuts(failure):
    return [lab.Cut([failure.day], map(lab.OnDay, core)) for core in failure.cores()]


@pytest.mark.parametrize("finder", [cores_as_cuts, lab.Failure.cores])
def test_a_users_finder_gets_the_lifts_that_ours_does(finder):
    for _, _, failure in failures(lab.cpsat, [*range(10), *range(1010, 1020)]):
        for lifts in ("patients", "dominated+longer", "all"):
            assert list(lab.cut_strategy(lifts, finder)(failure)) == list(lab.cut_strategy(f"minimal+{lifts}")(failure))


def test_a_users_cut_that_is_no_core_is_not_lifted():
    instance, _, failure = next(failures(lab.cpsat, range(10)))
    fitting = next(k for k in failure.packets if truly_fits(instance, [k], failure.day))
    own = [lab.Cut([failure.day], [lab.OnDay(fitting)]), lab.Cut([failure.day], [lab.Load({0: 1}, 9)])]
    assert list(lab.cut_strategy("patients", lambda _: own)(failure)) == own


def test_a_users_finder_is_joined_to_lifts_by_name(tmp_path, monkeypatch):
    (tmp_path / "own_finder.py").write_text("def cores(f):\n    return f.cores()\ndef bad(f):\n    return ['ab']\n")
    monkeypatch.syspath_prepend(tmp_path)
    own, ours = (solve(FAILING_DAYS, cuts=f"{finder}+patients", **ALONE) for finder in ("own_finder:cores", "minimal"))
    assert (own.cost, own.statistics.cuts) == (ours.cost, ours.statistics.cuts) and own.statistics.cuts > 0
    assert "trusts your own" in own.warnings[0] and not ours.warnings
    with pytest.raises(InputError, match="Cut objects or lists of packets, not 'ab'"):
        solve(FAILING_DAYS, cuts="own_finder:bad+all", **ALONE)
    with pytest.raises(InputError, match="did you mean 'patients'"):
        solve(FAILING_DAYS, cuts="own_finder:cores+patient")
