"""The stages of a solve, each with its own deadline."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from random import Random

from .._instance.errors import InfeasibleError, NoScheduleError
from .._instance.instance import Instance
from .._instance.result import Event, Result
from .._methods.certificate import certify
from .._methods.conflicts import describe_conflict, name_conflict
from .._methods.context import Job, Work
from .._methods.jobs import run_method, run_search
from .._methods.messages import Warned
from .._methods.settings import Settings
from .._problem.incumbent import Improved, Incumbent
from .._problem.problem import Schedule
from .._prover.linear_master import MOST_MODELLED
from .._search.construction import construct
from .._search.ranking import Ranking
from .._workers.deadline import FIRST_SCHEDULE_GRACE, Deadline
from .._workers.log import Log
from .._workers.supervisor import Stage, Supervisor
from .outcome import checked_result
from .polish import journey_levels, polish
from .preparation import Prepared, prepare

_FINISHING_SECONDS_PER_PACKET = 1e-4
"""Kept back from the time limit, for checking and writing the result."""
_SHARE_BEFORE_JOURNEYS, _SHARE_BEFORE_POLISH = 0.75, 0.92
_LAST_GRACE = 1.0


def solved(
    instance: Instance, settings: Settings, deadline: Deadline, on_event: Callable[[Event], None] | None
) -> Result:
    at_first = deadline.with_grace(FIRST_SCHEDULE_GRACE)
    prepared = at_first.run("preparing the instance", lambda: prepare(instance, settings))
    job = prepared.job
    floor = job.problem.floor()
    supervisor = Supervisor(Incumbent(floor), Log(prepared.objective, prepared.bound, floor, deadline.began, on_event))
    solving = deadline.earlier(len(instance.packets) * _FINISHING_SECONDS_PER_PACKET)
    before_polish = solving.share(_SHARE_BEFORE_POLISH) if settings.keep or settings.fewer_journeys else solving
    before_journeys = solving.share(_SHARE_BEFORE_JOURNEYS) if settings.fewer_journeys else before_polish

    try:
        _construct(supervisor, prepared, at_first)
        stopped = _optimise(supervisor, job, before_journeys)
    except InfeasibleError:
        raise _conflict(supervisor, job, deadline.with_grace(_LAST_GRACE)) from None
    if settings.fewer_journeys:
        job = _with_journey_levels(supervisor, job, instance)
        stopped = _optimise(supervisor, job, before_polish)
    _require_schedule(supervisor, job, stopped)
    if settings.keep or settings.fewer_journeys:
        retime = partial(polish, prepared.kept.agendas, supervisor.log.found_by)
        supervisor.run(Stage({"retiming": retime}, solving.with_grace(_LAST_GRACE)), job)
    last_check = {"master's last check": partial(certify, supervisor.log.cuts)}
    supervisor.run(Stage(last_check, deadline.share(0.98).with_grace(_LAST_GRACE / 2)), job)
    return checked_result(replace(prepared, job=job), supervisor, stopped)


def _construct(supervisor: Supervisor, prepared: Prepared, deadline: Deadline) -> None:
    """The construction keeps what it has when its deadline passes. It is given up only if one packet holds it up."""
    job, kept = prepared.job, prepared.kept
    problem = job.problem
    ways = [problem.givers(*pin) for pin in problem.pins] + [problem.packets[k].days for k in problem.required]
    if not all(ways):
        raise InfeasibleError

    def first() -> Schedule | None:
        return construct(Ranking(problem), Random(job.settings.seed), kept.plan, kept.agendas, deadline.ahead)

    if not job.rules and (schedule := deadline.with_grace(deadline.grace + 0.7).run("making a first schedule", first)):
        supervisor.take(Improved(schedule, "construction"))


def _optimise(supervisor: Supervisor, job: Job, deadline: Deadline) -> str:
    settings = job.settings
    if not settings.search:
        return supervisor.run(Stage({"exact solver": run_method}, deadline), job)
    workers: dict[str, Work] = {"exact solver": run_method}
    workers |= {f"search worker {n}": partial(run_search, n) for n in range(1, settings.workers)}
    incumbent = supervisor.incumbent
    if job.problem.size > MOST_MODELLED and not job.rules and incumbent.schedule and not incumbent.closed:
        workers = {"search worker": partial(run_search, 1)}
        supervisor.log.record(Warned("The instance is too large to attempt a proof; --no-search attempts one."))
    return supervisor.run(Stage(workers, deadline, until="closed"), job)


def _conflict(supervisor: Supervisor, job: Job, deadline: Deadline) -> InfeasibleError:
    """A minimal set of the pins that clash, if the time allows."""
    try:
        if job.problem.pins or job.problem.required:
            supervisor.run(Stage({"search for the cause": name_conflict}, deadline), job)
    except InfeasibleError as error:
        return error
    return InfeasibleError(describe_conflict(job, None))


def _with_journey_levels(supervisor: Supervisor, job: Job, instance: Instance) -> Job:
    problem = replace(job.problem, levels=(*job.problem.levels, *journey_levels(instance)))
    best = supervisor.incumbent.schedule
    supervisor.incumbent = Incumbent(
        (*supervisor.incumbent.bound, 0, 0), best and replace(best, cost=problem.cost(best.plan))
    )
    return replace(job, problem=problem)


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
