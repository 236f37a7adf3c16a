"""The stages of a solve, in their order.

First the cost is minimised, which gives the incumbent. Each later stage takes a problem, a schedule and a deadline, and
returns the schedule that it prefers. `_advance` makes that the incumbent.
"""

from collections.abc import Callable

from ..._model.result import Event, Result
from ..problem.guests import shared_out
from ..problem.incumbent import Chosen, Incumbent
from ..problem.problem import Problem, Schedule, restated
from ..workers.deadline import Deadline
from ..workers.log import Log
from ..workers.supervisor import Supervisor
from .budget import budget, wants_comfort
from .buying import buy_least
from .comfort import choose_kind_dates, shorten_waits
from .cost import minimise_cost
from .guests import separate_guests
from .last_checks import check_last
from .outcome import result_of
from .preparation import Prepared
from .promises import keep_promised_times
from .saving import save_parts
from .second_opinion import second_opinion

Stage = Callable[[Supervisor, Problem, Schedule, Deadline], Schedule]


def solved(
    prepared: Prepared,
    deadline: Deadline,
    on_event: Callable[[Event], None] | None,
    on_progress: Callable[[str, Prepared], None] = lambda *_: None,
) -> Result:
    """Run the stages, and return a result that the independent checker has yet to see.

    `on_progress` is told when the work turns to the "cost", to the "preferences" and to the "check".
    """
    job, problem = prepared.job, prepared.job.problem
    supervisor = Supervisor(job, Incumbent(problem.floor()), Log(problem, deadline.began, on_event))
    until, grace = budget(job, deadline), job.tuning.stages.last_grace_seconds

    on_progress("cost", prepared)
    stopped = minimise_cost(supervisor, until.cost, deadline)

    on_progress("preferences", prepared)
    _advance(supervisor, separate_guests, problem, until.promises, source="repair")
    if job.settings.second_opinion:
        _advance(supervisor, second_opinion, problem, until.cost, source="prover")
    problem = shared_out(problem, supervisor.schedule.dates)
    _advance(supervisor, buy_least, problem, until.buying)
    _advance(supervisor, keep_promised_times, problem, until.promises.with_grace(grace))
    comfort = until.comfort.for_comfort()
    if wants_comfort(job) and comfort.ahead():
        _advance(supervisor, choose_kind_dates, problem, comfort)
        _advance(supervisor, shorten_waits, problem, comfort)

    on_progress("check", prepared)
    _advance(supervisor, check_last, problem, deadline.share(0.98).with_grace(grace / 2))
    save_parts(job, supervisor.log, supervisor.incumbent.bound)
    return result_of(prepared, supervisor, stopped)


def _advance(supervisor: Supervisor, stage: Stage, problem: Problem, until: Deadline, source: str = "search") -> None:
    """Run a stage, and make its schedule the incumbent. If that lowers the cost, `source` is said to have found it."""
    start = supervisor.schedule
    chosen = stage(supervisor, problem, start, until)
    if chosen is not start:
        supervisor.take(Chosen(restated(problem, chosen), source))
