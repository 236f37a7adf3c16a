"""A proof, made again by an engine that had no part in it."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from .._methods.context import Context, Job
from .._methods.heuristics import Heuristics
from .._methods.lbbd import run_loop
from .._methods.masters import ClingoMaster, ProverAlone
from .._methods.messages import Warned
from .._problem.cuts import Cut
from .._workers.deadline import Deadline
from .._workers.supervisor import Stage, Supervisor


def second_opinion(supervisor: Supervisor, job: Job, deadline: Deadline) -> str | None:
    """Return `Result.second_opinion`. A better schedule replaces the incumbent, and the refuted bound goes with it."""
    best, log = supervisor.incumbent.schedule, supervisor.log
    if best is None or not supervisor.incumbent.closed:
        return None
    aside = supervisor.aside(job.problem.floor(), best)
    by_cpsat = log.proved_by == "cpsat" or job.settings.bound in ("auto", "cpsat")
    engine = "highs" if by_cpsat else "cpsat"
    if job.rules and not aside.incumbent.closed:  # only clingo reads them
        if log.proved_by == "clingo":
            return "undecided"
        engine = "none"
    other = replace(job, settings=replace(job.settings, method="lbbd", bound=engine, search=False))
    aside.run(Stage({"second opinion": partial(_refute, log.cuts)}, deadline, until="closed"), other)
    if aside.incumbent.schedule and aside.incumbent.schedule.cost < best.cost:
        supervisor.incumbent = aside.incumbent
        log.record(Warned("The second opinion found a better schedule, so the first proof was false."))
        return "disagreed"
    return "agreed" if aside.incumbent.closed else "undecided"


def _refute(cuts: Sequence[Cut], context: Context) -> None:
    context.cuts.add(cuts)
    master = ClingoMaster(context) if context.settings.bound == "none" else ProverAlone(context)
    run_loop(context, master, Heuristics(context))
