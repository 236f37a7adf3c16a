"""Reading an Excel workbook, in time proportional to the filled cells of the sheets that are asked for."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..._instance.errors import missing_extra
from .books import Book, Filled, Merged, check_packing, refusal
from .cells import Cell, as_shown

try:
    import openpyxl
    from openpyxl.styles.numbers import BUILTIN_FORMATS_MAX_SIZE
    from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser
except ImportError:
    raise missing_extra("an Excel workbook", "clinic") from None

MAX_EMPTY_TAGS = 500_000
_TAGS_PER_VALUE = 16
_EMPTY_CELL = re.compile(rb'<c r="[A-Z]+\d+"[^<>]*(?:/>|></c>|><v ?/></c>)(?=<c r=|</row>)')
_EMPTY_ROW = re.compile(rb'<row r="\d+"[^<>]*(?:/>|></row>)(?=<row r=|</sheetData>)')


class Xlsx(Book):
    """openpyxl's worksheets make an object for every cell of a range, so only its parser is used."""

    def __init__(self, data: bytes, path: Path) -> None:
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no data
            self._book: Any = openpyxl.load_workbook(_without_empty_cells(data, path), read_only=True, keep_links=False)
        super().__init__(path, [sheet.title for sheet in self._book.worksheets])

    def contents(self, name: str) -> Iterator[Filled | Merged]:
        book, sheet = self._book, self._book[name]
        with sheet._get_source() as source, warnings.catch_warnings(action="ignore"):
            parser = _Parser(
                source, sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats
            )
            for _, cells in parser.parse():
                for cell in cells:
                    if cell["value"] is not None:
                        yield Filled(cell["row"] - 1, cell["column"] - 1, self._value(cell))
        for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
            yield Merged(merged.min_row - 1, merged.max_row - 1, merged.min_col - 1, merged.max_col - 1)

    def _value(self, cell: dict[str, Any]) -> Cell:
        styles = self._book._cell_styles
        number = styles[cell["style_id"]].numFmtId if cell["style_id"] < len(styles) else 0
        own = number >= BUILTIN_FORMATS_MAX_SIZE
        return as_shown(cell["value"], self._book._number_formats[number - BUILTIN_FORMATS_MAX_SIZE] if own else "")


class _Parser(WorkSheetParser):
    def parse_cell(self, element: Any) -> Any:
        cell = super().parse_cell(element)
        if cell["value"] is None and cell["data_type"] == "n" and element.find(FORMULA_TAG) is not None:
            cell["value"] = "#FORMULA"
        return cell


def _without_empty_cells(data: bytes, path: Path) -> io.BytesIO:
    """A formatted block is stored as empty cells. A pattern drops them far quicker than an XML parser reads them."""
    slim = io.BytesIO()
    tags = values = 0
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(slim, "w") as new:
        check_packing(old, len(data), path)
        for entry in old.infolist():
            content = old.read(entry)
            if entry.filename.endswith(".xml"):
                content = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", content))
                tags += content.count(b"<")
                values += sum(map(content.count, (b"</v>", b"</t>", b":v>", b":t>")))
            new.writestr(entry.filename, content)
    if tags - _TAGS_PER_VALUE * values > MAX_EMPTY_TAGS:
        raise refusal(path, f"it has more empty cells and styles than the limit of {MAX_EMPTY_TAGS:,}")
    return slim
