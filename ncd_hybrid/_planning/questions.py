"""What a planner asks about packets that are left out or are to be moved. Each runs as a task."""

from collections.abc import Sequence

from .._explaining.explanation import Explanation, Prospect
from .._instance.records import Packet
from .._replanning.reopening import Moment
from . import moments
from .plan import Plan


def reasons(plan: Plan, packets: Sequence[Packet]) -> dict[Packet, Explanation]:
    from .._explaining.excerpts import explained

    return explained(plan.instance, plan.result, packets, hurried=True)


def places(plan: Plan, packet: Packet, start: Moment) -> list[Prospect]:
    from .._explaining.openings import prospects

    return prospects(plan.instance, plan.result, packet, moments.as_start(plan.instance, start))
