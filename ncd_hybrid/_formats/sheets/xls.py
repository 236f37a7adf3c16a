"""Reading a workbook of Excel 97-2003."""

import datetime
import io
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..._instance.errors import InputError, missing_extra
from .books import Book, Filled, Merged
from .cells import Cell, as_shown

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

    def contents(self, name: str) -> Iterator[Filled | Merged]:
        sheet = self._book.sheet_by_name(name)
        for row in range(sheet.nrows):
            for column, kind in enumerate(sheet.row_types(row)):
                if kind not in (xlrd.XL_CELL_EMPTY, xlrd.XL_CELL_BLANK):
                    yield Filled(row, column, self._value(sheet.cell(row, column)))
        for top, bottom, left, right in sheet.merged_cells:
            yield Merged(top, bottom - 1, left, right - 1)

    def _value(self, cell: Any) -> Cell:
        book = self._book
        match cell.ctype:
            case xlrd.XL_CELL_ERROR:
                return str(xlrd.error_text_from_code[cell.value])
            case xlrd.XL_CELL_BOOLEAN:
                return bool(cell.value)
            case xlrd.XL_CELL_DATE if cell.value <= 1:
                return datetime.timedelta(days=cell.value)
            case xlrd.XL_CELL_DATE:
                date: datetime.datetime = xlrd.xldate_as_datetime(cell.value, book.datemode)
                return date
            case xlrd.XL_CELL_NUMBER:
                pattern = book.format_map[book.xf_list[cell.xf_index].format_key].format_str
                return as_shown(int(cell.value) if cell.value.is_integer() else cell.value, pattern or "")
        return str(cell.value)
