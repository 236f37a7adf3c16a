"""Where one packet could go: on each day of its window and near it, the times that are open or what is in the way."""

import datetime
from collections.abc import Iterator, Sequence, Set
from dataclasses import replace

from cp_models.data import Place, Task

from ..._model.instance import Instance, of_patients, with_packets
from ..._model.records import Decision, Packet, Pin
from ..._model.result import Result, about_patients, with_the_others
from ..._solver.problem import bits
from ..._solver.problem.day_rules import DayRules, reached
from ..._solver.problem.guests import rules_for
from ..._solver.search.kernel.day_agenda import DayAgenda
from ..care.appointments import AppointmentKey, key, packets_served
from ..replanning.first_moment import first_open_moment
from ..replanning.handover import Handover
from .excerpts import explainer_for, units_near
from .explainer import Explainer
from .explanation import Obstacle, Opening, Prospect

_DAYS_BEFORE, _DAYS_AFTER = 7, 14
_MOST_OFFERED = 4
_MINUTES_APART = 30
"""The least time between two openings that are offered, at both of their ends. Without a calendar it is a slot."""
_MOST_TRIES = 20_000


def prospects(
    instance: Instance,
    result: Result,
    packet: Packet,
    start: int | datetime.date | None,
    restating: Set[str] | None = None,
) -> list[Prospect]:
    """The packet's prospect on each day, for a replan from `start`. It would be pinned, so notice is no obstacle.

    Days outside its window, which a decision would have to open, need a calendar. If `restating` names some patients,
    the result is known to need no restating for any other.
    """
    first_open = first_open_moment(instance, result, start)[0]
    days = range(max(1, packet.earliest), min(instance.horizon, packet.latest) + 1)
    decisions = instance.decisions
    if instance.start_date:
        first, last = packet.earliest - _DAYS_BEFORE, max(packet.latest, first_open) + _DAYS_AFTER
        days = range(max(first, first_open), min(last, instance.horizon) + 1)
        decisions += tuple(Decision(packet.patient, packet.id, "extend", day) for day in (*days[:1], *days[-1:]))
    own = _own_appointments(instance, result, packet)
    pins = tuple(pin for pin in instance.pins if (pin.patient, pin.service, pin.day) not in own)
    instance = replace(instance, decisions=decisions, pins=pins, notice=0)
    result = replace(
        result,
        scheduled=tuple(row for row in result.scheduled if (row.patient, row.packet) != (packet.patient, packet.id)),
        appointments=tuple(a for a in result.appointments if key(a) not in own),
    )
    if restating is None:
        result = Handover(instance, result, start, {}).result
    else:
        part = Handover(of_patients(instance, restating), about_patients(result, restating), start, {}).result
        result = with_the_others(part, result, restating)
    found = _on_days(instance, result, packet, days)
    return [*found, *_with_stand_ins(instance, result, packet, found)]


def _on_days(
    instance: Instance, result: Result, packet: Packet, days: Sequence[int], rivals: bool = True
) -> list[Prospect]:
    units = units_near(instance, packet)
    explainer = explainer_for(instance, result, {packet.patient}, set(days), hurried=True, units=units)
    if (k := explainer.numbers.get((packet.patient, packet.id))) is None:
        return []
    found = [_prospect(explainer, k, day) for day in days if not explainer.first_days.is_past(k, day)]

    def with_rivals(each: Prospect) -> Prospect:
        """What the packet would displace takes longest to find, so that is left until nothing else settles the day."""
        if each.openings or each.obstacles:
            return each
        glance = units is not None or explainer.displacement.is_large(each.day)
        return each._replace(obstacles=list(explainer.rivals(k, each.day, glance)))

    return list(map(with_rivals, found)) if rivals else found


def _with_stand_ins(instance: Instance, result: Result, packet: Packet, usual: list[Prospect]) -> list[Prospect]:
    """The days that have an opening only if someone stands in for the patient's own operator.

    Those outside its window are tried only if the window itself has no opening.
    """
    operators = sorted({operator for _, operator in instance._stand_ins(packet)})
    if not (operators and instance.start_date):
        return []
    invited = (Decision(packet.patient, packet.id, "operator", None, operator) for operator in operators)
    worked = {shift.day for shift in instance.shifts if shift.operator in operators}
    instance = replace(instance, decisions=(*instance.decisions, *invited))

    def instead_of(prospects: list[Prospect]) -> list[Prospect]:
        days = [each.day for each in prospects if not each.openings and each.day in worked]
        found = _on_days(instance, result, packet, days, rivals=False) if days else []
        return [each._replace(stand_in=True) for each in found if each.openings]

    within = [each for each in usual if packet.earliest <= each.day <= packet.latest]
    found = instead_of(within)
    if found or any(each.openings for each in within):
        return found
    return instead_of([each for each in usual if each not in within])


