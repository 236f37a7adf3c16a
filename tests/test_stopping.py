"""Time limits, Ctrl-C, crashes and kills lose no schedule and leave no process."""

import os
import signal
import subprocess
import sys

import psutil
import pytest
from support import wait_for

from ncd_hybrid import generate, read_result, solve, verify, write
from ncd_hybrid._solving import pipeline

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="relies on signals and fork")
HARD = generate(patients=150, days=60, seed=1)


@pytest.fixture
def running(tmp_path):
    """A solve with no time limit, and its two workers."""
    write(HARD, tmp_path / "hard.json")
    words = [
        "solve",
        "hard.json",
        "--time-limit",
        "inf",
        "--workers",
        "2",
        "--bound",
        "none",
        "--search",
        "-o",
        "r.json",
    ]
    process = psutil.Popen([sys.executable, "-m", "ncd_hybrid", *words], cwd=tmp_path, stderr=subprocess.PIPE)
    workers = wait_for(lambda: len(found := process.children()) == 2 and found)
    yield process, workers
    wait_for(lambda: all(map(is_gone, workers)))
    process.stderr.close()


def is_gone(process):
    try:
        return process.status() == psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return True


def assert_sensible(result, stopped):
    assert verify(HARD, result) == []
    assert (result.status, result.stopped) == ("feasible", stopped)
    assert len(result.scheduled) > 200


@pytest.mark.parametrize("method", ["lbbd", "monolithic", "monolithic-cpsat", "branch-and-check", "split"])
def test_the_time_limit_leaves_a_sensible_schedule(method):
    assert_sensible(solve(HARD, method=method, time_limit=0.3), "time limit")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_writes_the_best_schedule(running, tmp_path, number):
    running[0].send_signal(number)
    assert running[0].wait(60) == 0
    assert_sensible(read_result(tmp_path / "r.json"), "interrupt")


def test_a_killed_solver_loses_nothing(running, tmp_path):
    process, workers = running
    min(workers, key=lambda worker: worker.pid).kill()
    assert process.wait(60) == 0
    assert b"killed by signal 9" in process.stderr.read()
    assert_sensible(read_result(tmp_path / "r.json"), "crash")


def test_the_run_goes_on_without_its_search(running, tmp_path):
    process, workers = running
    max(workers, key=lambda worker: worker.pid).kill()
    wait_for(lambda: len(process.children()) == 1)
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 0
    assert "search worker 1 stopped" in read_result(tmp_path / "r.json").warnings[0]


def test_a_huge_instance_is_only_searched(monkeypatch):
    monkeypatch.setattr(pipeline, "MOST_MODELLED", 100)
    result = solve(HARD, time_limit=0.5)
    assert_sensible(result, "time limit")
    assert "too large" in result.warnings[0] and result.statistics.seconds["grounding"] == 0


def test_workers_end_when_the_command_is_killed(running):
    running[0].kill()
    assert running[0].wait(60) == -signal.SIGKILL


def test_a_backend_that_dies(clinic):
    result = solve(clinic, sub=lambda day, effort: os._exit(7), quick=False, workers=1)
    assert result.stopped == "crash" and "exit code 7" in result.warnings[0]
    assert result.scheduled and verify(clinic, result) == []
