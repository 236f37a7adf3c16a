"""Joining a file with the page's clinic, row by row and field by field, against the state that the file came from."""

from collections.abc import Collection
from dataclasses import replace
from typing import Any, NamedTuple

from ..._formats.tables import starting_on
from ..._model.instance import SETTINGS, Instance
from ..._model.records import key_of
from .names import NAMING, Name, Renaming, names_in
from .rows import TABLE, RowKey, Rows, differing_fields, in_words, rows_of, with_rows, written

_SHIFTS = ("weekly_shifts", "dated_shifts")
_DEFINING = {"patient": ("patients",), "service": ("services",), "pathway": ("steps",), "operator": _SHIFTS}
"""The tables that bring each kind of name into the clinic."""
_WHOLE = (*_SHIFTS, "decisions", "pins", "single_packets")
"""The tables in which fields from two sides would make a row that neither meant."""


class State(NamedTuple):
    """A clinic as stated, and the identities of its names."""

    instance: Instance
    identities: Renaming


class Conflict(NamedTuple):
    """Something that the page and the file both changed, each in its own way.

    The planner's choice goes by its `what`.
    """

    what: str
    on_page: str
    in_file: str
    takes_file: bool


class Merged(NamedTuple):
    """The outcome of a merge. `renaming` leads from the page's names to those of the instance."""

    instance: Instance
    renaming: Renaming
    conflicts: list[Conflict]


def merged(base: State, page: State, file: State, from_file: Collection[str]) -> Merged:
    """Merge a file with the page. What only one side changed is kept.

    A conflict goes the page's way, unless it is among those `from_file`.
    """
    return _Merge(base, page, file, from_file).result()


def distance(one: State, other: State) -> int:
    """The number of rows and fields in which two states differ."""
    ours = rows_of(one.instance)
    theirs = rows_of(other.instance, one.instance, other.identities.then(one.identities.inverse()))

    def apart(key: RowKey) -> int:
        left, right = ours.get(key, ()), theirs.get(key, ())
        if len(left) == len(right) == 1:
            return len(differing_fields(key[0], left[0], right[0]))
        return len(set(left) ^ set(right))

    settings = sum(getattr(one.instance, each.field) != getattr(other.instance, each.field) for each in SETTINGS)
    return settings + sum(apart(key) for key in {**ours, **theirs} if ours.get(key) != theirs.get(key))


