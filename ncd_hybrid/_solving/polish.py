"""Preferences among equally good schedules: the levels that shorten journeys, and the retiming of single days."""

from collections.abc import Mapping
from dataclasses import replace

from .._instance.instance import Instance
from .._methods.context import Context
from .._methods.messages import Answered
from .._problem.problem import Agenda, Level

_EFFORTS = (0.05, 0.5)
"""Every day gets a little effort before any gets more."""


def journey_levels(instance: Instance) -> tuple[Level, Level]:
    distance = {
        (k, day): abs(day - packet.ideal)
        for k, packet in enumerate(instance.packets)
        for day in range(packet.earliest, packet.latest + 1)
    }
    return Level("visits", visit=1), Level("days from ideal", dated=distance)


def polish(earlier: Mapping[int, Agenda], source: str, context: Context) -> None:
    """Give appointments their earlier time and operator where possible, and then shorten waits if that is asked."""
    best, waits = context.incumbent.schedule, context.settings.fewer_journeys
    assert best
    unchanged = {d: {t: earlier[d][t] for t in a} for d, a in best.agendas.items() if set(a) <= set(earlier.get(d, ()))}
    context.report(Answered(best := replace(best, agendas={**best.agendas, **unchanged}), source))
    days = [day for day in best.agendas if day not in unchanged and (waits or day in earlier)]
    for effort in _EFFORTS:
        for day in list(days):
            from cp_models.retiming import retime

            tasks, old = tuple(best.agendas[day]), earlier.get(day, {})
            wishes = {index: old[task] for index, task in enumerate(tasks) if task in old}
            question = context.problem.rules.question(day, tasks)
            places, optimal = retime(question, list(best.agendas[day].values()), wishes, waits, effort)
            best = replace(best, agendas={**best.agendas, day: dict(zip(tasks, places, strict=True))})
            context.report(Answered(best, source))
            if optimal:
                days.remove(day)
