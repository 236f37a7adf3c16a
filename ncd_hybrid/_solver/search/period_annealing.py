"""Annealing one period of a schedule. Other workers anneal the other periods meanwhile."""

import time
from collections.abc import Iterable, Iterator
from statistics import fmean
from typing import NamedTuple

from ..problem.incumbent import Guide
from ..problem.problem import Problem, Schedule
from ..tuning import AnnealingTuning
from .clock import WorkClock
from .cooling import Cooling
from .kernel.kernel import Kernel
from .penalties import follow


class PeriodRun(NamedTuple):
    """One worker's run: some `days` of a schedule, annealed over a `part` of the way from hot to cold.

    The part (0, 0.5) is the first half. The run is over by `until` on the monotonic clock.
    """

    problem: Problem
    start: Schedule
    days: range
    part: tuple[float, float]
    seed: int
    until: float

    def kernel(self) -> Kernel:
        """A kernel that holds the `start`, with the agendas of the period."""
        kernel = Kernel(self.problem, self.seed)
        kernel.load(self.start.dates, {day: own for day, own in self.start.agendas.items() if day in self.days})
        return kernel

    def own(self, packets: Iterable[int]) -> list[int]:
        """Those of these packets that have days in the period."""
        return [k for k in packets if (days := self.problem.packets[k].days) and days[0] in self.days]

    def cooling(self, hottest: float, coldest: float, seconds: float) -> Cooling:
        """The run's part of a cooling between these temperatures. `seconds` is the length of that part."""
        first, last = (hottest * (coldest / hottest) ** share for share in self.part)
        return Cooling(first, last, seconds, self.until)

    def schedules(self, kernel: Kernel, batches: Iterable[object]) -> Iterator[Schedule]:
        """Go through the batches of an anneal. Yield its schedule now and then, and at the end."""
        pause, shown = 1 + 2e-4 * len(self.start.dates), time.monotonic()
        for _ in batches:
            if time.monotonic() > shown + pause and (schedule := kernel.schedule()):
                yield schedule
                shown = time.monotonic()
        yield kernel.schedule() or self.start


def annealed(run: PeriodRun, guide: Guide, tuning: AnnealingTuning) -> Iterator[Schedule]:
    """Anneal the cost's last level for all the time that the run has. No upper level gets worse."""
    kernel, level = run.kernel(), run.problem.levels[-1]
    movers = run.own(range(len(run.problem.packets)))
    kernel.activate(movers)
    follow(kernel, guide, tuning, tuning.period_day_off)
    kernel.agendas.sliver = 1000 * tuning.period_sliver
    kernel.parameters.for_full_days()
    annealer = kernel.annealer(movers, level, fmean(level.missed.values() or [1]))
    cooling = run.cooling(tuning.period_hottest, tuning.period_coldest, run.until - time.monotonic())
    return run.schedules(kernel, cooling.run(annealer, WorkClock(real=True)) if movers else ())
