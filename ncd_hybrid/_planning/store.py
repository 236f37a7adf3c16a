"""Every accepted plan, in an SQLite file that only its owner can read. docs/formats.md describes it."""

import datetime
import json
import os
import sqlite3
import zlib
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from dataclasses import asdict
from pathlib import Path
from typing import Literal, NamedTuple

from .._formats import instance_from
from .._formats.json.native import write_native
from .._formats.json.results import result_from, result_text
from .._instance.errors import Error, InputError
from .._instance.result import Change, Result
from .edits import Edit
from .plan import Plan

VERSION = 1
SUFFIX = ".sqlite"
_APPLICATION_ID = int.from_bytes(b"NCDH")
_BUSY_SECONDS = 30
_SCHEMA = (
    "CREATE TABLE sources (digest TEXT PRIMARY KEY, name TEXT NOT NULL, workbook BLOB)",
    """CREATE TABLE plans (
        number INTEGER PRIMARY KEY, accepted TEXT NOT NULL, kind TEXT NOT NULL, cause TEXT NOT NULL, note TEXT NOT NULL,
        previous INTEGER REFERENCES plans, returns_to INTEGER REFERENCES plans, source TEXT REFERENCES sources,
        outcome TEXT NOT NULL, edit TEXT NOT NULL, calls BLOB NOT NULL, instance BLOB NOT NULL, result BLOB NOT NULL
    )""",
    "CREATE TABLE called (plan INTEGER REFERENCES plans, patient TEXT, PRIMARY KEY (plan, patient))",
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {VERSION}",
)
_ENTRY = "number, accepted, kind, cause, note, previous, returns_to, source, outcome, edit"

Kind = Literal["file", "fresh", "change", "return"]
"""A file that was replanned, or planned afresh; a change on the page; or a return to an earlier plan."""


class StaleError(Error):
    """What was asked rests on a plan or a preview that is no longer the current one."""


class Source(NamedTuple):
    """A file that a clinic was read from. A workbook is kept, for the planner's own cells."""

    digest: str
    name: str
    workbook: bytes | None


class Entry(NamedTuple):
    """How a plan came about. Undoing it leads to the `previous` plan, and `source` is its file's digest."""

    number: int
    accepted: datetime.datetime
    kind: Kind
    cause: str
    note: str
    previous: int | None
    returns_to: int | None
    source: str | None
    outcome: str
    edit: Edit


