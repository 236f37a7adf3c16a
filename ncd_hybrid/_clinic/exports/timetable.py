"""What every export and view is drawn from: appointments, fates and calls, whole or for one person or care unit."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Literal

from ..._model.clock import Clock
from ..._model.errors import InputError, unknown
from ..._model.instance import Instance
from ..._model.people import PatientSpelling, label_of, unknown_patient
from ..._model.records import Packet, Patient, Service
from ..._model.result import Appointment, Change, Result
from ..._model.spelling import Spelling
from ..._model.validation import known_names
from ..care.appointments import AppointmentKey, identified, key, packets_served, uid
from ..care.fates import Accounts, Fate
from ..care.ledger import Ledger
from ..care.past import Respelling, continued
from ..replanning.renaming import with_keys
from .pending import Pending, pending
from .wording import sides

Outcome = Literal["given", "missed", "unconfirmed"]
"""How an appointment that has had its time turned out."""


@dataclass(frozen=True)
class Selection:
    """Whose part of a timetable is wanted. With none of the three, it is the whole."""

    patient: str | None = None
    operator: str | None = None
    care_unit: str | None = None

    def shows(self, a: Appointment) -> bool:
        wanted = (self.patient, a.patient), (self.operator, a.operator), (self.care_unit, a.care_unit)
        return all(name in (None, own) for name, own in wanted)


EVERYTHING = Selection()


@dataclass(frozen=True, kw_only=True)
class Timetable:
    """A clinic's appointments and fates. `timetable_of` draws one from a result, and the page from its record."""

    instance: Instance
    result: Result
    accounts: Accounts
    patients: Mapping[str, Patient]
    """The patients by key. The page's timetable has those who have left the clinic too."""
    appointments: Sequence[Appointment]
    """The appointments of the plan's days, by day, care unit, operator and time."""
    earlier: Sequence[Appointment] = ()
    """The other appointments that the page has on record: those before the plan, and those that were missed."""
    served: Mapping[AppointmentKey, Sequence[str]]
    """The ids of the packets that each appointment serves."""
    outcomes: Mapping[AppointmentKey, Outcome]
    changes: Sequence[Change]
    operator_changes: Sequence[Change]
    """What operators have yet to be told, as `changes` is for patients."""
    withdrawn: Sequence[Appointment]
    """The appointments that were taken out of some calendar."""
    sequence: int
    """The number that tells a calendar that these events are newer than those that it has."""
    selection: Selection = EVERYTHING

    @cached_property
    def clock(self) -> Clock:
        return Clock(self.instance.start_date)

    @cached_property
    def _services(self) -> dict[str, Service]:
        return {service.name: service for service in self.instance.services}

    @property
    def title(self) -> str:
        """Whose part of the timetable this is. The whole has no title."""
        patient, operator, unit = self.selection.patient, self.selection.operator, self.selection.care_unit
        return ", ".join(filter(None, (patient and self.who(patient), operator, unit)))

    def who(self, patient: str) -> str:
        return label_of(self.patients[patient]) if patient in self.patients else patient

    def place(self, a: Appointment) -> str:
        """Where an appointment is given: its care unit, and any room or machine."""
        rooms = (kind.name for kind in self.instance.equipment if a.service in kind.services)
        return ", ".join([a.care_unit or "", *rooms])

    def end(self, appointment: Appointment) -> int:
        return appointment.start + (appointment.duration or 0)

    def instructions(self, a: Appointment) -> str | None:
        return service.instructions if (service := self._services.get(a.service)) else None

    def outcome(self, a: Appointment) -> Outcome | None:
        return self.outcomes.get(key(a))

    def shows(self, packet: Packet) -> bool:
        """Does this part list a packet that has no appointment?

        An operator's lists none, since such a packet has no operator.
        """
        patient, operator, unit = self.selection.patient, self.selection.operator, self.selection.care_unit
        units = (self._services[name].care_unit for name in packet.services if name in self._services)
        return not operator and patient in (None, packet.patient) and (unit is None or unit in units)

    @cached_property
    def cancelled(self) -> list[Appointment]:
        """The withdrawn appointments whose events this timetable no longer has."""
        events = {uid(self.clock.start_date, a): a for a in self.withdrawn}
        for a in self.appointments if events else ():
            events.pop(uid(self.clock.start_date, a), None)
        return list(events.values())

    @cached_property
    def fates(self) -> list[Fate]:
        whole = self.selection == EVERYTHING
        return self.accounts.fates if whole else [fate for fate in self.accounts.fates if self.shows(fate.packet)]

    @cached_property
    def pending(self) -> dict[str, list[Pending]]:
        lists = pending(self.instance, self.accounts)
        return {kind: [each for each in own if self.shows(each.packet)] for kind, own in lists.items()}

    @cached_property
    def names(self) -> dict[str, set[str]]:
        """The names of each kind: the instance's, and those of anyone who has left it but still appears here."""
        known = known_names(self.instance)
        known["patient"] |= self.patients.keys()
        changed = (a for change in (*self.changes, *self.operator_changes) for a in sides(change))
        for a in (*self.appointments, *self.earlier, *self.withdrawn, *changed):
            known["patient"].add(a.patient)
            known["operator"].add(a.operator)
            known["care unit"].add(a.care_unit or "")
        return known

    def resolved(self, selection: Selection) -> Selection:
        """The selection with its names as this timetable spells them."""

        def resolve(kind: str, name: str | None) -> str | None:
            if name is not None and (name := Spelling(self.names[kind])[name]) not in self.names[kind]:
                patients = list(self.patients.values())
                raise InputError(
                    unknown_patient(name, patients) if kind == "patient" else unknown(kind, name, self.names[kind])
                )
            return name

        if (patient := selection.patient) and patient not in self.patients:
            patient = PatientSpelling(list(self.patients.values()))[patient]
        return Selection(
            resolve("patient", patient),
            resolve("operator", selection.operator),
            resolve("care unit", selection.care_unit),
        )

    def part(self, selection: Selection) -> "Timetable":
        if selection == EVERYTHING:
            return self
        selection = self.resolved(selection)
        shows = selection.shows
        return replace(
            self,
            selection=selection,
            appointments=list(filter(shows, self.appointments)),
            earlier=list(filter(shows, self.earlier)),
            withdrawn=list(filter(shows, self.withdrawn)),
            changes=[change for change in self.changes if any(map(shows, sides(change)))],
            operator_changes=[change for change in self.operator_changes if any(map(shows, sides(change)))],
        )

    def of_each_patient(self) -> dict[str, "Timetable"]:
        """Each patient's part, from one pass over the whole.

        Someone who has left has one while they have something to hear.
        """
        appointments, withdrawn, changes = defaultdict(list), defaultdict(list), defaultdict(list)
        for a in self.appointments:
            appointments[a.patient].append(a)
        for a in self.cancelled:
            withdrawn[a.patient].append(a)
        for change in self.changes:
            changes[sides(change)[0].patient].append(change)
        return {
            patient: replace(
                self,
                selection=Selection(patient),
                appointments=appointments[patient],
                earlier=(),
                withdrawn=withdrawn[patient],
                changes=changes[patient],
            )
            for patient in (*self.instance._patients, *withdrawn, *changes)
        }


