"""The store's schema, as the named steps that build it. A store of version n has had the first n.

A step that has been released is never changed. A new store is an empty one that has had them all.
"""

from collections.abc import Callable
from pathlib import Path

from .tables import Database
from .version_1 import read_into_record

_PAST_PACKET = """clinic INTEGER, position INTEGER, patient TEXT, id TEXT NOT NULL, name TEXT NOT NULL,
    services TEXT NOT NULL, ideal TEXT NOT NULL, earliest TEXT NOT NULL, latest TEXT NOT NULL, date TEXT, fate TEXT,
    why TEXT, PRIMARY KEY (clinic, patient, position)"""


def keep_plans(database: Database, path: Path) -> None:
    """Version 1: each accepted plan, with the calls that were still to make."""
    for statement in (
        "CREATE TABLE sources (digest TEXT PRIMARY KEY, name TEXT NOT NULL, workbook BLOB)",
        """CREATE TABLE plans (
            number INTEGER PRIMARY KEY, accepted TEXT NOT NULL, kind TEXT NOT NULL, cause TEXT NOT NULL,
            note TEXT NOT NULL, previous INTEGER REFERENCES plans, returns_to INTEGER REFERENCES plans,
            source TEXT REFERENCES sources, outcome TEXT NOT NULL, edit TEXT NOT NULL, calls BLOB NOT NULL,
            instance BLOB NOT NULL, result BLOB NOT NULL)""",
        "CREATE TABLE called (plan INTEGER REFERENCES plans, patient TEXT, PRIMARY KEY (plan, patient))",
    ):
        database.execute(statement)


def keep_a_record(database: Database, path: Path) -> None:
    """Version 2: beside the plans, what was asked for, what happened, and what people were told."""
    for statement in (
        "ALTER TABLE plans RENAME TO old_plans",
        "ALTER TABLE sources RENAME TO old_sources",
        """CREATE TABLE sources (
            digest TEXT PRIMARY KEY, name TEXT NOT NULL, workbook BLOB, mark TEXT, instance BLOB NOT NULL,
            identities TEXT NOT NULL)""",
        """CREATE TABLE plans (
            number INTEGER PRIMARY KEY, clinic INTEGER NOT NULL, accepted TEXT NOT NULL, kind TEXT NOT NULL,
            cause TEXT NOT NULL, note TEXT NOT NULL, author TEXT NOT NULL, previous INTEGER REFERENCES plans,
            returns_to INTEGER REFERENCES plans, takes_back INTEGER REFERENCES plans, source TEXT REFERENCES sources,
            outcome TEXT NOT NULL, revision INTEGER NOT NULL, changes TEXT NOT NULL, identities TEXT NOT NULL,
            instance BLOB NOT NULL, result BLOB NOT NULL)""",
        """CREATE TABLE clinics (
            clinic INTEGER PRIMARY KEY REFERENCES plans, since TEXT NOT NULL, kept_from TEXT NOT NULL,
            reached_date TEXT NOT NULL, reached_time INTEGER NOT NULL)""",
        "CREATE TABLE patients (clinic INTEGER, patient TEXT, details TEXT NOT NULL, PRIMARY KEY (clinic, patient))",
        """CREATE TABLE appointments (
            clinic INTEGER, position INTEGER, date TEXT NOT NULL, start INTEGER NOT NULL, patient TEXT,
            service TEXT NOT NULL, care_unit TEXT NOT NULL, operator TEXT NOT NULL, duration INTEGER NOT NULL,
            uid TEXT NOT NULL, id TEXT NOT NULL, packets TEXT NOT NULL, expected INTEGER NOT NULL,
            missed INTEGER NOT NULL, confirmed INTEGER NOT NULL, PRIMARY KEY (clinic, patient, position))""",
        f"CREATE TABLE served ({_PAST_PACKET})",
        f"CREATE TABLE closed ({_PAST_PACKET})",
        """CREATE TABLE told (
            clinic INTEGER, audience TEXT, person TEXT, last TEXT NOT NULL, before TEXT,
            PRIMARY KEY (clinic, audience, person))""",
        "CREATE TABLE stamp (token TEXT NOT NULL)",
        "INSERT INTO stamp VALUES (hex(randomblob(16)))",
    ):
        database.execute(statement)
    read_into_record(database, path)
    for table in ("called", "old_plans", "old_sources"):
        database.execute(f"DROP TABLE {table}")


MIGRATIONS: tuple[Callable[[Database, Path], None], ...] = (keep_plans, keep_a_record)
