"""One long anneal of the cost's last level, on some days of a large clinic. Other workers anneal the other days."""

import time
from collections.abc import Iterator
from statistics import fmean

from ..problem.incumbent import Guide
from ..problem.problem import Problem, Schedule
from ..tuning import AnnealingTuning
from .clock import WorkClock
from .cooling import Cooling
from .kernel.kernel import Kernel
from .penalties import follow

_SECONDS_PER_REPORT = 3


def annealed(
    problem: Problem,
    start: Schedule,
    days: range,
    guide: Guide,
    seed: int,
    part: tuple[float, float],
    until: float,
    tuning: AnnealingTuning,
) -> Iterator[Schedule]:
    """Anneal over a `part` of the way from hot to cold, and yield a schedule now and then.

    No upper level gets worse.
    """
    kernel, level = Kernel(problem, seed), problem.levels[-1]
    movers = [k for k, packet in enumerate(problem.packets) if packet.days and packet.days[0] in days]
    kernel.load(start.dates, {day: agenda for day, agenda in start.agendas.items() if day in days})
    kernel.activate(movers)
    follow(kernel, guide, tuning, tuning.period_day_off)
    kernel.parameters.for_full_days()
    annealer = kernel.annealer(movers, level, fmean(level.missed.values() or [1]))
    hottest, coldest = (tuning.period_hottest * (tuning.period_coldest / tuning.period_hottest) ** x for x in part)
    shown = time.monotonic()
    for _ in Cooling(hottest, coldest, until - shown, until).run(annealer, WorkClock(real=True)) if movers else ():
        if time.monotonic() > shown + _SECONDS_PER_REPORT and (schedule := kernel.schedule()):
            yield schedule
            shown = time.monotonic()
    yield kernel.schedule() or start
