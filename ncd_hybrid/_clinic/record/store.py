"""The record's file: an SQLite database that only its owner can read."""

import os
import sqlite3
import zlib
from collections.abc import Iterator
from contextlib import closing, contextmanager
from itertools import count
from pathlib import Path
from typing import NamedTuple

from ..._model.errors import Error, InputError
from . import encoding, tables
from .history import Entry, History
from .merge import State
from .migrations import MIGRATIONS
from .plan import Plan
from .record import Record
from .tables import Database, Source

VERSION = len(MIGRATIONS)
SUFFIX = ".sqlite"
_APPLICATION_ID = int.from_bytes(b"NCDH")
_BUSY_SECONDS = 30
_DAMAGE = (sqlite3.Error, zlib.error, ValueError, TypeError, LookupError, AttributeError)
"""What reading a damaged file can raise."""


class StaleError(Error):
    """What was asked rests on a plan or a preview that is no longer the current one."""


class StoreError(InputError):
    """The store cannot be used."""


class Stamp(NamedTuple):
    """A value that differs whenever the store does.

    Each write leaves a new `token`, and the rest shows any other change.
    """

    token: str
    size: int
    modified: int


class Contents(NamedTuple):
    """What was read from the store, with the stamp that it had then."""

    stamp: Stamp
    history: History
    record: Record


def _beside(path: Path, word: str) -> Path:
    return path.with_suffix(f".{word}{SUFFIX}")


def practice_path(path: Path) -> Path:
    """The store for practice at another time. It has its own, since a record keeps its past for good."""
    return path if path.name.endswith(f".practice{SUFFIX}") else _beside(path, "practice")


