"""Instances from ASP facts: the authors' predicates in English or Italian, the paper's, and our additions."""

import datetime
import warnings
from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from functools import cache
from pathlib import Path
from typing import Any

from ..._model import records
from ..._model.declaration import Column, Table
from ..._model.errors import InputError, unknown
from ..._model.instance import Instance
from ..draft import Draft
from ..protocols import Course, add_courses, warn_of_totals
from ..tables import OPTIONAL_SETTINGS, VERSION
from .facts import Facts
from .predicates import PATIENT_NAME, PROPERTIES, SINCE, TABLE_OF

_ENGLISH = {
    "resource": "care_unit",
    "prest": "service",
    "incompatibilita": "interdiction",
    "necessita": "necessity",
    "pacchetto_astratto": "service_in_packet",
    "paziente": "patient",
    "segue_protocollo": "patient_follows_protocol",
    "inizio_iterazione_protocollo": "protocol_iteration_start",
    "pacchetto_istanza": "packet_instance",
    "tipo_pacchetto": "packet_type",
    "data_inizio": "packet_start",
    "frequenza": "packet_frequency",
    "tolleranza": "packet_tolerance",
    "n_occorrenze": "n_occurrences",
    "rispetto_a": "freq_wrt",
}
_TRUNCATED = "is the file truncated?"


def read_vocabulary(facts: Facts, path: Path) -> Instance:
    reader = _VocabularyReader(facts, path)
    if ("horizon", 1) in facts:
        return reader.authors()
    if ("day", 1) in facts:
        return reader.paper()
    raise InputError(f"{path}: not an instance: it has neither horizon/1 nor day/1 facts")


