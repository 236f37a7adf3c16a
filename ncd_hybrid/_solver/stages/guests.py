"""The stage that leaves each guest operator to the one packet that they were invited for."""

from collections.abc import Mapping
from dataclasses import replace

from ..._model.errors import InfeasibleError, NoScheduleError
from ..methods.jobs import optimisers
from ..problem.guests import branches, shared_out
from ..problem.incumbent import Improved, Incumbent, Proved
from ..problem.problem import Cost, Plan, Problem, Schedule
from ..search.construction import Construction
from ..search.kernel.kernel import Kernel
from ..workers.context import Job, Work
from ..workers.deadline import Deadline
from ..workers.supervisor import Stage, Supervisor
from .preparation import Prepared


def settle_guests(
    supervisor: Supervisor, job: Job, deadline: Deadline, workers: Mapping[str, Work] | None = None
) -> None:
    """If a packet has another's guest, replace the schedule by the best in which none has, though it may cost more."""
    found = supervisor.incumbent.schedule
    assert found
    if branches(job.problem, found):
        stage = Stage(workers or optimisers(job.settings), deadline, until="closed")
        found, bound = _branch_and_bound(supervisor, job, found, stage)
        supervisor.incumbent.schedule = None
        supervisor.take(Improved(found, "repair"))
        supervisor.take(Proved(bound, "prover"))


def with_guests_shared_out(prepared: Prepared, supervisor: Supervisor) -> Prepared:
    """What later stages work on, in which no packet can take another's guest."""
    assert supervisor.incumbent.schedule
    job = prepared.job
    problem = shared_out(job.problem, supervisor.incumbent.schedule.plan)
    return prepared if problem is job.problem else replace(prepared, job=replace(job, problem=problem), whole=False)


def _branch_and_bound(supervisor: Supervisor, job: Job, found: Schedule, stage: Stage) -> tuple[Schedule, Cost]:
    """From a schedule in which a packet has another's guest, to the best one in which none has, and a bound."""
    best = _constructed(job, shared_out(job.problem, found.plan), found.plan)
    waiting = [(supervisor.incumbent.bound, problem) for problem in branches(job.problem, found)]
    bounds = []
    while waiting and stage.deadline.ahead():
        bound, problem = waiting.pop()
        if best and best.cost <= bound:
            continue
        if (side := _solved(supervisor, replace(job, problem=problem), bound, found.plan, stage)) is None:
            continue
        if side.schedule and (further := branches(problem, side.schedule)):
            waiting += [(side.bound, each) for each in further]
            continue
        bounds.append(side.bound)
        if side.schedule and (best is None or side.schedule.cost < best.cost):
            best = side.schedule
    bounds += [bound for bound, _ in waiting]
    if best:
        return best, min([best.cost, *bounds])
    if bounds:
        raise NoScheduleError("the run ended before any schedule kept the pins and the providers. One may exist.")
    raise InfeasibleError("no schedule keeps the pins, since the operator of a decision may give only that packet")


def _solved(supervisor: Supervisor, job: Job, bound: Cost, plan: Plan, stage: Stage) -> Incumbent | None:
    """None if the problem has no schedule."""
    if not all(job.problem.givers(*pin) for pin in job.problem.pins):
        return None
    side = supervisor.for_side_question(bound, _constructed(job, job.problem, plan))
    try:
        side.run(stage, job)
    except InfeasibleError:
        return None
    return side.incumbent


def _constructed(job: Job, problem: Problem, plan: Plan) -> Schedule | None:
    """The kernel cannot read a user's rules."""
    return None if job.rules else Construction(Kernel(problem, job.settings.seed)).construct(plan)