class Store:
    """Reads and writes the file. It holds no connection, so any thread and any number of servers may use it."""

    def __init__(self, path: Path) -> None:
        self.path = path
        try:
            if not path.exists():
                os.close(os.open(path, os.O_RDWR | os.O_CREAT, 0o600))
            self._migrate(may_create=True)
            path.chmod(0o600)
        except OSError as error:
            raise InputError(
                f"{path}: the plans cannot be kept here: {error.strerror}. Work in a folder that you may write to"
            ) from None

    def _version(self, database: Database) -> int:
        """The store's format version, which is 0 for an empty file."""
        [(application,)] = database.execute("PRAGMA application_id")
        [(version,)] = database.execute("PRAGMA user_version")
        if not application and not database.execute("SELECT 1 FROM sqlite_master").fetchone():
            return 0
        if application != _APPLICATION_ID:
            raise StoreError(f"{self.path}: this is another program's database; move it away")
        if version not in range(1, VERSION + 1):
            raise StoreError(
                f"{self.path}: unknown format version {version}; this release reads up to version {VERSION}"
            )
        return int(version)

    def _migrate(self, may_create: bool) -> None:
        """Bring the store up to date in one transaction, once a copy of the old file is safe."""
        with self._connection() as database:
            version = self._version(database)
        if not (version or may_create):
            raise StoreError(f"{self.path}: the store has been emptied. Put a copy back, or start the page again")
        if version < VERSION:
            if version:
                self._keep_copy(version)
            with self._transaction() as database:
                for migration in MIGRATIONS[self._version(database) :]:  # another server may have been quicker
                    migration(database, self.path)
                database.execute(f"PRAGMA application_id = {_APPLICATION_ID}")
                database.execute(f"PRAGMA user_version = {VERSION}")

    def _keep_copy(self, version: int) -> None:
        """Copy the file before it is migrated. An earlier copy is never overwritten."""
        content = self.path.read_bytes()
        for number in count(1):
            copy = _beside(self.path, f"version-{version}" if number == 1 else f"version-{version}-{number}")
            if not copy.exists():
                with open(copy, "xb", opener=lambda path, flags: os.open(path, flags, 0o600)) as file:
                    file.write(content)
                    file.flush()
                    os.fsync(file.fileno())
            if copy.read_bytes() == content:
                return

    def has_plans(self) -> bool:
        with self._connection() as database:
            return database.execute("SELECT 1 FROM plans").fetchone() is not None

    def copy_to(self, other: "Store") -> None:
        with self._connection() as ours, other._connection() as theirs:
            ours.backup(theirs)

    @contextmanager
    def _connection(self) -> Iterator[Database]:
        """A connection to the file. It does not create the file, which would then be open to others."""
        address = f"{self.path.resolve().as_uri()}?mode=rw"
        try:
            with closing(sqlite3.connect(address, timeout=_BUSY_SECONDS, isolation_level=None, uri=True)) as database:
                yield database
        except _DAMAGE as error:
            raise StoreError(f"{self.path}: the store of plans cannot be used: {error}") from None

    @contextmanager
    def _transaction(self, writing: bool = True) -> Iterator[Database]:
        """A connection within a transaction. Closing it rolls back whatever is not committed."""
        with self._connection() as database:
            database.execute("PRAGMA synchronous = EXTRA")
            database.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
            yield database
            database.execute("COMMIT")

    def stamp(self) -> Stamp:
        """The store's present stamp.

        If a copy from an earlier release has been put in its place, that is migrated first.
        """
        with self._transaction(writing=False) as database:
            if self._version(database) == VERSION:
                return self._stamp(database)
        try:
            self._migrate(may_create=False)
        except OSError as error:
            raise StoreError(f"{self.path}: no copy of the old store can be kept: {error.strerror}") from None
        return self.stamp()

    def _stamp(self, database: Database) -> Stamp:
        [(token,)] = database.execute("SELECT token FROM stamp")
        status = self.path.stat()
        return Stamp(token, status.st_size, status.st_mtime_ns)

    def read(self) -> Contents | None:
        """The history, and the record of the latest plan's clinic. None if there is no plan."""
        with self._transaction(writing=False) as database:
            if (verdict := database.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
                raise StoreError(f"{self.path}: the store of plans is damaged: {verdict}. Put a copy in its place")
            if not (entries := tables.read_entries(database)):
                return None
            plan = tables.read_plan(database, entries[-1], self.path)
            return Contents(
                self._stamp(database), History(entries), tables.read_record(database, entries[-1].clinic, plan)
            )

    def plan(self, entry: Entry) -> Plan:
        with self._connection() as database:
            return tables.read_plan(database, entry, self.path)

    def record(self, entry: Entry) -> Record:
        """The record of the clinic whose last plan this is."""
        with self._transaction(writing=False) as database:
            return tables.read_record(database, entry.clinic, tables.read_plan(database, entry, self.path))

    def source(self, digest: str) -> Source | None:
        with self._connection() as database:
            return tables.read_source(database, digest)

    def state(self, digest: str) -> State:
        with self._connection() as database:
            return tables.read_state(database, digest, self.path)

    def write(
        self, seen: Contents | None, entries: list[Entry], record: Record, source: tuple[Source, State] | None = None
    ) -> Contents:
        """Write the record as it now is, and the last entry if it is new, with its plan and file.

        All is written in one transaction, and only if the store is still as it was `seen`.
        """
        entry = entries[-1]
        is_new = seen is None or entry.number > seen.history.latest.number
        blobs = (
            [encoding.instance_blob(record.plan.instance), encoding.result_blob(record.plan.result)] if is_new else []
        )
        with self._transaction() as database:
            [(token, plans)] = database.execute("SELECT token, (SELECT count(*) FROM plans) FROM stamp")
            if (token != seen.stamp.token) if seen else plans:
                raise StaleError("The record has just been changed from elsewhere. Nothing was changed; try again.")
            stored: Record | None
            if seen and seen.history.latest.clinic == entry.clinic:
                stored = seen.record
            else:
                stored = (
                    tables.read_record(database, entry.clinic, record.plan) if entry.clinic < entry.number else None
                )
            if source:
                tables.add_source(database, *source)
            if is_new:
                tables.add_plan(database, entry, *blobs)
            tables.write_record(database, entry.clinic, stored, record)
            [(token,)] = database.execute("SELECT hex(randomblob(16))")
            database.execute("UPDATE stamp SET token = ?", (token,))
        return Contents(self.stamp()._replace(token=token), History(entries), record)
