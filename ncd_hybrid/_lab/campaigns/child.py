"""The inside of a trial: solve the files in the working folder, and leave the outcome there."""

import json
import sys
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

import psutil

from ..._checking.checker import require_valid
from ..._formats import read
from ..._model.errors import Error, InfeasibleError, NoScheduleError
from ..._model.result import Event
from ..._solver.stages import running
from ..._solver.stages.preparation import prepare
from ..._solver.stages.sequence import solved
from ..._solver.workers.deadline import FIRST_SCHEDULE_GRACE, Deadline
from .configurations import settings_of

_STATUSES = {InfeasibleError: "infeasible", NoScheduleError: "timeout"}


def _outcome(parent: psutil.Process) -> dict[str, Any]:
    def end_with_parent() -> None:
        if not parent.is_running() or parent.status() == psutil.STATUS_ZOMBIE:
            sys.exit(1)

    events: list[Event] = []
    try:
        options = json.loads(Path("options.json").read_bytes())
        options.setdefault("comfort", options.get("fewer_journeys", False))
        settings = settings_of(options)
        deadline = Deadline.after(settings.time_limit, end_with_parent)
        instance = read("instance.json")
        with running(deadline):
            preparing = deadline.with_grace(FIRST_SCHEDULE_GRACE)
            prepared = preparing.run("preparing the instance", lambda: prepare(instance, settings))
            result = solved(prepared, deadline, events.append)
            require_valid(instance, replace(result, accounted_from=instance.start_date))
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


if __name__ == "__main__":
    Path("outcome.json").write_text(json.dumps(_outcome(psutil.Process(int(sys.argv[1])))))
