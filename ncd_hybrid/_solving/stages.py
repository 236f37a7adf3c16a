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
from .._methods.context import Job
from .._methods.jobs import optimisers, run_search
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
from .preferences import comfort, keep_times
from .preparation import Prepared, prepare
from .second_opinion import second_opinion

_FINISHING_SECONDS_PER_PACKET = 1e-4
"""Kept back from the time limit, for checking and writing the result."""
_RETIMING_SHARE, _COMFORT_SHARE = 0.08, 0.15
"""What these stages have at the least. They also have whatever the stages before them leave."""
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
    comforting = settings.comfort and (settings.fewer_journeys or instance.start_date is not None)
    before_comfort = solving.share(1 - _COMFORT_SHARE * comforting)
    before_retiming = before_comfort.share(1 - _RETIMING_SHARE * bool(settings.keep))

    try:
        _construct(supervisor, prepared, at_first)
        stopped = _optimise(supervisor, job, before_retiming)
    except InfeasibleError:
        raise _conflict(supervisor, job, deadline.with_grace(_LAST_GRACE)) from None
    _require_schedule(supervisor, job, stopped)
    opinion = second_opinion(supervisor, job, before_retiming) if settings.second_opinion else None
    if settings.keep:
        keep_times(supervisor, prepared, before_comfort.with_grace(_LAST_GRACE))
    journeys = comfort(supervisor, prepared, solving) if comforting and solving.ahead() else ({}, True)
    last_check = {"master's last check": partial(certify, supervisor.log.cuts)}
    supervisor.run(Stage(last_check, deadline.share(0.98).with_grace(_LAST_GRACE / 2)), job)
    return replace(checked_result(prepared, supervisor, stopped, *journeys), second_opinion=opinion)


def _construct(supervisor: Supervisor, prepared: Prepared, deadline: Deadline) -> None:
    """The construction keeps what it has when its deadline passes. It is given up only if one packet holds it up."""
    job, kept = prepared.job, prepared.kept
    problem = job.problem
    if not all(problem.givers(*pin) for pin in problem.pins):
        raise InfeasibleError

    def first() -> Schedule | None:
        return construct(Ranking(problem), Random(job.settings.seed), kept.plan, kept.agendas, deadline.ahead)

    if not job.rules and (schedule := deadline.with_grace(deadline.grace + 0.7).run("making a first schedule", first)):
        supervisor.take(Improved(schedule, "construction"))


def _optimise(supervisor: Supervisor, job: Job, deadline: Deadline) -> str:
    settings = job.settings
    workers = optimisers(settings)
    if not settings.search:
        return supervisor.run(Stage(workers, deadline), job)
    incumbent = supervisor.incumbent
    if job.problem.size > MOST_MODELLED and not job.rules and incumbent.schedule and not incumbent.closed:
        workers = {"search worker": partial(run_search, 1)}
        supervisor.log.record(Warned("The instance is too large to attempt a proof; --no-search attempts one."))
    return supervisor.run(Stage(workers, deadline, until="closed"), job)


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
