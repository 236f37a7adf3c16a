"""Guests: operators whom a planner's decision lets give one packet, though they are not its providers.

Solvers know an appointment by its patient, service and day, and not by its packet. So a guest is first admitted for
that patient and service on every day of the packet's window. That only allows more schedules, so each bound stays true.
If a schedule then gives the guest to another of the patient's packets, the problem is split in two.
"""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace

from .day_rules import DayRules, Guest, Guests
from .history import without_days
from .problem import Dates, Problem, Schedule


def admitting_guests(problem: Problem) -> Problem:
    """The problem with its guests in the day rules.

    A packet loses the days on which it fits only with another's guest.
    """
    if not problem.guests:
        return problem
    admitted: dict[tuple[int, int], Guests] = defaultdict(frozenset)
    for k, guests in problem.guests.items():
        for day in problem.packets[k].days:
            admitted[problem.packets[k].patient, day] |= guests
    problem = replace(problem, day_rules=replace(problem.day_rules, guests=dict(admitted)))
    lost: dict[int, int] = defaultdict(int)
    for patient, day in admitted:
        for k in problem.packets_of[patient]:
            rules = rules_for(problem, k, day) if day in problem.packets[k].days else problem.day_rules
            unpinned = problem.free_tasks(patient, problem.packets[k].services)
            if rules is not problem.day_rules and not all(rules.together(unpinned, day)):
                lost[k] |= 1 << day
    return without_days(problem, lost)


def rules_for(problem: Problem, k: int, day: int) -> DayRules:
    """The day rules for a day that has packet k, whose services may not have another packet's guest."""
    rules, key = problem.day_rules, (problem.packets[k].patient, day)
    barred = {guest for guest in rules.guests.get(key, ()) if _is_barred(problem, k, guest)}
    return replace(rules, guests={**rules.guests, key: rules.guests[key] - barred}) if barred else rules


def branches(problem: Problem, schedule: Schedule) -> list[Problem]:
    """Two problems to split into, if the schedule gives a packet another's guest, and otherwise none.

    Every valid schedule lies in one of the two, and this schedule lies in neither.
    """
    rules = problem.day_rules
    for (patient, day), offered in rules.guests.items():
        for task, place in schedule.agendas.get(day, {}).items():
            guest = task.service, rules.operators[day][place.shift]
            regular = rules.providers_of(task)
            if task.patient == patient and guest in offered and regular and guest[1] not in regular:
                barred = {k for k in problem.packets_of[patient] if _is_barred(problem, k, guest)}
                if any(schedule.dates.get(k) == day for k in barred):
                    return [_without(problem, patient, guest, [day]), _reserved(problem, patient, guest, day, barred)]
    return []


def _without(problem: Problem, patient: int, guest: Guest, days: Iterable[int]) -> Problem:
    guests = problem.day_rules.guests
    left = {(patient, day): guests[patient, day] - {guest} for day in days if (patient, day) in guests}
    return replace(problem, day_rules=replace(problem.day_rules, guests={**guests, **left}))


def _reserved(problem: Problem, patient: int, guest: Guest, day: int, barred: set[int]) -> Problem:
    """The branch in which the guest comes on this day. If they were invited for one packet, they come on no other."""
    if sum(guest in problem.guests.get(k, ()) for k in problem.packets_of[patient]) == 1:
        problem = _without(problem, patient, guest, set(range(1, problem.horizon + 1)) - {day})
    return without_days(problem, dict.fromkeys(barred, 1 << day))


def shared_out(problem: Problem, dates: Dates) -> Problem:
    """A restriction of the problem in which no packet can have another's guest, and these dates are still possible.

    If no packet could before, the very same problem is returned.
    """
    admitted = {}
    lost: dict[int, int] = defaultdict(int)
    for (patient, day), offered in problem.day_rules.guests.items():
        candidates = [k for k in problem.packets_of[patient] if day in problem.packets[k].days]
        present = [k for k in candidates if dates.get(k) == day]
        kept = set()
        for guest in offered:
            barred = {k for k in candidates if _is_barred(problem, k, guest)}
            if not barred or (barred.isdisjoint(present) and any(guest in problem.guests.get(k, ()) for k in present)):
                kept.add(guest)
                lost |= {k: lost[k] | 1 << day for k in barred}
        admitted[patient, day] = frozenset(kept)
    if not lost and admitted == problem.day_rules.guests:
        return problem
    return replace(without_days(problem, lost), day_rules=replace(problem.day_rules, guests=admitted))


def _is_barred(problem: Problem, k: int, guest: Guest) -> bool:
    return guest[0] in problem.packets[k].services and guest not in problem.guests.get(k, ())
