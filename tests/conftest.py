import gc
import os
import shutil
import subprocess
import sys
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings
from in_process import InlineTask, run_workers_here
from serving import AHEAD, BROWSER, Planner, Server

# Imported once here, so that the forked solver processes need not import them for every solve.
import cp_models.linear_cpsat
import cp_models.linear_highs
import cp_models.linear_pdlp
import cp_models.monolithic  # noqa: F401
import ncd_hybrid
from ncd_hybrid._clinic.desk import desk, questions
from ncd_hybrid._clinic.example import example_clinic
from ncd_hybrid._solver.search.construction import Construction
from ncd_hybrid._solver.search.kernel import COMPILED
from ncd_hybrid._solver.workers import processes
from ncd_hybrid._solver.workers.supervisor import Supervisor

settings.register_profile(
    "seeded", derandomize=True, database=None, deadline=None, max_examples=60, suppress_health_check=list(HealthCheck)
)
settings.load_profile("seeded")


def pytest_report_header():
    return f"ncd-hybrid: {'compiled' if COMPILED else 'interpreted'} search, from {Path(ncd_hybrid.__file__).parent}"


def pytest_collection_finish():
    """Spare the garbage collector all that has been imported. It would scan that often, and copy it in each fork."""
    gc.freeze()
    gc.set_threshold(20_000)


@pytest.fixture
def cli(tmp_path):
    """Runs the command in a scratch folder, and checks its exit code and that it shows no traceback."""

    def run(*words, code=0):
        command = [sys.executable, "-m", "ncd_hybrid", *map(str, words)]
        done = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, timeout=300)
        assert "Traceback" not in done.stderr, done.stderr
        assert done.returncode == code, done.stdout + done.stderr
        return done.stdout + done.stderr

    return run


@pytest.fixture(scope="session")
def clinic():
    return example_clinic()


@pytest.fixture
def folder(tmp_path, clinic):
    ncd_hybrid.write(clinic, tmp_path / "clinic")
    return tmp_path / "clinic"


@pytest.fixture(scope="session")
def planned(clinic):
    return ncd_hybrid.solve(clinic, workers=1)


@pytest.fixture(scope="session")
def public():
    if not (folder := os.environ.get("NCD_HYBRID_BENCHMARK")):
        pytest.skip("NCD_HYBRID_BENCHMARK does not name the folder of public instances")
    return Path(folder)


@pytest.fixture
def forked(monkeypatch):
    """Only a forked worker sees what a test has patched."""
    if sys.platform != "linux":
        pytest.skip("needs fork")
    monkeypatch.setattr(processes, "start_method", lambda: "fork")


@pytest.fixture
def in_process(monkeypatch):
    """Solves start no process. They have one worker by default, so that the search still gets its turns."""
    monkeypatch.setattr(Supervisor, "run", run_workers_here)
    monkeypatch.setattr("ncd_hybrid._solver.settings.settings.usable_processors", lambda: 1)


@pytest.fixture
def inline_tasks(monkeypatch, in_process):
    """The page starts no process either."""
    for module in (desk, questions):
        monkeypatch.setattr(module, "BackgroundTask", InlineTask)
    monkeypatch.setattr(questions, "watched", lambda work, pipe: work())


@pytest.fixture
def without_greed(monkeypatch, in_process):
    """No packet is added to a schedule where it finds room, which would end most tiny runs before their first cut."""
    monkeypatch.setattr(Construction, "fill", lambda *_, **__: None)


@pytest.fixture(scope="session")
def first_store(tmp_path_factory):
    """A store with the first plan of the example, in a year to come. Only one worker finds the same plan each time."""
    folder = tmp_path_factory.mktemp("store")
    ncd_hybrid.write(AHEAD, folder / "clinic.xlsx")
    ncd_hybrid.write_result(ncd_hybrid.solve(AHEAD, workers=1), folder / "plan.json")
    with (folder / "plan.json").open("rb") as plan:
        Planner(folder).upload(folder / "clinic.xlsx", result=(plan, "plan.json"))
    return folder / "plans.sqlite"


@pytest.fixture
def newcomer(tmp_path):
    """A planner who has no plan yet."""
    yield (planner := Planner(tmp_path))
    planner.desk.close()


@pytest.fixture
def planner(tmp_path, first_store):
    shutil.copy(first_store, tmp_path)
    yield (planner := Planner(tmp_path))
    planner.desk.close()


@pytest.fixture
def serve(tmp_path):
    servers = []

    def started(*words, **options):
        servers.append(Server(tmp_path, *words, **options))
        return servers[-1]

    yield started
    for server in servers:
        server.stop()


@pytest.fixture(scope="module")
def browser():
    """Not for the whole run, since its thread would keep later solves from forking."""
    from playwright.sync_api import sync_playwright  # the run on the lowest versions lacks it

    if not BROWSER:
        pytest.skip("no Chromium on the PATH")
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=BROWSER)
