"""Annealing that holds the cost, and improves what the cost does not show.

`keep_promises` restores the times and operators that the last plan promised. `comfortable` shortens waits, and moves
packets towards their ideal dates.
"""

import time
from collections.abc import Iterator

import numpy as np

from ..problem.problem import Problem, Schedule
from ..tuning import ComfortTuning
from .clock import WorkClock
from .construction import Construction
from .cooling import SLOWDOWN, TIMED_RATE, Cooling
from .kernel.arrays import distinct
from .kernel.kernel import Kernel
from .kernel.waits import Waits
from .penalties import days_off, penalties, wait_penalties
from .period_annealing import PeriodRun

_RECALLS = 20
"""The most times in a run that it is worked out anew which operator each patient had the time before."""
_QUENCH_SHARE, _QUENCHED = 0.06, 0.002
"""Comfort ends with this share of its moves at this temperature, at which even the least penalty counts."""


def usual_seconds(packets: int, tuning: ComfortTuning) -> float:
    """About how long one worker needs for the comfort of this many packets. An interpreted kernel makes fewer moves."""
    moves = tuning.moves_per_packet * packets + min(tuning.extra_moves, tuning.extra_moves_per_packet * packets)
    return moves / TIMED_RATE * min(SLOWDOWN, 3)


def keep_promises(problem: Problem, start: Schedule, seed: int, until: float, tuning: ComfortTuning) -> Schedule:
    """A schedule that costs no more, with fewer appointments off their promised time or operator."""
    kernel = Kernel(problem, seed)
    dropped = Construction(kernel).refit(start.dates, problem.promised_places)
    kernel.load(start.dates, {day: start.agendas[day] for day in dropped.values()})
    waits = Waits(kernel.agendas, wait_penalties(problem, tuning, day=0), kernel.placer.familiar)
    broken = waits.broken
    annealer = kernel.promise_annealer(_movable(kernel), waits)
    annealer.focus = tuning.promise_focus
    best = kernel.snapshot()
    moves = tuning.moves_per_promise * broken + tuning.extra_promise_moves
    cooling = Cooling(tuning.hottest_for_promises, tuning.coldest_for_promises, moves / TIMED_RATE, until)
    for _ in cooling.run(annealer, WorkClock(real=False)) if broken else ():
        waits.update()
        if (kernel.cost(), waits.broken) < (best.cost, broken):
            best, broken = kernel.snapshot(), waits.broken
        if not broken:
            break
    return kernel.schedule(best) or start


def comfortable(run: PeriodRun, effort: float, large: bool, tuning: ComfortTuning) -> Iterator[Schedule]:
    """Anneal the comfort of a period. No schedule costs more than its start. `effort` multiplies the usual moves."""
    kernel = run.kernel()
    kernel.solution.penalties = penalties(days_off(kernel), np.zeros(len(kernel.packets.duration)))
    kernel.parameters.for_comfort(large)
    waits = Waits(kernel.agendas, wait_penalties(run.problem, tuning), kernel.placer.familiar)
    movers = run.own(_movable(kernel))
    kernel.activate(movers)
    annealer = kernel.comfort_annealer(movers, waits)
    seconds = effort * usual_seconds(len(movers), tuning) * (run.part[1] - run.part[0])
    coolings = [run.cooling(tuning.hottest, tuning.coldest, seconds)]
    if run.part[1] == 1:  # only now do the least penalties count
        coolings[0] = coolings[0]._replace(until=run.until - _QUENCH_SHARE * min(run.until - time.monotonic(), 1e9))
        coolings.append(Cooling(_QUENCHED, _QUENCHED, _QUENCH_SHARE * seconds, run.until))

    def batches() -> Iterator[None]:
        for cooling in coolings if movers else ():
            recalls = 0
            for progress in cooling.run(annealer, WorkClock(real=False)):
                if progress * _RECALLS > recalls:
                    recalls += 1
                    waits.recall_operators()
                yield

    return run.schedules(kernel, batches())


def _movable(kernel: Kernel) -> list[int]:
    """The packets that have days, less those that are required and whose every task is pinned to a time."""
    problem = kernel.problem
    return [
        k
        for k in distinct(kernel.packets.packet).tolist()
        if k not in problem.required or any(t.start is None for t in problem.tasks([k], kernel.solution.day[k]))
    ]
