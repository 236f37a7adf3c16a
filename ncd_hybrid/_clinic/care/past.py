"""A replanned result's past, which is fact and is not judged by today's rules, and what it holds to be still due."""

import datetime
from dataclasses import replace

from ..._model.clock import Clock
from ..._model.due import PacketKey
from ..._model.instance import Instance, WithPackets, with_packets
from ..._model.records import Packet, Pin
from ..._model.result import Appointment, Result, Scheduled
from ..._model.spelling import Spelling
from ..._model.validation import known_names


def continued(instance: Instance, result: Result) -> Instance:
    """The instance with a replan's packets: those that the result carries from before day 1, and those of the horizon.

    A discharge takes out what it has cancelled, and leaves in what is booked up to it.
    """
    due, carried = instance._due, {(row.patient, row.packet) for row in result.carried}
    catching_up = (instance.catch_up or due.extensions) and result.replanned_from is not None
    if isinstance(instance, WithPackets) or not (carried or catching_up or result.discharged):
        return instance
    packets = instance._with_early(packet for packet in due.before_day_one if (packet.patient, packet.id) in carried)
    cancelled, staying = around_discharges(instance, result)
    wanted = (packet for packet in packets if (packet.patient, packet.id) not in cancelled)
    return with_packets(instance, (*wanted, *instance._to_book(p for p in staying if p.earliest <= instance.horizon)))


def around_discharges(instance: Instance, result: Result) -> tuple[set[PacketKey], list[Packet]]:
    """The packets that were booked after their enrolment's end, and those that are booked before it but due after."""
    due, cancelled, staying = instance._due, set(), []
    for row in result.discharged:
        if packet := due.find(row.patient, row.packet):
            if row.day > due.end(packet):
                cancelled.add((row.patient, row.packet))
            elif packet.ideal > due.end(packet):
                staying.append(packet)
    return cancelled, staying


class Respelling:
    """Restates the rows of an earlier result under the instance's spelling of their names."""

    def __init__(self, instance: Instance) -> None:
        self.names: dict[str, dict[str, str]] = {kind: Spelling(names) for kind, names in known_names(instance).items()}
        self.names["patient"] = instance._patient_spelling
        self._series = Spelling(series.name for series in instance._due.all_series)
        self._singles = Spelling(packet.id for packet in instance.single_packets)

    def packet_id(self, packet: str) -> str:
        series, slash, number = self._singles[packet].rpartition("/")
        return f"{self._series[series]}{slash}{number}"

    def packet(self, patient: str, packet: str) -> tuple[str, str]:
        return self.names["patient"][patient], self.packet_id(packet)

    def row(self, row: Scheduled) -> Scheduled:
        names = self.packet(row.patient, row.packet)
        return row if names == (row.patient, row.packet) else Scheduled(*names, row.day)

    def appointment(self, a: Appointment) -> Appointment:
        patient, service = self.names["patient"][a.patient], self.names["service"][a.service]
        operator, unit = self.names["operator"][a.operator], a.care_unit and self.names["care unit"][a.care_unit]
        if (patient, service, operator, unit) == (a.patient, a.service, a.operator, a.care_unit):
            return a
        return replace(a, patient=patient, service=service, operator=operator, care_unit=unit)


class Past:
    """What a result gave before day `start`, and in the visits of that day that began before `time`.

    Its `rows` and `appointments` have the instance's spelling.
    """

    def __init__(self, instance: Instance, result: Result) -> None:
        self.start = max(1, result.replanned_from or 1)
        self.time = result.replanned_time or 0
        self.replanned = result.replanned_from is not None
        counts_from = self.start if result.made_on is None else result.made_on
        self.notice = range(self.start, counts_from + instance.notice if self.replanned else 0)
        today = result.appointments if self.time else ()
        self._begun = {a.patient for a in today if a.day == self.start and a.start < self.time}
        self.rows: list[Scheduled] = []
        self.appointments: list[Appointment] = []
        if self.replanned:
            spelt = Respelling(instance)
            self._begun |= {spelt.names["patient"][patient] for patient in self._begun}
            rows, given = (*result.done, *result.scheduled), (*result.history, *result.appointments)
            start, holds = self.start, self.holds
            self.rows = [spelt.row(row) for row in rows if row.day <= start and holds(row.patient, row.day)]
            self.appointments = [spelt.appointment(a) for a in given if a.day <= start and holds(a.patient, a.day)]
        missed = {(row.patient, row.service) for row in instance.missed if self.time and row.day == self.start}
        self.closed = frozenset({*missed, *((patient, None) for patient in self._begun)})
        """Each (patient, service) that cannot be booked on the first open day: it was missed, or the visit began."""
        facts = (*instance._due.given, *((a.patient, a.service, a.day) for a in self.appointments))
        self.given = list(dict.fromkeys(facts))
        """Each (patient, service, day) of the past, of the instance's history, and of what is done elsewhere."""

    def holds(self, patient: str, day: int) -> bool:
        return self.replanned and (day < self.start or (day == self.start and patient in self._begun))

    def has_passed(self, pin: Pin) -> bool:
        if pin.day != self.start:
            return pin.day < self.start
        closed = not self.closed.isdisjoint({(pin.patient, None), (pin.patient, pin.service)})
        return closed or (pin.start is not None and pin.start < self.time)

    @property
    def under_way(self) -> list[Appointment]:
        """The appointments that are fact, but have yet to end."""
        return [a for a in self.appointments if a.day == self.start and a.start + (a.duration or 0) > self.time]


def left_out(instance: Instance, result: Result) -> list[Packet]:
    """The packets that were neither given in the past nor scheduled."""
    placed = {(row.patient, row.packet) for row in (*Past(instance, result).rows, *result.scheduled)}
    return [packet for packet in continued(instance, result).packets if (packet.patient, packet.id) not in placed]


def first_plan(result: Result) -> datetime.date | None:
    """The start date of the first plan that a result knows of."""
    if result.accounted_from or not result.start_date:
        return result.accounted_from
    return Clock(result.start_date).date(min([1, *(a.day for a in result.history)]))
