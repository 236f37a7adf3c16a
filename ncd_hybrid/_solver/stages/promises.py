"""The stage of a replan that gives appointments their promised times and operators back."""

from functools import partial

from ..problem.preference_levels import with_buying
from ..problem.problem import Problem, Schedule
from ..search.comfort import keep_promises
from ..workers.context import Context
from ..workers.deadline import Deadline
from ..workers.messages import Revised
from ..workers.supervisor import Supervisor


def keep_promised_times(supervisor: Supervisor, problem: Problem, schedule: Schedule, deadline: Deadline) -> Schedule:
    """Return appointments that have kept their day to their promised places, wherever that costs nothing.

    The search cannot read a user's rules, which are about dates. So under those it changes no date.
    """
    if not _breaks_promises(problem, schedule):
        return schedule
    searched = problem.with_just(schedule.dates) if supervisor.job.user_rules else with_buying(problem)
    side = supervisor.aside(problem, schedule)
    side.run({"search for promised times": partial(_search, searched)}, deadline)
    return side.schedule


def _breaks_promises(problem: Problem, schedule: Schedule) -> bool:
    """Has an appointment kept its day, but lost a promised place that is still possible?"""
    return any(
        problem.promised_places.get(day, {}).get(task, place) != place
        for day, agenda in schedule.agendas.items()
        for task, place in agenda.items()
    )


def _search(problem: Problem, context: Context) -> None:
    assert context.incumbent.schedule
    job = context.job
    found = keep_promises(problem, context.incumbent.schedule, job.settings.seed, job.last_report(), job.tuning.comfort)
    context.report(Revised(range(1, problem.horizon + 1), found))
