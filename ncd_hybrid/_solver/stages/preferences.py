"""The stages that choose among equally good schedules: buying least, keeping promises, and then comfort."""

import math
import time
from dataclasses import replace
from functools import partial

from ..methods.jobs import optimisers
from ..problem.incumbent import Improved
from ..problem.periods import periods, within
from ..problem.preference_levels import with_preferences
from ..problem.problem import Problem, Schedule
from ..search.annealing import Annealing
from ..search.clock import Clock
from ..search.comfort import Wishes, comfortable, keep_promises, usual_seconds
from ..search.construction import Construction
from ..search.cooling import SLOWDOWN
from ..search.kernel.kernel import Kernel
from ..tuning import ANNEALING, COMFORT, SIZES
from ..workers.context import Context, Job, Work
from ..workers.deadline import Deadline
from ..workers.messages import Revised
from ..workers.supervisor import Stage, Supervisor
from .keeping.holding import breaks_promises, held, restated
from .preparation import Prepared

_PURCHASES_SHARE = 0.5
"""Of a replan's time for buying least, for its first search."""
_DATES_SHARE = 0.5
"""Of comfort's time, for the levels of `--fewer-journeys` or the dates under `--rules`."""
_FIRST_SPLIT = 0.4
"""The share of the annealing that is done before the borders between the workers' days are moved."""


def buy_least(supervisor: Supervisor, prepared: Prepared, deadline: Deadline) -> None:
    """At equal cost, leave out what can wait for the next plan before what would have to be bought.

    This is no level of the main problem, since a level below the cost would slow the search for the cost itself.
    The first search heeds no promise, and may move half of a kept plan, which the second moves back. So the second is
    left its share of the time, and an interrupted replan takes nothing from either.
    """
    job, ranked, level = prepared.job, prepared.ranked, prepared.levels.stop
    incumbent = supervisor.incumbent
    assert incumbent.schedule
    best = restated(ranked, incumbent.schedule)
    if ranked is job.problem or not best.cost[level] or best.plan.keys() <= ranked.levels[level].missed.keys():
        return
    buying = replace(ranked, levels=ranked.levels[: level + 1])
    side = supervisor.for_side_question((*best.cost[:level], 0), restated(buying, best))
    to_buy = ranked.levels[level].missed.keys() - best.plan.keys()
    first_deadline = deadline.within_share(_PURCHASES_SHARE) if prepared.promised else deadline
    _lower(side, replace(job, problem=buying), level, first_deadline, COMFORT.moves_per_purchase * len(to_buy))
    found = restated(ranked, side.incumbent.schedule or best)
    if found.cost[: level + 1] >= best.cost[: level + 1]:
        return
    side = supervisor.for_side_question((*found.cost[: level + 1], *ranked.floor()[level + 1 :]), found)
    most_moves = COMFORT.moves_per_change * sum(found.cost[level + 1 :]) + COMFORT.extra_change_moves
    _lower(side, replace(job, problem=ranked), level + 1, deadline, most_moves)
    if not (prepared.promised and deadline.cause == "interrupt"):
        _adopt(supervisor, restated(job.problem, side.incumbent.schedule or found))


def _adopt(supervisor: Supervisor, schedule: Schedule) -> None:
    """It is preferred to the incumbent for a reason that its cost does not show."""
    if not supervisor.take(Improved(schedule, "search")):
        supervisor.incumbent.schedule = schedule


def keep_times(supervisor: Supervisor, prepared: Prepared, deadline: Deadline) -> None:
    """Give appointments that kept their day their promised time and operator too, wherever that costs nothing."""
    job, best = prepared.job, supervisor.incumbent.schedule
    if best and breaks_promises(job.problem, best):
        problem = _on_its_dates(job.problem, best) if job.rules else prepared.ranked
        supervisor.run(Stage({"search for promised times": partial(_keep_promises, problem)}, deadline), job)


def _keep_promises(problem: Problem, context: Context) -> None:
    assert context.incumbent.schedule
    found = keep_promises(problem, context.incumbent.schedule, context.settings.seed, _just_before(context))
    context.report(Revised(range(1, problem.horizon + 1), found))


