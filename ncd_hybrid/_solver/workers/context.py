"""What a method is given: the question, the incumbent, and a way to report."""

import math
import time
from collections.abc import Callable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

from cp_models.data import Day

from ..days.days import Days
from ..days.saved import SavedVerdict
from ..master.master import Master
from ..master.user_rules import UserRules
from ..policy import Policy
from ..problem.capacity import Capacity
from ..problem.cuts import CutPool
from ..problem.incumbent import Incumbent
from ..problem.names import Names
from ..problem.problem import Problem
from ..search.quick_pass import quick_agenda
from ..settings.plugins import backend
from ..settings.settings import Settings
from ..tuning import Tuning
from .messages import DayAnswered, PhaseBegan, Report, Revised


@dataclass(frozen=True)
class Job:
    """A problem and how to solve it. Its workers are stopped when the monotonic clock reads `until`."""

    problem: Problem
    settings: Settings
    user_rules: UserRules | None
    names: Names
    until: float = math.inf

    @property
    def tuning(self) -> Tuning:
        return self.settings.tuning

    @property
    def policy(self) -> Policy:
        problem, settings = self.problem, self.settings
        return Policy(
            settings.tuning,
            problem.size,
            len(problem.packets),
            problem.day_rules.plain,
            replan=bool(problem.promised_places),
            user_rules=bool(self.user_rules),
            search=settings.search,
            prover=settings.bound != "none",
            workers=settings.workers,
        )

    def last_report(self) -> float:
        """When a worker must stop by itself, for its last schedule to reach the supervisor in time."""
        left = self.until - time.monotonic()
        return self.until - min(left / 4, 0.1 + 3e-5 * len(self.problem.packets))


class Context:
    """All that one worker has: its job, its view of the incumbent, its cuts, and a way to report to the supervisor."""

    def __init__(
        self, job: Job, incumbent: Incumbent, report: Callable[[Report | Revised], None] = lambda _: None
    ) -> None:
        self.job = job
        self.problem = job.problem
        self.settings = job.settings
        self.tuning = job.tuning
        self.policy = job.policy
        self.user_rules = job.user_rules
        self.incumbent = incumbent
        self.first_bound = incumbent.bound
        """The bound when the worker began.

        If that is above the problem's floor, it rests on an earlier stage's cuts.
        """
        self.report = report
        self.cuts = CutPool()
        self._phase: str | None = None

    @cached_property
    def capacity(self) -> Capacity:
        return Capacity(self.problem)

    def new_master(self) -> Master:
        with self.timing("grounding"):
            arguments, seed = self.settings.clingo_arguments, self.settings.seed
            master = Master(self.problem, self.capacity, self.user_rules, arguments, seed=seed)
            master.add(list(self.cuts.cuts))
        return master

    def new_days(self, workers: int = 1, most_tasks: float = math.inf) -> Days:
        settings = self.settings

        def on_answer(day: Day, answer: SavedVerdict) -> None:
            if settings.save_days:
                self.report(DayAnswered(day, answer))

        quick = quick_agenda if settings.quick else None
        return Days(self.problem, backend(settings), quick, settings.cache, workers, most_tasks, on_answer)

    @contextmanager
    def timing(self, phase: str) -> Iterator[None]:
        """Count the time of a block towards one phase of the statistics."""
        outer = self._phase
        self._phase = phase
        self.report(PhaseBegan(phase))
        try:
            yield
        finally:
            self._phase = outer
            self.report(PhaseBegan(outer))


Work = Callable[[Context], None]
"""What one worker does in one stage of a solve."""
Workers = Mapping[str, Work]
"""Workers that run side by side, by the names that warnings give them."""