def _own_appointments(instance: Instance, result: Result, packet: Packet) -> set[AppointmentKey]:
    """The packet's appointments that serve no other packet."""
    theirs = (instance._due.find(row.patient, row.packet) for row in result.scheduled if row.patient == packet.patient)
    served = packets_served(with_packets(instance, filter(None, theirs)), result)
    return {each for each, ids in served.items() if ids == [packet.id]}


def _prospect(explainer: Explainer, k: int, day: int) -> Prospect:
    obstacles = [*explainer.bars(k, day), *_needed_elsewhere(explainer, k, day)]
    return Prospect(day, [] if obstacles else _openings(explainer, k, day), obstacles)


def _needed_elsewhere(explainer: Explainer, k: int, day: int) -> Iterator[Obstacle]:
    """The obstacles from another of the patient's packets that counts on this one, to come before it or to follow."""
    problem, dates, instance = explainer.problem, explainer.dates, explainer.instance
    patient = problem.packets[k].patient
    booked = {other: dates[other] for other in problem.packets_of[patient] if other in dates}
    for other, then in booked.items():
        for need in (need for need in problem.needs[other] if problem.is_open(patient, need, then)):
            given = (on for each, on in (booked | {k: day}).items() if need.service in problem.packets[each].services)
            if not any(need.lo <= on - then <= need.hi for on in given):
                name, clock = instance.services[need.service].name, explainer.clock
                text = f"their visit on {clock.day(then)} needs {name} on {clock.days(then + need.lo, then + need.hi)}"
                yield Obstacle(day=day, kind="necessity" if need.lo > 0 else "prerequisite", text=text, service=name)


def _openings(explainer: Explainer, k: int, day: int) -> list[Opening]:
    """A few openings, with the shortest waits, at which no other appointment has to move."""
    problem, rules = explainer.restricted, rules_for(explainer.restricted, k, day)
    promised = problem.promised_places.get(day, {})
    present = problem.tasks([other for other, then in explainer.dates.items() if then == day], day)
    wanted = problem.tasks([k], day)
    agenda = DayAgenda(rules, day, (*wanted, *present))
    agenda.keep(promised.items())
    shared = {task: promised[task] for task in wanted if task in promised}
    visits = _Visits(rules, day, agenda, [task for task in wanted if task not in shared])
    apart = _MINUTES_APART / explainer.tick if explainer.clock.start_date else 1
    chosen: dict[tuple[int, int], Opening] = {}
    for visit in sorted(({**shared, **own} for own in visits.found()), key=_length):
        in_order = sorted(visit.items(), key=lambda entry: entry[1].start)
        first, last = in_order[0][1].start, in_order[-1][1].start
        if len(chosen) < _MOST_OFFERED and all(min(abs(first - a), abs(last - b)) >= apart for a, b in chosen):
            booked = (explainer.translation.appointment(day, task, place) for task, place in in_order)
            chosen[first, last] = tuple(Pin(a.patient, a.service, day, a.operator, a.start) for a in booked)
    return [chosen[times] for times in sorted(chosen)]


def _length(visit: dict[Task, Place]) -> int:
    return max(place.start + task.duration for task, place in visit.items()) - min(p.start for p in visit.values())


class _Visits:
    """The ways to put one patient's tasks into the gaps of an agenda."""

    def __init__(self, rules: DayRules, day: int, agenda: DayAgenda, tasks: list[Task]) -> None:
        self._rules, self._agenda, self._tasks = rules, agenda, tasks
        self._gaps = {task: list(self._fitting_alone(task, day)) for task in tasks}
        self._tries = 0

    def found(self) -> Iterator[dict[Task, Place]]:
        """For each place of the first task, the places at which the others lie nearest to it."""
        if not self._tasks:
            yield {}
            return
        for place in self._gaps[self._tasks[0]]:
            if visit := self._completed({}, self._tasks[0], place):
                yield visit

    def _fitting_alone(self, task: Task, day: int) -> Iterator[Place]:
        for shift, starts in self._rules.starts(task, day).items():
            for place in (Place(shift, start) for first, last in bits.runs(starts) for start in range(first, last + 1)):
                if self._agenda.put(task, place):
                    self._agenda.remove(task)
                    yield place

    def _completed(self, visit: dict[Task, Place], task: Task, place: Place) -> dict[Task, Place] | None:
        self._tries += 1
        if self._tries > _MOST_TRIES or not self._agenda.put(task, place):
            return None
        visit = visit | {task: place}
        try:
            if len(visit) == len(self._tasks):
                return visit
            following, allowed = self._tasks[len(visit)], -1
            for other, own in visit.items():
                allowed &= reached(1 << own.start, self._rules.offsets(other, following))
            places = [each for each in self._gaps[following] if allowed >> each.start & 1]
            places.sort(key=lambda each: _length(visit | {following: each}))
            return next(filter(None, (self._completed(visit, following, each) for each in places)), None)
        finally:
            self._agenda.remove(task)
