"""Slow work in a process of its own, so that the page stays quick. The process ends itself if the server dies."""

import os
import threading
import time
import warnings
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from typing import Any, Generic, TypeVar

from ..._model.errors import Error
from ..._solver.workers import processes
from ..._solver.workers.deadline import TICK_SECONDS, Interrupt

T = TypeVar("T")

_PRELOADED = [
    "ncd_hybrid._clinic.desk.desk",
    "ncd_hybrid._clinic.desk.downloads",
]
_NICENESS = 5
_COMFORT_SECONDS = 3
"""How long comfort may still take after Stop. A schedule that has had none has waits that are twice as long."""


class Pipe:
    """A background task's end of its connection to the server."""

    def __init__(self, connection: Connection) -> None:
        self._connection = connection
        self.interrupt = Interrupt(_COMFORT_SECONDS)

    def send(self, kind: str, content: object) -> None:
        try:
            self._connection.send((kind, content))
        except OSError:
            os._exit(1)

    def listen(self) -> None:
        """Hear whether the server has said Stop, or has died.

        A solve calls this as it waits. A thread to do so would forbid the fast way to start its workers.
        """
        try:
            while self._connection.poll():
                self._connection.recv_bytes()
                self.interrupt.note()
        except (EOFError, OSError):
            os._exit(1)

    def keep_listening(self) -> None:
        while True:
            self.listen()
            time.sleep(TICK_SECONDS)


def load_solvers() -> None:
    """Have the solvers imported ahead of the first task, without waiting for that."""
    processes.start_server(_PRELOADED)


def watched(work: Callable[[], T], pipe: Pipe) -> T:
    """Do work that does not listen to the pipe by itself, while a thread listens for it."""
    threading.Thread(target=pipe.keep_listening, daemon=True).start()
    return work()


def _run(work: Callable[[Pipe], object], connection: Connection) -> None:
    if hasattr(os, "nice"):
        os.nice(_NICENESS)
    warnings.simplefilter("ignore", UserWarning)  # the page has its own way to say each
    pipe = Pipe(connection)
    try:
        pipe.send("value", work(pipe))
    except Error as error:
        pipe.send("error", error)
    except Exception as error:
        pipe.send("error", Error(f"The work stopped ({type(error).__name__}: {error}). Nothing was changed."))


class BackgroundTask(Generic[T]):
    """Some work in a process of its own, which starts at once.

    When it is done, it has a `value` or an `error`. Until then, `progress` is its last report. `finish` is given the
    value in the server, before the task counts as done, and likewise each "interim" value that the work sends.
    """

    def __init__(self, work: Callable[[Pipe], T], finish: Callable[[T], None] = lambda _: None) -> None:
        self.value: T | None = None
        self.error: Error | None = None
        self.progress: Any = None
        self.began = time.monotonic()
        self.stopping = self._killed = False
        self._done = threading.Event()
        threading.Thread(target=self._follow, args=(work, finish), daemon=True).start()

    def done(self, within: float | None = 0) -> bool:
        return self._done.wait(within)

    def stop(self) -> None:
        """Ask a solve for the best that it has."""
        self.stopping = True

    def kill(self) -> None:
        self._killed = True

    def _follow(self, work: Callable[[Pipe], T], finish: Callable[[T], None]) -> None:
        try:
            process, connection, parcel = processes.start(partial(_run, work), [], _PRELOADED)
            try:
                connection.send_bytes(parcel or b"")
                value = self._received(connection, finish)
            finally:
                process.kill()
                process.join()
                connection.close()
            finish(value)
            self.value = value
        except Error as error:
            self.error = error
        except (EOFError, OSError):
            self.error = Error("The work ended early, perhaps for lack of memory. Nothing was changed.")
        finally:
            if self.value is None and self.error is None:
                self.error = Error("The work could not be finished; the terminal says why.")
            self._done.set()

    def _received(self, connection: Connection, finish: Callable[[T], None]) -> T:
        asked = False
        while not self._killed:
            if self.stopping and not asked:
                asked = True
                with suppress(OSError):  # it has just ended, and its answer is still to be read
                    connection.send_bytes(b"stop")
            if connection.poll(TICK_SECONDS):
                kind, content = connection.recv()
                if kind == "error":
                    raise content
                if kind == "value":
                    value: T = content
                    return value
                if kind == "interim":
                    finish(content)
                else:
                    self.progress = content
        raise Error("The work was given up. Nothing was changed.")
