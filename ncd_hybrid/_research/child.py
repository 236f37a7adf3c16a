"""The inside of a trial: solve the files in the working folder, and leave the outcome there."""

import json
import os
import threading
import time
from dataclasses import asdict
from pathlib import Path
from typing import Any

from .._formats import read
from .._problem.errors import Error, InfeasibleError, NoScheduleError
from .._problem.result import Event
from .._solving import solve_since

_STATUSES = {InfeasibleError: "infeasible", NoScheduleError: "timeout"}


def _outcome() -> dict[str, Any]:
    began, events = time.monotonic(), list[Event]()
    try:
        result = solve_since(began, read("instance.json"), events.append, json.loads(Path("options.json").read_bytes()))
    except Error as error:
        return {"status": _STATUSES.get(type(error), "error"), "message": " ".join(str(error).split())}
    statistics = asdict(result.statistics)
    return {
        "status": "crash" if result.stopped == "crash" else result.status,
        "message": " ".join(result.warnings),
        **{name: getattr(result, name) for name in ("cost", "bound", "found_by", "proved_by")},
        "phases": statistics.pop("seconds"),
        **statistics,
        "history": [event for event in events if event["event"] in ("schedule", "bound")],
    }


def _end_with_parent() -> None:
    os.read(0, 1)
    os._exit(1)


if __name__ == "__main__":
    threading.Thread(target=_end_with_parent, daemon=True).start()
    Path("outcome.json").write_text(json.dumps(_outcome()))
