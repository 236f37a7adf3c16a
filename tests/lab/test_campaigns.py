"""Campaigns: their runs, their rows, and resuming them."""

import csv
import json
import shutil
import subprocess
import sys
from dataclasses import replace

import psutil
import pytest
from support import EXAMPLE, ROOT, tiny, wait_for

from ncd_hybrid import InputError, generate, write
from ncd_hybrid._lab.campaigns import executors
from ncd_hybrid._lab.campaigns.best_known import contradictions_with_known
from ncd_hybrid._lab.campaigns.campaign import load_campaign
from ncd_hybrid._lab.campaigns.configurations import settings_of
from ncd_hybrid._lab.campaigns.rows import RowFile, read_rows
from ncd_hybrid._lab.campaigns.tables import write_tables
from ncd_hybrid._lab.layouts import markdown

PLUGINS = """
import os, signal, time

def fatal(day, effort):
    os.kill(os.getppid(), signal.SIGKILL)

def greedy(day, effort):
    hoard = b"x" * (600 << 20)
    time.sleep(600)
"""


def count_rows(folder):
    return (folder / "rows.jsonl").read_text().count("\n") if (folder / "rows.jsonl").exists() else 0


def start(folder, *words):
    return psutil.Popen(
        [sys.executable, "-m", *map(str, words)], cwd=folder, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL
    )


def test_compare_runs_every_method(cli, tmp_path):
    write(tiny(1), tmp_path / "tiny.json")
    table = cli("compare", "tiny.json")
    assert table.count("optimal") >= 8 and "pure ASP" in table


def test_a_campaign_writes_tables_and_figures_and_failures_are_rows(cli, tmp_path):
    (tmp_path / "plugins.py").write_text(PLUGINS)
    (tmp_path / "plan.toml").write_text(
        f"instances = ['{EXAMPLE}']\nmemory_limit = 500\n[defaults]\nbound = 'none'\nquick = false\nworkers = 1\n"
        "[configurations]\n'a_b & $c' = {}\nfatal = {sub = 'plugins:fatal'}\ngreedy = {sub = 'plugins:greedy'}\n"
    )
    cli("bench", "plan.toml", "-o", "out")
    rows = read_rows(out := tmp_path / "out")
    assert [row.status for row in rows] == ["optimal", "crash", "out of memory"]
    assert rows[0].versions["clingo"] and rows[0].hardware["cores"] and rows[0].history
    assert r"a\_b \& \$c & 1 & 1 & 0" in (out / "summary.tex").read_text()
    assert all((out / f"{name}.png").stat().st_size > 5000 for name in ("solved", "time", "progress"))
    assert "other options" in cli("bench", "plan.toml", "-o", "out", "--time-limit", 5, code=2)

    write_tables([replace(rows[0], seconds=1), replace(rows[0], seed=1, status="feasible", time_limit=7)], out)
    assert ",2,1,0,3.00," in (out / "summary.csv").read_text()  # sqrt(2 x 8) - 1

    rival = replace(rows[0], configuration="other", cost=[9, 9, 9], bound=[9, 9, 9])
    with RowFile(out) as saved:
        saved.append(rival)
    assert "CONTRADICTION" in cli("report", "out", code=1)


def test_sets_have_a_table_of_their_own_with_the_spread_over_seeds(cli, tmp_path):
    plan = "seeds = [0, 1]\n[sets]\nfew = {patients = 2, seeds = [1, 2]}\nhard = {staggered = true, patients = %d}\n"
    (tmp_path / "plan.toml").write_text(plan % 0)
    assert "plan.toml, sets.hard: --patients is 0" in cli("bench", "plan.toml", "-o", "out", code=2)
    (tmp_path / "plan.toml").write_text(plan % 2)
    cli("bench", "plan.toml", "-o", "out")
    rows = read_rows(out := tmp_path / "out")
    assert [row.instance for row in rows[::2]] == ["few/p2-s1", "few/p2-s2", "hard/p2"]

    unproved = {"status": "feasible", "time_limit": 7, "cost": [1, 10, 3], "bound": [1, 6, 0]}
    write_tables([replace(rows[0], **unproved), *(replace(row, seconds=1) for row in rows[1:])], out)
    columns = "Set", "Proved", "Gap (%)", "Proved by seed", "Time by seed (s)"
    table = csv.DictReader((out / "sets.csv").read_text("utf-8-sig").splitlines())
    assert [[line[column] for column in columns] for line in table] == [
        ["few", "3", "10.0", "1 to 2", "1.00 to 3.00"],
        ["hard", "2", "0.0", "1", "1.00"],
    ]


