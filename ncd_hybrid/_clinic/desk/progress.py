"""How far a solve has come, in a planner's terms."""

import time
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from ..._model.result import Event
from ..._solver.problem.levels import Goal
from ..exports.figures import urgencies
from .tasks import Pipe

if TYPE_CHECKING:
    from ..._solver.stages.preparation import Prepared

_SECONDS_BETWEEN_REPORTS = 0.1


class PriorityProgress(NamedTuple):
    """The packets of one priority: how many are `left` out, and the `least` that any plan leaves out.

    Each is None until it is known. A bound says nothing of a level while a more urgent one is open.
    """

    name: str
    packets: int
    left: int | None
    least: int | None


class Progress(NamedTuple):
    """What a solve is doing, and how each priority stands."""

    stage: str
    levels: tuple[PriorityProgress, ...]

    @property
    def proved(self) -> bool:
        return all(level.left is not None and level.left == level.least for level in self.levels)


class Reporter:
    """Hears a solve, and tells the server of it now and then."""

    def __init__(self, pipe: Pipe) -> None:
        self._pipe = pipe
        self._stage = "reading"
        self._sizes: list[tuple[str, int]] = []
        self._cost: tuple[int, ...] = ()
        self._bound: tuple[int, ...] = ()
        self._sent = -_SECONDS_BETWEEN_REPORTS

    def on_progress(self, stage: str, prepared: "Prepared") -> None:
        if not self._sizes:
            words = {f"priority {level}": word for level, word in urgencies(prepared.instance).items()}
            problem = prepared.job.problem
            self._sizes = [(words[level.name], len(level.missed)) for level in problem.levels.of(Goal.OBJECTIVE)]
            self._bound = problem.levels.cost_of(Goal.OBJECTIVE, problem.floor())
        self._stage = stage
        self._send()

    def on_event(self, event: Event) -> None:
        self._cost = event["cost"] if event["event"] == "schedule" else self._cost
        self._bound = event.get("bound", self._bound)

    def on_tick(self) -> None:
        self._pipe.listen()
        if time.monotonic() > self._sent + _SECONDS_BETWEEN_REPORTS:
            self._send()

    def _send(self) -> None:
        self._sent = time.monotonic()
        self._pipe.send("progress", Progress(self._stage, tuple(self._levels())))

    def _levels(self) -> Iterator[PriorityProgress]:
        settled = True
        for number, (name, packets) in enumerate(self._sizes):
            left, least = self._cost[number] if self._cost else None, self._bound[number]
            yield PriorityProgress(name, packets, left, least if settled else None)
            settled = settled and left == least
