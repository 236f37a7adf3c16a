"""A proof, made again from nothing by an engine and a day backend that had no part in it."""

from dataclasses import replace
from functools import partial

from ..._model.errors import NoScheduleError
from ..methods.lbbd import run_loop
from ..methods.masters import ClingoMaster, ProverMaster
from ..methods.watches import Attempts
from ..settings.plugins import other_backend
from ..settings.settings import Settings
from ..workers.context import Context, Job
from ..workers.deadline import Deadline
from ..workers.messages import Warned
from ..workers.supervisor import Stage, Supervisor
from .guests import settle_guests


def second_opinion(supervisor: Supervisor, job: Job, deadline: Deadline) -> str | None:
    """Return `Result.second_opinion`. A better schedule replaces the incumbent, and the refuted proof goes with it.

    None of the first proof's cuts is taken over, since a false one would mislead the second proof too.
    """
    best, log = supervisor.incumbent.schedule, supervisor.log
    if best is None or not supervisor.incumbent.closed:
        return None
    side = supervisor.for_side_question(job.problem.floor(), best)
    by_cpsat = log.proved_by == "cpsat" or job.settings.bound in ("auto", "cpsat")
    engine = "highs" if by_cpsat else "cpsat"
    if job.rules and not side.incumbent.closed:  # only clingo reads them
        if log.proved_by == "clingo":
            return "undecided"
        engine = "none"
    sub = other_backend(job.settings)
    other = replace(job.settings, method="lbbd", bound=engine, search=False, sub=sub, cuts=Settings.cuts)
    stage = Stage({"second opinion": _refute}, deadline, until="closed")
    side.run(stage, replace(job, settings=other))
    try:
        settle_guests(side, replace(job, settings=other), deadline, stage.workers)
    except NoScheduleError:
        return "undecided"
    if side.incumbent.schedule and side.incumbent.schedule.cost < best.cost:
        supervisor.incumbent = side.incumbent
        log.cuts, log.proved_by = side.log.cuts, side.log.proved_by
        log.price_cuts, log.master_price_cuts = [], []
        log.record(Warned("The second opinion found a better schedule, so the first proof was false."))
        return "disagreed"
    return "agreed" if side.incumbent.bound >= best.cost else "undecided"


def _refute(context: Context) -> None:
    master = (
        ClingoMaster(context)
        if context.settings.bound == "none"
        else ProverMaster(context, partial(Attempts, context), None)
    )
    run_loop(context, master)
