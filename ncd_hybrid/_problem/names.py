"""A problem's numbers in the instance's words, for messages."""

from .._instance.clock import Clock
from .._instance.instance import Instance


class Names:
    def __init__(self, instance: Instance) -> None:
        self._instance = instance
        self.day = Clock(instance.start_date).day

    def packet(self, packet: int) -> str:
        return f"{self._instance.packets[packet].patient}'s {self._instance.packets[packet].id}"

    def appointment(self, patient: int, service: int, day: int) -> str:
        return f"{self._instance.patients[patient].name}'s {self._instance.services[service].name} on {self.day(day)}"
