"""A worker process. It runs until it is done or killed, and it ends itself if its supervisor dies."""

import os
import signal
import threading
from collections.abc import Callable, Iterable
from multiprocessing.connection import Connection
from typing import Any

from .._model.board import Board
from .._model.problem import Cost, Schedule
from .._problem.errors import Error
from .channel import Channel
from .run import Job, Run

Lane = Callable[[Run], None]


class _LinkedBoard(Board):
    def __init__(self, job: Job, channel: Channel, best: Schedule | None, bound: Cost) -> None:
        super().__init__(job.problem)
        self._channel, self.best, self.bound = channel, best, bound

    def tell(self, kind: str, *details: Any) -> None:
        try:
            self._channel.send(kind, *details)
        except OSError:
            os._exit(1)

    def listen(self) -> None:
        while True:
            try:
                kind, news, *_ = self._channel.receive()
            except (EOFError, OSError):
                os._exit(1)
            with self.lock:
                if kind == "bound":
                    self.bound = max(self.bound, news)
                elif kind == "borrowed":
                    self.borrowed_until = news
                elif self.best is None or news.cost < self.best.cost:
                    self.best = news


def work(
    lane: Lane, job: Job, connection: Connection, foreign: Iterable[Connection], best: Schedule | None, bound: Cost
) -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)
    signal.signal(signal.SIGTERM, signal.SIG_DFL)
    for other in foreign:  # held open here, the supervisor's ends would hide its death
        other.close()
    board = _LinkedBoard(job, Channel(connection, best), best, bound)
    threading.Thread(target=board.listen, daemon=True).start()
    try:
        lane(Run(job, board))
        board.tell("done")
    except Error as error:
        board.tell("error", error)
    except Exception as error:
        board.tell("crash", f"{type(error).__name__}: {error}")
    os._exit(0)
