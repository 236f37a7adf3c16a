"""What makes an instance well formed, whichever format it came from."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from itertools import pairwise
from typing import Any, NamedTuple

from .clock import MINUTES_PER_DAY
from .errors import InputError, unknown
from .instance import Instance

MAX_HORIZON = 3_660
MAX_PATIENTS = 200_000
MAX_PACKETS = 10_000_000
MAX_SLOT = 10_000
MAX_PRIORITY = 1_000
MAX_DAYS = 100_000

_DAY, _GAP, _SLOT = (-MAX_DAYS, MAX_DAYS), (0, MAX_DAYS), (0, MAX_SLOT)
_RANGES: dict[str, dict[str, tuple[int, int]]] = {
    "services": {"duration": (1, MAX_SLOT)},
    "interdictions": {"days": _GAP},
    "necessities": {"earliest": _GAP, "latest": _GAP},
    "steps": {"first": _DAY, "every": _GAP, "times": (0, MAX_PACKETS), "tolerance": _GAP},
    "patients": {"priority": (0, MAX_PRIORITY)},
    "enrolments": {"start": _DAY},
    "single_packets": {"ideal": _DAY, "earliest": _DAY, "latest": _DAY},
    "weekly_shifts": {"weekday": (0, 6), "start": _SLOT, "end": (-MAX_SLOT, MAX_SLOT)},
    "dated_shifts": {"day": _DAY, "start": _SLOT, "end": (-MAX_SLOT, MAX_SLOT)},
    "closures": {"first": _DAY, "last": _DAY},
    "absences": {"first": _DAY, "last": _DAY},
    "pins": {"start": _SLOT},
}
_ORDERED = (
    ("necessities", "earliest", "latest", "the earliest day comes after the latest (lo > hi)"),
    ("single_packets", "earliest", "ideal", "the ideal day comes before the earliest"),
    ("single_packets", "ideal", "latest", "the ideal day comes after the latest"),
    ("weekly_shifts", "start", "end", "the shift ends before it starts (a negative duration)"),
    ("dated_shifts", "start", "end", "the shift ends before it starts (a negative duration)"),
    ("closures", "first", "last", "the closure ends before it starts"),
    ("absences", "first", "last", "the absence ends before it starts"),
)
_KEYS: tuple[tuple[str, str, str, Callable[[Any], Hashable]], ...] = (
    ("services", "name", "service '{}'", lambda r: (r.name,)),
    ("patients", "name", "patient '{}'", lambda r: (r.name,)),
    ("interdictions", "forbids", "the interdiction from '{}' to '{}'", lambda r: (r.service, r.forbids)),
    ("necessities", "requires", "the necessity from '{}' to '{}'", lambda r: (r.service, r.requires)),
    ("steps", "name", "step '{}' of pathway '{}'", lambda r: (r.name, r.pathway)),
    ("enrolments", "round", "round '{}' of pathway '{}' for '{}'", lambda r: (r.round, r.pathway, r.patient)),
    ("single_packets", "id", "packet '{}' of '{}'", lambda r: (r.id, r.patient)),
    ("pins", "day", "the pin of '{}' for '{}' on this day", lambda r: (r.service, r.patient, r.day)),
)


class Fault(NamedTuple):
    """What is wrong with one field of one record. An empty `table` means the instance's own fields."""

    table: str
    row: int
    field: str
    cause: str


def validate(instance: Instance) -> None:
    """Raise for an instance that was built in Python and is not well formed."""
    lines = [f"{f'{f.table}[{f.row}].' if f.table else ''}{f.field}: {f.cause}" for f in faults(instance)]
    if lines:
        raise InputError("\n".join(lines))


def faults(instance: Instance) -> list[Fault]:
    checks = (_sizes, _ranges, _order, _repeats, _references, _overlaps, _calendar)
    return [fault for check in checks for fault in check(instance)] or list(_expansion(instance))


def _sizes(instance: Instance) -> Iterator[Fault]:
    if not 1 <= instance.horizon <= MAX_HORIZON:
        yield Fault("", 0, "horizon", f"the horizon is {instance.horizon} days; it must be from 1 to {MAX_HORIZON:,}")
    if len(instance.patients) > MAX_PATIENTS:
        yield Fault("patients", MAX_PATIENTS, "name", f"more patients than the limit of {MAX_PATIENTS:,}")


def _ranges(instance: Instance) -> Iterator[Fault]:
    for table, fields in _RANGES.items():
        for field, (low, high) in fields.items():
            for row, record in enumerate(getattr(instance, table)):
                value = getattr(record, field)
                if value is not None and not low <= value <= high:
                    yield Fault(table, row, field, f"{field} is {value}; it must be from {low:,} to {high:,}")


