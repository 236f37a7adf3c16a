"""Taking out of an earlier plan what did not take place, or no longer can."""

from collections import defaultdict
from collections.abc import Iterable

from ..._model.clock import Clock
from ..._model.instance import Instance
from ..._model.result import Appointment, Scheduled
from ..care.appointments import AppointmentKey, key
from ..care.past import Respelling
from .doubts import blocks

DayAndSlot = tuple[int, int]
"""A day, and a time of it."""


class Reopening:
    """An earlier plan's `rows` and `appointments` in today's days, less those that are `missed` or `given_up`.

    The past ends at `start`, and for the earlier plan it ended at `earlier`.
    """

    def __init__(
        self,
        instance: Instance,
        spelt: Respelling,
        rows: Iterable[Scheduled],
        appointments: Iterable[Appointment],
        start: DayAndSlot,
        earlier: DayAndSlot,
    ) -> None:
        self._instance, self._spelt = instance, spelt
        self.rows, self.appointments = list(rows), list(appointments)
        self.missed: set[Scheduled] = set()
        self.missed_appointments: list[Appointment] = []
        self.given_up: list[Appointment] = []
        self.warnings: list[str] = []
        if instance.missed:
            self._drop_missed(start, earlier)
        self._drop_broken_visits(*start)

    def _serves(self, row: Scheduled) -> set[AppointmentKey]:
        """A row's appointments, as today's instance has its packet."""
        patient, name = self._spelt.packet(row.patient, row.packet)
        packet = self._instance._due.find(patient, name)
        return {(patient, service, row.day) for service in packet.services} if packet else set()

    def _drop_missed(self, start: DayAndSlot, earlier: DayAndSlot) -> None:
        """Take out the missed visits.

        A row that an earlier replan has acted on finds nothing, so only newer ones are warned of.
        """
        booked = {a: key(self._spelt.appointment(a)) for a in self.appointments}
        served = {row: self._serves(row) for row in self.rows}
        visits = defaultdict(set)
        for patient, service, day in set(booked.values()).union(*served.values()):
            visits[patient, day].add(service)
        lost, clock = set(), Clock(self._instance.start_date)
        for row in self._instance.missed:
            found = {(row.patient, s, row.day) for s in visits[row.patient, row.day] if row.service in (None, s)}
            who = self._instance._shown(row.patient)
            listed = f"{who}'s {row.service or 'visit'} on {clock.day(row.day)} is listed as missed, but"
            if (row.day, 0) >= start:
                self.warnings.append(f"{listed} that day is not past; give --from a later day.")
            elif found:
                lost |= found
            elif (row.day, 0) >= earlier:
                self.warnings.append(f"{listed} the earlier plan has no such appointment.")
        self.missed = {row for row in self.rows if not lost.isdisjoint(served[row])}
        self.rows = [row for row in self.rows if row not in self.missed]
        self.missed_appointments = [a for a in self.appointments if booked[a] in lost]
        self.appointments = [a for a in self.appointments if booked[a] not in lost]

    def _drop_broken_visits(self, day: int, time: int) -> None:
        """Open a packet again if its visit is under way and one of its appointments can no longer take place."""
        today = [a for a in self.appointments if a.day == day]
        begun = {a.patient for a in today if a.start < time}
        to_come = [a for a in today if a.patient in begun and a.start >= time]
        if not to_come:
            return
        impossible = {key(a) for a in to_come if not self._is_possible(a)}
        self.rows = [row for row in self.rows if row.day != day or impossible.isdisjoint(self._serves(row))]
        wanted = {each for row in self.rows if row.day == day for each in self._serves(row)}
        self.given_up = [a for a in to_come if key(a) not in wanted]
        self.appointments = [a for a in self.appointments if a.day != day or a not in self.given_up]

    def _is_possible(self, a: Appointment) -> bool:
        end = a.start + (a.duration or 0)
        own = (s for s in self._instance.shifts if (s.day, s.operator) == (a.day, a.operator))
        on_duty = any(a.care_unit in (None, s.care_unit) and s.start <= a.start and end <= s.end for s in own)
        return on_duty and not any(blocks(absence, a) for absence in self._instance.absences)
