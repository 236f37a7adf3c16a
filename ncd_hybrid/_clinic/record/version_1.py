"""A store of version 1 as a record. It held only plans, so the past is what each showed until the next took over."""

import datetime
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from pathlib import Path

from ..._model.due import series_of
from ..._model.result import Change
from . import changes as record_changes
from . import encoding, tables
from .files import changes_between, is_another_clinic
from .history import Entry, History
from .merge import State
from .moments import first_open
from .names import Renaming, identities_after
from .plan import Booking, Plan
from .record import Record
from .respelling import respelling
from .standing import Standing
from .succession import succeeded
from .tables import Database, Source
from .told import Told, diaries

_MERGED = ", with the changes made on the page"
"""The last words of a plan's cause, if its clinic is not just what its file stated."""


def read_into_record(database: Database, path: Path) -> None:
    """Fill the record's tables from the tables `old_plans`, `old_sources` and `called`."""
    entries: list[Entry] = []
    last: Plan | None = None
    for (number,) in database.execute("SELECT number FROM old_plans ORDER BY number").fetchall():
        last = _add_plan(database, number, last, entries, path)
    for entry in {entry.clinic: entry for entry in entries}.values():
        lineage = History(entries).lineage_of(entry)
        tables.write_record(database, entry.clinic, None, _record(database, lineage, path))


def _add_plan(database: Database, number: int, last: Plan | None, entries: list[Entry], path: Path) -> Plan:
    columns = "accepted, kind, cause, note, previous, returns_to, source, outcome, instance, result"
    [row] = database.execute(f"SELECT {columns} FROM old_plans WHERE number = ?", (number,))
    accepted, kind, cause, note, previous, returns_to, digest, outcome, *blobs = row
    plan = Plan(encoding.blob_instance(blobs[0], path), encoding.blob_result(blobs[1], path), Renaming())
    clinic, identities = number, plan.identities
    changes: tuple[record_changes.ClinicChange, ...] = ()
    if returns_to:
        clinic, identities = entries[returns_to - 1].clinic, entries[returns_to - 1].identities
    elif last and not (kind == "fresh" and is_another_clinic(last.instance, plan.instance)):
        answers = dict.fromkeys(_corrected(last, plan), True)
        renaming, _ = respelling(last.instance, plan.instance, answers)
        clinic, identities = entries[-1].clinic, identities_after(last.identities, renaming, number)
        changes = changes_between(last.instance, plan.instance, renaming)
    plan = Plan(plan.instance, plan.result, identities)
    source = digest if kind in ("file", "fresh") else None
    if source:
        [(name, workbook)] = database.execute("SELECT name, workbook FROM old_sources WHERE digest = ?", (source,))
        earlier = next((each.source for each in reversed(entries) if each.source), None)
        as_read = tables.read_state(database, earlier, path) if earlier and cause.endswith(_MERGED) else None
        tables.add_source(database, Source(source, name, workbook), as_read or State(plan.instance, identities))
    entries.append(
        Entry(
            *(number, clinic, datetime.datetime.fromisoformat(accepted), kind, cause, note, "", previous, returns_to),
            *(None, source, outcome, plan.result.revision, changes, identities),
        )
    )
    tables.add_plan(database, entries[-1], *blobs)
    return plan


def _corrected(old: Plan, new: Plan) -> Iterator[tuple[str, str]]:
    """The old and new names that a planner gave with a file. Calendar events outlast them, and so show them."""
    before, after = (Plan(plan.instance, plan.result, Renaming()) for plan in (old, new))
    known = {booking.uid: booking for booking in before.bookings}
    for booking in (booking for booking in after.bookings if booking.uid in known):
        was = known[booking.uid]
        if was.patient != booking.patient:
            yield was.patient, booking.patient
        if len(was.packets) == len(booking.packets) == 1 and was.packets != booking.packets:
            one = old.instance._due.series.get(series_of(was.patient, was.packets[0]))
            other = new.instance._due.series.get(series_of(booking.patient, booking.packets[0]))
            if one and other:
                yield from ((one.step.pathway, other.step.pathway), (one.step.name, other.step.name))
            else:
                yield was.packets[0], booking.packets[0]


def _record(database: Database, lineage: Sequence[Entry], path: Path) -> Record:
    """The record after some plans.

    A return put an earlier plan in force as if it had always been, so no time passes first.
    """
    record = None
    for entry in lineage:
        plan = tables.read_plan(database, entry, path)
        if record is None or (entry.kind == "fresh" and not plan.clock.start_date):
            record = Record.beginning_with(plan)
        else:
            if not entry.returns_to:
                record = record.at(record.now(entry.accepted))
            if entry.kind in ("change", "file"):
                record = record.at(first_open(plan.instance, plan.result))
            record = succeeded(Standing(record, 0), plan, "tidied", 0).standing.record
        record = replace(record, told=_told(database, entry.number, record, path))
    assert record
    return record


def _told(database: Database, number: int, record: Record, path: Path) -> Told:
    """What people knew under a plan.

    Patients knew it but for its calls, unless they were marked as called. Operators lacked its last moves.
    """
    plan, planned = record.plan, diaries(record.ahead)
    [(blob,)] = database.execute("SELECT calls FROM old_plans WHERE number = ?", (number,))
    called = database.execute("SELECT patient FROM called WHERE plan = ?", (number,))
    of_patients = diaries(_before(encoding.blob_result(blob, path).changes, record))
    of_operators = diaries(_before([change for change in plan.result.changes if change.before], record))
    known = {p: own for p, own in of_patients.items() if p[0] == "patient"}
    known |= {p: own for p, own in of_operators.items() if p[0] == "operator"}
    return Told(known).marked((("patient", plan.identities("patient", name)) for (name,) in called), planned)


def _before(changes: Iterable[Change], record: Record) -> list[Booking]:
    """The bookings that are ahead, with these changes undone."""
    bookings = {booking.uid: booking for booking in record.ahead}
    for change in changes:
        if change.after:
            bookings.pop(record.plan.booking(change.after).uid, None)
        if change.before:
            booking = record.plan.booking(change.before)
            bookings[booking.uid] = booking
    return sorted(bookings.values())
