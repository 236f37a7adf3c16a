"""Lowering the levels of one goal, and those below it, while no level above it gets worse."""

import math
from functools import partial

from ..methods.jobs import optimisers
from ..problem.levels import Cost, Goal
from ..problem.problem import Problem, Schedule, restated
from ..search.annealing import Annealing
from ..search.clock import WorkClock
from ..search.comfort import usual_seconds
from ..search.construction import Construction
from ..search.cooling import SLOWDOWN, TIMED_RATE
from ..search.kernel.kernel import Kernel
from ..workers.context import Context
from ..workers.deadline import Deadline
from ..workers.supervisor import Supervisor


def lower(
    supervisor: Supervisor,
    problem: Problem,
    schedule: Schedule,
    deadline: Deadline,
    goal: Goal,
    most_moves: float = math.inf,
) -> tuple[Schedule, Cost]:
    """Return the best schedule found, and a bound for those that cost as much as this one above the goal.

    It anneals first, and then runs the exact method if the problem is small. Only the exact method can read a user's
    rules, so under those it runs alone, whatever the size.
    """
    job, start = supervisor.job, restated(problem, schedule)
    side = supervisor.aside(problem, start, problem.floor_below(problem.levels.cost_above(goal, start.cost)))
    if not job.user_rules:
        side.run({"search for dates": partial(_anneal, goal, most_moves)}, deadline, until="closed")
    if job.user_rules or problem.size <= job.tuning.sizes.proved_preferences:
        side.run(optimisers(job.settings), deadline.within(job.tuning.comfort.exact_seconds), until="closed")
    return side.schedule, side.incumbent.bound


def _anneal(goal: Goal, most_moves: float, context: Context) -> None:
    job, incumbent = context.job, context.incumbent
    assert incumbent.schedule
    construction = Construction(Kernel(job.problem, job.settings.seed))
    clock = WorkClock(real=False)
    annealing = Annealing(construction, context.capacity, incumbent, clock, job.until, job.tuning.annealing)
    seconds = min(usual_seconds(len(job.problem.packets), job.tuning.comfort) / 4, most_moves / TIMED_RATE * SLOWDOWN)
    annealing.anneal(incumbent.schedule, seconds, lambda: False, goal)
