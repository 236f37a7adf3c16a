"""The part of a result that an export shows: all of it, or one patient's, operator's or care unit's."""

from dataclasses import dataclass, replace
from functools import cached_property

from .._instance.changes import identified, packets_served
from .._instance.clock import Clock
from .._instance.errors import InputError, unknown
from .._instance.instance import Instance, Packet
from .._instance.result import Appointment, Result, Unscheduled
from .._instance.spelling import folded
from .._instance.validation import known_names
from .explanation import Explanation, Obstacle
from .wording import counted, sides


@dataclass(frozen=True)
class Selection:
    patient: str | None = None
    operator: str | None = None
    care_unit: str | None = None

    def resolved(self, instance: Instance) -> "Selection":
        """With the names spelt as the instance spells them."""

        def spelt(kind: str, name: str | None) -> str | None:
            if name is None or name in (known := known_names(instance)[kind]):
                return name
            if len(alike := [other for other in known if folded(other) == folded(name)]) != 1:
                raise InputError(unknown(kind, name, known))
            return alike[0]

        return Selection(
            spelt("patient", self.patient), spelt("operator", self.operator), spelt("care unit", self.care_unit)
        )

    def shows(self, a: Appointment) -> bool:
        wanted = (self.patient, a.patient), (self.operator, a.operator), (self.care_unit, a.care_unit)
        return all(name in (None, own) for name, own in wanted)

    @property
    def title(self) -> str:
        return ", ".join(filter(None, (self.patient, self.operator, self.care_unit)))


class Agenda:
    """Its result has every field that someone else's may leave out."""

    def __init__(self, instance: Instance, result: Result, selection: Selection) -> None:
        self.instance, self.selection, self.clock = instance, selection.resolved(instance), Clock(instance.start_date)
        self._services = {service.name: service for service in instance.services}
        self.day_of = {(row.patient, row.packet): row.day for row in result.scheduled}
        left = tuple(Unscheduled(p.patient, p.id) for p in instance.packets if (p.patient, p.id) not in self.day_of)
        self.result = identified(instance, replace(result, unscheduled=left))
        self.served = packets_served(instance, result)
        shown = filter(self.selection.shows, map(self._completed, self.result.appointments))
        self.appointments = sorted(shown, key=lambda a: (a.day, a.care_unit, a.operator, a.start))
        self.changes = [change for change in result.changes if any(map(self.selection.shows, sides(change)))]

    def _completed(self, a: Appointment) -> Appointment:
        return replace(a, care_unit=self._services[a.service].care_unit, duration=self._services[a.service].duration)

    def end(self, appointment: Appointment) -> int:
        return appointment.start + (appointment.duration or 0)

    @cached_property
    def packets(self) -> list[Packet]:
        """A packet that has no appointment has no operator, so an operator's agenda lists none."""
        patient, operator, unit = self.selection.patient, self.selection.operator, self.selection.care_unit
        return [
            packet
            for packet in (() if operator else self.instance.packets)
            if patient in (None, packet.patient)
            and unit in (None, *(self._services[s].care_unit for s in packet.services))
        ]

    @cached_property
    def unscheduled(self) -> list[Packet]:
        return [packet for packet in self.packets if (packet.patient, packet.id) not in self.day_of]

    def explanations(self) -> list[Explanation]:
        """One for each of `unscheduled`. A patient's own copy names no other patient."""
        from .explainer import explanations

        patient, wanted = self.selection.patient, {(packet.patient, packet.id) for packet in self.unscheduled}
        found = explanations(self.instance, self.result, patient) if wanted else []
        found = [each for each in found if (each.patient, each.packet) in wanted]
        return [replace(each, obstacles=tuple(map(_discreet, each.obstacles))) for each in found] if patient else found


def _discreet(obstacle: Obstacle) -> Obstacle:
    if obstacle.kind != "displaces":
        return obstacle
    return replace(obstacle, text=f"no room: it would displace {counted(len(obstacle.packets), 'packet')}", packets=())
