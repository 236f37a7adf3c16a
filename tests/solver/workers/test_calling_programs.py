"""Programs that call `solve`: with threads, without a main guard, and in containers."""

import subprocess
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import pytest
from brute_force import optimum
from support import tiny

from ncd_hybrid import InputError, lab, solve
from ncd_hybrid._solver.settings.processors import usable_processors
from ncd_hybrid._solver.workers import processes


def test_only_a_lone_thread_forks():
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(processes.start_method).result() != "fork"
        assert processes.start_method() != "fork"


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
def test_the_command_line_forks(cli, tmp_path):
    (tmp_path / "own.py").write_text("import sys\ndef day(*_):\n    raise KeyError('cloudpickle' in sys.modules)\n")
    cli("template", "clinic.json")
    assert "KeyError: False" in cli("solve", "clinic.json", "--sub", "own:day", "--no-quick", "--no-search", code=2)


def test_solves_in_threads():
    with ThreadPoolExecutor(4) as pool:
        results = list(pool.map(lambda seed: solve(tiny(seed), workers=1, bound="none"), range(40)))
    assert [(r.status, r.cost, r.warnings) for r in results] == [("optimal", optimum(tiny(s)), ()) for s in range(40)]


def test_a_script_needs_no_main_guard_and_its_functions_travel(tmp_path):
    (script := tmp_path / "script.py").write_text(
        "from concurrent.futures import ThreadPoolExecutor\n"
        "from ncd_hybrid import generate, lab, solve\n"
        "def own(day, effort):\n"
        "    return lab.asp(day, effort)\n"
        "job = ThreadPoolExecutor(1).submit(solve, generate(), sub=own, quick=False, bound='none')\n"
        "print(job.result().status)\n"
    )
    assert subprocess.run([sys.executable, script], capture_output=True, text=True, check=True).stdout == "optimal\n"


def test_a_plugin_that_cannot_be_sent(monkeypatch):
    lock = threading.Lock()

    def locked(day, effort):
        with lock:
            return lab.cpsat(day, effort)

    monkeypatch.setattr(processes, "start_method", lambda: "spawn")
    with pytest.raises(InputError, match=r"cannot be sent to a worker.*lock"):
        solve(tiny(0), sub=locked, bound="none")


@pytest.mark.parametrize(
    ("files", "processors"),
    [
        ({}, 64),
        ({"cpu.max": "max 100000"}, 64),
        ({"cpu.max": "150000 100000"}, 2),
        ({"pod/cpu.max": "50000 100000", "pod/own/cpu.max": "max 100000"}, 1),
        ({"cpu/cpu.cfs_quota_us": "300000", "cpu/cpu.cfs_period_us": "100000"}, 3),
        ({"cpu/cpu.cfs_quota_us": "-1", "cpu/cpu.cfs_period_us": "100000"}, 64),
    ],
)
def test_a_containers_quota(tmp_path, monkeypatch, files, processors):
    monkeypatch.setattr("os.sched_getaffinity", lambda _: range(64), raising=False)
    for name, text in {
        "proc/self/cgroup": "0::/pod/own\n",
        **{f"sys/fs/cgroup/{k}": v for k, v in files.items()},
    }.items():
        (tmp_path / name).parent.mkdir(parents=True, exist_ok=True)
        (tmp_path / name).write_text(text)
    assert usable_processors(tmp_path) == processors


def test_a_long_temporary_folder_in_a_host_with_threads(tmp_path, monkeypatch):
    (folder := tmp_path / ("scratch" * 15)).mkdir()
    monkeypatch.setattr("tempfile.tempdir", str(folder))
    with ThreadPoolExecutor(1) as pool:
        assert pool.submit(processes.start_method).result() == "spawn"
        result = pool.submit(solve, tiny(3), workers=1, bound="none").result()
    assert (result.status, result.cost, result.warnings) == ("optimal", optimum(tiny(3)), ())