def test_a_configuration_varies_the_solvers_numbers(cli, tmp_path):
    write(generate(patients=10, days=30, seed=3), tmp_path / "ten.json")
    plan = "instances = ['ten.json']\n[defaults]\nsearch = false\n"
    plan += "[configurations]\nusual = {}\nother = {tuning.sizes.%s = 0}\n"
    (tmp_path / "plan.toml").write_text(plan % "grunded")
    with pytest.raises(InputError, match=r"plan.toml.*other.*did you mean 'sizes.grounded'"):
        load_campaign([str(tmp_path / "plan.toml")], [], None, None, None)
    (tmp_path / "plan.toml").write_text(plan % "grounded")
    cli("bench", "plan.toml", "-o", "out")
    usual, other = read_rows(tmp_path / "out")
    assert usual.cost == other.cost and (usual.proved_by, other.proved_by) == ("clingo", "prover")
    (flagged,) = load_campaign([str(EXAMPLE)], ["tuning.annealing.hottest=0.5"], None, None, None)
    assert settings_of(flagged.row.options).tuning.annealing.hottest == 0.5


def test_a_row_is_written_in_the_lowest_version_that_holds_it(tmp_path):
    row = load_campaign([str(EXAMPLE)], [], None, None, None)[0].row
    rows = [row, replace(row, seed=1, price_cuts=2), replace(row, seed=2, instance_set="few")]
    with RowFile(tmp_path) as file:
        for each in rows:
            file.append(each)
    lines = [json.loads(line) for line in (tmp_path / "rows.jsonl").read_text().splitlines()]
    assert [line["version"] for line in lines] == [1, 2, 2] and not {"price_cuts", "instance_set"} & set(lines[0])
    assert read_rows(tmp_path) == rows


def test_a_killed_campaign_resumes_without_loss_or_repetition(cli, tmp_path):
    words = ["bench", EXAMPLE, "-o", "out", *(f"--seed={seed}" for seed in range(6))]
    process, out = start(tmp_path, "ncd_hybrid", *words), tmp_path / "out"
    wait_for(lambda: count_rows(out) >= 2)
    process.kill()
    process.wait()
    saved = read_rows(out)
    with (out / "rows.jsonl").open("a") as file:
        file.write('{"format": "ncd-hy')
    cli(*words)
    assert read_rows(out)[: len(saved)] == saved
    assert [row.seed for row in read_rows(out)] == list(range(6))


def test_the_authors_folder(tmp_path):
    for name in ("first", "second"):
        (folder := tmp_path / "group" / name).mkdir(parents=True)
        write(tiny(0), folder / "mashp_input-(to3600).lp")
        (folder / "other.lp").write_text("not an instance")
    assert [trial.row.instance for trial in load_campaign([str(tmp_path)], [], None, None, None)] == ["first", "second"]


@pytest.mark.parametrize(("name", "runs"), [("paper", 480), ("paper-quick", 48)])
def test_the_shipped_campaigns(name, runs):
    assert len({trial.row.key for trial in load_campaign([name], [], None, None, None)}) == runs


@pytest.mark.parametrize("file", sorted((ROOT / "docs" / "campaigns").glob("*.toml")), ids=lambda file: file.stem)
def test_the_campaigns_of_the_docs_load_and_are_named_there(file):
    named = [] if "[sets]" in file.read_text() else [str(EXAMPLE)]
    assert len({trial.row.configuration for trial in load_campaign([str(file), *named], [], None, None, None)}) > 1
    assert any(f"campaigns/{file.name}" in page.read_text(encoding="utf-8") for page in (ROOT / "docs").glob("*.md"))


def test_a_faulty_configuration_is_refused_before_any_run():
    with pytest.raises(InputError, match=r"configuration 'cuts=dya'.*did you mean 'day'"):
        load_campaign([str(EXAMPLE)], ["cuts=dya"], None, None, None)


