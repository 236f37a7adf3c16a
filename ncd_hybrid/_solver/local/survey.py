"""The survey: which bookings a change has broken, and which packets it has given a chance."""

from collections import defaultdict
from collections.abc import Collection, Iterator, Sequence
from dataclasses import dataclass
from itertools import combinations

from cp_models.data import Task

from ..._model.due import PacketKey
from ..._model.records import key_of
from ..._model.result import Appointment
from ..problem import bits
from ..problem.day_rules import reached
from ..problem.guests import rules_for
from ..problem.history import follow_up_level
from .bookings import Bookings, Excerpt
from .impact import Impact

AllowedDays = dict[PacketKey, Sequence[int]]
"""The days that each of some packets may have."""


@dataclass(frozen=True)
class Survey:
    """What a local replan has to do.

    Packets that are `wanted` are worth moving other patients for. Those that are `offered` room may take it only where
    it is free.
    """

    broken: set[PacketKey]
    """The packets whose bookings cannot stay. They are wanted too."""
    wanted: AllowedDays
    offered: AllowedDays
    restated: dict[Appointment, Appointment]
    """The appointments that can stay, but have another length or care unit now, or an operator's successor."""


def surveyed(bookings: Bookings, impact: Impact, objective: str) -> Survey:
    """Look at the patients and shifts that the change has touched.

    The rules between days are judged only for patients all of whose packets are in the excerpt. So if another patient
    turns out to have a broken booking, the excerpt is made again with theirs.
    """
    new = {key for key in bookings.packets if key not in bookings.days and key not in impact.left_out}
    touched = set(bookings.of_patient) if impact.everywhere else impact.patients | {patient for patient, _ in new}
    near = _near(bookings, touched, impact)
    patients = set(touched)
    while True:
        excerpt = bookings.excerpt(near.union(*(bookings.of_patient[patient] for patient in patients)), objective)
        findings = _Findings(excerpt, patients)
        if (others := {excerpt.keys[k][0] for k in findings.broken} - patients) == set():
            break
        patients |= others

    keys, problem = excerpt.keys, findings.problem
    broken = {keys[k] for k in findings.broken}
    wanted = {*broken, *new, *(keys[k] for k in findings.owed()), *_asked_for(bookings, impact)}
    numbers = excerpt.translation.packets
    partners = {keys[other] for key in wanted for other in problem.partners(numbers[key])}
    wanted |= partners & bookings.days.keys()

    left_out = [key for key in bookings.packets if key not in bookings.days and key not in wanted]
    extra = bookings.section_days_of(impact.extra)
    freed = bookings.section_days_of([*impact.shifts, *bookings.vacated()])
    freed.update(*(bookings.section_days(key, [bookings.days[key]]) for key in wanted & bookings.days.keys()))
    opened = {key: days for key in left_out if (days := bookings.days_in(key, extra))} if extra else {}
    offered: AllowedDays = {}
    for key in (key for key in left_out if key not in opened):
        days = bookings.days_in(key, freed)
        if key in partners:
            days = list(bookings.window(key))
        elif key[0] in touched:
            days += findings.days_with_room(numbers[key])
        if days:
            offered[key] = days
    return Survey(
        broken,
        {**opened, **{key: bookings.window(key) for key in sorted(wanted)}},
        offered,
        _restated(bookings, excerpt),
    )


def _near(bookings: Bookings, patients: Collection[str], impact: Impact) -> set[PacketKey]:
    """The packets that are booked in a shift that has changed, or where one of these patients is or could be."""
    if impact.everywhere:
        return set()
    among = bookings.section_days_of(impact.shifts)
    for key in (key for patient in patients for key in bookings.of_patient[patient]):
        among |= bookings.section_days(key, [bookings.days[key]] if key in bookings.days else bookings.window(key))
    return bookings.booked_in(among)


def _asked_for(bookings: Bookings, impact: Impact) -> Iterator[PacketKey]:
    """The packets that were left out, and are worth another try.

    One is if its patient's rows have changed, and they are more than routine or a planner has decided on the packet.
    """
    instance = bookings.instance
    routine = min((patient.priority for patient in instance.patients), default=0)
    decided = {(row.patient, row.packet) for row in instance.decisions}
    for key in (impact.left_out & bookings.packets.keys()).difference(bookings.days):
        if key[0] in impact.patients and (key in decided or instance._patients[key[0]].priority > routine):
            yield key


