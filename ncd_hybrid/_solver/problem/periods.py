"""Cutting a schedule into periods: runs of days that workers change side by side, and that are joined again."""

from bisect import bisect_left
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

    A packet that a rule between days could join to one before its border is *tied*. Just after the border, tied packets
    stay as they are, so no rule can join two packets that move in different periods. The earlier period sees those
    packets, as required ones. A packet belongs to the period of its day, or else of the middle of its window.
    """
    reach, dates = problem.link_reach, schedule.dates
    home = [dates.get(k) or _middle(packet.days) for k, packet in enumerate(problem.packets)]
    options: dict[int, tuple[int, ...]] = {}
    fixed = set()
    for k, packet in enumerate(problem.packets):
        if not days.start <= home[k] < days.stop + reach:
            continue
        border = days.start if home[k] in days else days.stop
        near = k in problem.linked and packet.days[0] < border + reach
        tied = near and any(home[other] < border for other in problem.partners(k))
        if tied and k in dates and home[k] < border + reach:
            options[k] = (home[k],)
            fixed.add(k)
        elif home[k] in days:
            first = border + reach if tied else border
            options[k] = packet.days[bisect_left(packet.days, first) : bisect_left(packet.days, days.stop)]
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
