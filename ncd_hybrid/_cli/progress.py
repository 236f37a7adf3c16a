"""Following a solve as it runs: a live line on a terminal, and a trace file."""

import json
import shutil
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .._model.errors import InputError
from .._model.result import TRACE_FORMAT, TRACE_VERSION, Event

_SECONDS_BETWEEN_DRAWS = 0.1


class LiveLine:
    """The line of progress. Whoever waits draws it, since a thread would forbid the fast way to start workers."""

    def __init__(self) -> None:
        self._state = {"round": "0", "cost": "-", "bound": "-", "cuts": "0"}
        self._began = self._drawn = time.monotonic()

    def hear(self, event: Event) -> None:
        match event["event"]:
            case "schedule":
                self._state["cost"] = str(list(event["cost"]))
            case "bound":
                self._state["bound"] = str(list(event["bound"]))
            case "round":
                self._state["round"] = str(event["round"])
            case "cut":
                self._state["cuts"] = str(int(self._state["cuts"]) + 1)

    def draw(self) -> None:
        now = time.monotonic()
        if now - self._drawn >= _SECONDS_BETWEEN_DRAWS:
            self._drawn = now
            self._show(f"{now - self._began:5.1f} s  " + "  ".join(map(" ".join, self._state.items())))

    def clear(self) -> None:
        self._show("")

    def _show(self, line: str) -> None:
        if sys.stderr.isatty():
            print(f"\r{line[: shutil.get_terminal_size().columns - 1]}\x1b[K", end="", file=sys.stderr, flush=True)


@contextmanager
def trace_file(path: Path | None, warn: Callable[[str], None]) -> Iterator[Callable[[Event], None]]:
    """Yield a function that writes an event to the trace.

    If that fails it is given up, since the schedule matters more.
    """
    if path is None:
        yield lambda _: None
        return
    try:
        file = path.open("wb", buffering=0)
    except OSError as error:
        raise InputError(f"{path}: cannot be written: {error.strerror}") from None

    def write(event: Event) -> None:
        try:
            if not file.closed:
                file.write(f"{json.dumps(event)}\n".encode())
        except OSError as error:
            warn(f"{path}: the trace stops here: {error.strerror}")
            file.close()

    with file:
        write({"event": "start", "seconds": 0, "format": TRACE_FORMAT, "version": TRACE_VERSION})
        yield write
