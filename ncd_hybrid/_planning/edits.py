"""The rows that a change adds to a clinic's tables and removes from them, so that it can be found again or undone."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from .._formats.json.native import read_row, write_row
from .._formats.json.nodes import Node
from .._formats.tables import TABLES, Table, starting_on
from .._instance.clock import Clock
from .._instance.decisions import PacketNames
from .._instance.instance import Instance
from .._instance.validation import identity

Rows = Mapping[str, Sequence[dict[str, Any]]]
"""For some tables, rows as our JSON has them. Their days are dates, so they outlast a roll."""


@dataclass(frozen=True)
class Edit:
    added: Rows = field(default_factory=dict)
    removed: Rows = field(default_factory=dict)

    def __len__(self) -> int:
        return sum(map(len, (*self.added.values(), *self.removed.values())))

    def reversed(self) -> "Edit":
        return Edit(self.removed, self.added)

    def applied_to(self, instance: Instance) -> Instance:
        """A row that is there already is not added, even if it has been edited since, as a patient's may be."""
        tables: dict[str, Any] = {}
        for table in self._tables():
            gone = set(_records(self.removed, table, instance))
            kept = [record for record in getattr(instance, table.field) if record not in gone]
            there = {identity(table.field, record) for record in kept}
            new = (r for r in _records(self.added, table, instance) if identity(table.field, r) not in there)
            tables[table.field] = (*kept, *new)
        return replace(instance, **tables)

    def part_in(self, instance: Instance) -> "Edit":
        """The rows that it added and are still there, and those that it removed and are still gone."""
        added, removed, clock = {}, {}, Clock(instance.start_date)
        for table in self._tables():
            there = set(getattr(instance, table.field))
            if rows := [r for r in _records(self.added, table, instance) if r in there]:
                added[table.field] = [write_row(record, table, clock) for record in rows]
            if rows := [r for r in _records(self.removed, table, instance) if r not in there]:
                removed[table.field] = [write_row(record, table, clock) for record in rows]
        return Edit(added, removed)

    def lines(self, instance: Instance) -> Iterator[tuple[str, str, str]]:
        """For each row: whether it is added or removed, its sheet, and its cells in words."""
        names = PacketNames(instance) if "decisions" in {*self.added, *self.removed} else None
        for table in self._tables():
            for verb, rows in (("Removed", self.removed), ("Added", self.added)):
                for row in rows.get(table.field, ()):
                    packet = instance._due.find(row["patient"], row["packet"]) if "packet" in row else None
                    yield (
                        verb,
                        table.sheet,
                        _in_words(row | {"packet": names.of(packet)} if names and packet else row, table),
                    )

    def _tables(self) -> list[Table]:
        return [table for table in TABLES if table.field in self.added or table.field in self.removed]


def difference(old: Instance, new: Instance) -> Edit:
    """Of their tables. Their settings are no part of it."""
    if old.start_date and new.start_date and old.start_date != new.start_date:
        old = starting_on(old, new.start_date)
    return Edit(_only_in(new, old), _only_in(old, new))


def _only_in(one: Instance, other: Instance) -> Rows:
    found, clock = {}, Clock(one.start_date)
    for table in TABLES:
        theirs = set(getattr(other, table.field))
        if rows := [write_row(record, table, clock) for record in getattr(one, table.field) if record not in theirs]:
            found[table.field] = rows
    return found


def _records(rows: Rows, table: Table, instance: Instance) -> list[Any]:
    clock = Clock(instance.start_date)
    return [read_row(Node(row, Path("an earlier change")), table, clock) for row in rows.get(table.field, ())]


def _in_words(row: Mapping[str, Any], table: Table) -> str:
    cells = ((column.heading, row[column.field]) for column in table.columns if column.field in row)
    return "; ".join(
        f"{heading}: {', '.join(cell) if isinstance(cell, list | tuple) else cell}" for heading, cell in cells
    )
