"""The stages of a solve, each with its own deadline."""

from collections.abc import Callable
from functools import partial

from ..._model.errors import InfeasibleError, NoScheduleError
from ..._model.result import Event, Result
from ..methods.conflicts import describe_conflict, name_conflict
from ..methods.jobs import optimisers, run_search
from ..methods.last_checks import DAYS_NOT_JUDGED, check_with_master, judge_days
from ..problem.incumbent import Improved, Incumbent
from ..problem.problem import Schedule
from ..search.comfort import usual_seconds
from ..search.construction import Construction
from ..search.kernel.kernel import Kernel
from ..settings.plugins import is_our_backend
from ..tuning import COMFORT, SIZES, STAGES
from ..workers.context import Job
from ..workers.deadline import FIRST_SCHEDULE_GRACE, Deadline
from ..workers.log import Log
from ..workers.messages import Detail, Warned
from ..workers.supervisor import Stage, Supervisor
from .guests import settle_guests, with_guests_shared_out
from .outcome import result_of
from .preferences import buy_least, comfort, keep_times
from .preparation import Prepared
from .saving import save_parts
from .second_opinion import second_opinion


def solved(
    prepared: Prepared,
    deadline: Deadline,
    on_event: Callable[[Event], None] | None,
    on_stage: Callable[[str, Prepared], None] = lambda *_: None,
) -> Result:
    """The schedule of the open days, which has yet to be checked. The stages are "cost", "preferences" and "check"."""
    at_first = deadline.with_grace(FIRST_SCHEDULE_GRACE)
    job, instance, settings = prepared.job, prepared.instance, prepared.job.settings
    floor = job.problem.floor()
    supervisor = Supervisor(Incumbent(floor), Log(prepared.objective, prepared.bound, floor, deadline.began, on_event))
    solving = deadline.earlier(len(instance.packets) * STAGES.finishing_seconds)
    comforting = settings.comfort and (settings.fewer_journeys or instance.start_date is not None)
    before_comfort = _before_comfort(solving, job) if comforting else solving
    before_retiming = before_comfort.share(1 - STAGES.promises_share) if prepared.promised else before_comfort
    buying = prepared.ranked is not job.problem and not (comforting and job.problem.large)  # comfort lowers that too
    before_buying = before_retiming.share(1 - STAGES.buying_share) if buying else before_retiming

    if settings.trace_detail:
        levels = [level.name for level in job.problem.levels[prepared.levels]]
        about = {"horizon": instance.horizon, "start_date": instance.start_date and instance.start_date.isoformat()}
        supervisor.log.record(Detail("instance", about | {"levels": levels, "bound": prepared.objective(floor)}))
    on_stage("cost", prepared)
    try:
        _construct(supervisor, prepared, at_first)
        stopped = _optimise(supervisor, job, before_buying)
    except InfeasibleError:
        raise _conflict(supervisor, job, deadline.with_grace(STAGES.last_grace_seconds)) from None
    _require_schedule(supervisor, job, stopped)
    on_stage("preferences", prepared)
    settle_guests(supervisor, job, before_comfort)
    opinion = second_opinion(supervisor, job, before_buying) if settings.second_opinion else None
    prepared = with_guests_shared_out(prepared, supervisor)
    whole, job = job, prepared.job
    buy_least(supervisor, prepared, before_retiming)
    if prepared.promised:
        keep_times(supervisor, prepared, before_comfort.with_grace(STAGES.last_grace_seconds))
    solving = solving.for_comfort()
    journeys = comfort(supervisor, prepared, solving) if comforting and solving.ahead() else ({}, True)
    on_stage("check", prepared)
    _check_last(supervisor, job, deadline.share(0.98).with_grace(STAGES.last_grace_seconds / 2))
    save_parts(whole, supervisor.log, supervisor.incumbent.bound)
    return result_of(prepared, supervisor, stopped, *journeys, opinion)


def _before_comfort(deadline: Deadline, job: Job) -> Deadline:
    """On a large problem a proof is not likely, so comfort is left the time to be unhurried."""
    effort = COMFORT.unhurried if job.problem.large else 1
    needed = effort * usual_seconds(len(job.problem.packets)) / job.settings.workers / deadline.seconds
    return deadline.share(1 - min(max(needed, STAGES.least_comfort_share), STAGES.comfort_share))


def _construct(supervisor: Supervisor, prepared: Prepared, deadline: Deadline) -> None:
    """The construction keeps what it has when its deadline passes. It is given up only if one packet holds it up."""
    job = prepared.job
    problem = job.problem
    if not all(problem.givers(*pin) for pin in problem.pins):
        raise InfeasibleError

    def first() -> Schedule | None:
        return Construction(Kernel(problem, job.settings.seed)).construct(prepared.promised, deadline.ahead)

    if not job.rules and (schedule := deadline.with_grace(deadline.grace + 0.7).run("making a first schedule", first)):
        supervisor.take(Improved(schedule, "construction"))


def _optimise(supervisor: Supervisor, job: Job, deadline: Deadline) -> str:
    """Every method ends as soon as the cost meets the bound, so its rounds and cuts are those that the proof took."""
    workers, incumbent = optimisers(job.settings), supervisor.incumbent
    too_large = job.settings.search and job.problem.size > SIZES.modelled and not job.rules
    if too_large and incumbent.schedule and not incumbent.closed:
        workers = {"search worker": partial(run_search, 1)}
        supervisor.log.record(Warned("The instance is too large to attempt a proof; --no-search attempts one."))
    return supervisor.run(Stage(workers, deadline, until="closed"), job)


def _check_last(supervisor: Supervisor, job: Job, deadline: Deadline) -> None:
    """A user's backend goes first, since one that refuses valid days has made false cuts too."""
    log, judging = supervisor.log, Stage({"backend's last check": judge_days}, deadline.with_grace(2 * deadline.grace))
    if not is_our_backend(job.settings) and supervisor.run(judging, job) != "finished":
        log.record(DAYS_NOT_JUDGED)
    supervisor.run(Stage({"master's last check": partial(check_with_master, log.cuts, log.price_cuts)}, deadline), job)


def _conflict(supervisor: Supervisor, job: Job, deadline: Deadline) -> InfeasibleError:
    """A minimal set of the pins that clash, if the time allows."""
    try:
        if job.problem.pins:
            supervisor.run(Stage({"search for the cause": name_conflict}, deadline), job)
    except InfeasibleError as error:
        return error
    return InfeasibleError(describe_conflict(job, None))


def _require_schedule(supervisor: Supervisor, job: Job, stopped: str) -> None:
    """The empty schedule is an answer only where a method has shown that it is one."""
    incumbent = supervisor.incumbent
    if incumbent.schedule is None:
        cause = f"the run ended ({stopped}) before any schedule kept the pins and rules. One may exist."
    elif not incumbent.schedule.plan and not incumbent.closed and stopped != "finished" and job.problem.size:
        cause = f"the run ended ({stopped}) before anything was scheduled"
    else:
        return
    raise NoScheduleError("\n".join([cause, *supervisor.log.warnings]))
