"""A planner's own cells, which are no part of an instance, carried into a newly written workbook."""

import re
import warnings
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path

from ..._model.declaration import Table
from ..._model.errors import InputError
from ..._model.instance import TABLES, Instance
from ..draft import Draft
from . import settings
from .cells import Cell, Lines
from .grids import Grid, Sheet, squeezed
from .layout import GUIDE_SHEET, SETTINGS_SHEET, Page, SheetRow, header_of, match_sheets
from .reader import read_with_origins

Places = Mapping[str, Sequence[int | None]]
"""For each table and each of its new rows, the number of the original row that it once was, if any."""

_LONGEST_NAME = 31
_OWN = "Your own column. It is not read."


def with_own_cells(
    sheets: Sequence[Sheet],
    book: Mapping[str, Grid],
    path: Path,
    as_read: Instance,
    places_in: Callable[[Instance], Places],
) -> list[Sheet]:
    """`sheets` state a clinic that began as this `book`. Values are carried, but not formulas or formatting.

    `as_read` is what was made of the book at the time. A release before format version 4 passed over the patients'
    numbers and dates of birth, so those columns are then the planner's own.
    """
    with warnings.catch_warnings(action="ignore"):
        original, origins = read_with_origins(book, path)
        names = match_sheets(book, Draft(path))
    places, tables = places_in(original), {table.sheet: table for table in TABLES}
    guide = next((name for name in book if squeezed(name) == squeezed(GUIDE_SHEET)), None)
    ours = []
    for sheet in sheets:
        if (table := tables.get(sheet.name)) and sheet.name in names:
            unread = _filled(original) - _filled(as_read) if table.field == "patients" else set()
            grid = book[names[sheet.name]]
            sheet = _table(sheet, table, grid, origins.get(table.field, []), places[table.field], unread)
        elif sheet.name == SETTINGS_SHEET:
            sheet = _settings(sheet, Page(SETTINGS_SHEET, book[names[SETTINGS_SHEET]]))
        elif sheet.name == GUIDE_SHEET and guide:
            sheet = _guide(sheet, book[guide])
        ours.append(sheet)
    own = [name for name in book if name != guide and name not in names.values()]
    return [*ours, *(_own_sheet(book, name) for name in own)]


def _filled(instance: Instance) -> set[str]:
    return {field for field in ("number", "born") if any(getattr(patient, field) for patient in instance.patients)}


def _table(
    sheet: Sheet, table: Table, grid: Grid, origins: Sequence[SheetRow], places: Sequence[int | None], unread: set[str]
) -> Sheet:
    """A table's sheet with the planner's columns, their rows that hold nothing of ours, and their titles."""
    if (found := header_of(grid, table)) is None:
        return sheet
    header, read = found
    if origins:
        read = origins[0].columns
    taken = {index for field, index in read.items() if field not in unread}
    below = range(header + 1, len(grid))
    filled = {index for row in grid[header:] for index, cell in enumerate(row) if cell is not None}
    columns = sorted(filled - taken)

    def own(number: int | None) -> list[Cell]:
        return [None if number is None else _cell(grid[number], index) for index in columns]

    def heading(index: int) -> str:
        theirs = str(_cell(grid[header], index) or "Notes")
        return f"Your {theirs}" if squeezed(theirs) in map(squeezed, sheet.headings) else theirs

    rows = [
        [*cells, *own(None if place is None else origins[place].number)]
        for cells, place in zip(sheet.rows, places, strict=True)
    ]
    remarks = (n for n in below if any(grid[n]) and all(_cell(grid[n], index) is None for index in read.values()))
    return sheet._replace(
        title=_title(sheet.title, grid[:header]),
        headings=[*sheet.headings, *map(heading, columns)],
        rows=[*rows, *([*[None] * len(sheet.headings), *own(number)] for number in remarks)],
        notes=[*sheet.notes, *[_OWN] * len(columns)],
        choices=[*sheet.choices, *[None] * len(columns)],
    )


def _settings(sheet: Sheet, page: Page) -> Sheet:
    """The Settings sheet with the planner's columns, their rows that are no setting, and how they write dates."""
    name_column, value_column, first = settings.layout(page)
    helps = {*settings.HELP.values(), settings.HEADINGS[-1]}
    grid = [[None if cell in helps else cell for cell in row] for row in page.grid]
    filled = {index for row in grid[max(0, first - 1) :] for index, cell in enumerate(row) if cell is not None}
    columns = sorted(filled - {name_column, value_column})
    theirs = {settings.named(_cell(row, name_column)): row for row in grid[first:]}
    rows: Grid = []
    for name, value, text in sheet.rows:
        row = theirs.get(str(name), [])
        value = _cell(row, value_column) if name == "Date order" else value
        rows.append([name, value, text, *(_cell(row, index) for index in columns)])
    ours = {row[0] for row in sheet.rows}
    for row in grid[first:]:
        if (name := settings.named(_cell(row, name_column))) not in ours:
            words = [None, None] if name else [_cell(row, name_column), _cell(row, value_column)]
            cells = [*words, None, *(_cell(row, index) for index in columns)]
            rows += [cells] if any(cell is not None for cell in cells) else []
    headings = (str((first and _cell(grid[first - 1], index)) or "Notes") for index in columns)
    return sheet._replace(
        title=_title(sheet.title, grid[: max(0, first - 1)]), headings=[*sheet.headings, *headings], rows=rows
    )


def _guide(sheet: Sheet, grid: Grid) -> Sheet:
    """The first sheet with the lines that are the planner's: those on no topic of ours, and any cell beside ours."""
    topics = {sheet.title, sheet.headings[0], *(row[0] for row in sheet.rows), *(table.sheet for table in TABLES)}
    own = (_joined(row[2:] if row and row[0] in topics else row) for row in grid)
    own = (line.removeprefix("Yours; ") for line in own if line)
    rows: Grid = [["Yours", line] for line in own]
    return sheet._replace(rows=[*sheet.rows, *rows])


def _title(ours: str, above: Grid) -> str:
    return _joined(cell for row in above for cell in row) or ours


def _joined(cells: Iterable[Cell]) -> str:
    return "; ".join(str(cell) for cell in cells if cell is not None)


def _own_sheet(book: Mapping[str, Grid], name: str) -> Sheet:
    try:
        grid = book[name] or [[]]
    except InputError as error:
        grid = [["This sheet could not be copied"], [str(error)]]
    width = max(map(len, grid))
    first, *rest = ([_cell(row, index) for index in range(width)] for row in grid)
    headings = ["" if cell is None else str(cell) for cell in first]
    return Sheet(re.sub(r"[\\/*?:\[\]]", "_", name)[:_LONGEST_NAME], headings, rest)


def _cell(row: Sequence[Cell], index: int) -> Cell:
    cell = row[index] if index < len(row) else None
    return "\n".join(cell.lines) if isinstance(cell, Lines) else cell