def timetable_of(instance: Instance, result: Result) -> Timetable:
    """The timetable that a result gives by itself, with every field filled in that someone else's may leave out."""
    result = with_keys(instance, result)
    instance, spelt = continued(instance, result), Respelling(instance)
    ledger, result = Ledger(instance, result), identified(instance, result)
    services = {service.name: service for service in instance.services}

    def completed(a: Appointment) -> Appointment:
        """An appointment under today's spelling, and with the calendar event that it has always had."""
        if result.revision and (respelt := spelt.appointment(a)) is not a:
            a = replace(respelt, uid=uid(instance.start_date, a))
        if (a.care_unit is None or a.duration is None) and (service := services.get(a.service)):
            return replace(a, care_unit=service.care_unit, duration=service.duration)
        return a

    attended = [completed(a) for a in (*result.history, *result.appointments) if ledger.past.holds(a.patient, a.day)]
    events = {uid(instance.start_date, a) for a in attended}
    gone = map(completed, (*result.withdrawn, *(change.before for change in result.changes if change.before)))
    changes = [Change(c.before and completed(c.before), c.after and completed(c.after)) for c in result.changes]
    return Timetable(
        instance=instance,
        result=result,
        accounts=ledger.accounts,
        patients=instance._patients,
        appointments=sorted(map(completed, result.appointments), key=in_chart_order),
        served=packets_served(instance, result),
        outcomes=dict.fromkeys(map(key, attended), "given"),
        changes=changes,
        operator_changes=changes,
        withdrawn=[a for a in gone if uid(instance.start_date, a) not in events],
        sequence=result.revision,
    )


def in_chart_order(a: Appointment) -> tuple[int, str, str, int]:
    return a.day, a.care_unit or "", a.operator, a.start
