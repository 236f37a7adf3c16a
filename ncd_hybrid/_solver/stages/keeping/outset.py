"""What the solver is told of an earlier plan."""

from collections.abc import Mapping, Set
from dataclasses import dataclass, replace

from ...._model.records import Pin
from ...._model.result import Appointment, Scheduled


@dataclass(frozen=True, kw_only=True)
class Outset:
    """Where a replan starts from, with the past already worked out. Days and names are those of the instance."""

    day: int
    time: int
    """With `day`, the first moment at which something may be booked."""
    notice: range
    """The days on which nothing is newly booked or moved earlier, unless it is pinned."""
    closed: frozenset[tuple[str, str | None]]
    """Each (patient, service) that cannot be booked on the first day. None stands for every service."""
    given: tuple[Scheduled, ...]
    attended: tuple[Appointment, ...]
    under_way: tuple[Appointment, ...]
    """Those of the attended appointments that have yet to end."""
    scheduled: tuple[Scheduled, ...]
    promised: tuple[Appointment, ...]
    """With `scheduled`, the earlier plan's appointments and packets that are still to come."""
    given_up: Mapping[Appointment, str]
    """Appointments that were promised but hold no place, each with the id of its packet."""
    pins: tuple[Pin, ...]
    """The pins whose time has not passed."""

    def of_patients(self, patients: Set[str]) -> "Outset":
        """The outset for an instance that has only these patients' packets. Visits under way still take up time."""
        return replace(
            self,
            given=tuple(row for row in self.given if row.patient in patients),
            attended=tuple(a for a in self.attended if a.patient in patients),
            scheduled=tuple(row for row in self.scheduled if row.patient in patients),
            promised=tuple(a for a in self.promised if a.patient in patients),
        )

    def is_too_late(self, patient: str, service: str, day: int) -> bool:
        closed = day == self.day and not self.closed.isdisjoint({(patient, None), (patient, service)})
        return closed or day < self.day