class _VocabularyReader:
    def __init__(self, facts: Facts, path: Path) -> None:
        self._draft = Draft(path)
        self._facts: Facts = defaultdict(dict)
        for (name, arity), rows in facts.items():
            key = _ENGLISH.get(name, name), arity
            self._facts[key] = self._facts[key] | rows if key in self._facts else rows
        for version, place in self._rows("format_version", "n"):
            if version not in range(1, VERSION + 1):
                raise self._error(place, f"unknown format version {version}; this release reads up to {VERSION}")
        self._version = max(self._facts["format_version", 1], default=(1,))[0]
        self._drop_later_predicates()

    def _drop_later_predicates(self) -> None:
        later = [key for key, rows in self._facts.items() if rows and SINCE.get(key[0], 1) > self._version]
        if names := sorted({name for name, _ in later}):
            version = max(map(SINCE.__getitem__, names))
            cause = f"{', '.join(names)}: these facts are read only if the file states format_version({version})"
            warnings.warn(f"{self._draft.path}, {cause}", stacklevel=1)
        for key in later:
            del self._facts[key]

    def authors(self) -> Instance:
        draft = self._draft
        self._calendar("horizon")
        self._named("services", [(records.Service(*row[:3]), row[-1]) for row in self._rows("service", "ttn*")])
        shifts = self._shifts("capacity", also=3)
        self._rules()
        self._patients(implied=[])
        add_courses(draft, self._courses())
        self._additions()
        self._tables()
        if not self._facts["format_version", 1]:
            self._require(("capacity", 5), ("service", 4), ("patient", 1), ("packet_type", 5))
        instance = draft.finish()
        warn_of_totals(draft, shifts, self._rows("capacity", "ntn", also=5))
        return instance

    def paper(self) -> Instance:
        draft = self._draft
        self._calendar("day")
        self._named("services", [(records.Service(*row[:3]), row[-1]) for row in self._rows("srvType", "ttn")])
        self._shifts("shift")
        self._rules()
        contents, allowed, ideals = defaultdict(list), defaultdict(set), defaultdict(list)
        for service, packet, _ in self._rows("service_in_packet", "tt"):
            contents[packet].append(service)
        for packet, day, ideal, _ in self._rows("within_tol", "tnn"):
            allowed[packet, ideal].add(day)
        for patient, packet, ideal, _ in self._rows("ideal_date", "ttn"):
            ideals[patient, packet].append(ideal)
        occurrences = list(self._rows("occurrence_to_schedule", "tt"))
        self._patients(implied=[(patient, place) for patient, _, place in occurrences])
        for patient, packet, place in occurrences:
            if len(ideals[patient, packet]) != 1:
                raise self._error(place, f"packet '{packet}' of '{patient}' needs exactly one ideal_date")
            (ideal,) = ideals[patient, packet]
            if not 1 <= ideal <= draft.horizon:
                continue
            days = allowed[packet, ideal]
            if ideal not in days or len(days) <= max(days) - min(days):
                raise self._error(place, f"within_tol must give '{packet}' an unbroken run of days around day {ideal}")
            record = records.Packet(patient, packet, tuple(contents[packet]), ideal, min(days), max(days))
            draft.add("single_packets", record, place)
        self._tables()
        self._require(("shift", 5), ("srvType", 3), ("occurrence_to_schedule", 2))
        return draft.finish()

    def _error(self, place: str, cause: str) -> InputError:
        return InputError(f"{self._draft.path}, {place}: {cause}")

    def _require(self, *predicates: tuple[str, int]) -> None:
        for name, arity in predicates:
            if not self._facts[name, arity]:
                raise self._error("end of file", f"there are no {name}/{arity} facts; {_TRUNCATED}")

    def _rows(self, name: str, kinds: str, also: int = -1) -> Iterator[Any]:
        """A predicate's facts, each followed by its place. A kind is t (text), n (number) or * (anything)."""
        for (other, arity), rows in self._facts.items():
            if other == name and rows and arity not in (len(kinds), also):
                raise self._error(_place(name, *next(iter(rows.items()))), f"{name} takes {len(kinds)} arguments")
        rows = self._facts[name, len(kinds)]
        places = [f"line {line}" if line else _place(name, row, line) for row, line in rows.items()]
        columns: list[Iterable[Any]] = list(zip(*rows, strict=True))
        for i, (kind, column) in enumerate(zip(kinds, columns, strict=False)):
            if kind == "t":
                columns[i] = map(str, column)
            elif kind == "n" and set(map(type, column)) != {int}:
                value, place = next((v, at) for v, at in zip(column, places, strict=True) if type(v) is not int)
                raise self._error(place, f"argument {i + 1} of {name} is '{value}', not a whole number")
        return zip(*columns, places, strict=True)

    def _calendar(self, name: str) -> None:
        days = list(self._rows(name, "n"))
        self._draft.horizon, self._draft.settings_place = max(days)
        if min(days)[0] != 1 or len(days) != self._draft.horizon:
            raise self._error(min(days)[1], f"{name}/1 must list every day from 1 on, as in {name}(1..30)")
        for text, place in self._rows("calendar_start", "t"):
            self._draft.start_date = self._date(text, place)

    def _date(self, text: str, place: str) -> datetime.date:
        try:
            return datetime.date.fromisoformat(text)
        except ValueError:
            raise self._error(place, f"'{text}' is not a date of the form 2027-01-31") from None

    def _shifts(self, name: str, also: int = -1) -> list[records.Shift]:
        shifts = []
        for day, unit, operator, start, duration, place in self._rows(name, "nttnn", also):
            shifts.append(records.Shift(day, unit, operator, start, start + duration))
            self._draft.add("dated_shifts", shifts[-1], place)
        return shifts

    def _rules(self) -> None:
        for service, other, days, place in self._rows("interdiction", "ttn"):
            if days:
                self._draft.add("interdictions", records.Interdiction(service, other, days), place)
        for service, other, gap, place in self._rows("necessity", "tt*"):
            if not isinstance(gap, tuple) or list(map(type, gap)) != [int, int]:
                raise self._error(place, "a necessity ends with two numbers, as in necessity(a, b, (1, 7))")
            self._draft.add("necessities", records.Necessity(service, other, *gap), place)

    def _patients(self, implied: list[tuple[str, str]]) -> None:
        places = dict([*implied, *self._rows("patient", "t")])
        patients = []
        for name, priority, place in self._rows("priority", "tn"):
            if name not in places:
                self._draft.fault(place, unknown("patient", name, places))
            patients.append((records.Patient(name, priority), place))
        ranked = {patient.name for patient, _ in patients}
        for name, place in places.items():
            if name not in ranked:
                if ranked:
                    self._draft.fault(place, f"patient '{name}' has no priority, though others have")
                patients.append((records.Patient(name), place))
        self._named("patients", patients)

    def _named(self, table: str, rows: Sequence[tuple[records.Service | records.Patient, str]]) -> None:
        """Add the services or the patients, with what other predicates say of each."""
        said: dict[str, dict[str, Any]] = {record.name: {} for record, _ in rows}
        stated = [(field, column) for field, (own_table, column) in PROPERTIES.items() if own_table == table]
        for field, column in (*stated, *([(PATIENT_NAME, None)] if table == "patients" else [])):
            kinds = "tn" if column and column.kind == "number" else "tt"
            for (name,), (value, place) in self._property(field, kinds).items():
                if name not in said:
                    self._draft.fault(place, unknown(table.removesuffix("s"), name, said))
                elif column is None:
                    said[name] |= {"number": name, "name": value}
                else:
                    said[name][field] = self._date(value, place) if column.kind == "date" else value
        for record, place in rows:
            self._draft.add(table, replace(record, **said[record.name]) if said[record.name] else record, place)

    def _property(self, name: str, kinds: str) -> dict[tuple[str, ...], tuple[Any, str]]:
        """A predicate whose last argument is a function of the others."""
        rows = list(self._rows(name, kinds))
        values: dict[tuple[str, ...], tuple[Any, str]] = {row[:-2]: row[-2:] for row in rows}
        for row in rows if len(values) < len(rows) else ():
            if values[row[:-2]][0] != row[-2]:
                raise self._error(row[-1], f"{name} is repeated for ({', '.join(row[:-2])}) with another value")
        return values

    def _courses(self) -> list[Course]:
        contents = defaultdict(list)
        for kind, service, _ in self._rows("service_in_packet", "tt"):
            contents[kind].append(service)
        for *_, since, place in self._rows("freq_wrt", "****t"):
            if since != "start_date":
                raise self._error(place, f"a frequency counted from '{since}' is not supported, only from start_date")
        courses = {
            key: Course(records.Enrolment(key[0], key[1], start, key[2]), place, {})
            for key, (start, place) in self._property("protocol_iteration_start", "tttn").items()
        }
        kinds = self._property("packet_type", "ttttt")
        names = ("packet_start", "packet_frequency", "n_occurrences", "packet_tolerance")
        numbers = {name: self._property(name, "ttttn") for name in names}
        for row in self._rows("packet_instance", "tttt"):
            if row[:-1] not in kinds:
                raise self._error(row[-1], f"packet ({', '.join(row[:-1])}) has no packet_type; {_TRUNCATED}")
        new_step = cache(records.Step)
        for key, (kind, place) in kinds.items():
            stated = [numbers[name][key][0] for name in names if key in numbers[name]]
            if len(stated) < len(names) or key[:3] not in courses:
                name = next((name for name in names if key not in numbers[name]), "protocol_iteration_start")
                raise self._error(place, f"packet ({', '.join(key)}) has no {name}; {_TRUNCATED}")
            if kind not in contents:
                raise self._error(place, unknown("packet type", kind, contents))
            courses[key[:3]].steps[new_step(key[1], key[3], tuple(contents[kind]), *stated)] = place
        return list(courses.values())

    def _additions(self) -> None:
        """What the authors' predicates cannot say."""
        contents = defaultdict(list)
        for patient, packet, service, _ in self._rows("single_packet_service", "ttt"):
            contents[patient, packet].append(service)
        for patient, packet, *days, place in self._rows("single_packet", "ttnnn"):
            record = records.Packet(patient, packet, tuple(contents[patient, packet]), *days)
            self._draft.add("single_packets", record, place)
        for *values, place in () if self._version > 1 else self._rows("absence", "tnn"):
            self._draft.add("absences", records.Absence(*values), place)
        operators, starts = self._property("pin_operator", "tttt"), self._property("pin_start", "tttn")
        for patient, service, day, place in self._rows("pin", "ttn"):
            key = (patient, service, str(day))
            pin = records.Pin(patient, service, day, operators.get(key, [None])[0], starts.get(key, [None])[0])
            self._draft.add("pins", pin, place)

    def _tables(self) -> None:
        if self._version == 1:
            return
        if self._facts.pop(("catch_up", 0), None):
            self._draft.settings["catch_up"] = True
        for setting in OPTIONAL_SETTINGS:
            for value, place in self._property(setting.field, "*").values():
                try:
                    self._draft.settings[setting.field] = _value(setting, value)
                except ValueError as error:
                    raise self._error(place, str(error)) from None
        stated = [(name, rows) for (name, _), rows in self._facts.items() if name in TABLE_OF and rows]
        facts = sorted(((line, name, row) for name, rows in stated for row, line in rows.items()), key=lambda f: f[0])
        for line, name, row in facts:
            place = _place(name, row, line)
            try:
                self._draft.add(TABLE_OF[name].field, _record(TABLE_OF[name], row), place)
            except ValueError as error:
                raise self._error(place, f"{name}: {error}") from None


def _record(table: Table, row: tuple[Any, ...]) -> object:
    given = {column: value for column, value in zip(table.columns, row, strict=False) if value != ()}
    if len(row) > len(table.columns) or any(c not in given and c.field not in table.defaults for c in table.columns):
        fields = (f"[{c.field}]" if c.field in table.defaults else c.field for c in table.columns)
        raise ValueError(f"its arguments are {', '.join(fields)}")
    return table.record(**{column.field: _value(column, value) for column, value in given.items()})


def _value(column: Column, value: Any) -> object:
    if column.kind == "names":
        return tuple(map(str, value if isinstance(value, tuple) else [value]))
    if column.kind in ("name", "text", "decision"):
        return str(value)
    if column.kind == "switch":
        if value not in ("true", "false"):
            raise ValueError(f"{column.field} is '{value}', not true or false")
        return value == "true"
    if type(value) is not int:
        raise ValueError(f"{column.field} is '{value}', not a whole number")
    return value


def _place(name: str, row: tuple[Any, ...], line: int) -> str:
    return f"line {line}" if line else f"{name}({', '.join(map(str, row))})"
