"""A clinic's rows under the keys that say which row of one state is which of another, and edits between states."""

from collections import defaultdict
from collections.abc import Hashable, Iterable, Iterator, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from ..._formats.json.native import read_row, write_row
from ..._formats.json.nodes import Node
from ..._formats.tables import starting_on
from ..._model.clock import Clock
from ..._model.instance import TABLES, Instance
from ..._model.records import key_of
from ..._model.validation import faults, row_key
from .names import Renaming

RowKey = tuple[str, Hashable]
"""A table, and what tells a row from its others."""

Rows = dict[RowKey, tuple[Any, ...]]
"""A clinic's rows by key. A key has one row, except that an operator's shifts of one day go together."""

TABLE = {table.field: table for table in TABLES}
_DEPENDENT = ("pins", "decisions", "absences", "missed", "closures", "providers", "availabilities", "history")
"""The tables whose rows only say something about other rows."""


def key_in(table: str, row: Any) -> RowKey:
    if table == "weekly_shifts":
        return table, (row.weekday, row.care_unit, row.operator)
    if table == "dated_shifts":
        return table, (row.day, row.care_unit, row.operator)
    if table == "decisions" and row.decision in ("done", "skip"):
        return table, (row.patient, row.packet)
    return table, key(row) if (key := row_key(table)) else row


def rows_of(instance: Instance, like: Instance | None = None, renaming: Renaming | None = None) -> Rows:
    """An instance's rows, under other names, and in the days of the instance that they are to be `like`."""
    if like and like.start_date and like.start_date != instance.start_date:
        instance = starting_on(instance, like.start_date)
    renaming = renaming or Renaming()
    found: dict[RowKey, list[Any]] = defaultdict(list)
    for table in TABLE:
        for stated in dict.fromkeys(getattr(instance, table)):
            row = renaming.row(table, stated)
            found[_key_under(renaming, table, row)].append(row)
    return {key: tuple(own) for key, own in found.items()}


def _key_under(renaming: Renaming, table: str, renamed: Any) -> RowKey:
    """A row's key under a renaming. A patient's own row keeps its name and number, so its key is renamed apart."""
    return (table, (renaming("patient", key_of(renamed)),)) if table == "patients" else key_in(table, renamed)


def with_rows(instance: Instance, rows: Rows, renaming: Renaming | None = None) -> Instance:
    found: dict[str, list[Any]] = {table: [] for table in TABLE}
    for (table, _), own in rows.items():
        found[table] += [renaming.row(table, row) for row in own] if renaming else own
    tables: dict[str, Any] = {table: tuple(own) for table, own in found.items()}
    return replace(instance, **tables)


class Edit(NamedTuple):
    """What one key's rows were and became, as our JSON has them. Their days are dates, so they outlast a roll."""

    table: str
    before: list[dict[str, Any]]
    after: list[dict[str, Any]]


def edits(old: Instance, new: Instance, renaming: Renaming | None = None) -> list[Edit]:
    """The edits that lead from the old instance's tables to the new one's, once both have the same names."""
    before, after = rows_of(old, new, renaming), rows_of(new)
    changed = (key for key in {**before, **after} if set(before.get(key, ())) != set(after.get(key, ())))
    found = [Edit(k[0], written(new, k[0], before.get(k, ())), written(new, k[0], after.get(k, ()))) for k in changed]
    return sorted(found, key=lambda edit: list(TABLE).index(edit.table))


def written(instance: Instance, table: str, rows: Iterable[Any]) -> list[dict[str, Any]]:
    """Rows as our JSON has them. Without a calendar, days and times stay numbers."""
    clock = Clock(instance.start_date)
    return [write_row(row, TABLE[table], clock) for row in rows]


def read(instance: Instance, table: str, rows: Iterable[Mapping[str, Any]]) -> list[Any]:
    clock = Clock(instance.start_date)
    return [read_row(Node(row, Path("an earlier change")), TABLE[table], clock) for row in rows]


def edited(instance: Instance, own: Iterable[Edit]) -> Instance:
    """The instance with some edits made again.

    A row that has since been changed gets just the fields that the edit changed. One that has gone stays gone.
    """
    rows = rows_of(instance)
    for table, before, after in (
        (e.table, read(instance, e.table, e.before), read(instance, e.table, e.after)) for e in own
    ):
        key = key_in(table, (before or after)[0])
        present = rows.get(key, ())
        if len(before) == len(after) == 1 and len(present) <= 1:
            changed = {field: getattr(after[0], field) for field in differing_fields(table, before[0], after[0])}
            rows[key] = tuple(replace(row, **changed) for row in present)
        elif table in ("weekly_shifts", "dated_shifts"):
            rows[key] = tuple(dict.fromkeys((*(row for row in present if row not in before), *after)))
        else:
            rows[key] = tuple(after)
    return with_rows(instance, rows)


def places_in(original: Instance, instance: Instance, renaming: Renaming) -> dict[str, list[int | None]]:
    """For each row of each table, the number of the row of an earlier state that it once was, if any."""
    if instance.start_date and original.start_date:
        original = starting_on(original, instance.start_date)
    places = {}
    for table in TABLE:
        rows = [renaming.row(table, row) for row in getattr(original, table)]
        same = {row: number for number, row in enumerate(rows)}
        keys = {_key_under(renaming, table, row): number for number, row in enumerate(rows)}
        if table == "patients":  # a number that was only the planner's own column when the file was read
            keys = {(table, (renaming("patient", row.name),)): number for number, row in enumerate(rows)} | keys
        places[table] = [same.get(row, keys.get(key_in(table, row))) for row in getattr(instance, table)]
    return places


def differing_fields(table: str, one: Any, other: Any) -> list[str]:
    return [c.field for c in TABLE[table].columns if getattr(one, c.field) != getattr(other, c.field)]


def without_loose_ends(instance: Instance) -> tuple[Instance, list[str]]:
    """The instance without the rows that name something that it does not have, and what was wrong with each."""
    causes = []
    while loose := [fault for fault in faults(instance) if fault.table in _DEPENDENT]:
        causes += [f"A row of {TABLE[fault.table].sheet} is left out: {fault.cause}." for fault in loose]
        gone = {(fault.table, fault.row) for fault in loose}
        tables: dict[str, Any] = {
            table: tuple(row for n, row in enumerate(getattr(instance, table)) if (table, n) not in gone)
            for table in {fault.table for fault in loose}
        }
        instance = replace(instance, **tables)
    return instance, list(dict.fromkeys(causes))


def in_words(instance: Instance, table: str, row: Mapping[str, Any]) -> str:
    """A written row as its sheet's headings and cells."""

    def cells() -> Iterator[str]:
        for column in (column for column in TABLE[table].columns if column.field in row):
            cell = row[column.field]
            cell = instance._shown(cell) if column.field == "patient" else cell
            yield f"{column.heading}: {', '.join(cell) if isinstance(cell, list) else cell}"

    return "; ".join(cells())
