"""Checks a clinic's rules within a day, such as providers, hours, orders and equipment."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from itertools import combinations

from .._model.clock import Clock
from .._model.instance import Instance
from .._model.result import Appointment
from .reading import Reading


def broken_day_rules(
    reading: Reading, appointments: Sequence[Appointment], holding: Sequence[Appointment]
) -> Iterator[str]:
    """A sentence for each broken rule. Appointments that are only `holding` equipment are not judged."""
    checker = _DayRulesChecker(reading.instance, appointments)
    yield from checker.providers(reading)
    yield from checker.service_hours()
    yield from checker.availabilities()
    yield from checker.blocked_hours()
    yield from checker.orders_and_walks()
    yield from checker.stays()
    yield from checker.equipment(holding)


class _DayRulesChecker:
    def __init__(self, instance: Instance, appointments: Sequence[Appointment]) -> None:
        self.instance = instance
        self.appointments = appointments
        self.clock = Clock(instance.start_date)
        self.services = {service.name: service for service in instance.services}
        self.visits: dict[tuple[str, int], list[Appointment]] = defaultdict(list)
        for a in sorted(appointments, key=lambda a: a.start):
            self.visits[a.patient, a.day].append(a)

    def _end(self, a: Appointment) -> int:
        return a.start + self.services[a.service].duration

    def _name(self, a: Appointment) -> str:
        when = f"{self.clock.day(a.day)} at {self.clock.span(a.start, self._end(a))}"
        return f"{self.instance._shown(a.patient)}'s {a.service} on {when}"

    def providers(self, reading: Reading) -> Iterator[str]:
        """Check who gives each appointment.

        Someone who is no provider needs a decision for each packet that it serves.
        """
        admitted, guests = reading.demand.guests(), defaultdict(list)
        for row in reading.rows if admitted else ():
            packet = reading.demand.find(row.patient, row.packet)
            for service in packet.services if packet else ():
                guests[row.patient, service, row.day].append(admitted.get((row.patient, row.packet, service), set()))
        allowed = defaultdict(list)
        for provider in self.instance.providers:
            allowed[provider.service, provider.patient].append(provider.operator)
        for a in self.appointments:
            operators = allowed.get((a.service, a.patient)) or allowed.get((a.service, None))
            invited = set.intersection(*guests.get((a.patient, a.service, a.day), [set()]))
            if operators and a.operator not in operators and a.operator not in invited:
                yield f"Provider: {self._name(a)} is with {a.operator}, but must be with {' or '.join(operators)}."

    def service_hours(self) -> Iterator[str]:
        hours = defaultdict(list)
        for row in self.instance.service_hours:
            hours[row.service].append(row)
        for a in self.appointments:
            rows = hours[a.service]
            if rows and not any(row.start <= a.start and self._end(a) <= row.end for row in rows):
                spans = " or ".join(self.clock.span(row.start, row.end) for row in rows)
                yield f"Service hours: {self._name(a)} must lie within {spans}."

    def availabilities(self) -> Iterator[str]:
        available = defaultdict(list)
        for row in self.instance.availabilities:
            available[row.patient].append(row)
        for a in self.appointments:
            rows = available[a.patient]
            today = (row for row in rows if row.weekday == self.clock.weekday(a.day))
            if rows and not any(row.start <= a.start and self._end(a) <= row.end for row in today):
                yield f"Availability: {self._name(a)} lies outside the times when they can come."

    def blocked_hours(self) -> Iterator[str]:
        away = defaultdict(list)
        for row in self.instance.absences:
            if row.start is not None or row.end is not None:
                away[row.patient].append(row)
        for a in self.appointments:
            for row in away[a.patient]:
                overlaps = (row.start or 0) < self._end(a) and (row.end is None or a.start < row.end)
                if row.first <= a.day <= row.last and overlaps:
                    yield f"Absence: {self._name(a)} is in hours when they cannot come."

    def orders_and_walks(self) -> Iterator[str]:
        orders = {(order.service, order.before): order.gap for order in self.instance.orders}
        walks = {frozenset((walk.care_unit, walk.other)): walk.minutes for walk in self.instance.walks}
        for visit in self.visits.values() if orders or walks else ():
            for first, second in combinations(visit, 2):
                between = second.start - self._end(first)
                if (second.service, first.service) in orders:
                    yield f"Order: {self._name(second)} must come before their {first.service}."
                gap = orders.get((first.service, second.service))
                if gap is not None and between < gap:
                    yield f"Order: {self._name(second)} must start {self.clock.length(gap)} after {first.service} ends."
                walk = walks.get(frozenset(self.services[a.service].care_unit for a in (first, second)))
                if walk and between < walk:
                    yield f"Walk: {self._name(second)} needs {self.clock.length(walk)} after their {first.service}."

    def stays(self) -> Iterator[str]:
        longest = {key: patient.longest_stay for key, patient in self.instance._patients.items()}
        for (patient, day), visit in self.visits.items():
            most = longest.get(patient)
            if most is not None and (stay := max(map(self._end, visit)) - visit[0].start) > most:
                stay_text, most_text = self.clock.length(stay), self.clock.length(most)
                yield f"Stay: {patient}'s visit on {self.clock.day(day)} takes {stay_text}, and may take {most_text}."

    def equipment(self, holding: Sequence[Appointment]) -> Iterator[str]:
        ends = {a: a.start + (a.duration or 0) for a in holding}
        for kind in self.instance.equipment:
            running: list[Appointment] = []
            users = (a for a in (*self.appointments, *holding) if a.service in kind.services)
            for a in sorted(users, key=lambda a: (a.day, a.start)):
                running = [o for o in running if o.day == a.day and (ends.get(o) or self._end(o)) > a.start]
                running.append(a)
                if len(running) > kind.count and any(each not in ends for each in running):
                    yield f"Equipment: {self._name(a)} needs {kind.name}, and all {kind.count} of them are in use."
