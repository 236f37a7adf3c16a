"""What makes an instance well formed, whichever format it came from."""

from collections import defaultdict
from collections.abc import Callable, Hashable, Iterator
from itertools import pairwise
from operator import attrgetter
from typing import Any

from .clock import MINUTES_PER_DAY
from .contradictions import contradictions
from .decisions import impossible_decisions, incomplete_decisions
from .declaration import Column, Table
from .errors import Fault, InputError, unknown
from .instance import REFERENCES, TABLES, Instance
from .people import unknown_patient
from .records import MAX_PACKETS
from .spelling import letters

MAX_HORIZON = 3_660
MAX_PATIENTS = 200_000


def validate(instance: Instance) -> None:
    """Raise InputError, with every fault, if an instance is not well formed.

    Readers of files name the places better.
    """

    def place(table: str, row: int, field: str) -> str:
        return f"{table}[{row}].{field}" if table else field

    lines = [f"{place(f.table, f.row, f.field)}: {cause_with_places(f, place)}" for f in faults(instance)]
    if lines:
        raise InputError("\n".join(lines))


def cause_with_places(fault: Fault, place: Callable[[str, int, str], str | None]) -> str:
    others = [where for other in fault.others if (where := place(*other))]
    return f"{fault.cause} (see {'; '.join(others)})" if others else fault.cause


def faults(instance: Instance) -> list[Fault]:
    """All that is wrong with an instance. The later checks run only if the earlier ones, which they rely on, pass."""
    checks = (_sizes, _ranges, _order, _namesakes, _repeats, _lists, _references, _overlaps, _days, _calendar)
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
    for table, column in _columns():
        if column.within:
            low, high = column.within
            for row, value in enumerate(_values(instance, table, column.field)):
                if value is not None and not low <= value <= high:
                    cause = f"{column.field} is {value}; it must be from {low:,} to {high:,}"
                    yield Fault(table.field, row, column.field, cause)


def _order(instance: Instance) -> Iterator[Fault]:
    for table, column in _columns():
        if column.not_before:
            other, cause = column.not_before
            pairs = zip(_values(instance, table, other), _values(instance, table, column.field), strict=True)
            for row, (low, high) in enumerate(pairs):
                if high is not None and low > high:
                    yield Fault(table.field, row, column.field, cause)
    for table in TABLES:
        for row, record in enumerate(getattr(instance, table.field)) if table.hours else ():
            if record.end is not None and (record.start or 0) >= record.end:
                yield Fault(table.field, row, "end", "the hours must end after they start")


def _columns() -> Iterator[tuple[Table, Column]]:
    return ((table, column) for table in TABLES for column in table.columns)


def _values(instance: Instance, table: Table, field: str) -> Iterator[Any]:
    return map(attrgetter(field), getattr(instance, table.field))


def row_key(table: str) -> Callable[[Any], Hashable] | None:
    """What no two rows of a well-formed table have in common, if there is such a thing."""
    return next((each.unique.key for each in TABLES if each.field == table and each.unique), None)


def _namesakes(instance: Instance) -> Iterator[Fault]:
    """Names and numbers that could mean two patients."""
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
    for table, unique in ((table.field, table.unique) for table in TABLES if table.unique):
        seen = set()
        for row, record in enumerate(getattr(instance, table)):
            key = unique.key(record)
            if key in seen and getattr(record, "number", None) is None:  # `_namesakes` speaks of numbers
                yield Fault(table, row, unique.field, f"{unique.words.format(*key)} is repeated")
            seen.add(key)


def _lists(instance: Instance) -> Iterator[Fault]:
    for table, column in _columns():
        for row, names in enumerate(_values(instance, table, column.field)) if column.members_of else ():
            if not names:
                yield Fault(table.field, row, column.field, f"a {column.members_of} needs at least one {column.names}")
            elif len(set(names)) < len(names):
                yield Fault(table.field, row, column.field, f"a {column.names} is repeated in the {column.members_of}")


def known_names(instance: Instance) -> dict[str, set[str]]:
    shifts: tuple[Any, ...] = (*instance.weekly_shifts, *instance.dated_shifts)
    return {
        "service": {service.name for service in instance.services},
        "patient": set(instance._patients),
        "pathway": {step.pathway for step in instance.steps},
        "care unit": {record.care_unit for record in (*instance.services, *shifts)},
        "operator": {shift.operator for shift in shifts},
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
    """Pins outside the horizon, and history inside it.

    With a calendar a pin may lie before day 1, since plans roll on.
    """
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
        for table, column in _columns():
            for row, record in enumerate(getattr(instance, table.field)) if column.ends_a_span else ():
                if max(record.start or 0, record.end or 0) > MINUTES_PER_DAY:
                    yield Fault(table.field, row, "end", f"the {'span' if table.hours else 'shift'} runs past midnight")
    else:
        yield from (
            Fault("", 0, name, "this needs a start date") for name in ("catch_up", "notice") if getattr(instance, name)
        )
        if instance.decisions:
            yield Fault("decisions", 0, "decision", "decisions need a start date")


def _expansion(instance: Instance) -> Iterator[Fault]:
    """Too many packets, or two with one id.

    They are counted before they are listed, so a huge pathway is refused at once.
    """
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
