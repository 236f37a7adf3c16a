"""Running solvers in processes of their own, so that no time limit waits for one and no crash loses a schedule."""

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from multiprocessing.connection import Connection, wait
from queue import SimpleQueue
from typing import Literal

from ..problem.incumbent import Chosen, Incumbent, News, Proved
from ..problem.levels import Cost
from ..problem.periods import joined
from ..problem.problem import Problem, Schedule
from ..settings.settings import Settings
from . import processes
from .channel import Channel
from .context import Job, Workers
from .deadline import TICK_SECONDS, Deadline
from .log import Log
from .messages import Crashed, Failed, Finished, Message, PhaseBegan, Report, Revised, Warned
from .worker import Assignment

Until = Literal["the first ends", "closed", "all end"]
"""When some workers are stopped. "closed" is when the first of them ends or the cost meets the bound."""


class _Worker:
    """The supervisor's handle on one worker process."""

    def __init__(self, name: str, assignment: Assignment, others: list[Connection]) -> None:
        self.name = name
        self.process, connection, self._parcel = processes.start(assignment, others)
        self.channel = Channel(connection, assignment.schedule)
        self.outbox: SimpleQueue[News | None] = SimpleQueue()
        self.sender = threading.Thread(target=self._send, daemon=True)

    def _send(self) -> None:
        """Pass news on to the worker. This runs in a thread, since a busy worker may be slow to read."""
        with suppress(OSError):
            if self._parcel:
                self.channel.connection.send_bytes(self._parcel)
            while news := self.outbox.get():
                self.channel.send(news)

    def receive(self) -> Message:
        try:
            return self.channel.receive()
        except (EOFError, OSError):
            self.process.join(1)
            code = self.process.exitcode or 0
            return Crashed(f"killed by signal {-code}" if code < 0 else f"exit code {code}")

    def close(self) -> None:
        """Clean up after the process has been killed."""
        self.process.join()
        self.outbox.put(None)
        if self.sender.is_alive():
            self.sender.join()
        self.channel.connection.close()


class Supervisor:
    """Runs workers on a job, and keeps the incumbent and the log that they report to."""

    def __init__(self, job: Job, incumbent: Incumbent, log: Log) -> None:
        self.job = job
        self.incumbent = incumbent
        self.log = log

    @property
    def schedule(self) -> Schedule:
        """The incumbent's schedule, for callers who know that there is one."""
        assert self.incumbent.schedule
        return self.incumbent.schedule

    def aside(
        self, problem: Problem, schedule: Schedule | None, bound: Cost | None = None, settings: Settings | None = None
    ) -> "Supervisor":
        """A supervisor for a side question. Its bounds, cuts and rounds are its own; its warnings and days are ours."""
        log = Log(problem, 0, None)
        log.warnings, log.days = self.log.warnings, self.log.days
        job = replace(self.job, problem=problem, settings=settings or self.job.settings)
        return Supervisor(job, Incumbent(problem.floor() if bound is None else bound, schedule), log)

    def take(self, news: News) -> bool:
        """Take and log some news. Level bounds are applied here too, since their finder may have been stopped."""
        if better := self.incumbent.take(news):
            self.log.record(news)
            if (raised := self.incumbent.raised(self.incumbent.bound)) > self.incumbent.bound:
                self.take(Proved(raised, "prover"))
        return better

    def run(
        self,
        works: Workers,
        deadline: Deadline,
        until: Until = "the first ends",
        enough: Callable[[], bool] = lambda: False,
    ) -> str:
        """Run some workers side by side, or just until there is `enough`.

        Return why they stopped, in the words of `Result.stopped`.
        """

        def done() -> bool:
            return (until == "closed" and self.incumbent.closed) or enough()

        if done():
            return "finished"
        if not deadline.ahead():
            return deadline.cause
        workers: list[_Worker] = []
        job = replace(self.job, until=deadline.end)
        try:
            for name, work in works.items():
                assignment = Assignment(work, job, self.incumbent.bound, self.incumbent.schedule)
                workers.append(_Worker(name, assignment, [worker.channel.connection for worker in workers]))
            for worker in workers:  # only now, since a fork needs a process with one thread
                worker.sender.start()
            return self._listen(workers, deadline, until, done)
        finally:
            for worker in workers:  # all first, since a large process takes a while to go
                worker.process.kill()
            for worker in workers:
                worker.close()
            self.log.record(PhaseBegan(None))

    def hear(self, message: News | Report | Revised) -> News | None:
        """Take a worker's message. Return it if it is news that the other workers should have too."""
        if isinstance(message, News):
            return message if self.take(message) else None
        if isinstance(message, Revised):
            revised = joined(self.job.problem, self.schedule, message.days, message.schedule)
            if revised.cost <= self.schedule.cost:
                self.take(Chosen(revised, "search"))
        else:
            self.log.record(message)
        return None

    def _listen(self, workers: list[_Worker], deadline: Deadline, until: Until, done: Callable[[], bool]) -> str:
        alive = list(workers)
        leader = None if until == "all end" else workers[0]
        while not done():
            if not deadline.ahead():
                return deadline.cause
            if not alive:
                return "crash" if leader else "finished"
            deadline.on_tick()
            ready = wait([worker.channel.connection for worker in alive], TICK_SECONDS)
            for worker in [worker for worker in alive if worker.channel.connection in ready]:
                match message := worker.receive():
                    case Failed(error):
                        raise error
                    case Finished() if worker is leader:
                        return "finished"
                    case Finished():
                        alive.remove(worker)
                    case Crashed() if deadline.cause == "interrupt":  # the signal caught it as it started
                        return "interrupt"
                    case Crashed(cause):
                        alive.remove(worker)
                        self.log.record(Warned(f"The {worker.name} stopped ({cause}). No schedule was lost."))
                        if worker is leader:
                            self.log.record(PhaseBegan(None))
                            if deadline.seconds == math.inf:  # without a proof, the search would never end
                                return "crash"
                    case _:
                        if news := self.hear(message):
                            for other in alive:
                                if other is not worker:
                                    other.outbox.put(news)
        return "finished"
