"""Excel workbooks as grids of cells, and back."""

import datetime
import io
import warnings
import zipfile
from collections.abc import Iterable
from pathlib import Path
from typing import Any

from .._problem.errors import InputError, missing_extra
from .files import MAX_BYTES
from .grids import Grid, Sheet, cleaned, column_letters, without_controls

try:
    import openpyxl
    from openpyxl.comments import Comment
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.worksheet.datavalidation import DataValidation
except ImportError:
    raise missing_extra("an Excel workbook", "clinic") from None


def read_workbook(data: bytes, path: Path) -> dict[str, Grid]:
    try:
        if sum(entry.file_size for entry in zipfile.ZipFile(io.BytesIO(data)).infolist()) > MAX_BYTES:
            raise InputError(f"{path}: unpacked, it is larger than the limit of {MAX_BYTES >> 30} GiB")
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no data
            values, typed = (openpyxl.load_workbook(io.BytesIO(data), data_only=only) for only in (True, False))
    except InputError:
        raise
    except Exception as error:  # a damaged file raises whatever its damage leads to
        raise InputError(f"{path}: not an Excel workbook that can be read ({error}); save it again as .xlsx") from None
    return {sheet.title: _grid(sheet, typed[sheet.title]) for sheet in values.worksheets}


def _grid(sheet: Any, typed: Any) -> Grid:
    """Only the cells that exist are visited: one formatted far corner would make a billion."""
    cells = {place: cleaned(cell.value) for place, cell in sheet._cells.items()}
    for place, cell in typed._cells.items():
        if cell.data_type == "f" and cells.get(place) is None and sheet.cell(*place).data_type == "n":
            cells[place] = "#FORMULA"
    for merged in sheet.merged_cells.ranges:  # a name merged down several rows is meant for each
        for row in range(merged.min_row + 1, merged.max_row + 1) if merged.min_col == merged.max_col else ():
            cells[row, merged.min_col] = cells.get((merged.min_row, merged.min_col))
    filled = sorted((place, value) for place, value in cells.items() if value is not None)
    grid: Grid = [[] for _ in range(filled[-1][0][0] if filled else 0)]
    for (row, column), value in filled:
        grid[row - 1] += [*[None] * (column - 1 - len(grid[row - 1])), value]
    return grid


def workbook_bytes(sheets: Iterable[Sheet]) -> bytes:
    book = openpyxl.Workbook()
    book.remove(book.worksheets[0])
    for sheet in sheets:
        page = book.create_sheet(sheet.name)
        if sheet.title:
            page.cell(1, 1, sheet.title).font = Font(italic=True, color="56616F")
        header = 3 if sheet.title else 1
        for row, cells in enumerate([sheet.headings, *sheet.rows], header):
            for column, value in enumerate(cells, 1):
                _fill(page.cell(row, column), value)
        _dress(page, sheet, header)
    data = io.BytesIO()
    book.save(data)
    return data.getvalue()


def _fill(cell: Any, value: object) -> None:
    cell.value = without_controls(value) if isinstance(value, str) else value
    if isinstance(value, str):
        cell.data_type, cell.number_format = "s", "@"  # never a formula, even when it is edited
    elif isinstance(value, datetime.date | datetime.time):
        cell.number_format = "hh:mm" if isinstance(value, datetime.time) else "yyyy-mm-dd"
    cell.alignment = _LEFT


_LEFT = Alignment(horizontal="left")


def _dress(page: Any, sheet: Sheet, header: int) -> None:
    page.freeze_panes = f"A{header + 1}"
    page.print_title_rows = f"{header}:{header}"
    page.page_setup.orientation, page.page_setup.fitToHeight = "landscape", 0
    page.sheet_properties.pageSetUpPr.fitToPage = True
    if not sheet.title:
        page.auto_filter.ref = page.dimensions
    for index, heading in enumerate(sheet.headings):
        cell, letters = page.cell(header, index + 1), column_letters(index)
        cell.font, cell.fill = Font(bold=True, color="FFFFFF"), PatternFill("solid", fgColor="1F5FA8")
        widest = max(len(str(text)) for text in (heading, *(row[index] for row in sheet.rows[:500])))
        page.column_dimensions[letters].width = min(110, max(12, widest + 4))
        if sheet.notes:
            cell.comment = Comment(sheet.notes[index], "ncd-hybrid", height=90, width=280)
        if sheet.choices and (choices := sheet.choices[index]):
            page.add_data_validation(DataValidation("list", choices, sqref=f"{letters}{header + 1}:{letters}5000"))
