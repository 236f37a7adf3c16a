"""What the parts of a solve know in common: the best schedule, the best bound, and the cuts."""

import threading
import time
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from typing import Any

from .cuts import Cut, CutPool
from .problem import Cost, Problem, Schedule


class Board:
    """Whoever runs a method hands it a board that also passes each change on, by overriding `tell`."""

    def __init__(self, problem: Problem) -> None:
        self.best: Schedule | None = None
        self.bound: Cost = problem.floor()
        self.cuts = CutPool()
        self.borrowed_until = 0.0
        self.lock = threading.Lock()
        self._phase: str | None = None

    def tell(self, kind: str, *details: Any) -> None:
        pass

    @property
    def closed(self) -> bool:
        return self.best is not None and self.best.cost <= self.bound

    def offer(self, schedule: Schedule | None, source: str) -> None:
        with self.lock:
            if schedule is None or (self.best is not None and self.best.cost <= schedule.cost):
                return
            self.best = schedule
        self.tell("schedule", schedule, source)

    def prove(self, bound: Cost, source: str) -> None:
        with self.lock:
            if bound <= self.bound:
                return
            self.bound = bound
        self.tell("bound", bound, source)

    def learn(self, cuts: Iterable[Cut]) -> list[Cut]:
        fresh = self.cuts.add(cuts)
        if fresh:
            self.tell("cuts", fresh)
        return fresh

    @contextmanager
    def borrowing(self, seconds: float) -> Iterator[None]:
        """Ask a search worker for its core, for at most this long."""
        self.tell("borrowed", time.monotonic() + seconds)
        try:
            yield
        finally:
            self.tell("borrowed", 0.0)

    @contextmanager
    def timing(self, phase: str) -> Iterator[None]:
        outer, self._phase = self._phase, phase
        self.tell("phase", phase)
        try:
            yield
        finally:
            self._phase = outer
            self.tell("phase", outer)
