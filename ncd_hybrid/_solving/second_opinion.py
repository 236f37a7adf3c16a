"""A proof, made again by an engine that had no part in it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from .._methods.lbbd import run_loop
from .._methods.masters import ClingoMaster, ProverMaster
from .._methods.watches import Attempts
from .._problem.cuts import Cut
from .._workers.context import Context, Job
from .._workers.deadline import Deadline
from .._workers.messages import Warned
from .._workers.supervisor import Stage, Supervisor


def second_opinion(supervisor: Supervisor, job: Job, deadline: Deadline) -> str | None:
    """Return `Result.second_opinion`. A better schedule replaces the incumbent, and the refuted bound goes with it."""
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
    other = replace(job, settings=replace(job.settings, method="lbbd", bound=engine, search=False))
    side.run(Stage({"second opinion": partial(_refute, log.cuts)}, deadline, until="closed"), other)
    if side.incumbent.schedule and side.incumbent.schedule.cost < best.cost:
        supervisor.incumbent = side.incumbent
        log.record(Warned("The second opinion found a better schedule, so the first proof was false."))
        return "disagreed"
    return "agreed" if side.incumbent.closed else "undecided"


def _refute(cuts: Sequence[Cut], context: Context) -> None:
    context.cuts.add(cuts)
    master = (
        ClingoMaster(context)
        if context.settings.bound == "none"
        else ProverMaster(context, partial(Attempts, context), None)
    )
    run_loop(context, master)
