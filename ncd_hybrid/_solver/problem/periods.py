"""Cutting a schedule into periods: runs of days that workers change side by side, and that are joined again."""

from bisect import bisect_right
from dataclasses import replace
from itertools import pairwise

from .problem import Problem, Schedule


def periods(problem: Problem, schedule: Schedule, count: int, offset: int = 0) -> list[range]:
    """At most `count` runs that cover the horizon, with about as many packets in each. `offset` shifts the borders."""
    days = sorted(schedule.dates.values())
    borders = [1]
    for border in (days[len(days) * n // count] + offset for n in range(1, count) if days):
        if borders[-1] + problem.link_reach < border <= problem.horizon - problem.link_reach:
            borders.append(border)
    return [range(first, end) for first, end in pairwise([*borders, problem.horizon + 1])]


def within(problem: Problem, schedule: Schedule, days: range) -> tuple[Problem, Schedule]:
    """The problem of changing only these days, and the schedule's part of them. The other periods change meanwhile.

    Just after each border, the packets that a rule between days concerns stay as they are. So no rule can join two
    packets that move in different periods. The earlier period sees those packets, as required ones.
    """
    reach, dates = problem.link_reach, schedule.dates
    still = range(days.start, days.start + reach if days.start > 1 else 0)
    ahead = range(days.stop, days.stop + reach)
    options: dict[int, tuple[int, ...]] = {}
    fixed = set()
    for k, packet in enumerate(problem.packets):
        day, linked = dates.get(k) or _middle(packet.days), k in problem.linked
        if linked and k in dates and (day in still or day in ahead):
            options[k] = (day,)
            fixed.add(k)
        elif day in days:
            first = max(days.start, still.stop) if linked else days.start
            options[k] = packet.days[bisect_right(packet.days, first - 1) : bisect_right(packet.days, days.stop - 1)]
    pins = {pin: task for pin, task in problem.pins.items() if pin[2] in days}
    own = replace(problem.narrowed(options), required=frozenset(fixed | problem.required & options.keys()), pins=pins)
    own_dates = {k: dates[k] for k in options if k in dates}
    return own, replace(schedule, dates=own_dates, cost=own.cost(own_dates))


def joined(problem: Problem, schedule: Schedule, days: range, part: Schedule) -> Schedule:
    """A schedule that has another's packets and agendas on some days."""
    dates = {k: day for k, day in schedule.dates.items() if day not in days}
    dates |= {k: day for k, day in part.dates.items() if day in days}
    agendas = {day: (part if day in days else schedule).agendas[day] for day in sorted(set(dates.values()))}
    return Schedule(dates, agendas, problem.cost(dates))


def _middle(days: tuple[int, ...]) -> int:
    return days[len(days) // 2] if days else 0
