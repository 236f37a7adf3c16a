"""Running solvers in processes of their own, so that no time limit waits for one and no crash loses a schedule."""

import math
import threading
from collections.abc import Mapping
from contextlib import suppress
from dataclasses import dataclass, replace
from multiprocessing.connection import Connection, wait
from queue import SimpleQueue
from typing import Literal

from ..problem.incumbent import CoreBorrowed, Guide, Improved, Incumbent, News, Proved
from ..problem.periods import joined
from ..problem.problem import Cost, Problem, Schedule
from . import processes
from .channel import Channel
from .context import Job, Work
from .deadline import TICK_SECONDS, Deadline
from .log import Log
from .messages import Crashed, Failed, Finished, Message, PhaseBegan, Revised, Warned
from .worker import Assignment


@dataclass(frozen=True)
class Stage:
    """Workers that run side by side, by name. Where the stage lasts until "closed", it also ends with the first."""

    workers: Mapping[str, Work]
    deadline: Deadline
    until: Literal["the first ends", "closed", "all end"] = "the first ends"


class _Worker:
    def __init__(self, name: str, assignment: Assignment, others: list[Connection]) -> None:
        self.name = name
        self.process, connection, self._parcel = processes.start(assignment, others)
        self.channel = Channel(connection, assignment.schedule)
        self.outbox: SimpleQueue[News | None] = SimpleQueue()
        self.sender = threading.Thread(target=self._send, daemon=True)

    def _send(self) -> None:
        """In a thread, since a busy worker may be slow to read."""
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
        """Once it has been killed."""
        self.process.join()
        self.outbox.put(None)
        if self.sender.is_alive():
            self.sender.join()
        self.channel.connection.close()


class Supervisor:
    def __init__(self, incumbent: Incumbent, log: Log) -> None:
        self.incumbent = incumbent
        self.log = log

    def for_side_question(self, bound: Cost, schedule: Schedule | None) -> "Supervisor":
        """A supervisor whose bounds, cuts and rounds are not the solve's. Its warnings and its days are."""
        log = Log(lambda cost: cost, lambda bound, _: bound, bound, 0, None)
        log.warnings, log.days = self.log.warnings, self.log.days
        return Supervisor(Incumbent(bound, schedule), log)

    def take(self, news: News) -> bool:
        if better := self.incumbent.take(news):
            self.log.record(news)
        return better

    def run(self, stage: Stage, job: Job) -> str:
        """Return why the stage stopped, in the words of `Result.stopped`."""
        if stage.until == "closed" and self.incumbent.closed:
            return "finished"
        if not stage.deadline.ahead():
            return stage.deadline.cause
        workers: list[_Worker] = []
        job = replace(job, until=stage.deadline.end)
        try:
            for name, work in stage.workers.items():
                assignment = Assignment(work, job, self.incumbent.bound, self.incumbent.schedule)
                workers.append(_Worker(name, assignment, [worker.channel.connection for worker in workers]))
            for worker in workers:  # only now, since a fork needs a process with one thread
                worker.sender.start()
            return self._listen(stage, job, workers)
        finally:
            for worker in workers:  # all first, since a large process takes a while to go
                worker.process.kill()
            for worker in workers:
                worker.close()
            self.log.record(PhaseBegan(None))

    def _revise(self, problem: Problem, days: range, part: Schedule) -> None:
        best = self.incumbent.schedule
        assert best
        revised = joined(problem, best, days, part)
        if not self.take(Improved(revised, "search")) and revised.cost == best.cost:
            self.incumbent.schedule = revised

    def _listen(self, stage: Stage, job: Job, workers: list[_Worker]) -> str:
        alive = list(workers)
        leader = None if stage.until == "all end" else workers[0]
        while not (stage.until == "closed" and self.incumbent.closed):
            if not stage.deadline.ahead():
                return stage.deadline.cause
            if not alive:
                return "crash" if leader else "finished"
            stage.deadline.on_tick()
            ready = wait([worker.channel.connection for worker in alive], TICK_SECONDS)
            for worker in [worker for worker in alive if worker.channel.connection in ready]:
                match message := worker.receive():
                    case Failed(error):
                        raise error
                    case Finished() if worker is leader:
                        return "finished"
                    case Finished():
                        alive.remove(worker)
                    case Crashed() if stage.deadline.cause == "interrupt":  # the signal caught it as it started
                        return "interrupt"
                    case Crashed(cause):
                        alive.remove(worker)
                        self.log.record(Warned(f"The {worker.name} stopped ({cause}). No schedule was lost."))
                        if worker is leader:
                            self.log.record(PhaseBegan(None))
                            if stage.deadline.seconds == math.inf:  # without a proof, the search would never end
                                return "crash"
                    case Improved() | Proved() | CoreBorrowed() | Guide():
                        if self.take(message):
                            for other in alive:
                                if other is not worker:
                                    other.outbox.put(message)
                    case Revised(days, schedule):
                        self._revise(job.problem, days, schedule)
                    case _:
                        self.log.record(message)
        return "finished"
