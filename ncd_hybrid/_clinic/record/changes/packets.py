"""Changes that decide on a packet, or pin an appointment."""

from dataclasses import dataclass, replace

from ...._model.instance import Instance
from ...._model.records import Decision, Pin
from .change import ClinicChange, Date, adding, day_of


@dataclass(frozen=True)
class Decide(ClinicChange):
    """A decision on a packet. It takes the place of an earlier `done` or `skip`."""

    patient: str
    packet: str
    decision: str
    date: Date | None = None
    operator: str | None = None

    def applied_to(self, clinic: Instance) -> Instance:
        day = None if self.date is None else day_of(clinic, self.date)
        row = Decision(self.patient, self.packet, self.decision, day, self.operator)
        own = self.patient, self.packet
        others = (
            d
            for d in clinic.decisions
            if d == row or (d.patient, d.packet) != own or d.decision not in ("done", "skip")
        )
        return adding(replace(clinic, decisions=tuple(others)), "decisions", [row])


@dataclass(frozen=True)
class Fix(ClinicChange):
    """A pin. It takes the place of one for the same appointment."""

    patient: str
    service: str
    date: Date
    operator: str | None = None
    start: int | None = None

    def applied_to(self, clinic: Instance) -> Instance:
        pin = Pin(self.patient, self.service, day_of(clinic, self.date), self.operator, self.start)
        if pin in clinic.pins:
            return clinic
        return adding(Release(self.patient, self.service, self.date).applied_to(clinic), "pins", [pin])

    def stands(self, clinic: Instance, today: Date) -> bool:
        return self.date >= today and super().stands(clinic, today)


@dataclass(frozen=True)
class Release(ClinicChange):
    """A pin is taken away."""

    patient: str
    service: str
    date: Date

    def applied_to(self, clinic: Instance) -> Instance:
        own = self.patient, self.service, day_of(clinic, self.date)
        return replace(clinic, pins=tuple(pin for pin in clinic.pins if (pin.patient, pin.service, pin.day) != own))

    def stands(self, clinic: Instance, today: Date) -> bool:
        return self.date >= today and super().stands(clinic, today)