def _order(instance: Instance) -> Iterator[Fault]:
    for table, low, high, cause in _ORDERED:
        for row, record in enumerate(getattr(instance, table)):
            if getattr(record, low) > getattr(record, high):
                yield Fault(table, row, high, cause)


def _repeats(instance: Instance) -> Iterator[Fault]:
    for table, field, words, key_of in _KEYS:
        seen = set()
        for row, record in enumerate(getattr(instance, table)):
            key: Any = key_of(record)
            if key in seen:
                yield Fault(table, row, field, f"{words.format(*key)} is repeated")
            seen.add(key)
    for table in ("steps", "single_packets"):
        for row, record in enumerate(getattr(instance, table)):
            if not record.services:
                yield Fault(table, row, "services", "a packet needs at least one service")
            elif len(set(record.services)) < len(record.services):
                yield Fault(table, row, "services", "a service is repeated in the packet")


def known_names(instance: Instance) -> dict[str, set[str]]:
    shifts: tuple[Any, ...] = (*instance.weekly_shifts, *instance.dated_shifts)
    return {
        "service": {service.name for service in instance.services},
        "patient": {patient.name for patient in instance.patients},
        "pathway": {step.pathway for step in instance.steps},
        "care unit": {record.care_unit for record in (*instance.services, *shifts)},
        "operator": {shift.operator for shift in shifts},
    }


REFERENCES = {
    "interdictions": {"service": "service", "forbids": "service"},
    "necessities": {"service": "service", "requires": "service"},
    "steps": {"services": "service"},
    "enrolments": {"patient": "patient", "pathway": "pathway"},
    "single_packets": {"patient": "patient", "services": "service"},
    "closures": {"care_unit": "care unit", "operator": "operator"},
    "absences": {"patient": "patient"},
    "pins": {"patient": "patient", "service": "service", "operator": "operator"},
}


def _references(instance: Instance) -> Iterator[Fault]:
    known = known_names(instance)
    suggestions = 50  # each one compares the name with every known name
    for table, fields in REFERENCES.items():
        for row, record in enumerate(getattr(instance, table)):
            for field, kind in fields.items():
                value = getattr(record, field)
                for name in value if isinstance(value, tuple) else (value,):
                    if name is not None and name not in known[kind]:
                        suggestions -= 1
                        yield Fault(table, row, field, unknown(kind, name, known[kind] if suggestions > 0 else ()))


def _overlaps(instance: Instance) -> Iterator[Fault]:
    for table, when in (("weekly_shifts", "weekday"), ("dated_shifts", "day")):
        spans = defaultdict(list)
        for row, shift in enumerate(getattr(instance, table)):
            if shift.start < shift.end:
                spans[getattr(shift, when), shift.care_unit, shift.operator].append((shift.start, shift.end, row))
        for (_, _, operator), own in spans.items():
            for (_, end, _), (start, _, row) in pairwise(sorted(own)):
                if start < end:
                    yield Fault(table, row, "start", f"this shift of '{operator}' overlaps another on the same day")


def _calendar(instance: Instance) -> Iterator[Fault]:
    for row, pin in enumerate(instance.pins):
        if not 1 <= pin.day <= instance.horizon:
            yield Fault("pins", row, "day", "the pinned day lies outside the horizon")
    if instance.start_date:
        if not 1900 <= instance.start_date.year <= 9000:
            yield Fault("", 0, "start_date", "the year must be from 1900 to 9000")
        for table in ("weekly_shifts", "dated_shifts"):
            for row, shift in enumerate(getattr(instance, table)):
                if shift.end > MINUTES_PER_DAY:
                    yield Fault(table, row, "end", "the shift runs past midnight")


def _expansion(instance: Instance) -> Iterator[Fault]:
    """The packets are counted before they are listed, so that a huge pathway is refused at once."""
    count = len(instance.single_packets)
    for enrolment, _, occurrences in instance._courses():
        count += len(occurrences)
        if count > MAX_PACKETS:
            row = instance.enrolments.index(enrolment)
            yield Fault("enrolments", row, "pathway", f"more packets than the limit of {MAX_PACKETS:,}")
            return
    singles = {(packet.patient, packet.id): row for row, packet in enumerate(instance.single_packets)}
    seen = set()
    for packet in instance.packets:
        if (key := (packet.patient, packet.id)) in seen:
            place = ("single_packets", singles[key], "id") if key in singles else ("", 0, "pathways")
            yield Fault(*place, f"packet '{packet.id}' of '{packet.patient}' is repeated")
        seen.add(key)
