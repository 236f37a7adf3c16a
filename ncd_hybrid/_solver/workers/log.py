"""The supervisor's account of a solve: who found what, the statistics, and the events of the trace."""

import time
from collections.abc import Callable
from typing import Any, assert_never

from cp_models.data import Day

from ..._model.result import Event, Statistics
from ..days.saved import SavedVerdict
from ..problem.cuts import Cut
from ..problem.incumbent import Chosen, Guide, Improved, LevelBound, News, Overturned, Proved
from ..problem.levels import Cost, Goal
from ..problem.price_cuts import PriceCut
from ..problem.problem import Problem
from .messages import PHASES, CutLearned, DayAnswered, Detail, PhaseBegan, PriceCutLearned, Report, RoundEnded, Warned


class Log:
    """Records a solve for its users.

    They see only the objective's levels of a cost, and a bound only as far as it holds.
    """

    def __init__(self, problem: Problem, began: float, on_event: Callable[[Event], None] | None) -> None:
        self.found_by = ""
        self.proved_by = "counting"
        self.cuts: list[Cut] = []
        self.price_cuts: list[PriceCut] = []
        self.master_price_cuts: list[PriceCut] = []
        self.days: dict[Day, SavedVerdict] = {}
        self.warnings: dict[str, None] = {}
        self.second_opinion: str | None = None
        self.preference_bound: dict[str, int] | None = None
        """By level, what the choice of dates for comfort has proved."""
        self._problem = problem
        self._began = began
        self._on_event = on_event
        self._last_cost: Cost | None = None
        self._last_bound = self._objective(problem.floor())
        self._rounds = 0
        self._cut_sizes: list[int] = []
        self._seconds = dict.fromkeys(PHASES, 0.0)
        self._phase: str | None = None
        self._phase_began = began

    def record(self, message: News | Report) -> None:
        match message:
            case Improved(schedule, source):
                self.found_by, self._last_cost = source, schedule.cost
                self._emit("schedule", cost=self._objective(schedule.cost), source=source)
            case Chosen(schedule, source):
                before, self._last_cost = self._last_cost or schedule.cost, schedule.cost
                if schedule.cost < before or self._objective(schedule.cost) != self._objective(before):
                    self.record(Improved(schedule, source))
            case Overturned(bound, source):
                self._last_bound, self.proved_by = self._problem.objective_bound(bound, self._last_cost), source
                self.price_cuts, self.master_price_cuts = [], []
            case Proved(bound, source):
                shown = self._problem.objective_bound(bound, self._last_cost)
                if shown > self._last_bound:
                    self._last_bound = shown
                    self.proved_by = source
                self._emit("bound", bound=self._last_bound, source=source)
            case RoundEnded(cost, source, failed, unknown):
                self._rounds += 1
                days = {"failed_days": failed, "unknown_days": unknown}
                self._emit("round", round=self._rounds, cost=self._objective(cost), source=source, **days)
            case CutLearned(cut, day, size, seconds, detail):
                self.cuts.append(cut)
                self._cut_sizes.append(size)
                sizes = {"size": size, "days": len(cut.days)}
                self._emit("cut", round=self._rounds, day=day, **sizes, took=round(seconds, 6), **detail)
            case PriceCutLearned(priced, gain, seconds, for_master):
                self.price_cuts.append(priced)
                self.master_price_cuts += [priced] if for_master else []
                block = priced.block
                spans = {"patients": block.patients and len(block.patients), "days": block.days and len(block.days)}
                self._emit("price cut", **spans, agendas=block.agendas, gain=round(gain, 4), took=round(seconds, 6))
            case Detail(event, fields):
                self._emit(event, round=self._rounds, **fields)
            case DayAnswered(question, answer):
                if question not in self.days or self.days[question].verdict.fits is None:
                    self.days[question] = answer
            case PhaseBegan(phase):
                now = time.monotonic()
                if self._phase:
                    self._seconds[self._phase] += now - self._phase_began
                self._phase, self._phase_began = phase, now
            case Warned(text):
                self.warnings[text] = None
            case Guide() | LevelBound():
                pass
            case _:
                assert_never(message)

    def statistics(self) -> Statistics:
        seconds = {**self._seconds, "total": time.monotonic() - self._began}
        return Statistics(
            rounds=self._rounds,
            cuts=len(self._cut_sizes),
            mean_cut_size=round(sum(self._cut_sizes) / max(1, len(self._cut_sizes)), 2),
            seconds={phase: round(spent, 3) for phase, spent in seconds.items()},
            price_cuts=len(self.price_cuts),
        )

    def _objective(self, cost: Cost) -> Cost:
        return self._problem.levels.cost_of(Goal.OBJECTIVE, cost)

    def _emit(self, event: str, **fields: Any) -> None:
        if self._on_event:
            self._on_event({"event": event, "seconds": round(time.monotonic() - self._began, 3), **fields})
