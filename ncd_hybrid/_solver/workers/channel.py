"""The pipe between the supervisor and a worker. Of a schedule, only the days that differ from the last one are sent."""

import threading
from dataclasses import replace
from multiprocessing.connection import Connection

from ..problem.incumbent import Improved
from ..problem.problem import Agenda, Schedule
from .messages import Message


class Channel:
    def __init__(self, connection: Connection, start: Schedule | None) -> None:
        self.connection = connection
        self._sent: dict[int, Agenda] = dict(start.agendas) if start else {}
        self._received = dict(self._sent)
        self._lock = threading.Lock()

    def send(self, message: Message) -> None:
        with self._lock:
            unchanged: list[int] = []
            if isinstance(message, Improved):
                agendas = message.schedule.agendas
                unchanged = [day for day, agenda in agendas.items() if self._sent.get(day) is agenda]
                changed = {day: agenda for day, agenda in agendas.items() if self._sent.get(day) is not agenda}
                message = replace(message, schedule=replace(message.schedule, agendas=changed))
                self._sent = dict(agendas)
            self.connection.send((message, unchanged))

    def receive(self) -> Message:
        sent: tuple[Message, list[int]] = self.connection.recv()
        message, unchanged = sent
        if isinstance(message, Improved):
            self._received = {**{day: self._received[day] for day in unchanged}, **message.schedule.agendas}
            return replace(message, schedule=replace(message.schedule, agendas=self._received))
        return message
