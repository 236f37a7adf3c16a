"""Finding a clinic's sheets, their headers and their rows, wherever people put them."""

import re
import warnings
from collections.abc import Collection, Iterator, Mapping, Sequence
from difflib import get_close_matches
from pathlib import Path
from typing import NamedTuple

from ..._model.declaration import Table
from ..._model.instance import TABLES
from ..draft import Draft
from .amounts import base_of
from .cells import Cell
from .grids import Grid, column_letters, squeezed
from .headings import Heading, heading

SETTINGS_SHEET, GUIDE_SHEET = "Settings", "Read me"
_REMARKS = ("note", "notes", "comment", "comments", "remark", "remarks", "help", "readme")
_TOTALS = ("total", "totals", "grandtotal", "sum", "totale", "totali", "somma", "summe", "gesamt", "gesamtsumme")
_BARE_UNITS = {("first", "days"): "days"}
_NEWER = 3
"""The format version from which a near miss of one of our sheets or columns is only warned of.

A planner's own sheet may happen to resemble one that came later, and their workbook must still open.
"""
_NEWER_SHEETS = {table.sheet for table in TABLES if table.since >= _NEWER}


class Page(NamedTuple):
    """A sheet under the name that its file gives it."""

    label: str
    grid: Grid

    def place(self, row: int, column: int) -> str:
        return f"{self.label}, cell {column_letters(column)}{row + 1}"


class SheetRow(NamedTuple):
    """One row under a header, whose cells can be asked for by field."""

    page: Page
    number: int
    columns: Mapping[str, int]
    headings: Mapping[str, Heading]
    header: int

    def cell(self, field: str) -> Cell:
        cells = self.page.grid[self.number]
        return cells[index] if (index := self.columns.get(field, len(cells))) < len(cells) else None

    def place(self, field: str) -> str:
        return self.page.place(self.number, self.columns.get(field, 0))


def match_sheets(names: Collection[str], draft: Draft) -> dict[str, str]:
    """The file's own name for each of our sheets. Others are ignored, though never silently."""
    ours = {squeezed(name).rstrip("s"): name for name in (SETTINGS_SHEET, *(table.sheet for table in TABLES))}
    found: dict[str, str] = {}
    for name in names:
        if (sheet := ours.get(_stem(name))) and found.setdefault(sheet, name) != name:
            draft.fault(name, f"this and {found[sheet]} are both the sheet {sheet}; remove one")
    for name in names:
        if _stem(name) not in ours and squeezed(Path(name).stem) not in _REMARKS:
            near = get_close_matches(_stem(name), [key for key, sheet in ours.items() if sheet not in found], 1, 0.75)
            meant = f"; did you mean '{ours[near[0]]}'?" if near else ""
            if near and ours[near[0]] not in _NEWER_SHEETS:
                draft.fault(name, f"unknown sheet{meant}")
            else:
                cause = f"not one of the clinic's sheets, so it is ignored{meant}"
                warnings.warn(f"{draft.path}, {name}: {cause}", stacklevel=1)
    for sheet in (SETTINGS_SHEET, "Services", "Patients"):
        if sheet not in found:
            draft.fault(f"sheet {sheet}", "it is missing; 'ncd-hybrid template' writes an example with every sheet")
    return found


def _stem(name: str) -> str:
    return squeezed(name.lower().removesuffix(".csv")).rstrip("s")


def rows(page: Page, table: Table, draft: Draft) -> list[SheetRow] | None:
    """The rows under the header, or None if the header is not usable."""
    grid = page.grid
    if not (filled := _filled(grid)):
        return []
    header = _header(grid, filled, table)
    headings = {each.field: each for each in _headings(grid[header], table).values()}
    if table.sheet in _NEWER_SHEETS and all(column.field not in headings for column in table.columns[:2]):
        lacking = " or ".join(f"'{column.heading}'" for column in table.columns[:2])
        warnings.warn(f"{draft.path}, {page.label}: it has no column {lacking}, so it is ignored", stacklevel=1)
        return []
    columns = _columns(page, header, table, draft)
    if columns is None:
        return None
    if filled[-1] > header and _is_total(grid[filled[-1]]):
        warnings.warn(f"{draft.path}, {page.place(filled.pop(), 0)}: a row of totals, so it is ignored", stacklevel=1)
    found = []
    for number in filled:
        row = SheetRow(page, number, columns, headings, header)
        blank = all(row.cell(field) is None for field in columns)
        if number < header and len(columns) > 1 and all(row.cell(field) is not None for field in columns):
            warnings.warn(f"{draft.path}, {page.place(number, 0)}: above the header, so it is ignored", stacklevel=1)
        if number > header and not blank and grid[number] != grid[header]:
            for index in _unheaded(grid[number], grid[header]):
                draft.fault(
                    page.place(number, index), f"'{grid[number][index]}' stands in a column that has no heading"
                )
            found.append(row)
    return found