def comfort(supervisor: Supervisor, prepared: Prepared, deadline: Deadline) -> tuple[dict[str, int], bool]:
    """Promises that were kept stay as they are. Return the levels of `--fewer-journeys`, and if they are proved."""
    job, instance = prepared.job, prepared.instance
    assert supervisor.incumbent.schedule
    best = restated(prepared.ranked, supervisor.incumbent.schedule)
    minutes = prepared.translation.tick if instance.start_date else None
    wishes = Wishes(
        [p.ideal for p in instance.packets], minutes, 1 if supervisor.incumbent.closed else COMFORT.unhurried
    )
    problem, first = held(prepared.ranked, best, prepared.promised), len(prepared.ranked.levels)
    found, bound = restated(problem, best), best.cost
    if job.rules or job.settings.fewer_journeys:
        forced_waits = wishes.minutes if job.rules else None
        problem = with_preferences(problem, wishes.ideals, job.settings.fewer_journeys, forced_waits)
        side = supervisor.for_side_question((*best.cost, *problem.floor()[first:]), restated(problem, best))
        _lower(side, replace(job, problem=problem), first, deadline.within_share(_DATES_SHARE))
        found, bound = side.incumbent.schedule or found, side.incumbent.bound
        if job.rules:
            problem = _on_its_dates(problem, found)
        elif wishes.minutes:  # the days from the ideal are now weighed against waits
            problem = replace(problem, levels=problem.levels[:-1])
    side = supervisor.for_side_question(problem.floor(), restated(problem, found))
    _anneal_comfort(side, replace(job, problem=problem), wishes, deadline)
    found = side.incumbent.schedule or found
    _adopt(supervisor, restated(job.problem, found))
    if not job.settings.fewer_journeys:
        return {}, True
    visits, distance = found.cost[first], sum(abs(day - wishes.ideals[k]) for k, day in found.plan.items())
    whole = prepared.whole and (problem.required == job.problem.required or not prepared.promised)
    exact = whole and not (job.rules and wishes.minutes)
    return {"visits": visits, "days from ideal": distance}, exact and (*found.cost[:first], visits, distance) == bound


def _lower(side: Supervisor, job: Job, first: int, deadline: Deadline, most_moves: float = math.inf) -> None:
    """Lower the levels from `first` on: by annealing unless there are user's rules, and exactly if that may succeed."""
    if not job.rules:
        side.run(Stage({"search for dates": partial(_anneal_levels, first, most_moves)}, deadline, until="closed"), job)
    if job.rules or job.problem.size <= SIZES.proved_journeys:
        side.run(Stage(optimisers(job.settings), deadline.within(COMFORT.exact_seconds), until="closed"), job)


def _anneal_levels(first: int, most_moves: float, context: Context) -> None:
    problem, incumbent = context.problem, context.incumbent
    assert incumbent.schedule
    construction = Construction(Kernel(problem, context.settings.seed))
    annealing = Annealing(construction, context.capacity, incumbent, Clock(real=False), context.job.until)
    seconds = min(usual_seconds(len(problem.packets)) / 4, most_moves / ANNEALING.timed_rate * SLOWDOWN)
    annealing.round(incumbent.schedule, seconds, lambda: False, first)


def _anneal_comfort(side: Supervisor, job: Job, wishes: Wishes, deadline: Deadline) -> None:
    """If there is work enough, each worker takes a run of days. The borders move once, so that they leave no trace."""
    problem = job.problem
    moves = COMFORT.moves_per_packet * (len(problem.packets) - len(problem.required))
    count = min(job.settings.workers, moves // COMFORT.least_split_moves)
    reach = 2 + problem.link_reach // 2
    for part, offset in [((0, _FIRST_SPLIT), -reach), ((_FIRST_SPLIT, 1), reach)] if count > 1 else [((0, 1), 0)]:
        assert side.incumbent.schedule
        workers: dict[str, Work] = {
            f"search for comfort {number}": partial(_comfort_of, days, wishes, part)
            for number, days in enumerate(periods(problem, side.incumbent.schedule, max(1, count), offset), 1)
        }
        side.run(Stage(workers, deadline.within_share(part[1]), until="all end"), job)


def _comfort_of(days: range, wishes: Wishes, part: tuple[float, float], context: Context) -> None:
    assert context.incumbent.schedule
    problem, start = within(context.problem, context.incumbent.schedule, days)
    for schedule in comfortable(problem, start, days, wishes, context.settings.seed, part, _just_before(context)):
        context.report(Revised(days, schedule))


def _on_its_dates(problem: Problem, schedule: Schedule) -> Problem:
    """The kernel cannot read a user's rules, so under those it changes times only."""
    return problem.narrowed({k: [day] for k, day in schedule.plan.items()}, schedule.plan)


def _just_before(context: Context) -> float:
    """When a worker must stop, for its last schedule to arrive in time."""
    left = context.job.until - time.monotonic()
    return context.job.until - min(left / 4, 0.1 + 3e-5 * len(context.problem.packets))
