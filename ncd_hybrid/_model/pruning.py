"""Dropping the days on which a packet cannot be in any schedule."""

from dataclasses import replace
from functools import cache

from cp_models.data import Shift

from .problem import Problem, Service

_MOST_ORDERED = 8


def pruned(problem: Problem) -> Problem:
    profiles: dict[tuple[Shift, ...], int] = {}
    profile_of = [profiles.setdefault(tuple(sorted(set(shifts))), len(profiles)) for shifts in problem.shifts]
    distinct = list(profiles)

    @cache
    def fits(services: tuple[int, ...], profile: int) -> bool:
        return fits_alone([problem.services[s] for s in services], distinct[profile])

    days = [
        () if problem.clash(k, k) else tuple(day for day in packet.days if fits(packet.services, profile_of[day]))
        for k, packet in enumerate(problem.packets)
    ]
    for own in problem.packets_of.values():
        while _drop_unmet_necessities(problem, list(own), days):
            pass
    return replace(problem, packets=tuple(p._replace(days=d) for p, d in zip(problem.packets, days, strict=True)))


def fits_alone(services: list[Service], shifts: tuple[Shift, ...]) -> bool:
    """Can one patient get these services on an empty day? For each subset, find how early it can be over.

    False is always proved. Past eight services only the longest eight are tried.
    """
    services = sorted(services, key=lambda service: -service.duration)[:_MOST_ORDERED]
    usable = [[s for s in shifts if s.unit == unit and s.length >= duration] for unit, duration in services]
    done = {0: 0}
    for subset in range(1 << len(services)):
        if (now := done.get(subset)) is None:
            continue
        for i, (_, duration) in enumerate(services):
            if not subset >> i & 1:
                ends = [max(now, shift.start) + duration for shift in usable[i] if now + duration <= shift.end]
                if ends:
                    done[subset | 1 << i] = min(*ends, done.get(subset | 1 << i, ends[0]))
    return (1 << len(services)) - 1 in done


def _drop_unmet_necessities(problem: Problem, own: list[int], days: list[tuple[int, ...]]) -> bool:
    dropped = False
    for k in own:
        for service, lo, hi in problem.needs[k]:
            offers = [
                (problem.clash(k, other), days[other])
                for other in own
                if other != k and service in problem.packets[other].services
            ]
            kept = tuple(
                day
                for day in days[k]
                if day + hi > problem.horizon
                or any(
                    lo <= then - day <= hi and then - day not in clash for clash, theirs in offers for then in theirs
                )
            )
            dropped |= len(kept) < len(days[k])
            days[k] = kept
    return dropped
