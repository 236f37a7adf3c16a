"""Running solvers in processes of their own, so that no time limit waits for one and no crash loses a schedule."""

import multiprocessing
import signal
import sys
import threading
import time
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from multiprocessing.connection import Connection, wait
from queue import SimpleQueue
from typing import Any

from .channel import Channel, Message
from .ledger import Ledger
from .run import Job
from .worker import Lane, work


class Deadline:
    """When to stop: after a `share` of the seconds and some `grace`, or at once on Ctrl-C or SIGTERM."""

    def __init__(self, began: float, seconds: float) -> None:
        self.began, self._seconds = began, seconds
        self.share, self.grace, self.interrupted = 1.0, 0.0, False

    def ahead(self) -> bool:
        return not self.interrupted and time.monotonic() < self.began + self.share * self._seconds + self.grace

    def soon(self) -> bool:
        """A first schedule is worth a second past the limit, and worth finishing after Ctrl-C."""
        if self.interrupted:
            self._seconds = min(self._seconds, time.monotonic() - self.began)
        return time.monotonic() < self.began + self._seconds + 1

    @contextmanager
    def catching_signals(self) -> Iterator[None]:
        def interrupt(*_: object) -> None:
            self.interrupted = True

        numbers = (signal.SIGINT, signal.SIGTERM) if threading.current_thread() is threading.main_thread() else ()
        before = {number: signal.signal(number, interrupt) for number in numbers}
        try:
            yield
        finally:
            for number, handler in before.items():
                signal.signal(number, handler)


class _Worker:
    def __init__(self, name: str, lane: Lane, job: Job, ledger: Ledger, others: list[Connection]) -> None:
        context: Any = multiprocessing.get_context("fork" if sys.platform == "linux" else "spawn")
        mine, theirs = context.Pipe()
        foreign = [*others, mine] if sys.platform == "linux" else []
        self.name, self.channel = name, Channel(mine, ledger.best)
        self.outbox: SimpleQueue[Message | None] = SimpleQueue()
        self.sender = threading.Thread(target=self._send, daemon=True)
        self.process = context.Process(target=work, args=(lane, job, theirs, foreign, ledger.best, ledger.bound))
        self.process.start()
        theirs.close()

    def _send(self) -> None:
        """In a thread, since a busy worker may be slow to read."""
        with suppress(OSError):
            while message := self.outbox.get():
                self.channel.send(*message)

    def receive(self) -> Message:
        try:
            return self.channel.receive()
        except (EOFError, OSError):
            self.process.join(1)
            code = self.process.exitcode or 0
            return "crash", f"killed by signal {-code}" if code < 0 else f"exit code {code}"

    def stop(self) -> None:
        self.process.kill()
        self.process.join()
        self.outbox.put(None)
        if self.sender.is_alive():
            self.sender.join()
        self.channel.connection.close()


def supervise(lanes: Mapping[str, Lane], job: Job, ledger: Ledger, deadline: Deadline, until_closed: bool) -> str:
    """Run the lanes until the first is done, or `until_closed` until the bound is met. Return why they stopped."""
    workers: list[_Worker] = []
    try:
        for name, lane in lanes.items():
            workers.append(_Worker(name, lane, job, ledger, [worker.channel.connection for worker in workers]))
        for worker in workers:
            worker.sender.start()
        return _listen(workers, job, ledger, deadline, until_closed)
    finally:
        for worker in workers:
            worker.stop()
        ledger.record("phase", None)


def _listen(workers: list[_Worker], job: Job, ledger: Ledger, deadline: Deadline, until_closed: bool) -> str:
    alive = {worker.channel.connection: worker for worker in workers}
    while not (until_closed and ledger.closed):
        if not alive:
            return "crash"
        if not deadline.ahead():
            return "interrupt" if deadline.interrupted else "time limit"
        ready = wait(list(alive), timeout=0.05)
        for worker in [worker for connection, worker in alive.items() if connection in ready]:
            match message := worker.receive():
                case ("error", error):
                    raise error
                case ("done",) if worker is workers[0]:
                    return "finished"
                case ("done",):
                    del alive[worker.channel.connection]
                case ("crash", cause):
                    del alive[worker.channel.connection]
                    ledger.record("warning", f"The {worker.name} stopped ({cause}). No schedule was lost.")
                    if worker is workers[0]:
                        ledger.record("phase", None)
                        if job.settings.time_limit is None:  # without a proof, the search would never end
                            return "crash"
                case ("answer", schedule, source):
                    ledger.take(schedule, source)
                case _ if ledger.record(*message):
                    for other in alive.values():
                        if other is not worker:
                            other.outbox.put(message)
    return "finished"
