"""A planner's own columns and sheets, which are no part of an instance, carried into a newly written workbook."""

import re
import warnings
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

from ..._instance.errors import InputError
from ..._instance.instance import Instance
from ..draft import Draft
from ..tables import TABLES, Table, starting_on
from .cells import Cell, Lines
from .grids import Grid, Sheet, squeezed
from .layout import GUIDE, Row, match_sheets
from .reader import read_with_origins

_LONGEST_NAME = 31


def with_own_cells(sheets: Sequence[Sheet], instance: Instance, book: Mapping[str, Grid], path: Path) -> list[Sheet]:
    """`sheets` state the instance, which began as this `book`. Values are carried, but not formulas or formatting."""
    with warnings.catch_warnings(action="ignore"):
        original, origins = read_with_origins(book, path)
        read = set(match_sheets(book, Draft(path)).values())
    if original.start_date and instance.start_date:
        original = starting_on(original, instance.start_date)
    tables = {table.sheet: table for table in TABLES}
    ours = [
        _with_columns(sheet, table, instance, original, origins.get(table.field, []))
        if (table := tables.get(sheet.name))
        else sheet
        for sheet in sheets
    ]
    return [*ours, *(_own_sheet(book, name) for name in book if name not in read and squeezed(name) != squeezed(GUIDE))]


def _with_columns(sheet: Sheet, table: Table, instance: Instance, original: Instance, origins: list[Row]) -> Sheet:
    """A row that has been changed, as by a discharge, is known by the fields that it must have."""
    if not origins:
        return sheet
    header, taken = origins[0].page.grid[origins[0].header], origins[0].columns.values()
    columns = [index for index, cell in enumerate(header) if cell is not None and index not in taken]
    required = [column.field for column in table.columns if column.field not in table.defaults]

    def essentials(record: Any) -> tuple[Any, ...]:
        return tuple(getattr(record, field) for field in required)

    records = getattr(instance, table.field)
    same = dict(zip(getattr(original, table.field), origins, strict=True))
    changed = {essentials(record): same[record] for record in same.keys() - set(records)}

    def own(record: Any) -> list[Cell]:
        row = same.get(record) or changed.get(essentials(record))
        cells = row.page.grid[row.number] if row else []
        return [_shown(cells[index]) if index < len(cells) else None for index in columns]

    return sheet._replace(
        headings=[*sheet.headings, *(str(header[index]) for index in columns)],
        rows=[[*cells, *own(record)] for cells, record in zip(sheet.rows, records, strict=True)],
        notes=[*sheet.notes, *["Your own column. It is not read."] * len(columns)],
        choices=[*sheet.choices, *[None] * len(columns)],
    )


def _own_sheet(book: Mapping[str, Grid], name: str) -> Sheet:
    try:
        grid = book[name] or [[]]
    except InputError as error:
        grid = [["This sheet could not be copied"], [str(error)]]
    width = max(map(len, grid))
    first, *rest = ([*map(_shown, row), *[None] * (width - len(row))] for row in grid)
    headings = ["" if cell is None else str(cell) for cell in first]
    return Sheet(re.sub(r"[\\/*?:\[\]]", "_", name)[:_LONGEST_NAME], headings, rest)


def _shown(cell: Cell) -> Cell:
    return "\n".join(cell.lines) if isinstance(cell, Lines) else cell
