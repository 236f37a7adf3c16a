"""A patient's past in a plan's days and names: how each appointment turned out, and which packet each visit served."""

from collections import defaultdict
from collections.abc import Iterator
from functools import cached_property
from typing import NamedTuple

from ..._model.due import Series, series_of
from ..._model.records import Absence, Closure, Packet
from ..._model.result import Appointment
from ..care.appointments import AppointmentKey, key
from ..exports.timetable import Outcome
from ..replanning.doubts import blocks
from .happened import Attendance, Case, PastPacket
from .plan import Plan


class Served(NamedTuple):
    """A packet that has had a visit. Unless the clinic still `states` the packet, it is shown as it was."""

    packet: Packet
    day: int
    outcome: Outcome
    stated: bool


class Attended(NamedTuple):
    """A patient's appointments that have had their time, how each turned out, and the packets that they served."""

    appointments: list[Appointment]
    outcomes: dict[AppointmentKey, Outcome]
    served: list[Served]


class Register:
    """Reads a patient's `Case` in the days and names of one plan."""

    def __init__(self, plan: Plan) -> None:
        self._plan, self._due = plan, plan.instance._due
        self._closures: dict[int, list[Closure]] = {}

    def attended(self, patient: str, case: Case) -> Attended:
        appointments = [self._plan.appointment(each.booking) for each in case.attendances]
        outcomes = {key(a): self._outcome(each, a) for each, a in zip(case.attendances, appointments, strict=True)}
        return Attended(appointments, outcomes, list(self._served(patient, case, outcomes)))

    def _outcome(self, attendance: Attendance, a: Appointment) -> Outcome:
        """How an appointment turned out.

        Unless a planner has said, it was given if the patient knew and nothing was in its way.
        """
        if attendance.missed:
            return "missed"
        sure = attendance.confirmed or (attendance.expected and not self.obstacle(attendance, a))
        return "given" if sure or not self._plan.clock.start_date else "unconfirmed"

    def obstacle(self, attendance: Attendance, a: Appointment) -> str | None:
        """Whatever has since been entered for an appointment's time, such as a closure.

        Nothing is ever booked under one.
        """
        if a.day not in self._closures:
            self._closures[a.day] = [row for row in self._plan.instance.closures if row.first <= a.day <= row.last]
        for closure in self._closures[a.day]:
            if blocks(closure, a):
                return f"{closure.operator} was away" if closure.operator else "it was closed"
        if a.patient in self._absences and any(blocks(row, a) for row in self._absences[a.patient]):
            return "the patient could not come"
        if a.patient in self._discharged and attendance.booking.packets:
            packets = (self._plan.packet(attendance.booking.patient, name) for name in attendance.booking.packets)
            if all(packet and self._due.end(packet) < a.day for packet in packets):
                return "it lies after their discharge"
        return None

    @cached_property
    def _absences(self) -> dict[str, list[Absence]]:
        own = defaultdict(list)
        for row in self._plan.instance.absences:
            own[row.patient].append(row)
        return dict(own)

    @cached_property
    def _discharged(self) -> set[str]:
        return {enrolment.patient for enrolment in self._plan.instance.enrolments if enrolment.end is not None}

    def _served(self, patient: str, case: Case, outcomes: dict[AppointmentKey, Outcome]) -> Iterator[Served]:
        """The packets that have had a visit. Each is given once, so a second visit for it stands on its own."""
        plan, name, taken = self._plan, self._plan.names("patient", patient), set()
        for past in case.served:
            assert past.date
            day = plan.dates.number(past.date)
            own = {outcomes.get((name, plan.names("service", service), day)) for service in past.services}
            outcome: Outcome = "missed" if "missed" in own else "unconfirmed" if "unconfirmed" in own else "given"
            packet = self.still_stated(patient, past)
            if packet is None or packet.id in taken:
                yield Served(past.shown_in(plan, name), day, outcome, stated=False)
            else:
                taken |= set() if outcome == "missed" else {packet.id}
                yield Served(packet, day, outcome, stated=True)

    def still_stated(self, patient: str, past: PastPacket) -> Packet | None:
        """The packet that the clinic now has for an earlier one.

        An id alone does not tell: a file may have given the enrolment another start, the step another interval, or
        the request's name to a new request. A repeat is then the one that is due nearest to it, within half an
        interval. Any other packet is the same if the windows meet and a service is in both.
        """
        plan, day = self._plan, self._plan.dates.number
        packet = plan.packet(patient, past.id)
        if packet and packet.ideal == day(past.ideal) and self._shares_a_service(packet, past):
            return packet
        series = self._due.series.get(series_of(plan.names("patient", patient), plan.names.packet(patient, past.id)))
        if series and (series.step.every or series.step.every_months):
            return self._nearest(series, day(past.ideal))
        meets = packet and packet.earliest <= day(past.latest) and day(past.earliest) <= packet.latest
        return packet if packet and meets and self._shares_a_service(packet, past) else None

    def _shares_a_service(self, packet: Packet, past: PastPacket) -> bool:
        return any(self._plan.names("service", service) in packet.services for service in past.services)

    def _nearest(self, series: Series, day: int) -> Packet | None:
        half = (series.step.every or 30 * (series.step.every_months or 0)) // 2
        near = map(series.packet, series.unending(day - half, day + half))
        packet = min(near, key=lambda packet: abs(packet.ideal - day), default=None)
        return packet and self._due.extended(packet)
