"""The stage that leaves each guest operator to the one packet that they were invited for. See `problem/guests.py`."""

from ..._model.errors import InfeasibleError, NoScheduleError
from ..methods.jobs import optimisers
from ..problem.guests import branches, shared_out
from ..problem.incumbent import Incumbent, Proved
from ..problem.levels import Cost
from ..problem.problem import Dates, Problem, Schedule
from ..search.construction import Construction
from ..search.kernel.kernel import Kernel
from ..workers.context import Job, Workers
from ..workers.deadline import Deadline
from ..workers.supervisor import Supervisor


def separate_guests(
    supervisor: Supervisor, problem: Problem, schedule: Schedule, deadline: Deadline, workers: Workers | None = None
) -> Schedule:
    """If a packet has another's guest, find the best schedule in which none has, by branch and bound.

    That schedule may cost more, and the bound rises with it.
    """
    waiting = [(supervisor.incumbent.bound, branch) for branch in branches(problem, schedule)]
    if not waiting:
        return schedule
    workers = workers or optimisers(supervisor.job.settings)
    best = _constructed(supervisor.job, shared_out(problem, schedule.dates), schedule.dates)
    bounds = []
    while waiting and deadline.ahead():
        bound, branch = waiting.pop()
        if best and best.cost <= bound:
            continue
        if (found := _solved(supervisor, branch, bound, schedule.dates, workers, deadline)) is None:
            continue
        if found.schedule and (further := branches(branch, found.schedule)):
            waiting += [(found.bound, each) for each in further]
            continue
        bounds.append(found.bound)
        if found.schedule and (best is None or found.schedule.cost < best.cost):
            best = found.schedule
    bounds += [bound for bound, _ in waiting]
    if best:
        supervisor.take(Proved(min([best.cost, *bounds]), "prover"))
        return best
    if bounds:
        raise NoScheduleError("the run ended before any schedule kept the pins and the providers. One may exist.")
    raise InfeasibleError("no schedule keeps the pins, since the operator of a decision may give only that packet")


def _solved(
    supervisor: Supervisor, branch: Problem, bound: Cost, dates: Dates, workers: Workers, deadline: Deadline
) -> Incumbent | None:
    """A branch's best schedule and bound, or None if it is proved to have no schedule."""
    if not all(branch.givers(*pin) for pin in branch.pins):
        return None
    side = supervisor.aside(branch, _constructed(supervisor.job, branch, dates), bound)
    try:
        side.run(workers, deadline, until="closed")
    except InfeasibleError:
        return None
    return side.incumbent


def _constructed(job: Job, problem: Problem, dates: Dates) -> Schedule | None:
    """A greedy schedule near these dates. There is none under a user's rules, which the construction cannot read."""
    return None if job.user_rules else Construction(Kernel(problem, job.settings.seed)).construct(dates)
