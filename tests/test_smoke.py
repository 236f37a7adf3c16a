"""One use of each dependency. CI runs this on the lowest declared versions too."""

from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from urllib.request import urlopen

import pytest
from brute_force import optimum
from support import EXAMPLE, FAILING_DAYS, ROOT, tiny

from ncd_hybrid import export, solve, write


@pytest.mark.parametrize("words", [["solve"], ["verify", EXAMPLE], ["bench", EXAMPLE], ["export", EXAMPLE, EXAMPLE]])
def test_a_missing_argument_is_named(cli, words):
    assert "Missing" in cli(*words, code=2)


def test_from_a_workbook_to_every_export(cli):
    assert "--time-limit" in cli("solve", "--help")
    cli("template", "clinic.xlsx")
    assert "Optimal" in cli("solve", "clinic.xlsx", *(f"-oplan.{kind}" for kind in ("json", "xlsx", "ics", "html")))
    assert "Valid" in cli("verify", "clinic.xlsx", "plan.json")


def test_a_proof(cli, tmp_path):
    write(FAILING_DAYS, tmp_path / "clinic.json")
    cli("solve", "clinic.json", "-o", "plan.json", "--time-limit", "inf")
    assert "optimal" in cli("certify", "clinic.json", "plan.json", "-o", "proof.json", "--time-limit", "inf")


def test_the_page(serve):
    with urlopen(serve().address) as response:
        assert b"Open the example" in response.read()


def test_a_change_on_the_page(planner):
    assert "Moved" in planner.change("illness", operator="Cardiologist A", first="2055-03-15")
    assert planner.downloads_verify()


def test_the_other_workbooks(cli):
    for name in ("clinic.ods", "clinic.xls"):
        assert "12 patients" in cli("convert", ROOT / "tests" / "released" / "version-2" / name, "copy.json")


def test_a_calendar_with_a_time_zone(tmp_path, clinic, planned):
    export(replace(clinic, time_zone="Europe/Rome"), planned, tmp_path / "a.ics")
    assert "DTSTART;TZID=Europe/Rome:20270301T093000" in (tmp_path / "a.ics").read_text()


def test_a_campaign_on_a_cluster_with_its_figures(cli, tmp_path):
    from distributed import LocalCluster

    local = {"host": "127.0.0.1", "dashboard_address": None, "scheduler_kwargs": {"dashboard": False}}
    with LocalCluster(n_workers=1, processes=False, protocol="tcp", **local) as cluster:
        assert "optimal" in cli("bench", EXAMPLE, "-o", "out", "--scheduler", cluster.scheduler_address)
    assert (tmp_path / "out" / "solved.png").exists()


@pytest.mark.parametrize(
    "options", [{"bound": "highs"}, {"method": "monolithic-cpsat"}, {"sub": "asp", "quick": False}]
)
def test_each_solver_from_a_thread(options):
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(solve, tiny(3), **options).result().cost == optimum(tiny(3))
