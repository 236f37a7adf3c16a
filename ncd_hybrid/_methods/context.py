"""What a method is given: the question, the incumbent, and a way to report."""

import math
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property

from .._master.master import Master
from .._master.user_rules import UserRules
from .._problem.capacity import Capacity
from .._problem.cuts import CutPool
from .._problem.incumbent import Incumbent
from .._problem.names import Names
from .._problem.problem import Problem
from .messages import PhaseBegan, Report, Retimed
from .settings import Settings

_LARGE = 20_000


@dataclass(frozen=True)
class Job:
    """`until` is the reading of the monotonic clock at which its workers will be stopped."""

    problem: Problem
    settings: Settings
    rules: UserRules | None
    names: Names
    until: float = math.inf


class Context:
    def __init__(
        self, job: Job, incumbent: Incumbent, report: Callable[[Report | Retimed], None] = lambda _: None
    ) -> None:
        self.job = job
        self.problem = job.problem
        self.settings = job.settings
        self.rules = job.rules
        self.incumbent = incumbent
        self.report = report
        self.cuts = CutPool()
        self._phase: str | None = None

    @cached_property
    def capacity(self) -> Capacity:
        return Capacity(self.problem)

    @property
    def large(self) -> bool:
        """Past this size, solvers seldom get further than the fractional optimum and the search."""
        return self.problem.size * (1 if self.problem.rules.plain else 3) > _LARGE

    def new_master(self) -> Master:
        with self.timing("grounding"):
            master = Master(self.problem, self.capacity, self.rules, self.settings.clingo_arguments)
            master.add(list(self.cuts.cuts))
        return master

    @contextmanager
    def timing(self, phase: str) -> Iterator[None]:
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
