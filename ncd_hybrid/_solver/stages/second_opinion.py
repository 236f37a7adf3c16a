"""The stage of `--second-opinion`: the proof is made again by an engine and a day backend that had no part in it."""

from dataclasses import replace

from ..._model.errors import NoScheduleError
from ..methods.lbbd import run_loop
from ..methods.masters import ClingoMaster, ProverMaster
from ..problem.incumbent import Overturned
from ..problem.problem import Problem, Schedule
from ..settings.plugins import other_backend
from ..settings.settings import Settings
from ..workers.context import Context
from ..workers.deadline import Deadline
from ..workers.messages import Warned
from ..workers.supervisor import Supervisor
from .guests import separate_guests


def second_opinion(supervisor: Supervisor, problem: Problem, schedule: Schedule, deadline: Deadline) -> Schedule:
    """Try to beat a schedule that was proved best, and note in the log how that went.

    None of the first proof's cuts is taken over, since a false one would mislead the second proof too. If a better
    schedule turns up, the first proof's bound and cuts give way to the second's.
    """
    log = supervisor.log
    if not supervisor.incumbent.closed:
        return schedule
    log.second_opinion = "undecided"
    if (engine := _other_engine(supervisor, schedule)) is None:
        return schedule
    first = supervisor.job.settings
    settings = replace(first, method="lbbd", bound=engine, search=False, sub=other_backend(first), cuts=Settings.cuts)
    side, workers = supervisor.aside(problem, schedule, settings=settings), {"second opinion": _refute}
    side.run(workers, deadline, until="closed")
    try:
        found = separate_guests(side, problem, side.schedule, deadline, workers)
    except NoScheduleError:
        return schedule
    if found.cost < schedule.cost:
        supervisor.take(Overturned(side.incumbent.bound, side.log.proved_by))
        log.cuts, log.second_opinion = side.log.cuts, "disagreed"
        log.record(Warned("The second opinion found a better schedule, so the first proof was false."))
        return found
    if side.incumbent.bound >= schedule.cost:
        log.second_opinion = "agreed"
    return schedule


def _other_engine(supervisor: Supervisor, schedule: Schedule) -> str | None:
    """A value of `--bound` whose engine had no part in the proof, if there is one."""
    job, proved_by = supervisor.job, supervisor.log.proved_by
    if job.user_rules and schedule.cost > job.problem.floor():  # only clingo reads them
        return None if proved_by == "clingo" else "none"
    return "highs" if proved_by == "cpsat" or job.settings.bound in ("auto", "cpsat") else "cpsat"


def _refute(context: Context) -> None:
    by_clingo = context.settings.bound == "none"
    run_loop(context, ClingoMaster(context) if by_clingo else ProverMaster(context, judge=None))
