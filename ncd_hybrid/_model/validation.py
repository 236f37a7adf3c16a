"""What makes an instance well formed, whichever format it came from."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from itertools import pairwise
from typing import Any

from .clock import MINUTES_PER_DAY
from .contradictions import contradictions
from .decisions import impossible_decisions, incomplete_decisions
from .errors import Fault, InputError, unknown
from .instance import Instance
from .people import key_of, unknown_patient
from .spelling import letters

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
    "steps": {
        "first": _DAY,
        "every": _GAP,
        "times": (0, MAX_PACKETS),
        "tolerance": _GAP,
        "every_months": (1, 1_200),
        "least_gap": _GAP,
    },
    "patients": {"priority": (0, MAX_PRIORITY), "longest_stay": (1, MAX_SLOT)},
    "enrolments": {"start": _DAY, "end": _DAY},
    "single_packets": {"ideal": _DAY, "earliest": _DAY, "latest": _DAY},
    "weekly_shifts": {"weekday": (0, 6), "start": _SLOT, "end": (-MAX_SLOT, MAX_SLOT)},
    "dated_shifts": {"day": _DAY, "start": _SLOT, "end": (-MAX_SLOT, MAX_SLOT)},
    "closures": {"first": _DAY, "last": _DAY, "start": _SLOT, "end": _SLOT},
    "absences": {"first": _DAY, "last": _DAY, "start": _SLOT, "end": _SLOT},
    "pins": {"day": _DAY, "start": _SLOT},
    "service_hours": {"start": _SLOT, "end": _SLOT},
    "availabilities": {"weekday": (0, 6), "start": _SLOT, "end": _SLOT},
    "orders": {"gap": _SLOT},
    "walks": {"minutes": _SLOT},
    "equipment": {"count": (1, MAX_SLOT)},
    "prerequisites": {"earliest": _GAP, "latest": _GAP},
    "history": {"day": _DAY},
    "missed": {"day": _DAY},
    "decisions": {"day": _DAY},
}
_ORDERED = (
    ("necessities", "earliest", "latest", "the earliest day comes after the latest (lo > hi)"),
    ("single_packets", "earliest", "ideal", "the ideal day comes before the earliest"),
    ("single_packets", "ideal", "latest", "the ideal day comes after the latest"),
    ("weekly_shifts", "start", "end", "the shift ends before it starts (a negative duration)"),
    ("dated_shifts", "start", "end", "the shift ends before it starts (a negative duration)"),
    ("closures", "first", "last", "the closure ends before it starts"),
    ("absences", "first", "last", "the absence ends before it starts"),
    ("enrolments", "start", "end", "the enrolment ends before it starts"),
    ("prerequisites", "earliest", "latest", "the fewest days before are more than the most"),
)
_WITH_HOURS = ("closures", "absences", "service_hours", "availabilities")
_KEYS: tuple[tuple[str, str, str, Callable[[Any], Hashable]], ...] = (
    ("services", "name", "service '{}'", lambda r: (r.name,)),
    ("patients", "name", "patient '{}'", lambda r: (key_of(r),)),
    ("interdictions", "forbids", "the interdiction from '{}' to '{}'", lambda r: (r.service, r.forbids)),
    ("necessities", "requires", "the necessity from '{}' to '{}'", lambda r: (r.service, r.requires)),
    ("steps", "name", "step '{}' of pathway '{}'", lambda r: (r.name, r.pathway)),
    ("enrolments", "round", "round '{}' of pathway '{}' for '{}'", lambda r: (r.round, r.pathway, r.patient)),
    ("single_packets", "id", "packet '{}' of '{}'", lambda r: (r.id, r.patient)),
    ("pins", "day", "the pin of '{}' for '{}' on this day", lambda r: (r.service, r.patient, r.day)),
    ("orders", "before", "the order of '{}' before '{}'", lambda r: (r.service, r.before)),
    ("walks", "other", "the walk between '{}' and '{}'", lambda r: tuple(sorted((r.care_unit, r.other)))),
    ("equipment", "name", "equipment '{}'", lambda r: (r.name,)),
    ("prerequisites", "requires", "the prerequisite '{}' of '{}'", lambda r: (r.requires, r.service)),
)


def validate(instance: Instance) -> None:
    """Raise for an instance that was built in Python and is not well formed."""

    def place(table: str, row: int, field: str) -> str:
        return f"{table}[{row}].{field}" if table else field

    lines = [f"{place(f.table, f.row, f.field)}: {cause_with_places(f, place)}" for f in faults(instance)]
    if lines:
        raise InputError("\n".join(lines))


def cause_with_places(fault: Fault, place: Callable[[str, int, str], str | None]) -> str:
    others = [where for other in fault.others if (where := place(*other))]
    return f"{fault.cause} (see {'; '.join(others)})" if others else fault.cause


def faults(instance: Instance) -> list[Fault]:
    checks = (_sizes, _ranges, _order, _namesakes, _repeats, _references, _overlaps, _days, _calendar)
    found = [fault for check in (*checks, incomplete_decisions) for fault in check(instance)]
    found = found or [*contradictions(instance), *_expansion(instance)]
    return found or (list(impossible_decisions(instance)) if instance.decisions else [])


def _sizes(instance: Instance) -> Iterator[Fault]:
    if not 1 <= instance.horizon <= MAX_HORIZON:
        yield Fault("", 0, "horizon", f"the horizon is {instance.horizon} days; it must be from 1 to {MAX_HORIZON:,}")
    if not 0 <= instance.notice <= MAX_HORIZON:
        yield Fault("", 0, "notice", f"the notice is {instance.notice} days; it must be from 0 to {MAX_HORIZON:,}")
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
            if getattr(record, high) is not None and getattr(record, low) > getattr(record, high):
                yield Fault(table, row, high, cause)
    for table in _WITH_HOURS:
        for row, record in enumerate(getattr(instance, table)):
            if record.end is not None and (record.start or 0) >= record.end:
                yield Fault(table, row, "end", "the hours must end after they start")


def row_key(table: str) -> Callable[[Any], Hashable] | None:
    """What no two rows of a well-formed table have in common, if there is such a thing."""
    return next((key for name, _, _, key in _KEYS if name == table), None)


def _namesakes(instance: Instance) -> Iterator[Fault]:
    """Every way to name a patient must lead to just one."""
    numbers: dict[str, int] = {}
    numbered = {letters(p.name): row for row, p in enumerate(instance.patients) if p.number is not None}
    for row, patient in enumerate(instance.patients if numbered else ()):
        if patient.number is None:
            if (other := numbered.get(letters(patient.name))) is not None:
                cause = f"two patients are called '{patient.name}', so both need a number"
                yield Fault("patients", row, "name", cause, (("patients", other, "name"),))
        elif not patient.number.strip():
            yield Fault("patients", row, "number", "the number is empty")
        elif (other := numbers.setdefault(letters(patient.number), row)) != row:
            cause = f"another patient has the number '{patient.number}'"
            yield Fault("patients", row, "number", cause, (("patients", other, "number"),))
        elif (other := numbered.get(letters(patient.number), row)) != row:
            cause = f"the number '{patient.number}' is another patient's name"
            yield Fault("patients", row, "number", cause, (("patients", other, "name"),))


def _repeats(instance: Instance) -> Iterator[Fault]:
    for table, field, words, key_in in _KEYS:
        seen = set()
        for row, record in enumerate(getattr(instance, table)):
            key: Any = key_in(record)
            if key in seen and getattr(record, "number", None) is None:  # `_namesakes` speaks of numbers
                yield Fault(table, row, field, f"{words.format(*key)} is repeated")
            seen.add(key)
    for table, thing in (("steps", "packet"), ("single_packets", "packet"), ("equipment", "room or machine")):
        for row, record in enumerate(getattr(instance, table)):
            if not record.services:
                yield Fault(table, row, "services", f"a {thing} needs at least one service")
            elif len(set(record.services)) < len(record.services):
                yield Fault(table, row, "services", f"a service is repeated in the {thing}")


def known_names(instance: Instance) -> dict[str, set[str]]:
    shifts: tuple[Any, ...] = (*instance.weekly_shifts, *instance.dated_shifts)
    return {
        "service": {service.name for service in instance.services},
        "patient": set(instance._patients),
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
    "providers": {"service": "service", "operator": "operator", "patient": "patient"},
    "service_hours": {"service": "service"},
    "availabilities": {"patient": "patient"},
    "orders": {"service": "service", "before": "service"},
    "walks": {"care_unit": "care unit", "other": "care unit"},
    "equipment": {"services": "service"},
    "prerequisites": {"service": "service", "requires": "service"},
    "history": {"patient": "patient", "service": "service"},
    "missed": {"patient": "patient", "service": "service"},
    "decisions": {"patient": "patient", "operator": "operator"},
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
                        if kind == "patient":
                            cause = unknown_patient(name, instance.patients if suggestions > 0 else ())
                        else:
                            cause = unknown(kind, name, known[kind] if suggestions > 0 else ())
                        yield Fault(table, row, field, cause)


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


def _days(instance: Instance) -> Iterator[Fault]:
    """With a calendar, a pin before day 1 is one that the start date has rolled past."""
    for row, pin in enumerate(instance.pins):
        if pin.day > instance.horizon or (pin.day < 1 and not instance.start_date):
            yield Fault("pins", row, "day", "the pinned day lies outside the horizon")
    for row, past in enumerate(instance.history):
        if past.day >= 1:
            yield Fault("history", row, "day", "the history holds only days before the plan starts")


def _calendar(instance: Instance) -> Iterator[Fault]:
    for row, step in enumerate(instance.steps):
        if step.every_months and step.every:
            yield Fault("steps", row, "every_months", "a step repeats by days or by months, not both")
        elif step.every_months and not instance.start_date:
            yield Fault("steps", row, "every_months", "months need a start date")
    if instance.time_zone is not None:
        from zoneinfo import available_timezones

        if instance.time_zone not in (zones := available_timezones()):
            yield Fault("", 0, "time_zone", f"{unknown('time zone', instance.time_zone, zones)} (such as Europe/Rome)")
    if instance.start_date:
        if not 1900 <= instance.start_date.year <= 9000:
            yield Fault("", 0, "start_date", "the year must be from 1900 to 9000")
        for table in ("weekly_shifts", "dated_shifts", *_WITH_HOURS):
            for row, record in enumerate(getattr(instance, table)):
                if max(record.start or 0, record.end or 0) > MINUTES_PER_DAY:
                    yield Fault(
                        table, row, "end", f"the {'span' if table in _WITH_HOURS else 'shift'} runs past midnight"
                    )
    else:
        yield from (
            Fault("", 0, name, "this needs a start date") for name in ("catch_up", "notice") if getattr(instance, name)
        )
        if instance.decisions:
            yield Fault("decisions", 0, "decision", "decisions need a start date")


def _expansion(instance: Instance) -> Iterator[Fault]:
    """The packets are counted before they are listed, so that a huge pathway is refused at once."""
    count = len(instance.single_packets)
    first = -instance._due.widest_window if instance.catch_up else 1
    for series in instance._due.all_series:
        count += len(series.numbers(first, instance.horizon))
        if count > MAX_PACKETS:
            row = instance.enrolments.index(series.enrolment)
            yield Fault("enrolments", row, "pathway", f"more packets than the limit of {MAX_PACKETS:,}")
            return
    singles = {(packet.patient, packet.id): row for row, packet in enumerate(instance.single_packets)}
    seen = set()
    for packet in instance.packets:
        if (key := (packet.patient, packet.id)) in seen:
            place = ("single_packets", singles[key], "id") if key in singles else ("", 0, "pathways")
            yield Fault(*place, f"packet '{packet.id}' of '{packet.patient}' is repeated")
        seen.add(key)
