"""What each part of the kernel's move gains, by switching it off: python docs/campaigns/moves.py"""

import math
import time
from collections import Counter
from collections.abc import Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import replace
from statistics import fmean, stdev
from unittest.mock import patch

from ncd_hybrid import Closure, generate, solve
from ncd_hybrid._clinic.replanning.handover import Handover
from ncd_hybrid._clinic.solving import prepared_after
from ncd_hybrid._solver.problem.capacity import Capacity
from ncd_hybrid._solver.problem.incumbent import Incumbent
from ncd_hybrid._solver.problem.problem import Problem, Schedule
from ncd_hybrid._solver.search import comfort, period_annealing
from ncd_hybrid._solver.search.annealing import Annealing
from ncd_hybrid._solver.search.clock import WorkClock
from ncd_hybrid._solver.search.construction import Construction
from ncd_hybrid._solver.search.kernel.annealing import Annealer
from ncd_hybrid._solver.search.kernel.kernel import Kernel
from ncd_hybrid._solver.search.kernel.waits import Waits
from ncd_hybrid._solver.search.penalties import wait_penalties
from ncd_hybrid._solver.search.period_annealing import PeriodRun
from ncd_hybrid._solver.settings.settings import settings_from
from ncd_hybrid._solver.tuning import Tuning

SECONDS, SEEDS, TUNING = 0.5, range(1, 17), Tuning()
OFF = {
    **dict.fromkeys(("pushes", "longest_run", "ejections", "forcings", "deepest_need", "callers_seen"), 0),
    **dict.fromkeys(("noise", "focus", "retiming", "swapping", "following", "skill", "strain", "distance"), 0),
    **dict.fromkeys(("trials", "days_tried"), 1),
}
"""For each of the kernel's parameters, the value that switches its part of the move off."""
MEASURES = ("Missed at first", "Missed after an anneal", "Discomfort", "Comfort's time", "Promises broken")
Clinic = tuple[Problem, Schedule, Problem, Schedule]


def without(parameter: str | None) -> type[Kernel]:
    class Changed(Kernel):
        def __init__(self, problem: Problem, seed: int) -> None:
            super().__init__(problem, seed)
            self.switch_off()

        def comfort_annealer(self, movers: Sequence[int], waits: Waits) -> Annealer:
            self.switch_off()  # comfort has just set its own values
            return super().comfort_annealer(movers, waits)

        def switch_off(self) -> None:
            if parameter:
                setattr(self.parameters, parameter, OFF[parameter])

    return Changed


def annealed(kernel: Kernel) -> tuple[Schedule, Schedule]:
    """The first schedule, and the one after an anneal."""
    problem, construction = kernel.problem, Construction(kernel)
    incumbent = Incumbent(problem.floor(), first := construction.construct(problem.promised_days))
    annealing = Annealing(construction, Capacity(problem), incumbent, WorkClock(real=True), math.inf, TUNING.annealing)
    return first, annealing.anneal(first, SECONDS, lambda: False)


def drawn(seed: int) -> Clinic:
    """A full clinic and a replan of it, in which its busiest operator is away for a week. Each has a schedule."""
    clinic = generate(patients=150, days=56, clinic=True, load=1.0, seed=seed)
    settings = settings_from({"objective": "count"})
    plan = solve(clinic, objective="count", time_limit=2)
    ((busiest, _),) = Counter(a.operator for a in plan.appointments).most_common(1)
    ill = replace(clinic, closures=(*clinic.closures, Closure(15, 21, operator=busiest)))
    problem = prepared_after(None, clinic, settings).job.problem
    replan = prepared_after(Handover(ill, plan, 1, {}), ill, settings).job.problem
    return problem, annealed(Kernel(problem, seed))[1], replan, annealed(Kernel(replan, seed))[1]


def waits_of(problem: Problem, schedule: Schedule) -> Waits:
    loaded = Kernel(problem, 0)
    loaded.load(schedule.dates, schedule.agendas)
    return Waits(loaded.agendas, wait_penalties(problem, TUNING.comfort), loaded.placer.familiar)


def measured(parameter: str | None, seed: int, clinic: Clinic) -> tuple[float, ...]:
    """The values of the `MEASURES`, with one part switched off."""
    problem, schedule, replan, replanned = clinic
    first, best = annealed(without(parameter)(problem, seed))
    kernel = without(parameter)
    with patch.object(comfort, "Kernel", kernel), patch.object(period_annealing, "Kernel", kernel):
        days = range(1, problem.horizon + 1)
        began = time.process_time()
        run = PeriodRun(problem, schedule, days, (0, 1), seed, math.inf)
        *_, kind = comfort.comfortable(run, effort=1, large=False, tuning=TUNING.comfort)
        seconds = time.process_time() - began
        kept = comfort.keep_promises(replan, replanned, seed, math.inf, TUNING.comfort)
    days_off = sum(abs(day - problem.ideals[k]) for k, day in kind.dates.items())
    discomfort = days_off + waits_of(problem, kind).discomfort / 1000
    return first.cost[-1], best.cost[-1], discomfort, seconds, waits_of(replan, kept).broken


def rise(pairs: list[tuple[float, float]]) -> str:
    """The mean rise from the first of each pair to the second, and its standard error, in % of the firsts' mean."""
    rises = [100 * (after - before) / fmean(first for first, _ in pairs) for before, after in pairs]
    return f"{fmean(rises):.1f} ± {stdev(rises) / len(rises) ** 0.5:.1f}"


if __name__ == "__main__":
    clinics = {seed: drawn(seed) for seed in SEEDS}
    with ProcessPoolExecutor() as pool:
        found = {(off, seed): pool.submit(measured, off, seed, clinics[seed]) for off in (None, *OFF) for seed in SEEDS}
    print("| Switched off |", *(f"{measure} |" for measure in MEASURES))
    print("| --- |" + " --- |" * len(MEASURES))
    for parameter in OFF:
        each_measure = range(len(MEASURES))
        pairs = [[(found[None, s].result()[i], found[parameter, s].result()[i]) for s in SEEDS] for i in each_measure]
        print(f"| `{parameter}` |", *(f"{rise(own)} |" for own in pairs))
