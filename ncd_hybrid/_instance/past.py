"""What a replanned result holds as fact, and what it holds to be still due. None of it is judged by today's rules."""

from dataclasses import dataclass, fields, replace
from functools import cached_property

from .instance import Instance, Packet
from .result import Appointment, Result, Scheduled
from .spelling import Spelling
from .validation import known_names


@dataclass(frozen=True, kw_only=True)
class _Continued(Instance):
    overdue: tuple[Packet, ...]

    @cached_property
    def packets(self) -> tuple[Packet, ...]:
        return (*self.overdue, *self._due(1, self.horizon))


def continued(instance: Instance, result: Result) -> Instance:
    """The instance, with the packets that the result carries among its own."""
    carried = {(row.patient, row.packet) for row in result.carried}
    if not carried:
        return instance
    overdue = tuple(packet for packet in instance._overdue if (packet.patient, packet.id) in carried)
    return _Continued(**{field.name: getattr(instance, field.name) for field in fields(Instance)}, overdue=overdue)


class Respelling:
    """Rows of an earlier result, under the instance's spelling of their names."""

    def __init__(self, instance: Instance) -> None:
        self.names = {kind: Spelling(names) for kind, names in known_names(instance).items()}
        self._series = Spelling(packet.id.rpartition("/")[0] for packet in (*instance._overdue, *instance.packets))
        self._singles = Spelling(packet.id for packet in instance.single_packets)

    def packet(self, patient: str, packet: str) -> tuple[str, str]:
        series, slash, number = self._singles[packet].rpartition("/")
        return self.names["patient"][patient], f"{self._series[series]}{slash}{number}"

    def row(self, row: Scheduled) -> Scheduled:
        return Scheduled(*self.packet(row.patient, row.packet), row.day)

    def appointment(self, a: Appointment) -> Appointment:
        return replace(
            a,
            patient=self.names["patient"][a.patient],
            service=self.names["service"][a.service],
            operator=self.names["operator"][a.operator],
            care_unit=a.care_unit and self.names["care unit"][a.care_unit],
        )


class Past:
    """What a result gave before day `start`. Its `rows` and `appointments` have the instance's spelling."""

    def __init__(self, instance: Instance, result: Result) -> None:
        self.start = max(1, result.replanned_from or 1)
        self._replanned = result.replanned_from is not None
        self.rows: list[Scheduled] = []
        self.appointments: list[Appointment] = []
        if self._replanned:
            spelt = Respelling(instance)
            self.rows = [spelt.row(row) for row in (*result.done, *result.scheduled) if self.holds(row.day)]
            given = (*result.history, *result.appointments)
            self.appointments = [spelt.appointment(a) for a in given if self.holds(a.day)]
        stated = ((past.patient, past.service, past.day) for past in instance.history)
        self.given = list(dict.fromkeys([*stated, *((a.patient, a.service, a.day) for a in self.appointments)]))
        """Each (patient, service, day) of the past, with the instance's history."""

    def holds(self, day: int) -> bool:
        return self._replanned and day < self.start


def left_out(instance: Instance, result: Result) -> list[Packet]:
    """The packets that were neither given in the past nor scheduled."""
    placed = {(row.patient, row.packet) for row in (*Past(instance, result).rows, *result.scheduled)}
    return [packet for packet in continued(instance, result).packets if (packet.patient, packet.id) not in placed]
