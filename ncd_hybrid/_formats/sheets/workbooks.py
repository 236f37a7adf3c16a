"""Writing sheets as an Excel workbook."""

import datetime
import io
from collections.abc import Iterable
from typing import Any

from ..._model.errors import missing_extra
from .grids import Sheet, column_letters, without_controls

try:
    import openpyxl
    from openpyxl.comments import Comment
    from openpyxl.styles import Alignment, Font, PatternFill
    from openpyxl.worksheet.datavalidation import DataValidation
except ImportError:
    raise missing_extra("an Excel workbook", "clinic") from None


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
        if index in sheet.text_columns:
            page.column_dimensions[letters].number_format = "@"
        if sheet.notes:
            cell.comment = Comment(sheet.notes[index], "ncd-hybrid", height=90, width=280)
        if sheet.choices and (choices := sheet.choices[index]):
            page.add_data_validation(DataValidation("list", choices, sqref=f"{letters}{header + 1}:{letters}5000"))
