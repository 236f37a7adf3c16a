"""Annealing in periods: each worker takes a run of days, so that any number of them can improve one schedule."""

from collections.abc import Callable, Iterator
from functools import partial

from ..problem.periods import periods, within
from ..problem.problem import Schedule
from ..search.period_annealing import PeriodRun
from ..workers.context import Context, Work
from ..workers.deadline import Deadline
from ..workers.messages import Revised
from ..workers.supervisor import Supervisor

PeriodWork = Callable[[PeriodRun], Iterator[Schedule]]
"""Anneals a period, and yields its schedule now and then."""

_FIRST_SPLIT = 0.4
"""The share of the annealing that is done before the borders between the workers' days are moved."""


def anneal_in_periods(
    supervisor: Supervisor,
    name: str,
    work: PeriodWork,
    count: int,
    deadline: Deadline,
    enough: Callable[[], bool] = lambda: False,
) -> None:
    """Run so many workers, each on its own days. The borders move once, so that they leave no trace."""
    problem = supervisor.job.problem
    reach = 2 + problem.link_reach // 2
    for part, offset in [((0, _FIRST_SPLIT), -reach), ((_FIRST_SPLIT, 1), reach)] if count > 1 else [((0, 1), 0)]:
        workers: dict[str, Work] = {
            f"{name} {number}": partial(_anneal_period, work, days, part)
            for number, days in enumerate(periods(problem, supervisor.schedule, max(1, count), offset), 1)
        }
        supervisor.run(workers, deadline.within_share(part[1]), until="all end", enough=enough)


def _anneal_period(work: PeriodWork, days: range, part: tuple[float, float], context: Context) -> None:
    assert context.incumbent.schedule
    job = context.job
    problem, start = within(job.problem, context.incumbent.schedule, days)
    for schedule in work(PeriodRun(problem, start, days, part, job.settings.seed, job.last_report())):
        context.report(Revised(days, schedule))
