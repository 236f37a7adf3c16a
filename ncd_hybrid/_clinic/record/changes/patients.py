"""Changes to who the patients are, and what falls due for them."""

from dataclasses import dataclass, replace

from ...._model.instance import Instance
from ...._model.records import Enrolment, Packet, Patient, key_of
from ..names import Renaming
from .change import ClinicChange, Date, adding, day_of


@dataclass(frozen=True)
class Admit(ClinicChange):
    """The patient of a referral or a request, who is added unless the clinic has them."""

    details: Patient

    def applied_to(self, clinic: Instance) -> Instance:
        return clinic if key_of(self.details) in clinic._patients else adding(clinic, "patients", [self.details])

    def stands(self, clinic: Instance, today: Date) -> bool:
        return False  # by itself: they may have been there before


@dataclass(frozen=True)
class Amend(ClinicChange):
    """Some of a patient's details: the fields that are `changed` get the values that they have in `details`."""

    patient: str
    details: Patient
    changed: tuple[str, ...]

    def applied_to(self, clinic: Instance) -> Instance:
        old = clinic._patients[self.patient]
        new = replace(old, **{field: getattr(self.details, field) for field in self.changed})
        tables = (
            Renaming({("patient", "", self.patient): key_of(new)}).tables(clinic) if key_of(new) != key_of(old) else {}
        )
        return replace(clinic, patients=tuple(new if each is old else each for each in clinic.patients), **tables)


@dataclass(frozen=True)
class Refer(ClinicChange):
    """A patient is enrolled in a pathway."""

    patient: str
    pathway: str
    start: Date
    round: str

    def applied_to(self, clinic: Instance) -> Instance:
        if self.stands(clinic, self.start) or all(step.pathway != self.pathway for step in clinic.steps):
            return clinic
        return adding(
            clinic, "enrolments", [Enrolment(self.patient, self.pathway, day_of(clinic, self.start), self.round)]
        )

    def stands(self, clinic: Instance, today: Date) -> bool:
        own = self.patient, self.pathway, self.round
        return any((each.patient, each.pathway, each.round) == own for each in clinic.enrolments)


@dataclass(frozen=True)
class Request(ClinicChange):
    """A patient gets a single packet."""

    patient: str
    packet: str
    services: tuple[str, ...]
    ideal: Date
    earliest: Date
    latest: Date

    def applied_to(self, clinic: Instance) -> Instance:
        if self.stands(clinic, self.ideal):
            return clinic
        days = (day_of(clinic, date) for date in (self.ideal, self.earliest, self.latest))
        return adding(clinic, "single_packets", [Packet(self.patient, self.packet, self.services, *days)])

    def stands(self, clinic: Instance, today: Date) -> bool:
        return any((each.patient, each.id) == (self.patient, self.packet) for each in clinic.single_packets)


@dataclass(frozen=True)
class Discharge(ClinicChange):
    """A patient leaves one pathway, or all. An enrolment that has yet to start is removed."""

    patient: str
    last: Date
    pathway: str | None = None

    def _concerns(self, enrolment: Enrolment) -> bool:
        return enrolment.patient == self.patient and self.pathway in (None, enrolment.pathway)

    def applied_to(self, clinic: Instance) -> Instance:
        last, enrolments, removed = day_of(clinic, self.last), list[Enrolment](), list[str]()
        for each in clinic.enrolments:
            if not self._concerns(each):
                enrolments.append(each)
            elif each.start <= last:
                enrolments.append(replace(each, end=last if each.end is None else min(last, each.end)))
            else:
                removed.append(f"{each.pathway}/{each.round}/")
        decisions = (
            d for d in clinic.decisions if d.patient != self.patient or not d.packet.startswith(tuple(removed))
        )
        return replace(clinic, enrolments=tuple(enrolments), decisions=tuple(decisions))

    def stands(self, clinic: Instance, today: Date) -> bool:
        ends = [each.end for each in clinic.enrolments if self._concerns(each)]
        return not ends or day_of(clinic, self.last) in ends


@dataclass(frozen=True)
class Shorten(ClinicChange):
    """A single packet's window ends with the patient's discharge."""

    patient: str
    packet: str
    last: Date

    def applied_to(self, clinic: Instance) -> Instance:
        last = day_of(clinic, self.last)
        packets = (
            replace(p, earliest=min(p.earliest, last), ideal=min(p.ideal, last), latest=min(p.latest, last))
            if (p.patient, p.id) == (self.patient, self.packet)
            else p
            for p in clinic.single_packets
        )
        return replace(clinic, single_packets=tuple(packets))
