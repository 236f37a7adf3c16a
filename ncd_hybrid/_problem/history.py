"""What services that were given before the plan mean for it."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from .problem import Level, Problem


def with_history(problem: Problem, given: Iterable[tuple[int, int, int]]) -> Problem:
    """Each (patient, service, day) meets prerequisites, and takes from packets the days on which it blocks them."""
    history = defaultdict(list, {key: list(days) for key, days in problem.history.items()})
    blocked_until: dict[tuple[int, int], int] = {}
    for patient, service, day in given:
        history[patient, service].append(day)
        for other, days in problem.blocks[service].items():
            blocked_until[patient, other] = max(day + days, blocked_until.get((patient, other), 0))
    if not history:
        return problem
    packets = []
    for packet in problem.packets:
        last = max(blocked_until.get((packet.patient, service), 0) for service in packet.services)
        packets.append(packet._replace(days=packet.days[bisect_right(packet.days, last) :]) if last else packet)
    return replace(problem, packets=tuple(packets), history=dict(history))


def follow_up_level(problem: Problem) -> Level | None:
    """The follow-ups that the history makes due and that some packet can bring. They come ahead of the cost."""
    follow_ups = []
    for (patient, service), days in problem.history.items():
        for a, b, lo, hi in problem.necessities:
            for day in days if a == service else ():
                met = any(lo <= then - day <= hi for then in problem.history.get((patient, b), ()))
                if day + hi <= problem.horizon and not met:
                    due = range(max(1, day + lo), day + hi + 1)
                    follow_ups.append(tuple((k, then) for then in due for k in problem.givers(patient, b, then)))
    possible = tuple(filter(None, dict.fromkeys(follow_ups)))
    return Level("follow-ups", follow_ups=possible) if possible else None
