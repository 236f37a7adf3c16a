"""Messages between the supervisor and a worker. A schedule travels as the days in which it differs from the last."""

import threading
from multiprocessing.connection import Connection
from typing import Any

from .._model.problem import Agenda, Schedule

Message = tuple[Any, ...]
_WITH_SCHEDULE = ("schedule", "answer")


class Channel:
    def __init__(self, connection: Connection, start: Schedule | None) -> None:
        self.connection = connection
        self._sent: dict[int, Agenda] = dict(start.agendas) if start else {}
        self._received = dict(self._sent)
        self._lock = threading.Lock()

    def send(self, kind: str, *details: Any) -> None:
        with self._lock:
            if kind in _WITH_SCHEDULE:
                schedule, source = details
                changes = {day: None if self._sent.get(day) is a else a for day, a in schedule.agendas.items()}
                self._sent, details = dict(schedule.agendas), (schedule.plan, changes, schedule.cost, source)
            self.connection.send((kind, *details))

    def receive(self) -> Message:
        kind, *details = self.connection.recv()
        if kind not in _WITH_SCHEDULE:
            return (kind, *details)
        plan, changes, cost, source = details
        self._received = {day: self._received[day] if agenda is None else agenda for day, agenda in changes.items()}
        return kind, Schedule(plan, self._received, cost), source
