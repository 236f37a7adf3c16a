"""What a planner asks about packets that are left out or are to be moved. Each runs as a background task."""

import threading
from collections import OrderedDict
from collections.abc import Callable, Hashable, Sequence
from functools import partial
from typing import Any, TypeVar

from ..._model.errors import Error
from ..._model.records import Packet
from ..explaining.excerpts import explained
from ..explaining.explanation import Explanation, Prospect
from ..explaining.openings import prospects
from ..record.merge import State
from ..record.plan import Plan
from ..record.standing import Standing
from .excerpt import in_the_meantime, standing_of, with_the_rest
from .replan import Occasion, promises_for
from .tasks import BackgroundTask, watched

T = TypeVar("T")

_MOST_ANSWERS = 40
_MOST_AT_ONCE = 3


def reasons(plan: Plan, packets: Sequence[Packet]) -> dict[Packet, Explanation]:
    return explained(plan.instance, plan.result, packets, hurried=True)


def places(standing: Standing, packet: Packet, occasion: Occasion) -> list[Prospect]:
    plan = standing.plan
    patients = {packet.patient, *in_the_meantime(standing, occasion.start(plan.instance, standing.now))}
    part = standing_of(standing, patients)
    promises = promises_for(part, State(part.instance, plan.identities), occasion, "mistake")
    kept = promises.kept(promises.present, [part.plan], standing.record.since)
    return prospects(plan.instance, with_the_rest(kept, plan, patients), packet, None, patients)


class Questions:
    """The background tasks that change nothing, and their answers. Any thread may call it."""

    def __init__(self) -> None:
        self._lock = threading.RLock()
        self._asked: OrderedDict[Hashable, BackgroundTask[Any]] = OrderedDict()
        self._errands: set[BackgroundTask[Any]] = set()

    def ask(self, question: Hashable, work: Callable[[], T], within: float = 0) -> BackgroundTask[T] | None:
        """The task that answers a question, once it is done.

        An answer is kept until it is forgotten, a failure until it is told.
        """
        task = self._sought(question, work)
        if not task.done(within):
            return None
        with self._lock:
            if task.error and self._asked.get(question) is task:
                del self._asked[question]
        return task

    def _sought(self, question: Hashable, work: Callable[[], T]) -> BackgroundTask[T]:
        """The task that works on a question, which is started if need be.

        If many are running, the oldest is given up.
        """
        with self._lock:
            if question not in self._asked:
                self._asked[question] = BackgroundTask(partial(watched, work))
            self._asked.move_to_end(question)
            for old in {*self._unanswered()[:-_MOST_AT_ONCE], *list(self._asked)[:-_MOST_ANSWERS]}:
                self._asked.pop(old).kill()
            return self._asked[question]

    def run(self, work: Callable[[], T]) -> T:
        """Do some work in a background task, and wait for it."""
        task = BackgroundTask(partial(watched, work))
        self._errands.add(task)
        task.done(within=None)
        self._errands.discard(task)
        if task.value is None:
            raise task.error or Error("The work gave no answer.")
        return task.value

    def _unanswered(self) -> list[Hashable]:
        return [question for question, task in self._asked.items() if not task.done()]

    def give_up(self) -> None:
        """Stop the tasks that have yet to answer, so that a solve has the processors."""
        with self._lock:
            for question in self._unanswered():
                self._asked.pop(question).kill()

    def forget(self) -> None:
        with self._lock:
            while self._asked:
                self._asked.popitem()[1].kill()

    def tasks(self) -> list[BackgroundTask[Any]]:
        with self._lock:
            return [*self._asked.values(), *self._errands]
