"""A problem's numbers in the instance's words: as text for messages, and as rows for the trace."""

from typing import Any

from cp_models.data import Place, Task

from ..._model.clock import Clock
from ..._model.people import label_of
from ..._model.records import key_of
from .translation import Translation


class Names:
    def __init__(self, translation: Translation) -> None:
        self._translation = translation
        self.instance = translation.instance
        clock = Clock(self.instance.start_date)
        self.day, self.days = clock.day, clock.days

    def patient(self, patient: int) -> str:
        return label_of(self.instance.patients[patient])

    def service(self, service: int) -> str:
        return self.instance.services[service].name

    def packet(self, packet: int) -> str:
        own = self.instance.packets[packet]
        return f"{self.instance._shown(own.patient)}'s {own.id}"

    def appointment(self, patient: int, service: int, day: int) -> str:
        return f"{self.patient(patient)}'s {self.service(service)} on {self.day(day)}"

    def packet_key(self, packet: int) -> dict[str, Any]:
        own = self.instance.packets[packet]
        return {"patient": own.patient, "packet": own.id}

    def shift_rows(self, day: int) -> list[dict[str, Any]]:
        shifts = self._translation.shifts[day]
        return [{"care_unit": s.care_unit, "operator": s.operator, "start": s.start, "end": s.end} for s in shifts]

    def appointment_row(self, day: int, task: Task, place: Place | None) -> dict[str, Any]:
        """An appointment as a row of the trace. Without a place, its operator and start are None."""
        service = self.instance.services[task.service]
        placed = self._translation.appointment(day, task, place) if place else None
        return {
            "patient": key_of(self.instance.patients[task.patient]),
            "service": service.name,
            "care_unit": service.care_unit,
            "duration": service.duration,
            "operator": placed and placed.operator,
            "start": placed and placed.start,
        }

    def windows(self, patient: int, service: int, day: int) -> str | None:
        """A sentence that says where the patient's windows for this service lie, or None if one of them has the day."""
        instance, clock = self.instance, Clock(self.instance.start_date)
        name, wanted = key_of(instance.patients[patient]), instance.services[service].name
        own = [packet for packet in instance.packets if packet.patient == name and wanted in packet.services]
        windows = [(packet.earliest, instance._due.last_day(packet), packet.id) for packet in own]
        if any(first <= day <= last for first, last, _ in windows):
            return None
        if not own:
            return f"{instance._shown(name)} has no packet with {wanted} to book in this plan."
        near = (
            max((w for w in windows if w[1] < day), default=None),
            min((w for w in windows if w[0] > day), default=None),
        )
        stated = (f"that of {packet} is {clock.days(first, last)}" for first, last, packet in filter(None, near))
        advice = "Move the pin, or extend the window by a decision." if clock.start_date else "Move the pin."
        return f"It lies outside every window: {', and '.join(stated)}. {advice}"
