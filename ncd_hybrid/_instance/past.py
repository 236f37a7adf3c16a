"""What a replanned result holds as fact, and what it holds to be still due. None of it is judged by today's rules."""

import datetime
from collections.abc import Iterable
from dataclasses import dataclass, fields, replace
from functools import cached_property
from typing import Any

from .clock import Clock
from .instance import Instance
from .records import Packet, Pin
from .result import Appointment, Result, Scheduled
from .spelling import Spelling
from .validation import known_names


@dataclass(frozen=True, kw_only=True)
class _Continued(Instance):
    carried: tuple[Packet, ...]

    @cached_property
    def packets(self) -> tuple[Packet, ...]:
        return self._with_early(self.carried)


def continued(instance: Instance, result: Result) -> Instance:
    """The instance of a replan, whose packets from before day 1 are those that the result carries."""
    carried = {(row.patient, row.packet) for row in result.carried}
    catching_up = instance.catch_up or instance._due.extensions
    if isinstance(instance, _Continued) or not (carried or (catching_up and result.replanned_from is not None)):
        return instance
    early = tuple(packet for packet in instance._due.before_day_one if (packet.patient, packet.id) in carried)
    return _Continued(**_stated(instance), carried=early)


@dataclass(frozen=True, kw_only=True)
class _Excerpt(_Continued):
    @cached_property
    def packets(self) -> tuple[Packet, ...]:
        return self.carried


def excerpt(instance: Instance, packets: Iterable[Packet]) -> Instance:
    """With only these of its packets, for a question that the others have no bearing on."""
    return _Excerpt(**_stated(instance), carried=tuple(packets))


def _stated(instance: Instance) -> dict[str, Any]:
    return {field.name: getattr(instance, field.name) for field in fields(Instance)}


class Respelling:
    """Rows of an earlier result, under the instance's spelling of their names."""

    def __init__(self, instance: Instance) -> None:
        self.names = {kind: Spelling(names) for kind, names in known_names(instance).items()}
        self._series = Spelling(series.name for series in instance._due.all_series)
        self._singles = Spelling(packet.id for packet in instance.single_packets)

    def packet(self, patient: str, packet: str) -> tuple[str, str]:
        series, slash, number = self._singles[packet].rpartition("/")
        return self.names["patient"][patient], f"{self._series[series]}{slash}{number}"

    def row(self, row: Scheduled) -> Scheduled:
        return Scheduled(*self.packet(row.patient, row.packet), row.day)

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
        today = result.appointments if self.time else ()
        self._begun = {a.patient for a in today if a.day == self.start and a.start < self.time}
        self._missed = {(row.patient, row.service) for row in instance.missed if self.time and row.day == self.start}
        self.rows: list[Scheduled] = []
        self.appointments: list[Appointment] = []
        if self.replanned:
            spelt = Respelling(instance)
            self._begun |= {spelt.names["patient"][patient] for patient in self._begun}
            rows, given = (*result.done, *result.scheduled), (*result.history, *result.appointments)
            self.rows = [spelt.row(row) for row in rows if self.holds(row.patient, row.day)]
            self.appointments = [spelt.appointment(a) for a in given if self.holds(a.patient, a.day)]
        facts = (*instance._due.given, *((a.patient, a.service, a.day) for a in self.appointments))
        self.given = list(dict.fromkeys(facts))
        """Each (patient, service, day) of the past, of the instance's history, and of what is done elsewhere."""

    def holds(self, patient: str, day: int) -> bool:
        return self.replanned and (day < self.start or (day == self.start and patient in self._begun))

    def closes(self, patient: str, service: str, day: int) -> bool:
        """Is it too late to book this? What was missed earlier today is not booked again today."""
        missed = day == self.start and not self._missed.isdisjoint({(patient, None), (patient, service)})
        return day < self.start or self.holds(patient, day) or missed

    def has_passed(self, pin: Pin) -> bool:
        gone = pin.start is not None and (pin.day, pin.start) < (self.start, self.time)
        return gone or self.closes(pin.patient, pin.service, pin.day)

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
