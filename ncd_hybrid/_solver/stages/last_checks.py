"""The last stage, in which the master and a user's backend check the schedule.

The search may have found it without them.
"""

from collections.abc import Sequence
from functools import partial

from ..._model.errors import InputError, InvalidCutError
from ..._model.phrases import counted
from ..days.days import Days
from ..master.master import is_answer_set
from ..problem.cuts import Cut
from ..problem.price_cuts import PriceCut, broken
from ..problem.problem import Problem, Schedule
from ..settings import plugins
from ..workers.context import Context
from ..workers.deadline import Deadline
from ..workers.messages import Warned
from ..workers.supervisor import Supervisor

DAYS_NOT_JUDGED = Warned("Your backend ran out of effort or time before it had judged every day of the schedule.")


def check_last(supervisor: Supervisor, problem: Problem, schedule: Schedule, deadline: Deadline) -> Schedule:
    """Return the same schedule, or raise. A user's backend goes first: one that refuses it has made false cuts too."""
    log, side = supervisor.log, supervisor.aside(problem, schedule)
    if not plugins.is_our_backend(supervisor.job.settings):
        stopped = side.run({"backend's last check": judge_days}, deadline.with_grace(2 * deadline.grace))
        if stopped != "finished":
            log.record(DAYS_NOT_JUDGED)
    side.run({"master's last check": partial(check_with_master, log.cuts, log.price_cuts)}, deadline)
    return schedule


def judge_days(context: Context) -> None:
    """Put each whole day of the schedule to a user's backend.

    If it refuses one, it decides some other problem than ours.
    """
    assert context.incumbent.schedule
    days = Days(context.problem, plugins.backend(context.settings), cache=False)
    for day, agenda in sorted(context.incumbent.schedule.agendas.items()):
        fits, _ = days.place(day, list(agenda), context.tuning.efforts.judged_day)
        if fits is False:
            raise InputError(
                f"--sub: the backend refuses the {counted(len(agenda), 'appointment')} of "
                f"{context.job.names.day(day)}, which have a valid agenda. A backend decides whether a day fits under "
                "the instance's rules, and cannot add a rule. State that in the instance, or in --rules."
            )
        if fits is None:
            context.report(DAYS_NOT_JUDGED)


def check_with_master(cuts: Sequence[Cut], price_cuts: Sequence[PriceCut], context: Context) -> None:
    """Raise unless the schedule keeps every price cut, and is an answer set of the master with every no-good."""
    assert context.incumbent.schedule
    dates = context.incumbent.schedule.dates
    if broken(context.problem, price_cuts, dates):
        raise InvalidCutError("a price cut excludes a valid schedule; try --audit-cuts")
    if not is_answer_set(context.problem, dates, context.user_rules, cuts):
        raise InvalidCutError("the master's no-goods exclude a valid schedule; try --audit-cuts")