class _Merge:
    """One three-way merge, which works in the page's days and names."""

    def __init__(self, base: State, page: State, file: State, from_file: Collection[str]) -> None:
        self._base, self._page, self._file, self._from_file = base, page, file, from_file
        self._conflicts: list[Conflict] = []
        self._of_base, self._of_file = (each.identities.then(page.identities.inverse()) for each in (base, file))
        self._base_rows = rows_of(base.instance, page.instance, self._of_base)
        self._page_rows = rows_of(page.instance)
        self._file_rows = rows_of(file.instance, page.instance, self._of_file)

    def result(self) -> Merged:
        rows = {key: self._rows(key) for key in {**self._page_rows, **self._file_rows}}
        rows = self._with_their_names({key: own for key, own in rows.items() if own})
        renaming = self._new_names(rows)
        instance = with_rows(self._page.instance, rows, renaming)
        sides = (self._base.instance, self._page.instance, self._file.instance)
        settings = {
            s.field: self._value(f"Settings: {s.heading}", *(getattr(side, s.field) for side in sides))
            for s in SETTINGS
        }
        if (start := settings.pop("start_date")) != instance.start_date:
            instance = starting_on(instance, start)
        return Merged(replace(instance, **settings), renaming, self._conflicts)

    def _chooses_file(self, what: str, on_page: object, in_file: object) -> bool:
        ours, theirs = ("nothing" if each is None else str(each) for each in (on_page, in_file))
        self._conflicts.append(Conflict(what, ours, theirs, what in self._from_file))
        return what in self._from_file

    def _value(self, what: str, base: Any, page: Any, file: Any) -> Any:
        if file in (base, page):
            return page
        return file if page == base or self._chooses_file(what, page, file) else page

    def _rows(self, key: RowKey) -> tuple[Any, ...]:
        base, page, file = (rows.get(key, ()) for rows in (self._base_rows, self._page_rows, self._file_rows))
        if set(file) in (set(base), set(page)):
            return page
        if set(page) == set(base):
            return file
        table = key[0]
        if len(page) == len(file) == 1 and len(base) <= 1 and table not in _WHOLE:
            return (self._fields(table, base[0] if base else None, page[0], file[0]),)
        what = f"{TABLE[table].sheet}: {self._words(table, base or page)}"
        return (
            file
            if self._chooses_file(what, *(self._words(table, side) or "removed" for side in (page, file)))
            else page
        )

    def _fields(self, table: str, base: Any, page: Any, file: Any) -> Any:
        """Merge one row field by field. If both sides added it, it counts as having had every field empty."""
        taken, instance = {}, self._page.instance
        ours, theirs = (written(instance, table, [row])[0] for row in (page, file))
        fields = differing_fields(table, page, file)
        which = in_words(instance, table, {field: cell for field, cell in ours.items() if field not in fields})
        for column in (column for column in TABLE[table].columns if column.field in fields):
            field = column.field
            was = getattr(base, field) if base else TABLE[table].defaults.get(field)
            what = f"{TABLE[table].sheet}: {column.heading}, in the row with {which}"
            if getattr(file, field) != was and (
                getattr(page, field) == was or self._chooses_file(what, ours.get(field), theirs.get(field))
            ):
                taken[field] = getattr(file, field)
        row = replace(page, **taken)
        if table == "enrolments" and row.end is not None and row.end < row.start:
            what = f"{TABLE[table].sheet}: {which}"
            return file if self._chooses_file(what, self._words(table, [page]), self._words(table, [file])) else page
        return row

    def _words(self, table: str, rows: Collection[Any]) -> str:
        instance = self._page.instance
        return " / ".join(in_words(instance, table, row) for row in written(instance, table, rows))

    def _with_their_names(self, rows: Rows) -> Rows:
        """The rows, with any name that one side removed and the other has new rows about.

        That may be a patient, a service, a pathway or an operator.
        """
        for kind in _DEFINING:
            defined = {name for key in rows if key[0] in _DEFINING[kind] for name in _named(key, rows, kind)}
            for name in sorted({name for key in rows for name in _named(key, rows, kind)} - defined):
                on_page = any(
                    k[0] in _DEFINING[kind] and name in _named(k, self._page_rows, kind) for k in self._page_rows
                )
                side = self._page_rows if on_page else self._file_rows
                options = ("keeps them, with new rows about them", "removes them")
                what = f"The {kind} {self._page.instance._shown(name) if kind == 'patient' else name}"
                if self._chooses_file(what, *(options if on_page else reversed(options))) == on_page:
                    rows = {key: own for key, own in rows.items() if name not in _named(key, rows, kind)}
                else:
                    rows = rows | {
                        key: side[key] for key in side if key not in rows and name in _named(key, side, kind)
                    }
        return rows

    def _new_names(self, rows: Rows) -> Renaming:
        """The names that the file has corrected. A patient's key follows from their row."""
        in_base = {self._of_base.of(name): name[2] for name in names_in(self._base.instance)}
        in_file = {self._of_file.of(name): name[2] for name in names_in(self._file.instance)}
        names: dict[Name, str] = {key: name for key, name in in_file.items() if in_base.get(key) != name}
        for (table, key), own in rows.items():
            if table == "patients":
                assert isinstance(key, tuple)
                names["patient", "", key[0]] = key_of(own[0])
        return Renaming({key: name for key, name in names.items() if name != key[2]})


def _named(key: RowKey, rows: Rows, kind: str) -> set[str]:
    """The names of one kind that a key's rows hold."""
    table, own = key
    if table == "patients":
        return {own[0]} if kind == "patient" and isinstance(own, tuple) else set()
    cells = (getattr(row, field) for row in rows[key] for field, its in NAMING.get(table, {}).items() if its == kind)
    return {name for cell in cells for name in (cell if isinstance(cell, tuple) else (cell,)) if name}
