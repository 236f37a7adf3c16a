"""Reading a workbook of Excel 97-2003."""

import datetime
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..._model.errors import InputError, missing_extra
from .books import Book, Filled, MergedCells
from .cells import Cell, error_value
from .number_formats import as_shown

try:
    import xlrd
except ImportError:
    raise missing_extra("an .xls workbook", "clinic") from None


class Xls(Book):
    def __init__(self, data: bytes, path: Path) -> None:
        if "EncryptedPackage".encode("utf-16-le") in data:
            raise InputError(f"{path}: the workbook has a password; save it without one")
        self._book: Any = xlrd.open_workbook(
            file_contents=data, logfile=io.StringIO(), formatting_info=True, on_demand=True, ragged_rows=True
        )
        super().__init__(path, self._book.sheet_names())

    def contents(self, name: str) -> Iterator[Filled | MergedCells]:
        sheet = self._book.sheet_by_name(name)
        for row in range(sheet.nrows):
            filled = any(value != "" for value in sheet.row_values(row))
            for column, kind in enumerate(sheet.row_types(row)):
                if filled and kind == xlrd.XL_CELL_TEXT and not sheet.cell_value(row, column):
                    self.doubt(
                        name, row, column, "a formula that shows nothing, or was never calculated, is read as empty"
                    )
                if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    yield Filled(row, column, self._value(sheet.cell(row, column)))
        for top, bottom, left, right in sheet.merged_cells:
            yield MergedCells(top, bottom - 1, left, right - 1)

    def _value(self, cell: Any) -> Cell:
        book = self._book
        pattern = book.format_map[book.xf_list[cell.xf_index].format_key].format_str or ""
        match cell.ctype:
            case xlrd.XL_CELL_ERROR:
                return error_value(xlrd.error_text_from_code[cell.value])
            case xlrd.XL_CELL_BOOLEAN:
                return bool(cell.value)
            case xlrd.XL_CELL_DATE if cell.value <= 1:
                return datetime.timedelta(days=cell.value)
            case xlrd.XL_CELL_DATE:
                return as_shown(xlrd.xldate_as_datetime(cell.value, book.datemode), pattern)
            case xlrd.XL_CELL_NUMBER:
                return as_shown(cell.value, pattern)
        return as_shown(str(cell.value), pattern)
