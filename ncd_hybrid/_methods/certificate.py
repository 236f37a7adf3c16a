"""The master's last word on a schedule."""

from collections.abc import Sequence
from dataclasses import replace

from .._instance.errors import InvalidCutError
from .._master.master import Master
from .._problem.capacity import Capacity
from .._problem.cuts import Cut
from .._problem.price_cuts import PriceCut, broken
from .._workers.context import Context


def certify(cuts: Sequence[Cut], price_cuts: Sequence[PriceCut], context: Context) -> None:
    """Whoever found the schedule, it must be an answer set of the master, with every no-good.

    The rows on time windows are left out: the agendas show that they hold, and clingo would have to search for that.
    """
    assert context.incumbent.schedule
    plan = context.incumbent.schedule.plan
    if broken(context.problem, price_cuts, plan):
        raise InvalidCutError("a price cut excludes a valid schedule; try --audit-cuts")
    narrowed = replace(context.problem.narrowed({k: [day] for k, day in plan.items()}, plan), levels=())
    master = Master(narrowed, Capacity(context.problem, windows=False), context.rules)
    master.add(cuts)
    if master.solve().best is None:
        raise InvalidCutError("the master's no-goods exclude a valid schedule; try --audit-cuts")
