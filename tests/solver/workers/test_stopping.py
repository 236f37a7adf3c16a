"""Time limits, Ctrl-C, crashes and kills lose no schedule and leave no process."""

import os
import signal
import subprocess
import sys
import threading
from contextlib import suppress

import psutil
import pytest
from exactness import solve_tuned
from support import FAILING_DAYS, wait_for

from ncd_hybrid import (
    Enrolment,
    InputError,
    Instance,
    Necessity,
    NoScheduleError,
    Patient,
    Service,
    Step,
    WeeklyShift,
    generate,
    read_result,
    solve,
    verify,
    write,
)
from ncd_hybrid._solver.stages import cost, last_checks, preparation
from ncd_hybrid._solver.workers import processes

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="relies on signals and fork")
HARD = generate(patients=150, days=60, seed=1)
COMMAND = """
import ncd_hybrid._solver.workers.processes, ncd_hybrid.__main__
ncd_hybrid._solver.workers.processes.start_method = lambda: {!r}
ncd_hybrid.__main__.main()
"""


@pytest.fixture(params=["fork", "spawn"])
def start_method(request, monkeypatch):
    monkeypatch.setattr(processes, "start_method", lambda: request.param)
    return request.param


def workers_of(process):
    with suppress(psutil.Error):
        return [child for child in process.children() if "resource_tracker" not in " ".join(child.cmdline())]
    return []


@pytest.fixture
def running(tmp_path, start_method):
    """A solve with no time limit, and its two workers."""
    write(HARD, tmp_path / "hard.json")
    words = ["solve", "hard.json", "--time-limit=inf", "--workers=2", "--bound=none", "--search", "-or.json"]
    command = [sys.executable, "-c", COMMAND.format(start_method), *words]
    process = psutil.Popen(command, cwd=tmp_path, stderr=subprocess.PIPE, start_new_session=True)
    workers = wait_for(lambda: len(found := workers_of(process)) == 2 and found)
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
def test_the_time_limit_leaves_a_sensible_schedule(method, start_method):
    assert_sensible(solve(HARD, method=method, time_limit=0.3), "time limit")


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
@pytest.mark.parametrize("send", [os.kill, os.killpg])
def test_an_interrupt_writes_the_best_schedule(running, tmp_path, send, number):
    send(running[0].pid, number)
    assert running[0].wait(60) == 0
    assert_sensible(result := read_result(tmp_path / "r.json"), "interrupt")
    assert result.warnings == ()


def test_a_killed_solver_loses_nothing(running, tmp_path):
    process, workers = running
    min(workers, key=lambda worker: worker.pid).kill()
    assert process.wait(60) == 0
    assert b"killed by signal 9" in process.stderr.read()
    assert_sensible(read_result(tmp_path / "r.json"), "crash")


def test_the_run_goes_on_without_its_search(running, tmp_path):
    process, workers = running
    max(workers, key=lambda worker: worker.pid).kill()
    wait_for(lambda: len(workers_of(process)) == 1)
    process.send_signal(signal.SIGINT)
    assert process.wait(60) == 0
    assert "search worker 1 stopped" in read_result(tmp_path / "r.json").warnings[0]


def test_a_huge_instance_is_only_searched():
    result = solve_tuned(HARD, {"sizes.modelled": 100}, time_limit=0.5)
    assert_sensible(result, "time limit")
    assert "too large" in result.warnings[0] and result.statistics.seconds["grounding"] == 0


def test_workers_end_when_the_command_is_killed(running):
    running[0].kill()
    assert running[0].wait(60) == -signal.SIGKILL


def test_a_backend_that_dies(start_method):
    result = solve(FAILING_DAYS, sub=lambda day, effort: os._exit(7), quick=False, search=False, workers=1)
    assert result.stopped == "crash" and "exit code 7" in result.warnings[0]
    assert result.scheduled and verify(FAILING_DAYS, result) == []


def endless(*_):
    while True:
        pass


@pytest.mark.parametrize(
    ("module", "name", "doing"),
    [(preparation, "translated", "preparing"), (preparation, "pruned", "preparing"), (cost, "Kernel", "making")],
)
def test_the_limit_holds_before_any_solver_runs(monkeypatch, module, name, doing):
    monkeypatch.setattr(module, name, endless)
    threads = threading.active_count()
    with pytest.raises(NoScheduleError, match=rf"\(time limit\) while {doing}"):
        solve(HARD, time_limit=0.1)
    wait_for(lambda: threading.active_count() <= threads)


def test_a_signal_is_heard_while_preparing(monkeypatch):
    monkeypatch.setattr(preparation, "pruned", lambda _: endless(os.kill(os.getpid(), signal.SIGTERM)))
    with pytest.raises(NoScheduleError, match=r"\(interrupt\) while preparing"):
        solve(HARD, time_limit=None)


def test_the_limit_holds_while_reading(cli, tmp_path):
    os.mkfifo(tmp_path / "never.json")
    assert "while reading never.json" in cli("solve", "never.json", "--time-limit", 0.1, code=4)


def test_the_limit_holds_in_the_last_check(monkeypatch):
    monkeypatch.setattr(last_checks, "check_with_master", endless)
    assert_sensible(solve(HARD, time_limit=0.3), "time limit")


def test_the_empty_schedule_is_no_answer_for_lack_of_time(monkeypatch):
    construct = cost.Construction.construct
    monkeypatch.setattr(cost.Construction, "construct", lambda *given: construct(*given[:-1], lambda: False))
    with pytest.raises(NoScheduleError, match="before anything was scheduled"):
        solve(HARD, time_limit=1e-6)


def daily(patients):
    return Instance(
        horizon=730,
        services=(Service("a", "u", 30), Service("b", "u", 60)),
        necessities=(Necessity("a", "b", 300, 300),),
        steps=tuple(Step("care", name, (name,), every=1, tolerance=365) for name in "ab"),
        patients=tuple(Patient(f"p{n}") for n in range(patients)),
        enrolments=tuple(Enrolment(f"p{n}", "care", 1) for n in range(patients)),
        weekly_shifts=tuple(WeeklyShift(weekday, "u", "o", 0, 480) for weekday in range(5)),
    )


def test_wide_windows_get_a_schedule():
    assert solve(daily(1), time_limit=3).scheduled


def test_too_many_choices_are_refused():
    with pytest.raises(InputError, match="more than the limit of 20,000,000"):
        solve(daily(30))
