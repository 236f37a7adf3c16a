"""What services that were given before the plan, or are given elsewhere, mean for it."""

from collections import defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace

from . import bits
from .levels import Goal, Level
from .problem import Problem


def with_history(problem: Problem, given: Iterable[tuple[int, int, int]]) -> Problem:
    """The problem in which each (patient, service, day) has been given.

    Such a service meets the needs of packets, and takes from them the days on which they would clash with it.
    """
    history = defaultdict(list, {key: list(days) for key, days in problem.history.items()})
    blocked: dict[tuple[int, int], int] = defaultdict(int)
    for patient, service, day in given:
        history[patient, service].append(day)
        for other, days in problem.blocks[service].items():
            blocked[patient, other] |= bits.between(day, day + days)
        for other, own in enumerate(problem.blocks) if day >= 1 else ():
            if service in own:
                blocked[patient, other] |= bits.between(day - own[service], day)
    if not history:
        return problem
    lost: dict[int, int] = defaultdict(int)
    for k, packet in enumerate(problem.packets):
        for service in packet.services:
            lost[k] |= blocked.get((packet.patient, service), 0)
    return replace(without_days(problem, lost), history=dict(history))


def without_days(problem: Problem, lost: Mapping[int, int]) -> Problem:
    """The problem in which some packets have lost days. `lost` has a set of days, as bits, for each of those."""
    packets = list(problem.packets)
    for k, days in lost.items():
        if days:
            packets[k] = packets[k]._replace(days=tuple(day for day in packets[k].days if not days >> day & 1))
    return replace(problem, packets=tuple(packets))


def follow_up_level(problem: Problem) -> Level | None:
    """The level that counts unmet follow-ups: services that the history makes due, and a packet can bring."""
    follow_ups = []
    for (patient, service), days in problem.history.items():
        for a, b, lo, hi in problem.necessities:
            for day in days if a == service else ():
                met = any(lo <= then - day <= hi for then in problem.history.get((patient, b), ()))
                if day + hi <= problem.horizon and not met:
                    due = range(max(1, day + lo), day + hi + 1)
                    follow_ups.append(tuple((k, then) for then in due for k in problem.givers(patient, b, then)))
    possible = tuple(filter(None, dict.fromkeys(follow_ups)))
    return Level(Goal.FOLLOW_UPS, "follow-ups", follow_ups=possible) if possible else None
