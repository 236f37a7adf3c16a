"""The part of a result that an export shows: all of it, or one patient's, operator's or care unit's."""

from collections.abc import Iterable
from copy import copy
from dataclasses import dataclass, replace
from functools import cached_property

from .._instance.changes import identified, packets_served, uid
from .._instance.clock import Clock
from .._instance.errors import InputError, unknown
from .._instance.fates import Fate, Ledger
from .._instance.instance import Instance
from .._instance.past import Respelling, continued
from .._instance.records import Packet
from .._instance.result import Appointment, Result
from .._instance.spelling import Spelling
from .._instance.validation import known_names
from .pending import Pending, pending
from .wording import sides


@dataclass(frozen=True)
class Selection:
    patient: str | None = None
    operator: str | None = None
    care_unit: str | None = None

    def resolved(self, instance: Instance, result: Result) -> "Selection":
        """With the names spelt as the instance spells them. Someone who has left it is known from the result."""
        known = known_names(instance)
        spelt = Respelling(instance)
        named = (*result.appointments, *result.withdrawn, *(a for change in result.changes for a in sides(change)))
        for a in map(spelt.appointment, named if self.title else ()):
            known["patient"].add(a.patient)
            known["operator"].add(a.operator)
            known["care unit"].add(a.care_unit or "")

        def resolve(kind: str, name: str | None) -> str | None:
            if name is not None and (name := Spelling(known[kind])[name]) not in known[kind]:
                raise InputError(unknown(kind, name, known[kind]))
            return name

        return Selection(
            resolve("patient", self.patient), resolve("operator", self.operator), resolve("care unit", self.care_unit)
        )

    def shows(self, a: Appointment) -> bool:
        wanted = (self.patient, a.patient), (self.operator, a.operator), (self.care_unit, a.care_unit)
        return all(name in (None, own) for name, own in wanted)

    @property
    def title(self) -> str:
        return ", ".join(filter(None, (self.patient, self.operator, self.care_unit)))


class Agenda:
    """A result to be exported, with every field filled in that someone else's may leave out."""

    def __init__(self, instance: Instance, result: Result, selection: Selection) -> None:
        self.instance = instance = continued(instance, result)
        self.selection = selection.resolved(instance, result)
        self.clock = Clock(instance.start_date)
        self._services = {service.name: service for service in instance.services}
        self._spelt = Respelling(instance)
        self.ledger = Ledger(instance, result)
        self.result = identified(instance, result)
        self.served = packets_served(instance, result)
        self.appointments = sorted(
            self._shown(self.result.appointments), key=lambda a: (a.day, a.care_unit, a.operator, a.start)
        )
        self.changes = [change for change in result.changes if self._shown(sides(change))]

    def _shown(self, appointments: Iterable[Appointment]) -> list[Appointment]:
        """Under today's spelling, and with the calendar event that each has always had."""
        completed = map(self._completed, appointments)
        return [a for a in completed if self.selection.shows(a)]

    def _completed(self, a: Appointment) -> Appointment:
        """The past keeps the care unit and the duration that it had."""
        if self.result.revision:
            a = replace(self._spelt.appointment(a), uid=uid(self.clock.start_date, a))
        if (a.care_unit is None or a.duration is None) and (service := self._services.get(a.service)):
            return replace(a, care_unit=service.care_unit, duration=service.duration)
        return a

    @cached_property
    def cancelled(self) -> list[Appointment]:
        """What replans have taken out of this agenda, for days to come, unless it has been attended since."""
        gone = (*self.result.withdrawn, *(change.before for change in self.result.changes if change.before))
        events = {uid(self.clock.start_date, a): a for a in self._shown(gone)}
        for a in (*self.appointments, *map(self._completed, self.ledger.past.appointments)) if events else ():
            events.pop(uid(self.clock.start_date, a), None)
        return list(events.values())

    def place(self, a: Appointment) -> str:
        """The care unit, and any room or machine."""
        rooms = (kind.name for kind in self.instance.equipment if a.service in kind.services)
        return ", ".join([a.care_unit or "", *rooms])

    def end(self, appointment: Appointment) -> int:
        return appointment.start + (appointment.duration or 0)

    def instructions(self, a: Appointment) -> str | None:
        return service.instructions if (service := self._services.get(a.service)) else None

    def is_past(self, patient: str, day: int) -> bool:
        return self.ledger.past.holds(patient, day)

    def shows(self, packet: Packet) -> bool:
        """A packet that has no appointment has no operator, so an operator's agenda lists none."""
        patient, operator, unit = self.selection.patient, self.selection.operator, self.selection.care_unit
        units = (self._services[service].care_unit for service in packet.services)
        return not operator and patient in (None, packet.patient) and unit in (None, *units)

    @cached_property
    def fates(self) -> list[Fate]:
        return [fate for fate in self.ledger.fates if self.shows(fate.packet)]

    @cached_property
    def pending(self) -> dict[str, list[Pending]]:
        lists = pending(self.instance, self.ledger)
        return {kind: [each for each in own if self.shows(each.packet)] for kind, own in lists.items()}

    def of_operator(self, operator: str) -> "Agenda":
        """A part of the whole agenda, for their calendar."""
        own = copy(self)
        own.selection = Selection(operator=operator)
        own.appointments = [a for a in self.appointments if a.operator == operator]
        vars(own).pop("cancelled", None)
        return own

    def of_each_patient(self) -> dict[str, "Agenda"]:
        """The whole agenda, divided in one pass."""
        parts: dict[str, Agenda] = {}

        def part(patient: str) -> Agenda:
            if patient not in parts:
                own = parts[patient] = copy(self)
                own.selection, own.appointments, own.changes, own.cancelled = Selection(patient), [], [], []
            return parts[patient]

        for patient in self.instance.patients:
            part(patient.name)
        for a in self.cancelled:
            part(a.patient).cancelled.append(a)
        for a in (a for a in self.appointments if a.patient in parts):
            parts[a.patient].appointments.append(a)
        for change in self.changes:
            part(self._spelt.names["patient"][sides(change)[0].patient]).changes.append(change)
        return parts