def _restated(bookings: Bookings, excerpt: Excerpt) -> dict[Appointment, Appointment]:
    found, translation = {}, excerpt.translation
    for day, agenda in excerpt.problem.promised_places.items():
        for task, place in agenda.items():
            service, shift = bookings.instance.services[task.service], translation.shifts[day][place.shift]
            stated = (shift.operator, service.duration, service.care_unit)
            for a in bookings.appointments[key_of(bookings.instance.patients[task.patient]), day]:
                if a.service == service.name and (a.operator, a.duration, a.care_unit) != stated:
                    found[a] = translation.appointment(day, task, place)
    return found


class _Findings:
    """The survey of an excerpt, in numbers. It has all packets of these `patients`."""

    def __init__(self, excerpt: Excerpt, patients: Collection[str]) -> None:
        self.problem = problem = excerpt.problem
        self._patients = {excerpt.translation.patients[name] for name in patients}
        self._dates = {k: day for k, day in problem.promised_days.items() if self._has_its_places(k, day)}
        for patient in self._patients:
            self._drop_clashes(problem.packets_of.get(patient, ()))
        self.broken = problem.promised_days.keys() - self._dates.keys()
        self._busy: dict[int, dict[int, int]] = {}

    def owed(self) -> Iterator[int]:
        """The packets that could meet a pin or a follow-up that the remaining bookings do not."""
        problem = self.problem
        follow_ups = level.follow_ups if (level := follow_up_level(problem)) else ()
        pins = ([(k, pin[2]) for k in problem.givers(*pin)] for pin in problem.pins)
        for ways in (*pins, *follow_ups):
            if not any(self._dates.get(k) == day for k, day in ways):
                yield from (k for k, _ in ways if problem.packets[k].patient in self._patients)

    def days_with_room(self, packet: int) -> list[int]:
        """The days on which a packet's appointments would find gaps, each two of them as far apart as the rules ask."""
        patient, services, days = self.problem.packets[packet]
        tasks = self.problem.free_tasks(patient, services)
        return [day for day in days if self._has_room(tasks, day)]

    def _has_room(self, tasks: Sequence[Task], day: int) -> bool:
        free = {}
        for task in tasks:
            if not (starts := self._free_starts(task, day)):
                return False
            free[task] = starts
        offsets = self.problem.day_rules.offsets
        return all(reached(free[one], offsets(one, other)) & free[other] for one, other in combinations(tasks, 2))

    def _free_starts(self, task: Task, day: int) -> int:
        if day not in self._busy:
            self._busy[day] = defaultdict(int)
            for other, (shift, start) in self.problem.promised_places.get(day, {}).items():
                self._busy[day][shift] |= bits.between(start, start + other.duration - 1)
        free = 0
        for shift, starts in self.problem.day_rules.starts(task, day).items():
            free |= starts & ~bits.shifted(self._busy[day][shift], 1 - task.duration, 0)
        return free

    def _has_its_places(self, packet: int, day: int) -> bool:
        """May a packet keep its day and its appointments? Not if one of those is with another packet's guest."""
        problem, places = self.problem, self.problem.promised_places.get(day, {})
        tasks, rules = problem.tasks([packet], day), rules_for(problem, packet, day)
        if day not in problem.packets[packet].days or not all(task in places for task in tasks):
            return False
        return rules is problem.day_rules or all(places[task].shift in rules.starts(task, day) for task in tasks)

    def _drop_clashes(self, own: Sequence[int]) -> None:
        """Drop the later of two of a patient's packets that clash, and then those whose needs are not met."""
        problem, dates = self.problem, self._dates
        booked = sorted((k for k in own if k in dates), key=dates.__getitem__)
        for first, second in combinations((k for k in booked if k in problem.linked), 2):
            if first in dates and second in dates and dates[second] - dates[first] in problem.clash(first, second):
                del dates[second]
        while unmet := [k for k in booked if k in dates and problem.needs[k] and not self._has_its_needs(k, own)]:
            for k in unmet:
                del dates[k]

    def _has_its_needs(self, packet: int, own: Sequence[int]) -> bool:
        problem, day = self.problem, self._dates[packet]
        others = [(problem.packets[k].services, self._dates[k] - day) for k in own if k in self._dates and k != packet]
        return all(
            any(need.service in services and need.lo <= gap <= need.hi for services, gap in others)
            for need in problem.needs[packet]
            if problem.is_open(problem.packets[packet].patient, need, day)
        )
