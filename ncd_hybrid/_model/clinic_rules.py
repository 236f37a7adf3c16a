"""The rules that a real clinic adds to the paper's problem. Times are slots, as everywhere in an instance."""

from .declaration import DAY_COUNTS, MAX_SLOT, SLOTS, Unique, column, table
from .records import PATIENT_HELP


@table(
    "Providers",
    "Who may give a service. One with no rows here may be given by anyone in its care unit.",
    since=2,
    predicate="provider",
)
class Provider:
    """A service that has providers is given only by them. A patient's own providers replace the general ones."""

    service: str = column("name", "Service", "A service's name.", names="service")
    operator: str = column("name", "Operator", "An operator of the service's care unit.", names="operator")
    patient: str | None = column(
        "name",
        "Patient",
        "For a patient's own doctor. Their rows replace the general ones.",
        default=None,
        names="patient",
    )


@table(
    "Service hours",
    "A service with rows here is given only within those hours, on any day.",
    since=2,
    predicate="service_hours",
    hours=True,
)
class ServiceHours:
    """A service that has hours lies wholly inside one span of them."""

    service: str = column("name", "Service", "A service's name.", names="service")
    start: int = column("time", "From", "The earliest start.")
    end: int = column("time", "To", "The latest end.")


@table(
    "Availabilities",
    "A patient with rows here can come only on those weekdays, within those hours.",
    since=2,
    predicate="availability",
    hours=True,
)
class Availability:
    """A patient who has availabilities has each appointment wholly inside one. Weekday 0 is Monday."""

    patient: str = column("name", "Patient", PATIENT_HELP, names="patient")
    weekday: int = column("weekday", "Weekday", "Monday to Sunday.")
    start: int = column("time", "From", "The earliest start.")
    end: int = column("time", "To", "The latest end.")


@table(
    "Orders",
    "When a patient has both services on one day, the first must end before the other starts.",
    since=2,
    predicate="order",
    unique=Unique("before", "the order of '{}' before '{}'", lambda row: (row.service, row.before)),
)
class Order:
    """If a patient has both on one day, `service` ends at least `gap` before the service `before` starts."""

    service: str = column("name", "Service", "The service that comes first.", names="service")
    before: str = column("name", "Before", "The service that comes later.", names="service")
    gap: int = column(
        "number", "Gap minutes", "The least time between them. Left out, none.", default=0, unit="minutes", within=SLOTS
    )


@table(
    "Walks",
    "The time that a patient needs between two care units, in either direction.",
    since=2,
    predicate="walk",
    unique=Unique("other", "the walk between '{}' and '{}'", lambda row: tuple(sorted((row.care_unit, row.other)))),
)
class Walk:
    """A patient's appointments in these two care units lie at least `minutes` apart, in either order."""

    care_unit: str = column("name", "Care unit", "One care unit.", names="care unit")
    other: str = column("name", "Other care unit", "The other.", names="care unit")
    minutes: int = column(
        "number", "Minutes", "The least time between their appointments.", unit="minutes", within=SLOTS
    )


@table(
    "Equipment",
    "Rooms and machines. Each of the services holds one while it runs.",
    since=2,
    predicate="equipment",
    unique=Unique("name", "equipment '{}'", lambda row: (row.name,)),
)
class Equipment:
    """Each of the `services` holds one of `count` rooms or machines while it runs."""

    name: str = column("name", "Equipment", "The kind of room or machine.")
    count: int = column("number", "Count", "How many there are.", within=(1, MAX_SLOT))
    services: tuple[str, ...] = column(
        "names",
        "Services",
        "The services that need one, in any care unit.",
        names="service",
        members_of="room or machine",
    )


@table(
    "Prerequisites",
    "A service may be given only if another was given some days before it, in the plan or the history.",
    since=2,
    predicate="prerequisite",
    unique=Unique("requires", "the prerequisite '{}' of '{}'", lambda row: (row.requires, row.service)),
)
class Prerequisite:
    """`service` on day d needs `requires` on a day from d-`latest` to d-`earliest`, in the schedule or the history."""

    service: str = column("name", "Service", "A service's name.", names="service")
    requires: str = column("name", "Requires", "The service that must come before.", names="service")
    earliest: int = column(
        "number", "At least days", "The fewest days before; 0 is the same day.", unit="days", within=DAY_COUNTS
    )
    latest: int = column(
        "number",
        "At most days",
        "The most days before.",
        unit="days",
        within=DAY_COUNTS,
        not_before=("earliest", "the fewest days before are more than the most"),
    )


@table(
    "History",
    "What was given before the first plan. It counts for the rules between days, and is not caught up.",
    since=2,
    predicate="history",
)
class PastService:
    """A service that a patient was given before day 1."""

    patient: str = column("name", "Patient", PATIENT_HELP, names="patient")
    service: str = column("name", "Service", "A service's name.", names="service")
    day: int = column("day", "Date", "A day before the start date.")


@table(
    "Missed",
    "Past appointments that did not take place. A replan books their packets again, or lists them as overdue.",
    since=2,
    predicate="missed",
)
class MissedVisit:
    """In a replan, the patient's past appointments of this day did not take place, or just that for `service`."""

    patient: str = column("name", "Patient", PATIENT_HELP, names="patient")
    day: int = column("day", "Date", "The day of the visit.")
    service: str | None = column("name", "Service", "Left out, the whole visit.", default=None, names="service")