def test_a_cluster_survives_the_loss_of_a_worker(tmp_path):
    from distributed import LocalCluster

    (elsewhere := tmp_path / "elsewhere").mkdir()
    write(generate(patients=150, days=60, seed=1), tmp_path / "hard.json")
    with LocalCluster(
        n_workers=0, host="127.0.0.1", dashboard_address=None, scheduler_kwargs={"dashboard": False}
    ) as cluster:
        address = cluster.scheduler_address
        flags = ["--nthreads=1", "--no-nanny", "--no-dashboard", "--host=127.0.0.1"]
        workers = [start(elsewhere, "distributed.cli.dask_worker", address, *flags) for _ in range(2)]
        seeds = [f"--seed={seed}" for seed in range(6)]
        bench = start(
            tmp_path, "ncd_hybrid", "bench", "hard.json", "-o", "out", "--time-limit=1", "--scheduler", address, *seeds
        )
        try:
            wait_for(lambda: count_rows(tmp_path / "out"))
            wait_for(lambda: [worker for worker in workers if worker.children()])[0].kill()
            assert bench.wait(240) == 0
        finally:
            for process in (*workers, bench):
                if process.poll() is None:
                    process.kill()
    rows = read_rows(tmp_path / "out")
    assert sorted((row.seed, row.status) for row in rows) == [(seed, "feasible") for seed in range(6)]


def test_bench_says_what_a_cluster_lacks(tmp_path, monkeypatch):
    from distributed import LocalCluster

    trials = load_campaign([str(EXAMPLE)], [], None, None, None)
    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=0, processes=False, protocol="tcp", **local) as cluster:
        said = []

        def tell(line):
            said.append(line)
            cluster.scale(1)

        assert [row.status for row in executors.on_cluster(trials, cluster.scheduler_address, tell)] == ["optimal"]
        assert "Waiting for workers" in said[0]
        monkeypatch.setattr(executors, "find_spec", lambda _: None)
        with pytest.raises(InputError, match="not installed where the scheduler runs"):
            list(executors.on_cluster(trials, cluster.scheduler_address, tell))


def test_names_stay_text_in_markdown():
    line = markdown([["Name", "Cost"], ["[a](http://b)\n_c_ | &lt;", "[0, 1]"]])[-1]
    assert line == r"| \[a\](http\://b) \_c\_ \| \&lt; | [0, 1] |"


def test_an_instance_keeps_one_identity(cli, tmp_path):
    for seed, name in enumerate(("one", "two")):
        (tmp_path / "set" / name).mkdir(parents=True)
        write(tiny(seed), tmp_path / "set" / name / "clinic.json")
    write(tiny(1), tmp_path / "copy.json")
    for spelling in ("set/two", "set/../set/one/clinic.json", tmp_path / "set", "copy.json"):
        cli("bench", spelling, "-o", "out")
    assert [row.instance for row in read_rows(tmp_path / "out")] == ["clinic", "one/clinic"]
    write(tiny(2), tmp_path / "set" / "one" / "clinic.json")
    assert "other options, limits or data" in cli("bench", "set", "-o", "out", code=2)


def test_a_released_campaign_resumes(cli, tmp_path):
    released = ROOT / "tests" / "released" / "version-1"
    (row,) = read_rows(released)
    (tmp_path / "out").mkdir()
    shutil.copy(released / "rows.jsonl", tmp_path / "out")
    shutil.copy(released / "clinic.json", tmp_path / "renamed.json")
    assert "Done already: 1" in cli("bench", "renamed.json", "-o", "out", "--time-limit", row.time_limit)


def test_the_authors_instances_are_set_beside_the_best_known(public, cli, tmp_path):
    (folder := tmp_path / "clone" / "any name").mkdir(parents=True)
    shutil.copy(public / "public" / "s05-p10-d30.lp", folder / "mashp_input-(to3600).lp")
    said = cli("bench", "clone", "-o", "out")
    assert "s05-p10-d30" in said and "1 of 1 runs reach the best-known cost" in said


def test_a_claim_against_the_best_known_is_a_contradiction():
    (row,) = read_rows(ROOT / "tests" / "released" / "version-1")
    claims = [replace(row, cost=[0, 0, n], bound=[0, 0, n]) for n in (0, 1)]
    assert len(list(contradictions_with_known(claims, {row.instance: "s01-p10-d30"}))) == 1


def test_the_notebook(tmp_path):
    import nbclient
    import nbformat

    notebook = nbformat.read(ROOT / "docs" / "first-cut.ipynb", as_version=4)
    nbclient.execute(notebook, cwd=str(tmp_path), timeout=200)
    assert any("image/png" in output.get("data", {}) for cell in notebook.cells for output in cell.get("outputs", ()))
