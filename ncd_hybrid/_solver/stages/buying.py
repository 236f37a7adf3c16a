"""The stage that buys least: at equal cost, it leaves out packets that can wait rather than those that cannot.

Buying is no level of the first stage, since a level below the objective would slow the search for the objective itself.
"""

from dataclasses import replace

from ..problem.levels import Goal
from ..problem.preference_levels import with_buying
from ..problem.problem import Problem, Schedule
from ..workers.deadline import Deadline
from ..workers.supervisor import Supervisor
from .lowering import lower

_BUYING_SHARE = 0.5
"""The share of a replan's time in this stage that goes to the first of its two steps."""


def buy_least(supervisor: Supervisor, problem: Problem, schedule: Schedule, deadline: Deadline) -> Schedule:
    """Lower what must be bought, with no heed of promises. Then move packets back to their promised days.

    The first step may move half of a kept plan, which only the second moves back. So a replan that is interrupted
    keeps the schedule that it had.
    """
    moves, ranked = supervisor.job.tuning.comfort, with_buying(problem)
    buying = replace(ranked, levels=ranked.levels.down_to(Goal.BUYING))
    to_buy = {
        k: p for level in buying.levels.of(Goal.BUYING) for k, p in level.missed.items() if k not in schedule.dates
    }
    if not any(to_buy.values()) or problem.can_wait.isdisjoint(schedule.dates):
        return schedule

    soon = deadline.within_share(_BUYING_SHARE) if problem.promised_days else deadline
    cheaper, _ = lower(supervisor, buying, schedule, soon, Goal.BUYING, moves.moves_per_purchase * len(to_buy))
    if cheaper.cost >= buying.cost(schedule.dates):
        return schedule

    changes = sum(ranked.levels.cost_of(Goal.PROMISES, ranked.cost(cheaper.dates)))
    most_moves = moves.moves_per_change * changes + moves.extra_change_moves
    mended, _ = lower(supervisor, ranked, cheaper, deadline, Goal.PROMISES, most_moves)
    return schedule if problem.promised_days and deadline.cause == "interrupt" else mended
