"""Following a solve as it runs: a live line on a terminal, and a trace file."""

import json
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from .._problem.errors import InputError
from .._problem.result import Event

Listener = Callable[[Event], None]


@contextmanager
def live_line(began: float) -> Iterator[Listener]:
    state = {"round": "0", "cost": "-", "bound": "-", "cuts": "0"}
    over = threading.Event()

    def hear(event: Event) -> None:
        match event["event"]:
            case "schedule":
                state["cost"] = str(list(event["cost"]))
            case "bound":
                state["bound"] = str(list(event["bound"]))
            case "round":
                state["round"] = str(event["round"])
            case "cut":
                state["cuts"] = str(int(state["cuts"]) + 1)

    def draw() -> None:
        while not over.wait(0.1):
            line = f"{time.monotonic() - began:5.1f} s  " + "  ".join(f"{name} {text}" for name, text in state.items())
            print(f"\r{line[: shutil.get_terminal_size().columns - 1]}\x1b[K", end="", file=sys.stderr, flush=True)
        print("\r\x1b[K", end="", file=sys.stderr, flush=True)

    painter = threading.Thread(target=draw, daemon=True)
    if sys.stderr.isatty():
        painter.start()
    try:
        yield hear
    finally:
        over.set()
        if painter.is_alive():
            painter.join()


@contextmanager
def trace_file(path: Path | None, warn: Callable[[str], None]) -> Iterator[Listener]:
    """A trace that cannot be continued is given up, since the schedule matters more."""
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
        write({"event": "start", "seconds": 0, "format": "ncd-hybrid-trace", "version": 1})
        yield write
