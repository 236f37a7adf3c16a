"""Every rule of a schedule, and every claim of a result."""

from bisect import bisect_left, bisect_right
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence

from .._model.clock import Clock
from .._model.errors import Error
from .._model.instance import Instance
from .._model.phrases import counted
from .._model.result import OBJECTIVES, Appointment, Result, Scheduled
from .care import broken_accounts
from .costs import prices
from .days import broken_day_rules
from .reading import Reading

_Span = tuple[int, int, str, str]
"""An appointment's start, end, patient and service."""


def verify(instance: Instance, result: Result) -> list[str]:
    """List every rule that the schedule breaks, and every claim of the result that is false. Empty means valid."""
    return list(_Checker(Reading(instance, result)).broken())


def require_valid(instance: Instance, result: Result, beside: Sequence[Appointment] = ()) -> None:
    """Raise unless a result of our own passes the checker. Every one does this before it leaves.

    If it is for only some of a clinic's patients, the others' appointments `beside` it hold operators and equipment.
    """
    if broken := list(_Checker(Reading(instance, result), beside).broken()):
        raise Error("\n".join(["the checker rejects the schedule, so it is withheld:", *broken[:10]]))


def barring_faults(instance: Instance, result: Result) -> list[str]:
    """The faults that make a result unfit to show.

    Two repeats of a step on one day are let pass unless a step states its least gap, since release 0.1 allowed them.
    """
    stated = any(step.least_gap for step in instance.steps)
    return [fault for fault in verify(instance, result) if stated or not fault.startswith("Repeats:")]


