"""Saved days, put to backends one at a time. No master, cache or quick pass takes part."""

import math
import multiprocessing
import os
import threading
from collections import defaultdict
from collections.abc import Iterator, Sequence
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from pathlib import Path
from typing import NamedTuple

from cp_models.data import Day, Shift, Task

from .._model.errors import Error, InputError
from .._solver.days.saved import SavedVerdict, read_days
from .._solver.settings import plugins
from .._solver.settings.settings import Settings
from .._solver.workers.processes import Started, start

_WARM_UP = Day((Shift(0, 0, 2),), (Task(0, 0, 0, 1), Task(1, 0, 0, 1)))
"""A day that each backend is asked first, so that its imports are not timed."""
_WARM_UP_SECONDS = 60


class Reply(NamedTuple):
    """What a backend said of the day with this `number` in a set, beside what was `saved` with it."""

    set: str
    number: int
    tasks: int
    saved: bool | None
    backend: str
    fits: bool | None
    seconds: float


def replayed(folders: Sequence[Path], backends: Sequence[str], seconds: float) -> Iterator[Reply]:
    """Put each saved day to each backend.

    They take turns, so that a change in the machine's speed falls on all alike.
    """
    if not 0 < seconds < math.inf:
        raise InputError("--time-limit must be a positive number of seconds")
    sets = {str(folder): read_days(folder) for folder in folders}
    if not any(sets.values()):
        raise InputError(f"{folders[0]}: it holds no day, since the run that saved it had to ask about none")
    workers = {name: _BackendProcess(name) for name in backends}
    try:
        for name, days in sets.items():
            for number, (day, saved) in enumerate(days, 1):
                yield from _replies(name, number, day, saved, workers, seconds)
    finally:
        for worker in workers.values():
            worker.stop()


def _replies(
    name: str, number: int, day: Day, saved: SavedVerdict, workers: dict[str, "_BackendProcess"], seconds: float
) -> Iterator[Reply]:
    for backend, worker in workers.items():
        try:
            fits, took = worker.ask(day, seconds)
        except Error as error:
            raise type(error)(f"{name}, day {number}, {backend}: {error}") from None
        yield Reply(name, number, len(day.tasks), saved.verdict.fits, backend, fits, took)


def contradictions(replies: Sequence[Reply]) -> Iterator[str]:
    verdicts: dict[tuple[str, int], dict[bool | None, str]] = defaultdict(dict)
    for reply in replies:
        verdicts[reply.set, reply.number] |= {reply.saved: "the saved verdict"} | {reply.fits: reply.backend}
    for (name, number), by in verdicts.items():
        if True in by and False in by:
            yield f"CONTRADICTION on day {number} of {name}: it fits by {by[True]}, and does not by {by[False]}"


class _BackendProcess:
    """A backend in a process of its own, which is ended when a day outlasts its limit, and started again."""

    def __init__(self, name: str) -> None:
        self._settings = Settings(sub=name)
        plugins.backend(self._settings)
        self._started: Started | None = None

    def ask(self, day: Day, seconds: float) -> tuple[bool | None, float]:
        if not self._started:
            self._started = start(partial(_serve, self._settings), ())
            if self._started.parcel:
                self._started.connection.send_bytes(self._started.parcel)
            self._exchange(self._started.connection, _WARM_UP, _WARM_UP_SECONDS)
        return self._exchange(self._started.connection, day, seconds) if self._started else (None, seconds)

    def _exchange(self, connection: Connection, day: Day, seconds: float) -> tuple[bool | None, float]:
        try:
            connection.send((day, seconds))
            if not connection.poll(seconds):
                self.stop()
                return None, seconds
            answer: tuple[bool | None, float] | Error = connection.recv()
        except (EOFError, OSError):
            raise Error("the backend's process crashed") from None
        if isinstance(answer, Error):
            raise answer
        return answer

    def stop(self) -> None:
        if self._started:
            self._started.process.kill()
            self._started.process.join()
            self._started.connection.close()
            self._started = None


def _serve(settings: Settings, connection: Connection) -> None:
    """Answer days in the backend's own process.

    The clock is what limits it, so it is given far more effort than it can use.
    """
    threading.Thread(target=_end_with_parent, daemon=True).start()
    backend = plugins.timed_backend(settings)
    with suppress(EOFError, OSError):
        while True:
            day, seconds = connection.recv()
            try:
                verdict, took = backend(day, 100 * seconds)
                connection.send((verdict.fits, took))
            except Error as error:
                connection.send(error)


def _end_with_parent() -> None:
    if parent := multiprocessing.parent_process():
        parent.join()
        os._exit(1)
