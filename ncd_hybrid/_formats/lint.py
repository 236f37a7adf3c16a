"""Warnings for what is legal, but is surely a slip in a file that someone typed."""

import datetime
import re
from collections.abc import Iterator

from .._model.clock import Clock
from .._model.errors import Fault, unknown
from .._model.instance import TABLES, Instance
from .._model.records import key_of
from .idle_rules import SHIFTS
from .sheets.languages import unaccented
from .years import doubtful_years

_NAMED = {
    "operator": [(table, "operator") for table in SHIFTS],
    "care unit": [(table, "care_unit") for table in ("services", *SHIFTS)],
    "service": [("services", "name")],
    "pathway": [("steps", "pathway")],
    "patient": [("patients", "name")],
}
_SHORTEST_MISSPELT = 6
_NIGHT = range(30, 6 * 60)


def typing_slips(instance: Instance, first_plan: datetime.date | None) -> Iterator[list[Fault]]:
    """A list of faults for each kind of slip.

    A file without a calendar was hardly typed, so most are not looked for there.
    """
    yield list(_lone_care_units(instance))
    if instance.start_date:
        for check in (_near_names, _night_hours, _long_services, _idle_patients, _formulas):
            yield list(check(instance))
        since = min(1, Clock(instance.start_date).number(first_plan or instance.start_date))
        yield list(_outside(instance, since))
        yield list(doubtful_years(instance, since))


def _lone_care_units(instance: Instance) -> Iterator[Fault]:
    offering = {service.care_unit: row for row, service in enumerate(instance.services)}
    staffed = {s.care_unit: (table, row) for table in SHIFTS for row, s in enumerate(getattr(instance, table))}
    for unit in sorted(staffed.keys() - offering.keys()):
        cause = f"shifts name a care unit that has no service: {unknown('care unit', unit, offering)}"
        yield Fault(*staffed[unit], "care_unit", cause)
    for unit in sorted(offering.keys() - staffed.keys()):
        yield Fault("services", offering[unit], "care_unit", f"the care unit '{unit}' has services but no shifts")


def _near_names(instance: Instance) -> Iterator[Fault]:
    for kind, columns in _NAMED.items():
        seen: dict[str, str] = {}
        for table, field in columns:
            records = reversed(list(enumerate(getattr(instance, table))))
            rows = {getattr(record, field): row for row, record in records if not getattr(record, "number", None)}
            for name, row in sorted(rows.items(), key=lambda item: item[1]):
                near = {seen.setdefault(key, name) for key in _likenesses(name, misspelt=kind != "patient")} - {name}
                if near:
                    yield Fault(table, row, field, f"'{name}' is nearly '{min(near)}', but counts as another {kind}")


def _likenesses(name: str, misspelt: bool) -> Iterator[str]:
    """Keys that nearly equal names have in common.

    Such names differ in punctuation, accents or word order, or with `misspelt` in one letter of a long word.
    """
    words = re.findall(r"[^\W\d_]+|\d+|[+#]", unaccented(name))
    if sum(map(str.isdecimal, words)) > 1:
        yield " ".join(words)
        return
    yield "".join(words)
    yield "".join(sorted(words))
    for index, word in enumerate(words if misspelt else ()):
        for gone in range(len(word)) if word.isalpha() and len(word) >= _SHORTEST_MISSPELT else ():
            yield "".join([*words[:index], word[:gone] + word[gone + 1 :], *words[index + 1 :]])


def _night_hours(instance: Instance) -> Iterator[Fault]:
    span = Clock(instance.start_date).span
    for table in (*SHIFTS, *(table.field for table in TABLES if table.hours)):
        for row, record in enumerate(getattr(instance, table)):
            if record.start in _NIGHT and record.start < (record.end or 0) <= 8 * 60:
                meant = span(record.start + 12 * 60, record.end + 12 * 60)
                yield Fault(table, row, "start", f"{span(record.start, record.end)} is at night; is {meant} meant?")


def _long_services(instance: Instance) -> Iterator[Fault]:
    longest: dict[str, int] = {}
    for shift in (s for table in SHIFTS for s in getattr(instance, table)):
        longest[shift.care_unit] = max(shift.end - shift.start, longest.get(shift.care_unit, 0))
    for row, service in enumerate(instance.services):
        if service.duration > (most := longest.get(service.care_unit, service.duration)):
            cause = f"'{service.name}' takes {service.duration} min, and the longest shift that could give it is {most}"
            yield Fault("services", row, "duration", cause)


def _idle_patients(instance: Instance) -> Iterator[Fault]:
    asking = {record.patient for record in instance.enrolments} | {packet.patient for packet in instance.single_packets}
    for row, patient in enumerate(instance.patients):
        if key_of(patient) not in asking:
            yield Fault("patients", row, "name", f"'{patient.name}' has no pathway and no packet")


def _outside(instance: Instance, since: int) -> Iterator[Fault]:
    decided = {(row.patient, row.packet) for row in instance.decisions}
    for row, packet in enumerate(instance.single_packets):
        if (packet.patient, packet.id) in decided:
            continue
        if packet.latest < since:
            cause = f"the window of '{packet.id}' closed before the first plan, so it is left out"
            yield Fault("single_packets", row, "ideal", cause)
        elif packet.ideal > instance.horizon:
            yield Fault(
                "single_packets", row, "ideal", f"'{packet.id}' is due after this plan, so a later one books it"
            )


def _formulas(instance: Instance) -> Iterator[Fault]:
    """Names that start with "=". In a CSV file, nothing else tells a formula from a name."""
    for table, field in (*(place for places in _NAMED.values() for place in places), ("steps", "name")):
        for row, record in enumerate(getattr(instance, table)):
            if (name := getattr(record, field)).startswith("="):
                yield Fault(table, row, field, f"'{name}' looks like a formula, and is read as a name")
