"""Reading and writing the store's tables, within a transaction that the caller holds. docs/formats.md lists them."""

import datetime
import sqlite3
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

from ..._model.records import Patient
from . import encoding
from .changes import ClinicChange
from .happened import Attendance, Case, PastPacket
from .history import Entry
from .merge import State
from .moments import Moment
from .names import Renaming
from .plan import Booking, Plan
from .record import Record
from .told import Told

Database = sqlite3.Connection

_ENTRY = ", ".join(Entry._fields)
_DIARY = tuple[Booking, ...]
_BOOKING = len(Booking._fields)


class Source(NamedTuple):
    """A file that a clinic was read from. A workbook is kept, for the planner's own cells.

    A workbook that was downloaded from the page has a `mark`.
    """

    digest: str
    name: str
    workbook: bytes | None
    mark: str | None = None


def read_entries(database: Database) -> list[Entry]:
    return [
        Entry(*row)._replace(
            accepted=datetime.datetime.fromisoformat(row[2]),
            changes=encoding.value(tuple[ClinicChange, ...], row[-2]),
            identities=encoding.value(Renaming, row[-1]),
        )
        for row in database.execute(f"SELECT {_ENTRY} FROM plans ORDER BY number")
    ]


def read_plan(database: Database, entry: Entry, path: Path) -> Plan:
    [(instance, result)] = database.execute("SELECT instance, result FROM plans WHERE number = ?", (entry.number,))
    return Plan(encoding.blob_instance(instance, path), encoding.blob_result(result, path), entry.identities)


def add_plan(database: Database, entry: Entry, instance: bytes, result: bytes) -> None:
    row = [*encoding.cells(entry[:-1]), encoding.text(entry.identities), instance, result]
    database.execute(f"INSERT INTO plans ({_ENTRY}, instance, result) VALUES ({_marks(row)})", row)


def read_source(database: Database, digest: str) -> Source | None:
    row = database.execute("SELECT digest, name, workbook, mark FROM sources WHERE digest = ?", (digest,)).fetchone()
    return Source(*row) if row else None


def read_state(database: Database, digest: str, path: Path) -> State:
    """The clinic as the file with this digest stated it."""
    [(instance, identities)] = database.execute("SELECT instance, identities FROM sources WHERE digest = ?", (digest,))
    return State(encoding.blob_instance(instance, path), encoding.value(Renaming, identities))


def add_source(database: Database, source: Source, state: State) -> None:
    row = (*source, encoding.instance_blob(state.instance), encoding.text(state.identities))
    database.execute(f"INSERT OR REPLACE INTO sources VALUES ({_marks(row)})", row)


def read_record(database: Database, clinic: int, plan: Plan) -> Record:
    def rows(table: str, order: str) -> sqlite3.Cursor:
        return database.execute(f"SELECT * FROM {table} WHERE clinic = ? ORDER BY {order}", (clinic,))

    attendances: dict[str, list[Attendance]] = defaultdict(list)
    served: dict[str, list[PastPacket]] = defaultdict(list)
    closed: dict[str, list[PastPacket]] = defaultdict(list)
    for _, _, *row in rows("appointments", "patient, position"):
        booking = encoding.from_cells(Booking, row[:_BOOKING])
        attendances[booking.patient].append(Attendance(booking, *map(bool, row[_BOOKING:])))
    for table, own in (("served", served), ("closed", closed)):
        for _, _, patient, *row in rows(table, "patient, position"):
            own[patient].append(encoding.from_cells(PastPacket, row))
    cases = {
        key: Case(encoding.value(Patient, details), tuple(attendances[key]), tuple(served[key]), tuple(closed[key]))
        for _, key, details in rows("patients", "rowid")
    }
    last, before = {}, {}
    for _, audience, person, diary, earlier in rows("told", "rowid"):
        last[audience, person] = encoding.value(_DIARY, diary)
        if earlier is not None:
            before[audience, person] = encoding.value(_DIARY, earlier)
    [(_, *dates, time)] = rows("clinics", "clinic")
    since, kept_from, reached = map(datetime.date.fromisoformat, dates)
    return Record(
        plan=plan, since=since, kept_from=kept_from, reached=Moment(reached, time), cases=cases, told=Told(last, before)
    )


def write_record(database: Database, clinic: int, old: Record | None, new: Record) -> None:
    """Write what differs between a new record and the `old` one, which the tables hold."""

    def put(table: str, *row: Any) -> None:
        database.execute(f"INSERT OR REPLACE INTO {table} VALUES (?, {_marks(row)})", (clinic, *encoding.cells(row)))

    put("clinics", new.since, new.kept_from, *new.reached)
    cases, told = (old.cases, old.told) if old else ({}, Told())
    for patient in {**cases, **new.cases}:
        was, case = cases.get(patient), new.cases.get(patient)
        if case is None:
            database.execute("DELETE FROM patients WHERE clinic = ? AND patient = ?", (clinic, patient))
        elif was is None or was.details != case.details:
            put("patients", patient, encoding.text(case.details))
        for table, field in (("appointments", "attendances"), ("served", "served"), ("closed", "closed")):
            before, after = getattr(was, field, ()), getattr(case, field, ())
            for position, row in enumerate(after if after != before else ()):
                if position >= len(before) or before[position] != row:
                    put(table, position, *((*row.booking, *row[1:]) if table == "appointments" else (patient, *row)))
            if len(after) < len(before):
                surplus = f"DELETE FROM {table} WHERE clinic = ? AND patient = ? AND position >= ?"
                database.execute(surplus, (clinic, patient, len(after)))
    for person in {**told.last, **new.told.last}:
        last, before = new.told.last.get(person), new.told.before.get(person)
        if last is None:
            database.execute("DELETE FROM told WHERE clinic = ? AND audience = ? AND person = ?", (clinic, *person))
        elif (last, before) != (told.last.get(person), told.before.get(person)):
            put("told", *person, last, before)


def _marks(row: Sequence[Any]) -> str:
    return ", ".join("?" * len(row))
