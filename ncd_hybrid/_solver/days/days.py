"""Deciding whether days fit. Each is split into independent parts, looked up, tried quickly, and only then solved."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import cached_property
from typing import NamedTuple

from cp_models.data import Day, Place, Task, Verdict

from ..problem.day_rules import DayRules
from ..problem.parts import connected
from ..problem.problem import Agenda, Dates, Problem, by_day
from ..problem.windows import Windows
from .backends import Backend
from .renaming import Anonymous, anonymous
from .saved import SavedVerdict

QuickPass = Callable[[DayRules, int, Sequence[Task], Agenda | None], Agenda | None]
"""A heuristic for a day's tasks, which may start from an old agenda. If it returns None, that proves nothing."""

_MOST_CACHED_TASKS = 1_000_000


class Checked(NamedTuple):
    """The days of some dates, sorted: those that fit, those proved not to, and those on which the effort ran out."""

    agendas: dict[int, Agenda]
    failed: list[int]
    unknown: list[int]

    @property
    def fits(self) -> bool:
        return not self.failed and not self.unknown


class Days:
    """Decides whether days fit.

    A day with more than `most_tasks` is not put to the backend, so it may stay unknown.
    `on_answer` hears of each question that the quick pass settles, or that goes to the backend.
    """

    def __init__(
        self,
        problem: Problem,
        backend: Backend,
        quick: QuickPass | None = None,
        cache: bool = True,
        workers: int = 1,
        most_tasks: float = math.inf,
        on_answer: Callable[[Day, SavedVerdict], None] = lambda *_: None,
    ) -> None:
        self._on_answer = on_answer
        self.problem = problem
        self._backend = backend
        self._quick = quick
        self._caching = cache
        self._workers = workers
        self._cache: dict[Day, tuple[Verdict, float]] = {}
        self._cached_tasks = 0
        self._most_solved = most_tasks
        self._most_built = 3 * self._most_solved

    @cached_property
    def windows(self) -> Windows:
        return Windows(self.problem)

    def check(self, dates: Dates, effort: float, known: Mapping[int, Agenda] | None = None) -> Checked:
        """Decide each day of these dates. A `known` agenda is used again wherever it already holds a day's tasks."""
        checked, pending = Checked({}, [], []), {}
        for day, packets in by_day(dates).items():
            tasks, old = self.problem.tasks(packets, day), (known or {}).get(day, {})
            if all(task in old for task in tasks):
                checked.agendas[day] = old if len(old) == len(tasks) else {task: old[task] for task in tasks}
            else:
                pending[day] = tasks
        if self._workers > 1 and not self._quick:  # the quick pass holds the interpreter's lock, so threads slow it
            with ThreadPoolExecutor(self._workers) as pool:
                answers = list(pool.map(lambda day: self.place(day, pending[day], effort), pending))
        else:
            answers = [self.place(day, tasks, effort, (known or {}).get(day)) for day, tasks in pending.items()]
        for day, (fits, agenda) in zip(pending, answers, strict=True):
            if fits:
                checked.agendas[day] = agenda
            else:
                (checked.unknown if fits is None else checked.failed).append(day)
        return checked

    def place(
        self, day: int, tasks: Sequence[Task], effort: float, old: Agenda | None = None
    ) -> tuple[bool | None, Agenda]:
        """Whether the tasks fit on the day, which is None if the effort ran out, and their agenda if they do."""
        agenda: dict[Task, Place] = {}
        fits: bool | None = True
        for part in self._parts(tasks):
            if old and all(task in old for task in part):
                agenda.update((task, old[task]) for task in part)
                continue
            if self._quick and old and (places := self._quick(self.problem.day_rules, day, part, old)):
                agenda.update(places)
                continue
            asked = anonymous(self.problem.day_rules, day, part)
            verdict = self._answer(day, asked, effort)
            if verdict.fits is False:
                return False, {}
            if verdict.fits is None:
                fits = None
            else:
                agenda.update(asked.agenda(verdict.places))
        return fits, agenda

    def core(self, day: int, groups: Sequence[Sequence[Task]], effort: float) -> Sequence[int]:
        """The backend's unsat core of some groups of tasks that do not fit together, as their positions.

        If the backend gives none, that is all of them.
        """
        question, order, _ = anonymous(
            self.problem.day_rules, day, list(dict.fromkeys(t for own in groups for t in own))
        )
        position = {task: index for index, task in enumerate(order)}
        members = tuple(tuple(position[task] for task in group) for group in groups)
        verdict = self._ask(replace(question, groups=members), effort)
        return verdict.core if verdict.fits is False and verdict.core else range(len(groups))

    def _ask(self, question: Day, effort: float) -> Verdict:
        verdict = self._backend(question, effort)
        self._on_answer(question, SavedVerdict(verdict, "backend"))
        return verdict

    def _parts(self, tasks: Sequence[Task]) -> Iterator[list[Task]]:
        """Split tasks into parts that share no patient, care unit or resource."""
        if not self._caching:
            yield list(tasks)
            return
        units = defaultdict(list)
        for task in tasks:
            units[task.patient].append(task.unit)
            for resource in self.problem.day_rules.held_by.get(task.service, ()):
                units[~resource].append(task.unit)
        for part in connected(units.values()):
            yield [task for task in tasks if task.unit in part]

    def _answer(self, day: int, asked: Anonymous, effort: float) -> Verdict:
        question = asked.question
        verdict, spent = self._cache.get(question, (Verdict(None), -1.0))
        if verdict.fits is not None or spent >= effort or len(question.tasks) > self._most_built:
            return verdict
        if self._quick and spent < 0 and (agenda := self._quick(self.problem.day_rules, day, asked.tasks, None)):
            verdict = Verdict(True, asked.places(agenda))
            self._on_answer(question, SavedVerdict(verdict, "quick pass"))
        elif effort and len(question.tasks) <= self._most_solved:
            verdict = self._ask(question, effort)
        if self._caching:
            self._cached_tasks += len(question.tasks)
            if self._cached_tasks > _MOST_CACHED_TASKS:
                self._cache, self._cached_tasks = {}, 0
            self._cache[question] = verdict, effort
        return verdict
