"""The stages that choose among equally good schedules: keeping a replan's promises, and then comfort."""

import time
from contextlib import suppress
from dataclasses import replace
from functools import partial
from random import Random

from .._comfort.dates import improve_dates, with_comfort
from .._comfort.times import better_times
from .._instance.errors import InfeasibleError
from .._methods.context import Context, Work
from .._methods.jobs import optimisers
from .._methods.messages import Retimed
from .._problem.incumbent import Improved
from .._problem.problem import Schedule
from .._replanning.holding import held, restated, restated_agendas, retimes
from .._replanning.kept_plan import KeptPlan
from .._replanning.retiming import retimed
from .._search.construction import construct
from .._search.ranking import Ranking
from .._workers.deadline import Deadline
from .._workers.supervisor import Stage, Supervisor
from .preparation import Prepared

_HOLDING_SECONDS = 2.0
_DATES_SHARE = 0.6
_MOST_PROVED_CHOICES, _PROVING_SECONDS = 2000, 5.0
"""Under `--fewer-journeys`, the exact method has a try at a problem this small."""


def keep_times(supervisor: Supervisor, prepared: Prepared, deadline: Deadline) -> None:
    """Retime each day. If some promised time is still lost, look for other dates that cost the same and lose none."""
    job, kept = prepared.job, prepared.kept
    supervisor.run(Stage({"retiming": partial(_retime, kept)}, deadline), job)
    best = supervisor.incumbent.schedule
    if best is None or job.rules or not retimes(best, kept.agendas) or not deadline.ahead():
        return
    problem = held(job.problem, best.plan, kept.plan, kept.agendas)
    plan = {k: best.plan[k] for k in problem.required}
    agendas = restated_agendas(problem, kept.agendas)
    aside = supervisor.aside(best.cost, construct(Ranking(problem), Random(0), plan, agendas, deadline.ahead))
    with suppress(InfeasibleError):
        stage = Stage(optimisers(job.settings), deadline.within(_HOLDING_SECONDS), until="closed")
        aside.run(stage, replace(job, problem=problem))
    if (found := aside.incumbent.schedule) and found.cost <= best.cost:
        supervisor.incumbent.schedule = restated(job.problem, found)


def _retime(kept: KeptPlan, context: Context) -> None:
    assert context.incumbent.schedule
    for day, agenda in retimed(context.problem, context.incumbent.schedule, kept.agendas):
        context.report(Retimed(day, agenda))


def comfort(supervisor: Supervisor, prepared: Prepared, deadline: Deadline) -> tuple[dict[str, int], bool]:
    """Promises that were kept stay as they are. Return the levels of `--fewer-journeys`, and if they are proved."""
    job, kept, best = prepared.job, prepared.kept, supervisor.incumbent.schedule
    assert best
    first = len(job.problem.levels)
    kept_places = {
        day: {task: place for task, place in agenda.items() if kept.agendas.get(day, {}).get(task) == place}
        for day, agenda in best.agendas.items()
    }
    instance = prepared.translation.instance
    ideals = [packet.ideal for packet in instance.packets]
    minutes = prepared.translation.tick if instance.start_date else 0
    problem = held(job.problem, best.plan, kept.plan, kept_places)
    problem = with_comfort(problem, ideals, job.settings.fewer_journeys, minutes)
    comfortable = replace(job, problem=problem)
    aside = supervisor.aside((*best.cost, *problem.floor()[first:]), restated(problem, best))
    for_dates = deadline.within(_DATES_SHARE * (deadline.end - time.monotonic()))
    if job.rules or (job.settings.fewer_journeys and problem.size <= _MOST_PROVED_CHOICES):
        aside.run(Stage(optimisers(job.settings), for_dates.within(_PROVING_SECONDS), until="closed"), comfortable)
    if not job.rules:
        aside.run(Stage({"search for dates": partial(_dates, first)}, for_dates, until="closed"), comfortable)
    workers: dict[str, Work] = {
        f"search for times {n + 1}": partial(_times, kept, n) for n in range(job.settings.workers)
    }
    aside.run(Stage(workers, deadline, until="all end"), comfortable)
    found: Schedule = aside.incumbent.schedule or best
    if not supervisor.take(Improved(chosen := restated(job.problem, found), "search")):
        supervisor.incumbent.schedule = chosen
    if not job.settings.fewer_journeys:
        return {}, True
    distance = sum(abs(day - ideals[k]) for k, day in found.plan.items())
    proved = aside.incumbent.closed and distance == found.cost[-1]
    return {"visits": found.cost[first], "days from ideal": distance}, proved


def _dates(first: int, context: Context) -> None:
    improve_dates(context.capacity, context.incumbent, first, Random(context.settings.seed), context.job.until)


def _times(kept: KeptPlan, number: int, context: Context) -> None:
    """Each worker takes a run of days."""
    assert context.incumbent.schedule
    agendas, workers = context.incumbent.schedule.agendas, context.settings.workers
    days = sorted(agendas)[len(agendas) * number // workers : len(agendas) * (number + 1) // workers]
    random = Random(context.settings.seed)
    for day, agenda in better_times(context.problem, agendas, set(days), kept.operators, random, context.job.until):
        context.report(Retimed(day, agenda))