class Store:
    """It holds no connection, so any thread and any number of servers may use it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            os.close(os.open(path, os.O_RDWR | os.O_CREAT, 0o600))
            with self._transaction() as database:
                self._check_or_create(database)
            path.chmod(0o600)
        except OSError as error:
            raise InputError(
                f"{path}: the plans cannot be kept here: {error.strerror}. Work in a folder that you may write to"
            ) from None

    def _check_or_create(self, database: sqlite3.Connection) -> None:
        [(application,)] = database.execute("PRAGMA application_id")
        [(version,)] = database.execute("PRAGMA user_version")
        if not application and not database.execute("SELECT 1 FROM sqlite_master").fetchone():
            for statement in _SCHEMA:
                database.execute(statement)
        elif application != _APPLICATION_ID:
            raise InputError(f"{self.path}: this is another program's database; move it away")
        elif version not in range(1, VERSION + 1):
            cause = f"unknown format version {version}; this release reads up to version {VERSION}"
            raise InputError(f"{self.path}: {cause}")

    @contextmanager
    def _connection(self) -> Iterator[sqlite3.Connection]:
        """It does not create the file, which would then be open to others."""
        address = f"{self.path.resolve().as_uri()}?mode=rw"
        try:
            with closing(sqlite3.connect(address, _BUSY_SECONDS, isolation_level=None, uri=True)) as database:
                yield database
        except (sqlite3.Error, zlib.error) as error:
            raise InputError(f"{self.path}: the store of plans cannot be used: {error}") from None

    @contextmanager
    def _transaction(self) -> Iterator[sqlite3.Connection]:
        """Closing the connection rolls back whatever is not committed."""
        with self._connection() as database:
            database.execute("PRAGMA synchronous = EXTRA")
            database.execute("BEGIN IMMEDIATE")
            yield database
            database.execute("COMMIT")

    def latest(self) -> int:
        """The number of the current plan, or 0."""
        with self._connection() as database:
            return _latest(database)

    def entries(self) -> list[Entry]:
        """The latest first."""
        with self._connection() as database:
            return [_entry(row) for row in database.execute(f"SELECT {_ENTRY} FROM plans ORDER BY number DESC")]

    def entry(self, number: int) -> Entry:
        with self._connection() as database:
            row = database.execute(f"SELECT {_ENTRY} FROM plans WHERE number = ?", (number,)).fetchone()
        if row is None:
            raise InputError(f"there is no plan {number}")
        return _entry(row)

    def plan(self, number: int) -> Plan:
        with self._connection() as database:
            [row] = database.execute("SELECT instance, result FROM plans WHERE number = ?", (number,))
            instance, result = map(zlib.decompress, row)
        return Plan(instance_from(instance, self.path), result_from(result, self.path))

    def calls(self, number: int) -> tuple[Change, ...]:
        """The changes that patients had not been told of when the plan was accepted."""
        with self._connection() as database:
            [(calls,)] = database.execute("SELECT calls FROM plans WHERE number = ?", (number,))
            return result_from(zlib.decompress(calls), self.path).changes

    def called(self, number: int) -> set[str]:
        with self._connection() as database:
            return {patient for (patient,) in database.execute("SELECT patient FROM called WHERE plan = ?", (number,))}

    def source(self, digest: str | None) -> Source | None:
        with self._connection() as database:
            row = database.execute("SELECT digest, name, workbook FROM sources WHERE digest = ?", (digest,)).fetchone()
        return Source(*row) if row else None

    def add(self, entry: Entry, plan: Plan, calls: Sequence[Change], source: Source | None) -> None:
        """In one transaction, and only if the entry's number is the next."""
        texts = (
            result_text(Result(scheduled=(), appointments=(), changes=tuple(calls))),
            write_native(plan.instance),
            result_text(plan.result),
        )
        row = entry._asdict() | {"accepted": entry.accepted.isoformat(), "edit": json.dumps(asdict(entry.edit))}
        blobs = [zlib.compress(text.encode()) for text in texts]
        with self._transaction() as database:
            require_latest(entry.number - 1, _latest(database))
            if source:
                database.execute("INSERT OR IGNORE INTO sources VALUES (?, ?, ?)", source)
            database.execute(
                "INSERT INTO plans VALUES (?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?, ?)", (*row.values(), *blobs)
            )

    def mark_called(self, number: int, patients: Sequence[str], called: bool) -> None:
        statement = (
            "INSERT OR IGNORE INTO called VALUES (?, ?)"
            if called
            else "DELETE FROM called WHERE plan = ? AND patient = ?"
        )
        with self._transaction() as database:
            require_latest(number, _latest(database))
            database.executemany(statement, ((number, patient) for patient in patients))


def since_planned_afresh(entries: Sequence[Entry]) -> list[Entry]:
    """Of the entries, which have the latest first, those whose edits are about the same clinic as the current plan."""
    first_plan: dict[int, int] = {}
    for entry in reversed(entries):
        first_plan[entry.number] = (
            first_plan[entry.previous] if entry.previous and entry.kind != "fresh" else entry.number
        )
        if entry.returns_to:
            first_plan[entry.number] = first_plan[entry.returns_to]
    return [entry for entry in entries if first_plan[entry.number] == first_plan[entries[0].number]]


def require_latest(seen: int, latest: int) -> None:
    if seen != latest:
        shown = f"plan {seen}" if seen else "no plan"
        raise StaleError(
            f"This tab showed {shown}, but plan {latest} has been accepted since, in another tab or window. "
            "Nothing was changed. Look at the current plan, and make the change again if it is still needed."
        )


def _latest(database: sqlite3.Connection) -> int:
    return int(database.execute("SELECT coalesce(max(number), 0) FROM plans").fetchone()[0])


def _entry(row: sqlite3.Row) -> Entry:
    entry = Entry(*row)
    return entry._replace(accepted=datetime.datetime.fromisoformat(row[1]), edit=Edit(**json.loads(row[-1])))
