"""When a stage of a solve must stop."""

import ctypes
import math
import signal
import threading
import time
from collections.abc import Callable, Iterator
from concurrent.futures import Future
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from typing import TypeVar

from ..._model.errors import NoScheduleError

T = TypeVar("T")

TICK_SECONDS = 0.05
FIRST_SCHEDULE_GRACE = 1.0
"""How many seconds past the limit, or past an interrupt, a run may go on to get a first schedule."""


class Interrupt:
    """Notes when Ctrl-C, SIGTERM or the page's Stop first came.

    Comfort still gets `comfort_seconds` if it has yet to begin.
    """

    def __init__(self, comfort_seconds: float = 0) -> None:
        self.at = math.inf
        self.comfort_seconds = comfort_seconds

    def note(self, *_: object) -> None:
        self.at = min(self.at, time.monotonic())

    @contextmanager
    def catching_signals(self) -> Iterator[None]:
        numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
        before = {number: signal.signal(number, self.note) for number in numbers}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)


@dataclass(frozen=True)
class Deadline:
    """When a stage must end: `seconds` after the solve `began`, or at an interrupt, and then `grace` seconds more.

    Whoever waits for it calls `on_tick` now and then, which lets a progress line be drawn.
    """

    began: float
    seconds: float
    grace: float = 0.0
    interrupt: Interrupt = field(default_factory=Interrupt)
    on_tick: Callable[[], None] = lambda: None

    @classmethod
    def after(cls, limit: float | None, on_tick: Callable[[], None] = lambda: None) -> "Deadline":
        return cls(time.monotonic(), math.inf if limit is None else limit, on_tick=on_tick)

    def share(self, fraction: float) -> "Deadline":
        """The deadline after this fraction of the whole time."""
        return replace(self, seconds=fraction * self.seconds)

    def earlier(self, seconds: float) -> "Deadline":
        """The deadline so many seconds sooner, but with at least half of the time left."""
        return replace(self, seconds=max(self.seconds / 2, self.seconds - seconds))

    def within(self, seconds: float) -> "Deadline":
        """The deadline so many seconds from now, unless this one is sooner."""
        return replace(self, seconds=min(self.seconds, time.monotonic() + seconds - self.began))

    def within_share(self, fraction: float) -> "Deadline":
        """The deadline after this fraction of the time that is now left."""
        return self.within(fraction * (self.end - time.monotonic()))

    @property
    def end(self) -> float:
        return self.began + self.seconds

    def share_gone(self) -> float:
        return (time.monotonic() - self.began) / self.seconds if self.seconds > 0 else 1

    def with_grace(self, seconds: float) -> "Deadline":
        return replace(self, grace=seconds)

    def for_comfort(self) -> "Deadline":
        """The deadline for comfort. After an interrupt, that is a few seconds from now, or none at all."""
        if self.cause != "interrupt":
            return self
        return replace(self, interrupt=Interrupt()).within(self.interrupt.comfort_seconds)

    def ahead(self) -> bool:
        """Is there still time?"""
        return time.monotonic() < min(self.end, self.interrupt.at) + self.grace

    @property
    def cause(self) -> str:
        return "interrupt" if self.interrupt.at < math.inf else "time limit"

    def run(self, doing: str, function: Callable[[], T]) -> T:
        """Call a function that has nothing to show until it ends, and raise if the deadline comes first.

        It runs in a thread, which is then stopped. `doing` says in the error what it was doing.
        """
        outcome: Future[T] = Future()

        def work() -> None:
            try:
                outcome.set_result(function())
            except BaseException as error:
                outcome.set_exception(error)

        thread = threading.Thread(target=work, daemon=True)
        thread.start()
        try:
            thread.join(TICK_SECONDS)
            while thread.is_alive() and self.ahead():
                self.on_tick()
                thread.join(TICK_SECONDS)
            if thread.is_alive():
                raise NoScheduleError(f"the run ended ({self.cause}) while {doing}, before anything was scheduled")
        finally:
            if thread.is_alive() and thread.ident:
                ctypes.pythonapi.PyThreadState_SetAsyncExc(ctypes.c_ulong(thread.ident), ctypes.py_object(SystemExit))
        return outcome.result()
