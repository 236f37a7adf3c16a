"""A problem's numbers in the instance's words, for messages."""

from .._instance.clock import Clock
from .._instance.instance import Instance
from .._instance.people import key_of, label_of


class Names:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.day = Clock(instance.start_date).day

    def packet(self, packet: int) -> str:
        own = self._instance.packets[packet]
        return f"{self._instance._shown(own.patient)}'s {own.id}"

    def appointment(self, patient: int, service: int, day: int) -> str:
        name = label_of(self._instance.patients[patient])
        return f"{name}'s {self._instance.services[service].name} on {self.day(day)}"

    def windows(self, patient: int, service: int, day: int) -> str | None:
        """Where the patient's packets with this service may be, unless one may be on the day."""
        instance, clock = self._instance, Clock(self._instance.start_date)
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
