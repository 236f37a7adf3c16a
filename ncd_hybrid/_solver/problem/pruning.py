"""Dropping the days on which a packet cannot be in any schedule."""

from collections import defaultdict
from collections.abc import Container, Sequence
from dataclasses import replace

from cp_models.data import Shift

from . import bits
from .day_rules import MOST_ORDERED
from .problem import NumberedService, Problem

_MOST_SUMMED = 8


def pruned(problem: Problem, but: Container[int] = ()) -> Problem:
    """The problem without the days on which a packet does not fit even alone, or nothing could meet its needs.

    The packets in `but` are known to fit.
    """
    rules = problem.day_rules
    fitting: dict[object, bool] = {}

    def fits(k: int, day: int) -> bool:
        patient, services, _ = problem.packets[k]
        key = (services, rules.circumstances(patient, day))
        if key not in fitting:
            fitting[key] = packet_fits(problem, k, day)
        return fitting[key]

    open_days: dict[object, tuple[int, ...]] = {}
    days = []
    for k, (patient, services, window) in enumerate(problem.packets):
        key = (services, window, None if rules.plain else patient)
        if key not in open_days:
            open_days[key] = window if k in but else tuple(day for day in window if fits(k, day))
        days.append(open_days[key])
    for own in problem.packets_of.values():
        if any(problem.needs[k] for k in own):
            _drop_unmet_needs(problem, own, days)
    return replace(problem, packets=tuple(p._replace(days=d) for p, d in zip(problem.packets, days, strict=True)))


def packet_fits(problem: Problem, packet: int, day: int) -> bool:
    """Could the packet be given on this day, if nothing else were booked or pinned? False is always proved."""
    patient, services, _ = problem.packets[packet]
    tasks = problem.free_tasks(patient, services)
    if not problem.day_rules.plain and not all(problem.day_rules.together(tasks, day)):
        return False
    settled = not problem.day_rules.plain and len(services) <= MOST_ORDERED
    return settled or fits_alone([problem.services[s] for s in services], problem.shifts[day])


def fits_alone(services: list[NumberedService], shifts: tuple[Shift, ...]) -> bool:
    """Can one patient get these services on an empty day? For each subset, find how early it can be over.

    False is always proved. Past eight services only the longest eight are tried.
    """
    services = sorted(services, key=lambda service: -service.duration)[:_MOST_SUMMED]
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


def _drop_unmet_needs(problem: Problem, own: Sequence[int], days: list[tuple[int, ...]]) -> None:
    """Take days from one patient's packets, until each day that is left has what it needs on some day that is left."""
    before = {k: bits.of(days[k]) for k in own}
    left = dict(before)
    while (kept := _with_needs_met(problem, left)) != left:
        left = kept
    for k in own:
        if left[k] != before[k]:
            days[k] = tuple(day for day in days[k] if left[k] >> day & 1)


def _with_needs_met(problem: Problem, days: dict[int, int]) -> dict[int, int]:
    once: dict[tuple[int, ...], int] = defaultdict(int)
    twice: dict[tuple[int, ...], int] = defaultdict(int)
    for k, own in days.items():
        services = problem.packets[k].services
        twice[services] |= once[services] & own
        once[services] |= own
    kept = dict(days)
    for k, own in days.items():
        mine = problem.packets[k].services
        for service, lo, hi in problem.needs[k]:
            met = bits.between(problem.horizon - hi + 1, problem.horizon)
            for then in problem.history.get((problem.packets[k].patient, service), ()):
                met |= bits.between(then - hi, then - lo)
            for theirs, offered in once.items():
                if service in theirs:
                    others = offered & ~own | twice[theirs] if theirs == mine else offered
                    clash = problem.forbidden_gaps(mine, theirs) or range(hi + 1, hi + 1)
                    met |= bits.shifted(others, -min(hi, clash.start - 1), -lo)
                    met |= bits.shifted(others, -hi, -max(lo, clash.stop))
            kept[k] &= met
    return kept