def header_of(grid: Grid, table: Table) -> tuple[int, Mapping[str, int]] | None:
    """The number of the header's row, and the column of each field that it names. An empty sheet has none."""
    if not (filled := _filled(grid)):
        return None
    header = _header(grid, filled, table)
    return header, {each.field: index for index, each in _headings(grid[header], table).items()}


def _filled(grid: Grid) -> list[int]:
    return [number for number, cells in enumerate(grid) if cells and any(cell is not None for cell in cells)]


def _header(grid: Grid, filled: Sequence[int], table: Table) -> int:
    return max(filled[:50], key=lambda n: len({each.field for each in _headings(grid[n], table).values()}))


def _headings(cells: Sequence[Cell], table: Table) -> dict[int, Heading]:
    return {index: found for index, cell in enumerate(cells) if cell is not None and (found := heading(cell, table))}


def _is_total(cells: Sequence[Cell]) -> bool:
    """Is this a row of totals: a word such as "Total", and otherwise only sums?"""
    label, *sums = (cell for cell in cells if cell is not None)
    return squeezed(label) in _TOTALS and all(re.fullmatch(r"[-+\d.,:eE ]+\w*|#FORMULA|=.*", str(n)) for n in sums)


def _unheaded(cells: Sequence[Cell], header: Sequence[Cell]) -> Iterator[int]:
    """The columns in which a row has a value and the header has nothing.

    Those before the first heading may be an index.
    """
    first = next(index for index, cell in enumerate(header) if cell is not None)
    return (i for i in range(first, len(cells)) if cells[i] is not None and (i >= len(header) or header[i] is None))


def _columns(page: Page, header: int, table: Table, draft: Draft) -> dict[str, int] | None:
    cells = page.grid[header]
    known, units = _headings(cells, table), {column.field: column.unit for column in table.columns}
    columns: dict[str, int] = {}
    usable = True
    for index, (field, unit, _, unread) in known.items():
        place = page.place(header, index)
        if columns.setdefault(field, index) != index:
            draft.fault(place, f"the column '{cells[index]}' is there twice")
        if unit and base_of(unit) != (units[field] or _BARE_UNITS.get((field, unit))):
            draft.fault(place, f"the column '{cells[index]}' cannot be in {unit}")
        if unread:
            warnings.warn(f"{draft.path}, {place}: '{unread}' in the heading is not read", stacklevel=1)
    missing = {squeezed(column.heading): column for column in table.columns if column.field not in columns}
    for index, cell in enumerate(cells):
        if cell is not None and index not in known and squeezed(cell) not in _REMARKS:
            near = get_close_matches(squeezed(cell), missing, 1, 0.7)
            if near and missing[near[0]].since < _NEWER:
                column = missing.pop(near[0])
                columns[column.field] = index
                draft.fault(page.place(header, index), f"unknown column '{cell}'; did you mean '{column.heading}'?")
            elif columns:
                cause = f"column '{cell}' is ignored" + (f"; is '{missing[near[0]].heading}' meant?" if near else "")
                warnings.warn(f"{draft.path}, {page.place(header, index)}: {cause}", stacklevel=1)
    if table.field == "decisions" and not columns.keys() & {"packet", "step"}:
        draft.fault(f"{page.label}, row {header + 1}", "the column 'Packet' is missing")
        usable = False
    for column in missing.values():
        if column.field not in table.defaults and not column.far_end_of:
            draft.fault(f"{page.label}, row {header + 1}", f"the column '{column.heading}' is missing")
            usable = False
    return columns if usable else None
