"""One run, in a process of its own and under limits. It carries all that it needs, so it can run on any machine."""

import json
import os
import platform
import subprocess
import sys
import tempfile
import time
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from importlib.metadata import version
from pathlib import Path
from typing import Any

import psutil

from .rows import RunRow

_SAMPLE_SECONDS = 0.2


@dataclass(frozen=True)
class Trial:
    """A run to be made: its `row` with no outcome yet, and the `files` of its instance, rules and modules.

    `digest` is that of the instance, `path` where it was read, and `public` its name if it is a public one.
    """

    row: RunRow
    files: Mapping[str, str]
    digest: str
    path: Path | None
    public: str | None


def run_trial(trial: Trial) -> RunRow:
    row = replace(trial.row, versions=_versions(), hardware=_hardware())
    with tempfile.TemporaryDirectory(prefix="ncd-hybrid-") as name:
        folder = Path(name)
        options = {**row.options, "seed": row.seed, "time_limit": row.time_limit}
        for file, text in {**trial.files, "options.json": json.dumps(options)}.items():
            (folder / file).write_text(text, encoding="utf-8")
        row = _watched(row, folder)
        outcome = folder / "outcome.json"
        return replace(row, **json.loads(outcome.read_bytes())) if row.status == "finished" else row


def _watched(row: RunRow, folder: Path) -> RunRow:
    """Run the trial's process, and kill it if it outgrows its memory or its time.

    It watches our process in turn, so that it cannot outlive us. It has no standard input: on Windows, a thread that
    waits on one blocks the import of numpy.
    """
    began = time.monotonic()
    peak = 0
    status = None
    said = b""
    child = subprocess.Popen(
        [sys.executable, "-P", "-m", f"{__package__}.child", str(os.getpid())],
        cwd=folder,
        env={"OPENBLAS_NUM_THREADS": "1", **os.environ},
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        start_new_session=True,  # Ctrl-C must not turn the run into a short one that is then saved
    )
    try:
        while status is None:
            try:
                _, said = child.communicate(timeout=_SAMPLE_SECONDS)
                status = "crash" if child.returncode else "finished"
            except subprocess.TimeoutExpired:
                peak = max(peak, _megabytes(child.pid))
                late = time.monotonic() - began > 1.1 * row.time_limit + 10
                status = "out of memory" if peak > row.memory_limit else "timeout" if late else None
    finally:
        _kill(child)
    last_words = said.decode(errors="replace").strip().rpartition("\n")[2]
    message = f"exit code {child.returncode} {last_words}".strip() if status == "crash" else ""
    return replace(row, status=status, message=message, seconds=round(time.monotonic() - began, 3), peak_mb=peak)


def _family(pid: int) -> list[psutil.Process]:
    try:
        head = psutil.Process(pid)
        return [head, *head.children(recursive=True)]
    except psutil.Error:
        return []


def _megabytes(pid: int) -> int:
    total = 0
    for process in _family(pid):
        with suppress(psutil.Error):
            total += process.memory_info().rss
    return total >> 20


def _kill(child: subprocess.Popen[bytes]) -> None:
    for process in _family(child.pid) if child.poll() is None else ():
        with suppress(psutil.Error):
            process.kill()
    child.wait()
    if child.stderr:
        child.stderr.close()


def _versions() -> dict[str, str]:
    return {
        "python": platform.python_version(),
        **{name: version(name) for name in ("ncd-hybrid", "clingo", "ortools")},
    }


def _hardware() -> dict[str, Any]:
    processor = platform.processor() or platform.machine()
    with suppress(OSError, IndexError):
        processor = Path("/proc/cpuinfo").read_text().split("model name")[1].split("\n")[0].strip("\t: ")
    memory = round(psutil.virtual_memory().total / 2**30)
    return {"processor": processor, "cores": os.cpu_count(), "memory_gb": memory, "system": platform.system()}
