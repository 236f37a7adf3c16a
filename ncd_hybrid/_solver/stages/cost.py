"""The first stage, which minimises the cost: a greedy schedule, and then the exact method with the search beside it."""

from functools import partial

from ..._model.errors import InfeasibleError, NoScheduleError
from ..methods.conflicts import describe_conflict, name_conflict
from ..methods.jobs import optimisers, run_search
from ..problem.incumbent import Improved
from ..problem.levels import Goal
from ..problem.problem import Schedule
from ..search.construction import Construction
from ..search.kernel.kernel import Kernel
from ..search.period_annealing import annealed
from ..workers.deadline import FIRST_SCHEDULE_GRACE, Deadline
from ..workers.messages import Detail, Warned
from ..workers.supervisor import Supervisor
from .side_by_side import anneal_in_periods

_LAST_PACKET_SECONDS = 0.7
"""How long the construction may take to finish the packet that it is placing when its time ends."""


def minimise_cost(supervisor: Supervisor, deadline: Deadline, limit: Deadline) -> str:
    """Give the supervisor its incumbent, and return why the stage stopped. Raise if there is no schedule.

    `limit` is that of the whole solve. Making a first schedule, or naming why there is none, may run a little past it.
    """
    if supervisor.job.settings.trace_detail:
        _trace_instance(supervisor)
    try:
        _construct(supervisor, limit.with_grace(FIRST_SCHEDULE_GRACE))
        stopped = _optimise(supervisor, deadline)
    except InfeasibleError:
        raise _conflict(supervisor, limit.with_grace(supervisor.job.tuning.stages.last_grace_seconds)) from None
    _require_schedule(supervisor, stopped)
    return stopped


def _trace_instance(supervisor: Supervisor) -> None:
    problem, instance = supervisor.job.problem, supervisor.job.names.instance
    floor = problem.levels.named(problem.floor(), Goal.OBJECTIVE)
    about = {"horizon": instance.horizon, "start_date": instance.start_date and instance.start_date.isoformat()}
    supervisor.log.record(Detail("instance", about | {"levels": list(floor), "bound": tuple(floor.values())}))


def _construct(supervisor: Supervisor, deadline: Deadline) -> None:
    """Make a greedy schedule, of as many packets as there is time for. It cannot heed a user's rules."""
    job, problem = supervisor.job, supervisor.job.problem
    if not all(problem.givers(*pin) for pin in problem.pins):
        raise InfeasibleError

    def first() -> Schedule | None:
        return Construction(Kernel(problem, job.settings.seed)).construct(problem.promised_days, deadline.ahead)

    at_the_latest = deadline.with_grace(deadline.grace + _LAST_PACKET_SECONDS)
    if not job.user_rules and (schedule := at_the_latest.run("making a first schedule", first)):
        supervisor.take(Improved(schedule, "construction"))


def _optimise(supervisor: Supervisor, deadline: Deadline) -> str:
    """Run the workers until the cost meets the bound. So a method's rounds and cuts are those that its proof took."""
    job, incumbent, policy = supervisor.job, supervisor.incumbent, supervisor.job.policy
    workers = optimisers(job.settings)
    if policy.only_searched and incumbent.schedule and not incumbent.closed:
        workers = {"search worker": partial(run_search, 1)}
        supervisor.log.record(Warned("The instance is too large to attempt a proof; --no-search attempts one."))

    def periods_are_due() -> bool:
        open_levels = len(incumbent.bound) - incumbent.settled
        return policy.turns_to_periods(incumbent.guide is not None, open_levels, incumbent.gap, deadline.share_gone())

    stopped = supervisor.run(workers, deadline, until="closed", enough=periods_are_due)
    if stopped != "finished" or not (incumbent.guide and periods_are_due()):
        return stopped
    soon = deadline.within(job.tuning.turns.longest_period_seconds)
    work = partial(annealed, guide=incumbent.guide, tuning=job.tuning.annealing)
    anneal_in_periods(supervisor, "search worker", work, job.settings.workers, soon, lambda: incumbent.closed)
    if soon.end < deadline.end or incumbent.closed:
        return supervisor.run(workers, deadline, until="closed")
    return deadline.cause


def _conflict(supervisor: Supervisor, deadline: Deadline) -> InfeasibleError:
    """The error for a problem that has no schedule. If the time allows, it names a minimal set of pins that clash."""
    try:
        if supervisor.job.problem.pins:
            supervisor.run({"search for the cause": name_conflict}, deadline)
    except InfeasibleError as error:
        return error
    return InfeasibleError(describe_conflict(supervisor.job, None))


def _require_schedule(supervisor: Supervisor, stopped: str) -> None:
    """Raise if the run has no schedule. One that books nothing counts only if a method chose it, or proved it best."""
    incumbent = supervisor.incumbent
    if incumbent.schedule is None:
        cause = f"the run ended ({stopped}) before any schedule kept the pins and rules. One may exist."
    elif not (incumbent.schedule.dates or incumbent.closed) and stopped != "finished" and supervisor.job.problem.size:
        cause = f"the run ended ({stopped}) before anything was scheduled"
    else:
        return
    raise NoScheduleError("\n".join([cause, *supervisor.log.warnings]))