class _Checker:
    def __init__(self, reading: Reading, beside: Sequence[Appointment] = ()) -> None:
        self.reading, self.instance, self.result = reading, reading.instance, reading.result
        self.packets, self.rows, self.appointments = reading.packets, reading.rows, reading.appointments
        self.clock = Clock(self.instance.start_date)
        self.services = {service.name: service for service in self.instance.services}
        self.known = [a for a in self.appointments if a.service in self.services]
        self.days_of: dict[tuple[str, str], set[int]] = defaultdict(set)
        for row in self.rows:
            if packet := self.packets.get((row.patient, row.packet)):
                for service in packet.services:
                    self.days_of[row.patient, service].add(row.day)
        self.due = [(p, s, day) for (p, s), days in self.days_of.items() for day in sorted(days)]
        self.given = list(dict.fromkeys([*reading.given_before(), *self.due]))
        self.holding = [a for a in (*reading.under_way(), *beside) if a.service in self.services]
        """The appointments that are not judged, but hold their operators and equipment."""
        self.in_order = defaultdict(list)
        for patient, service, day in sorted(self.given, key=lambda given: given[2]):
            self.in_order[patient, service].append(day)

    def broken(self) -> Iterator[str]:
        yield from self._windows()
        yield from self._absences()
        yield from self._interdictions()
        yield from self._necessities()
        yield from self._prerequisites()
        yield from self._repeats()
        yield from self._appointments_match_packets()
        yield from self._shifts()
        yield from self._overlaps()
        yield from broken_day_rules(self.reading, self.known, self.holding)
        yield from broken_accounts(self.reading)
        yield from self._pins()
        yield from self._claims()

    def _name(self, patient: str, service: str, day: int) -> str:
        return f"{self.instance._shown(patient)}'s {service} on {self.clock.day(day)}"

    def _given(self, patient: str, service: str, first: int, last: int) -> list[int]:
        days = self.in_order.get((patient, service), [])
        return days[bisect_left(days, first) : bisect_right(days, last)]

    def _is_judged(self, patient: str, service: str, day: int) -> bool:
        """Is this appointment one of the schedule's? The past counts for the rules, but cannot itself break one."""
        return day in self.days_of.get((patient, service), ())

    def _clashing(self, patient: str, service: str, day: int, other: str, last: int) -> list[int]:
        """The days from this one to `last` that have the other service, unless both are fact."""
        days = self._given(patient, other, day, last)
        judged = days and self._is_judged(patient, service, day)
        return [then for then in days if judged or self._is_judged(patient, other, then)]

    def _windows(self) -> Iterator[str]:
        for (patient, name), n in Counter(
            (row.patient, row.packet) for row in (*self.reading.past_rows, *self.rows)
        ).items():
            if n > 1:
                yield f"Repeated packet: {patient}'s {name} is scheduled {n} times."
        for row in self.rows:
            packet = self.packets.get((row.patient, row.packet))
            if decision := self.reading.demand.settled.get((row.patient, row.packet)):
                name = self._name(row.patient, row.packet, row.day)
                yield f"Decision: {name} is booked, in spite of '{decision.decision}'."
            elif packet is None:
                yield f"Unknown packet: the instance has no packet {row.packet} for {row.patient}."
            elif not packet.earliest <= row.day <= packet.latest:
                window = self.clock.days(packet.earliest, packet.latest)
                yield f"Window: {self._name(row.patient, row.packet, row.day)} lies outside its window, {window}."

    def _absences(self) -> Iterator[str]:
        away = defaultdict(list)
        for absence in self.instance.absences:
            if absence.start is None and absence.end is None:
                away[absence.patient].append(absence)
        for row in self.rows:
            if any(absence.first <= row.day <= absence.last for absence in away[row.patient]):
                yield f"Absence: {self._name(row.patient, row.packet, row.day)} is on a day when they cannot come."

    def _interdictions(self) -> Iterator[str]:
        rules = defaultdict(list)
        for rule in self.instance.interdictions:
            if rule.days:
                rules[rule.service].append(rule)
        for patient, service, day in self.given:
            for rule in rules[service]:
                for other in self._clashing(patient, service, day, rule.forbids, day + rule.days):
                    yield (
                        f"Interdiction: {self._name(patient, service, day)} forbids {rule.forbids} for "
                        f"{rule.days} days, but they get it on {self.clock.day(other)}."
                    )

    def _necessities(self) -> Iterator[str]:
        rules = defaultdict(list)
        for rule in self.instance.necessities:
            rules[rule.service].append(rule)
        for patient, service, day in self.given:
            for rule in rules[service]:
                first, last = day + rule.earliest, day + rule.latest
                need = f"{self._name(patient, service, day)} needs {rule.requires} on {self.clock.days(first, last)}"
                for other in self._clashing(patient, service, day, rule.requires, first - 1):
                    yield f"Necessity: {need}, but they get it too soon, on {self.clock.day(other)}."
                binding = self._is_judged(patient, service, day) and last <= self.instance.horizon
                if binding and not self._given(patient, rule.requires, first, last):
                    yield f"Necessity: {need}, and they do not get it."

    def _prerequisites(self) -> Iterator[str]:
        rules = defaultdict(list)
        for rule in self.instance.prerequisites:
            rules[rule.service].append(rule)
        for patient, service, day in self.due:
            for rule in rules[service]:
                first, last = day - rule.latest, day - rule.earliest
                if not self._given(patient, rule.requires, first, last):
                    name, days = self._name(patient, service, day), self.clock.days(first, last)
                    yield f"Prerequisite: {name} needs {rule.requires} on {days}, and they do not have it then."

    def _repeats(self) -> Iterator[str]:
        """The history counts only for a result that accounts for every packet, since older ones were made without."""
        demand, judged, facts = self.reading.demand, defaultdict(list), defaultdict(list)
        for row in dict.fromkeys(self.rows):
            judged[demand.repeats_of(row.patient, row.packet)].append((row.day, row.packet))
        elsewhere = (Scheduled(packet.patient, packet.id, day) for packet, day in demand.done_elsewhere())
        for row in (*self.reading.past_rows, *elsewhere):
            facts[demand.repeats_of(row.patient, row.packet)].append((row.day, row.packet))
        usual_gap = 1 if self.instance.start_date else 0
        for repeats, own in judged.items():
            if repeats is None or not (gap := usual_gap if repeats.step.least_gap is None else repeats.step.least_gap):
                continue
            others = list(facts[repeats])
            if self.result.accounted_from:
                others += [(day, "last repeat") for day in demand.whole_repeats_in_history(repeats)]
            for repeat in sorted(own):
                for (day, first), (then, second) in (sorted((other, repeat)) for other in others):
                    if then - day < gap:
                        yield (
                            f"Repeats: {self._name(repeats.patient, first, day)} and {second} on "
                            f"{self.clock.day(then)} must be at least {counted(gap, 'day')} apart."
                        )
                others.append(repeat)

    def _appointments_match_packets(self) -> Iterator[str]:
        given = Counter((a.patient, a.service, a.day) for a in self.appointments)
        for key in self.due:
            if key not in given:
                yield f"Missing appointment: {self._name(*key)} has no operator and time."
        for (patient, service, day), n in given.items():
            if day not in self.days_of.get((patient, service), ()):
                yield f"Stray appointment: {self._name(patient, service, day)} belongs to no scheduled packet."
            if n > 1:
                yield f"Repeated appointment: {self._name(patient, service, day)} is listed {n} times."

    def _shifts(self) -> Iterator[str]:
        shifts = defaultdict(list)
        for shift in self.instance.shifts:
            shifts[shift.day, shift.care_unit, shift.operator].append(shift)
        for a in self.known:
            service, name = self.services[a.service], self._name(a.patient, a.service, a.day)
            own, end = shifts[a.day, service.care_unit, a.operator], a.start + service.duration
            if a.care_unit not in (None, service.care_unit):
                yield f"Care unit: {name} is in {a.care_unit}, but the service belongs to {service.care_unit}."
            if a.duration not in (None, service.duration):
                yield f"Duration: {name} lasts {a.duration}, but the service takes {service.duration}."
            if not own:
                yield f"Shift: {name} is with operator {a.operator}, who has no shift in {service.care_unit} that day."
            elif not any(shift.start <= a.start and end <= shift.end for shift in own):
                hours = " and ".join(self.clock.span(shift.start, shift.end) for shift in own)
                yield f"Shift: {name} takes {self.clock.span(a.start, end)}, but operator {a.operator} works {hours}."

    def _overlaps(self) -> Iterator[str]:
        busy: dict[tuple[int, str, str | None], list[_Span]] = defaultdict(list)
        for a in (*self.known, *self.holding):
            service, fact = self.services[a.service], self.reading.is_fact(a.patient, a.day)
            end = a.start + (a.duration if fact and a.duration else service.duration)
            span = a.start, end, a.patient, a.service
            busy[a.day, a.patient, None].append(span)
            busy[a.day, a.operator, service.care_unit].append(span)
        for (day, name, unit), spans in busy.items():
            running: list[_Span] = []
            for span in sorted(spans):
                running = [other for other in running if other[1] > span[0]]
                for other in running:
                    who = f"patient {name}" if unit is None else f"operator {name} of {unit}"
                    yield f"Overlap: on {self.clock.day(day)}, {who} has {self._at(other)} and {self._at(span)}."
                running.append(span)

    def _at(self, span: _Span) -> str:
        start, end, patient, service = span
        return f"{patient}'s {service} at {self.clock.span(start, end)}"

    def _pins(self) -> Iterator[str]:
        given = {(a.patient, a.service, a.day): a for a in self.appointments}
        for pin in (pin for pin in self.instance.pins if not self.reading.has_passed(pin)):
            name, found = self._name(pin.patient, pin.service, pin.day), given.get((pin.patient, pin.service, pin.day))
            if found is None:
                yield f"Pin: {name} is pinned, but is not in the schedule."
                continue
            if pin.operator not in (None, found.operator):
                yield f"Pin: {name} is pinned to operator {pin.operator}, but is with {found.operator}."
            if pin.start is not None and pin.start != found.start:
                yield f"Pin: {name} is pinned to {self.clock.time(pin.start)}, not {self.clock.time(found.start)}."

    def _claims(self) -> Iterator[str]:
        result = self.result
        left = self.packets.keys() - {(row.patient, row.packet) for row in (*self.reading.past_rows, *self.rows)}
        if result.start_date not in (None, self.instance.start_date):
            yield f"Calendar: the result's day 1 is {result.start_date}, which is not the instance's."
        if result.unscheduled is not None and sorted((r.patient, r.packet) for r in result.unscheduled) != sorted(left):
            yield "Unscheduled: the list is not exactly the packets that the schedule leaves out."
        if result.cost is None:
            return
        if result.objective in OBJECTIVES and list(result.cost) != (cost := self._cost(left)):
            yield f"Cost: the result claims {list(result.cost)}, but the schedule costs {cost}."
        if result.bound is not None:
            if result.bound > result.cost:
                yield f"Bound: {list(result.bound)} is above the cost {list(result.cost)}."
            if result.status is not None and (result.status == "optimal") != (result.bound == result.cost):
                yield f"Status: '{result.status}' does not go with this cost and bound."

    def _cost(self, left: set[tuple[str, str]]) -> list[int]:
        levels = prices(self.instance, self.packets, self.result.objective or "")
        return [sum(level.get(key, 0) for key in left) for level in levels]
