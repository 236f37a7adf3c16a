"""The supervisor's record of a solve: what is known, who found it, and the events that say so."""

import time
from collections.abc import Callable
from typing import Any

from .._model.cuts import CutPool
from .._model.problem import Cost, Schedule
from .._problem.result import Event, Statistics

PHASES = ("grounding", "master", "prover", "days", "cuts", "repair", "search")


class Ledger:
    """Only the first `levels` of a cost are the objective's. Any after them are preferences."""

    def __init__(self, levels: int, began: float, on_event: Callable[[Event], None] | None) -> None:
        self.best: Schedule | None = None
        self.bound: Cost = ()
        self.levels = levels
        self.found_by, self.proved_by = "", "counting"
        self.cuts = CutPool()
        self.warnings: dict[str, None] = {}
        self._began, self._on_event = began, on_event
        self._rounds = 0
        self._cut_sizes: list[int] = []
        self._seconds = dict.fromkeys(PHASES, 0.0)
        self._phase: tuple[str | None, float] = (None, began)

    @property
    def closed(self) -> bool:
        return self.best is not None and self.best.cost <= self.bound

    def record(self, kind: str, *details: Any) -> bool:
        """Take in a worker's message. Return whether the other workers should hear of it."""
        message: tuple[Any, ...] = (kind, *details)
        match message:
            case ("schedule", schedule, source) if self.best is None or schedule.cost < self.best.cost:
                self.take(schedule, source)
                return True
            case ("bound", bound, source) if bound > self.bound:
                if bound[: self.levels] > self.bound[: self.levels]:
                    self.proved_by = source
                self.bound = bound
                self._emit("bound", bound=bound[: self.levels], source=source)
                return True
            case ("borrowed", _):
                return True
            case ("round", cost, source, failed, unknown):
                self._rounds += 1
                fields = {"source": source, "failed_days": failed, "unknown_days": unknown}
                self._emit("round", round=self._rounds, cost=cost[: self.levels], **fields)
            case ("cut", day, size, days, seconds):
                self._cut_sizes.append(size)
                self._emit("cut", round=self._rounds, day=day, size=size, days=days, took=round(seconds, 6))
            case ("cuts", cuts):
                self.cuts.add(cuts)
            case ("phase", phase):
                (last, since), self._phase = self._phase, (phase, time.monotonic())
                if last:
                    self._seconds[last] += self._phase[1] - since
            case ("warning", text):
                self.warnings[text] = None
        return False

    def take(self, schedule: Schedule, source: str) -> None:
        if self.best is None or (self.best.cost, self.found_by) != (schedule.cost, source):
            self._emit("schedule", cost=schedule.cost[: self.levels], source=source)
        self.best, self.found_by = schedule, source

    def statistics(self) -> Statistics:
        seconds = {**self._seconds, "total": time.monotonic() - self._began}
        return Statistics(
            rounds=self._rounds,
            cuts=len(self._cut_sizes),
            mean_cut_size=round(sum(self._cut_sizes) / max(1, len(self._cut_sizes)), 2),
            seconds={phase: round(spent, 3) for phase, spent in seconds.items()},
        )

    def _emit(self, event: str, **fields: Any) -> None:
        if self._on_event:
            self._on_event({"event": event, "seconds": round(time.monotonic() - self._began, 3), **fields})
