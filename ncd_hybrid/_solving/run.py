"""One worker's tools: the day checker, the cut strategy and the repair, each timed on the board."""

import time
import traceback
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from functools import cached_property
from random import Random

from cp_models.data import Day, Verdict

from .._cuts.failure import Failure
from .._dates.master import Master
from .._dates.restricted import by_clingo
from .._dates.rules import Rules
from .._days.days import Checked, Days
from .._model.board import Board
from .._model.capacity import Capacity
from .._model.cuts import Cut, CutPool, Load, OnDay, fewest_breaking
from .._model.problem import Plan, Problem, Schedule, by_day
from .._problem.errors import Error, InputError
from .._search.appeal import Appeal
from .._search.construction import repair
from .._search.search import Search
from .names import Names
from .settings import Settings, is_ours

DAY_EFFORT = 0.5


@dataclass(frozen=True)
class Job:
    problem: Problem
    settings: Settings
    rules: Rules | None
    names: Names


class Run:
    def __init__(self, job: Job, board: Board) -> None:
        self.job, self.problem, self.settings, self.rules, self.board = job, job.problem, job.settings, job.rules, board
        self.capacity = Capacity(self.problem)
        self.random = Random(self.settings.seed)
        self._backend, self._strategy = self.settings.backend(), self.settings.strategy()
        self.days = Days(self.problem, self._ask, self.settings.quick, self.settings.cache, self.settings.workers)

    @cached_property
    def appeal(self) -> Appeal:
        return Appeal(self.problem)

    def new_master(self) -> Master:
        with self.board.timing("grounding"):
            master = Master(self.problem, self.capacity, self.rules, self.settings.clingo_arguments)
            master.add(list(self.board.cuts.cuts))
        return master

    def new_search(self, number: int) -> Search:
        days = Days(self.problem, self._ask, self.settings.quick, self.settings.cache, hurried=True)
        proving = self.settings.bound != "none" and number <= 1
        return Search(days, self.capacity, self.rules, self.board, self.settings.seed + number, proving)

    def check(self, plan: Plan, effort: float = DAY_EFFORT) -> Checked:
        with self.board.timing("days"):
            return self.days.check(plan, effort, self.board.best.agendas if self.board.best else None)

    def decide(self, plan: Plan, checked: Checked, meanwhile: Callable[[], None] = lambda: None) -> Checked:
        """A day that ran out of effort is tried harder, until it fits or some day is proved to fail."""
        effort = DAY_EFFORT
        while checked.unknown and not checked.failed:
            meanwhile()
            checked = self.check(plan, effort := effort * 4)
        return checked

    def cuts(self, plan: Plan, failed: list[int]) -> list[Cut]:
        """The new cuts from the failed days. They always exclude the plan."""
        packets, fresh = by_day(plan), []
        with self.board.timing("cuts"):
            for day in failed:
                if self.board.cuts.broken(self.problem, day, packets[day]):
                    continue
                began = time.perf_counter()
                with _users("--cuts", self._strategy):
                    cuts = list(self._strategy(Failure(self.days, day, packets[day], DAY_EFFORT)))
                    _check_cuts(self.problem, cuts)
                seconds = time.perf_counter() - began
                if self.settings.audit_cuts:
                    from .audit import audit

                    audit(self.job, self.board, cuts)
                new = self.board.learn(cuts)
                if not self.board.cuts.broken(self.problem, day, packets[day]):
                    new += self.board.learn([Cut([day], map(OnDay, packets[day]))])
                for cut in new:
                    self.board.tell("cut", day, self._size(cut, packets[day]), len(cut.days), seconds / len(new))
                fresh += new
        return fresh

    def _size(self, cut: Cut, packets: list[int]) -> int:
        """The number of the failed day's packets that it takes to break the cut."""
        return len(fewest_breaking(self.problem, cut, packets)) if len(packets) < 200 else len(packets)

    def offer_repaired(self, plan: Plan, checked: Checked) -> None:
        with self.board.timing("repair"):
            repaired = repair(self.appeal, self.random, plan, checked.agendas, range(len(self.problem.packets)))
            self.board.offer(self.lawful(repaired), "repair")

    def lawful(self, schedule: Schedule | None) -> Schedule | None:
        """The best part of a schedule that obeys the user's rules, if one is found."""
        if schedule is None or self.rules is None:
            return schedule
        options = {k: [day] for k, day in schedule.plan.items()}
        plan, _ = by_clingo(self.problem, None, CutPool(), self.rules, {}, options)
        return None if plan is None else self.schedule(plan, self.days.check(plan, 0, schedule.agendas))

    def schedule(self, plan: Plan, checked: Checked) -> Schedule:
        return Schedule(plan, checked.agendas, self.problem.cost(plan))

    def _ask(self, day: Day, effort: float) -> Verdict:
        with _users("--sub", self._backend):
            verdict = self._backend(day, effort)
            if not isinstance(verdict, Verdict) or (verdict.fits and len(verdict.places) != len(day.tasks)):
                raise TypeError("a backend returns a Verdict, with a place for each task if they fit")
        return verdict


@contextmanager
def _users(flag: str, function: object) -> Iterator[None]:
    """A fault in a user's own function is theirs to mend, so it ends the run and says where it lies."""
    try:
        yield
    except Error:
        raise
    except Exception as error:
        if is_ours(function):
            raise
        frames = [frame for frame in traceback.extract_tb(error.__traceback__) if frame.filename != __file__]
        place = f" at {frames[0].filename}, line {frames[0].lineno}" if frames else ""
        raise InputError(f"{flag}: the function failed{place}: {type(error).__name__}: {error}") from None


def _check_cuts(problem: Problem, cuts: list[Cut]) -> None:
    for cut in cuts:
        if not isinstance(cut, Cut):
            raise TypeError(f"a strategy yields Cut objects, not {type(cut).__name__}")
        if not all(1 <= day <= problem.horizon for day in cut.days):
            raise ValueError("a cut names a day outside the horizon")
        for condition in cut.conditions:
            if isinstance(condition, OnDay) and condition.packet not in range(len(problem.packets)):
                raise ValueError(f"a cut names packet {condition.packet}, which does not exist")
            if isinstance(condition, Load) and any(s not in range(len(problem.services)) for s, _ in condition.weights):
                raise ValueError("a cut weighs a service that does not exist")
