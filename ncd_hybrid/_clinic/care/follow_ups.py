"""The follow-ups that are due, or will be, and that a schedule does not bring."""

from collections import defaultdict
from typing import NamedTuple

from ..._model.clock import Clock
from ..._model.instance import Instance
from ..._model.result import Result
from .past import Past


class OpenFollowUp(NamedTuple):
    """A `service` that is due from `first` to `last`, since the patient had the service `after` on `day`."""

    patient: str
    service: str
    first: int
    last: int
    after: str
    day: int

    def text(self, patient: str, clock: Clock) -> str:
        due = f"{patient} needs {self.service} on {clock.days(self.first, self.last)}"
        return f"{due}, after {self.after} on {clock.day(self.day)}, and the plan does not have it."


def open_follow_ups(instance: Instance, result: Result) -> list[OpenFollowUp]:
    """The follow-ups that a result does not bring.

    One whose last day lies within the plan is unmet, and follows from the past. A later one is left to the next plan.
    """
    days = defaultdict(set)
    for patient, service, day in Past(instance, result).given:
        days[patient, service].add(day)
    for a in result.appointments:
        days[a.patient, a.service].add(a.day)
    return [
        OpenFollowUp(patient, rule.requires, day + rule.earliest, day + rule.latest, rule.service, day)
        for rule in instance.necessities
        for patient in instance._patients
        for day in sorted(days.get((patient, rule.service), ()))
        if day + rule.latest >= 1
        if not any(rule.earliest <= then - day <= rule.latest for then in days.get((patient, rule.requires), ()))
    ]
