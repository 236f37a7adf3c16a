"""The two stages of comfort. They make a schedule kinder to patients at no cost, and break no kept promise."""

from dataclasses import replace
from functools import partial

from ..problem.levels import Goal
from ..problem.preference_levels import VISITS, days_from_ideal, with_buying
from ..problem.problem import Problem, Schedule, restated
from ..search.comfort import comfortable
from ..workers.deadline import Deadline
from ..workers.supervisor import Supervisor
from .lowering import lower
from .side_by_side import anneal_in_periods

_DATES_SHARE = 0.5
"""The share of comfort's time that `choose_kind_dates` may take."""


def choose_kind_dates(supervisor: Supervisor, problem: Problem, schedule: Schedule, deadline: Deadline) -> Schedule:
    """Choose dates by levels that a solver can read: visits under `--fewer-journeys`, and then days from the ideal.

    Usually this is left to `shorten_waits`, which weighs dates against waits. But that can neither prove the fewest
    visits nor read a user's rules. Under those it changes no date, so the waits that a date forces count here.
    """
    job = supervisor.job
    if not (job.settings.fewer_journeys or job.user_rules):
        return schedule
    held = holding_promises(with_buying(problem), schedule)
    counts_waits = bool(job.user_rules and problem.minutes)
    ideal_dates = days_from_ideal(held, job.tuning.comfort.minutes_per_day if counts_waits else None)
    levels = held.levels.plus(VISITS, ideal_dates) if job.settings.fewer_journeys else held.levels.plus(ideal_dates)
    soon = deadline.within_share(_DATES_SHARE)
    found, bound = lower(supervisor, replace(held, levels=levels), schedule, soon, Goal.JOURNEYS)
    restricted = problem is not job.problem or held.required != problem.required
    if not (restricted or counts_waits):
        supervisor.log.preference_bound = levels.named(bound)
    return found


def shorten_waits(supervisor: Supervisor, problem: Problem, schedule: Schedule, deadline: Deadline) -> Schedule:
    """Anneal one sum of the waits, the days from the ideal, and the changes of operator, with the cost held."""
    job = supervisor.job
    held = holding_promises(with_buying(problem), schedule)
    if job.user_rules:
        held = held.with_just(schedule.dates)
    elif job.settings.fewer_journeys:
        ideal_dates = [] if problem.minutes else [days_from_ideal(held)]  # without a calendar they outrank the waits
        held = replace(held, levels=held.levels.plus(VISITS, *ideal_dates))
    side = supervisor.aside(held, restated(held, schedule))
    tuning = job.tuning.comfort
    moves = tuning.moves_per_packet * (len(held.packets) - len(held.required))
    effort = 1 if supervisor.incumbent.closed else tuning.unhurried
    work = partial(comfortable, effort=effort, large=job.policy.large, tuning=tuning)
    anneal_in_periods(
        side, "search for comfort", work, min(job.settings.workers, moves // tuning.least_split_moves), deadline
    )
    return side.schedule


def holding_promises(problem: Problem, schedule: Schedule) -> Problem:
    """The problem in which each promise that this schedule keeps is pinned: a packet's day, and a task's place."""
    staying = {k: day for k, day in schedule.dates.items() if problem.promised_days.get(k) == day}
    kept = (
        (day, task)
        for k, day in staying.items()
        for task in problem.tasks([k], day)
        if schedule.agendas[day][task] == problem.promised_places.get(day, {}).get(task)
    )
    options = {k: (staying[k],) if k in staying else packet.days for k, packet in enumerate(problem.packets)}
    return problem.narrowed(options, staying).pinned_to_promises(kept) if staying else problem
