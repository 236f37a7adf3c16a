"""The inside of a worker process. It runs until it is done or killed, and it ends itself if its supervisor dies."""

import os
import threading
from dataclasses import dataclass
from multiprocessing.connection import Connection

from ..._model.errors import Error
from ..problem.incumbent import Incumbent, News
from ..problem.levels import Cost
from ..problem.problem import Schedule
from .channel import Channel
from .context import Context, Job, Work
from .messages import Crashed, Failed, Finished, Message


@dataclass(frozen=True)
class Assignment:
    """All that a worker starts with. Calling it, in the worker's process, does the work."""

    work: Work
    job: Job
    bound: Cost
    schedule: Schedule | None

    def __call__(self, connection: Connection) -> None:
        channel = Channel(connection, self.schedule)

        def send(message: Message) -> None:
            try:
                channel.send(message)
            except OSError:
                os._exit(1)

        context = Context(self.job, Incumbent(self.bound, self.schedule, send), send)
        threading.Thread(target=_listen, args=(channel, context.incumbent), daemon=True).start()
        try:
            self.work(context)
            send(Finished())
        except Error as error:
            send(Failed(error))
        except Exception as error:
            send(Crashed(f"{type(error).__name__}: {error}"))


def _listen(channel: Channel, incumbent: Incumbent) -> None:
    while True:
        try:
            news = channel.receive()
        except (EOFError, OSError):
            os._exit(1)
        assert isinstance(news, News)
        incumbent.hear(news)
