"""The rules that a real clinic adds to the paper's problem. Times are slots, as everywhere in an instance."""

from dataclasses import dataclass


@dataclass(frozen=True, slots=True)
class Provider:
    """A service that has providers is given only by them. A patient's own providers replace the general ones."""

    service: str
    operator: str
    patient: str | None = None


@dataclass(frozen=True, slots=True)
class ServiceHours:
    """A service that has hours lies wholly inside one span of them."""

    service: str
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Availability:
    """A patient who has availabilities has each appointment wholly inside one. Weekday 0 is Monday."""

    patient: str
    weekday: int
    start: int
    end: int


@dataclass(frozen=True, slots=True)
class Order:
    """If a patient has both on one day, `service` ends at least `gap` before the service `before` starts."""

    service: str
    before: str
    gap: int = 0


@dataclass(frozen=True, slots=True)
class Walk:
    """A patient's appointments in these two care units lie at least `minutes` apart, in either order."""

    care_unit: str
    other: str
    minutes: int


@dataclass(frozen=True, slots=True)
class Equipment:
    """Each of the `services` holds one of `count` rooms or machines while it runs."""

    name: str
    count: int
    services: tuple[str, ...]


@dataclass(frozen=True, slots=True)
class Prerequisite:
    """`service` on day d needs `requires` on a day from d-`latest` to d-`earliest`, in the schedule or the history."""

    service: str
    requires: str
    earliest: int
    latest: int


@dataclass(frozen=True, slots=True)
class PastService:
    """A service that a patient was given before day 1."""

    patient: str
    service: str
    day: int


@dataclass(frozen=True, slots=True)
class MissedVisit:
    """In a replan, the patient's past appointments of this day did not take place, or just that for `service`."""

    patient: str
    day: int
    service: str | None = None
