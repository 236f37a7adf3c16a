"""Reading an Excel workbook, in time proportional to the filled cells of the sheets that are asked for."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from pathlib import Path
from typing import Any

from ..._model.errors import missing_extra
from .books import Book, Filled, MergedCells, check_packing, refusal
from .cells import UNCALCULATED, Cell, error_value
from .number_formats import as_shown

try:
    import openpyxl
    from openpyxl.styles.numbers import BUILTIN_FORMATS, BUILTIN_FORMATS_MAX_SIZE
    from openpyxl.worksheet._reader import FORMULA_TAG, VALUE_TAG, WorkSheetParser
except ImportError:
    raise missing_extra("an Excel workbook", "clinic") from None

MAX_EMPTY_TAGS = 500_000
_TAGS_PER_VALUE = 16
_EMPTY_CELL = re.compile(rb'<c r="[A-Z]+\d+"[^<>]*(?:/>|></c>|><v ?/></c>)(?=<c r=|</row>)')
_EMPTY_ROW = re.compile(rb'<row r="\d+"[^<>]*(?:/>|></row>)(?=<row r=|</sheetData>)')
_TO_BE_CALCULATED = re.compile(rb"""<(?:\w+:)?calcPr [^>]*fullCalcOnLoad=["'](?:1|true)""")
_STRICT = {
    b"http://purl.oclc.org/ooxml/spreadsheetml/main": b"http://schemas.openxmlformats.org/spreadsheetml/2006/main",
    b"http://purl.oclc.org/ooxml/officeDocument/": b"http://schemas.openxmlformats.org/officeDocument/2006/",
}
"""The namespaces of Strict Open XML. In all that we read, it differs from the usual kind only in these."""


class Xlsx(Book):
    """An .xlsx workbook. openpyxl's worksheets make an object for every cell of a range, so only its parser is used."""

    def __init__(self, data: bytes, path: Path) -> None:
        simplified = zipfile.ZipFile(slim := _simplified(data, path))
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions, which hold no data
            self._book: Any = openpyxl.load_workbook(slim, read_only=True, keep_links=False)
        parts = (simplified.read(name) for name in simplified.namelist() if name.endswith("workbook.xml"))
        self._calculated = not any(map(_TO_BE_CALCULATED.search, parts))
        super().__init__(path, [sheet.title for sheet in self._book.worksheets])

    def contents(self, name: str) -> Iterator[Filled | MergedCells]:
        book, sheet = self._book, self._book[name]
        with sheet._get_source() as source, warnings.catch_warnings(action="ignore"):
            parser = _Parser(
                source, sheet._shared_strings, True, book.epoch, book._date_formats, book._timedelta_formats
            )
            parser.calculated = self._calculated
            for _, cells in parser.parse():
                for cell in cells:
                    if cell["value"] is not None:
                        yield Filled(cell["row"] - 1, cell["column"] - 1, self._value(cell))
        for merged in parser.merged_cells.mergeCell if parser.merged_cells else ():
            yield MergedCells(merged.min_row - 1, merged.max_row - 1, merged.min_col - 1, merged.max_col - 1)

    def _value(self, cell: dict[str, Any]) -> Cell:
        styles = self._book._cell_styles
        number = styles[cell["style_id"]].numFmtId if cell["style_id"] < len(styles) else 0
        own = number - BUILTIN_FORMATS_MAX_SIZE
        return as_shown(cell["value"], self._book._number_formats[own] if own >= 0 else BUILTIN_FORMATS.get(number, ""))


class _Parser(WorkSheetParser):
    calculated = True
    """Whether the stored values of formulas can be trusted. A library that cannot calculate stores 0 or nothing."""

    def parse_cell(self, element: Any) -> Any:
        kind, stored = element.get("t", "n"), element.findtext(VALUE_TAG)
        if kind == "d" and re.search(r"T.*[-+Z]", stored or ""):  # openpyxl would drop the zone
            element.set("t", "str")
        cell = super().parse_cell(element)
        if kind == "e" and stored:
            cell["value"] = error_value(stored)
        elif element.find(FORMULA_TAG) is not None:
            empty_text = kind in ("str", "inlineStr") and (stored == "" or cell["value"] is not None)
            if (not stored and not empty_text) or (stored in ("", "0") and not self.calculated):
                cell["value"] = UNCALCULATED
        return cell


def _simplified(data: bytes, path: Path) -> io.BytesIO:
    """The workbook in the usual namespaces, and without empty cells.

    A pattern drops those far quicker than a parser reads them.
    """
    slim = io.BytesIO()
    tags = values = 0
    with zipfile.ZipFile(io.BytesIO(data)) as old, zipfile.ZipFile(slim, "w") as new:
        check_packing(old, len(data), path)
        for entry in old.infolist():
            content = old.read(entry)
            if entry.filename.endswith((".xml", ".rels")):
                for strict, usual in _STRICT.items():
                    content = content.replace(strict, usual)
                content = _EMPTY_ROW.sub(b"", _EMPTY_CELL.sub(b"", content))
                tags += content.count(b"<")
                values += sum(map(content.count, (b"</v>", b"</t>", b":v>", b":t>")))
            new.writestr(entry.filename, content)
    if tags - _TAGS_PER_VALUE * values > MAX_EMPTY_TAGS:
        raise refusal(path, f"it has more empty cells and styles than the limit of {MAX_EMPTY_TAGS:,}")
    return slim
