"""The follow-ups that the past makes due, and that a schedule does not bring."""

from collections import defaultdict
from typing import NamedTuple

from .clock import Clock
from .instance import Instance
from .result import Result


class UnmetFollowUp(NamedTuple):
    patient: str
    service: str
    first: int
    last: int
    after: str
    day: int

    def text(self, clock: Clock) -> str:
        due = f"{self.patient} needs {self.service} on {clock.days(self.first, self.last)}"
        return f"{due}, after {self.after} on {clock.day(self.day)}, and the plan does not have it."


def unmet_follow_ups(instance: Instance, result: Result) -> list[UnmetFollowUp]:
    """Those whose last day lies within the plan."""
    days = defaultdict(set)
    for past in instance.history:
        days[past.patient, past.service].add(past.day)
    for a in result.appointments:
        days[a.patient, a.service].add(a.day)
    return [
        UnmetFollowUp(patient.name, rule.requires, day + rule.earliest, day + rule.latest, rule.service, day)
        for rule in instance.necessities
        for patient in instance.patients
        for day in sorted(days.get((patient.name, rule.service), ()))
        if day < (result.replanned_from or 1) and 1 <= day + rule.latest <= instance.horizon
        if not any(rule.earliest <= then - day <= rule.latest for then in days.get((patient.name, rule.requires), ()))
    ]
