"""Reading an OpenDocument spreadsheet. A run of equal rows or cells is stored once, and only filled runs are spread."""

import datetime
import io
import re
import zipfile
from collections.abc import Iterator
from itertools import product
from pathlib import Path
from typing import Any

from ..._model.errors import InputError, missing_extra
from .books import Book, Filled, MergedCells, check_packing, refusal
from .cells import UNCALCULATED, Cell, error_value
from .number_formats import moment, rounded, without_noise

try:
    import odfdo
except ImportError:
    raise missing_extra("an .ods workbook", "clinic") from None

MAX_REPEATED = 1_000_000
_BARE_TIME = re.compile(r"(?i)\d\d?[:.]\d\d(?::\d\d)?(?: ?[ap]m)?")
_DURATION = re.compile(r"P(?:(\d+)D)?T?(?:(\d+)H)?(?:(\d+)M)?(?:(\d+(?:\.\d+)?)S)?")
_COPY_OF_A_LINK = re.compile("'.*'#.*")


class Ods(Book):
    def __init__(self, data: bytes, path: Path) -> None:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_packing(archive, len(data), path)
        body: Any = odfdo.Document(io.BytesIO(data)).body
        tables = {table.get_attribute_string("table:name"): table for table in body.xpath("table:table")}
        self._tables = {name: table for name, table in tables.items() if name and not _COPY_OF_A_LINK.fullmatch(name)}
        if body.tag != "office:spreadsheet":
            raise InputError(f"{path}: this is an OpenDocument file, but no spreadsheet")
        super().__init__(path, list(self._tables))

    def contents(self, name: str) -> Iterator[Filled | MergedCells]:
        top = repeated = 0
        for row in self._tables[name].xpath("descendant::table:table-row"):
            left, height = 0, _count(row, "rows-repeated")
            for cell in row.children:
                width = _count(cell, "columns-repeated")
                if (value := _value(cell)) is not None:
                    repeated += height * width - 1
                    if repeated > MAX_REPEATED:
                        raise refusal(self._path, f"sheet {name} repeats more cells than the limit of {MAX_REPEATED:,}")
                    yield from (Filled(top + r, left + c, value) for r, c in product(range(height), range(width)))
                if (span := (_count(cell, "rows-spanned"), _count(cell, "columns-spanned"))) != (1, 1):
                    yield MergedCells(top, top + span[0] - 1, left, left + span[1] - 1)
                left += width
            top += height


def _count(element: Any, what: str) -> int:
    return int(element.get_attribute_string(f"table:number-{what}") or 1)


def _value(cell: Any) -> Cell:
    stored, paragraphs = cell.get_attribute_string, cell.get_elements("text:p")
    shown = "\n".join(paragraph.inner_text for paragraph in paragraphs)
    if stored("calcext:value-type") == "error":
        return error_value(shown)
    if stored("table:formula") and not paragraphs and stored("office:string-value") is None:
        results = (stored(f"office:{kind}") for kind in ("date-value", "time-value", "boolean-value"))
        if not any(results) and not float(stored("office:value") or 0):
            return UNCALCULATED
    match stored("office:value-type"):
        case "float" | "currency" | "percentage":
            return _number(without_noise(float(stored("office:value"))), shown)
        case "date":
            value = datetime.datetime.fromisoformat(stored("office:date-value"))
            return moment(value, not _BARE_TIME.fullmatch(shown), bool(re.search(r"\d:\d|^$", shown)))
        case "time":
            return _duration(stored("office:time-value"), shown)
        case "boolean":
            return bool(stored("office:boolean-value") == "true")
    return shown or stored("office:string-value") or None


def _number(value: float, shown: str) -> Cell:
    """A number's cell.

    One that is shown with leading zeros, words or groups is taken as it is shown, but never as rounded.
    """
    numbers = re.findall(r"\d+(?:[.,]\d+)?", shown)
    if len(numbers) == 1 and not isinstance(value, int) and "%" not in shown:
        if numbers[0].isdecimal():
            return rounded(shown, value)
        shown = shown.replace(numbers[0], str(abs(value)))
    return shown if re.search(r"^0\d|[^\W\deE]|%|\d[-:)]", shown) else value


def _duration(stored: str, shown: str) -> Cell:
    """A time's cell.

    A computed one has more decimals than libraries take, and may have a date's whole days in its hours.
    """
    if not (found := _DURATION.fullmatch(stored)):
        return shown or stored
    days, hours, minutes, seconds = (float(part or 0) for part in found.groups())
    length = datetime.timedelta(days=days, hours=hours, minutes=minutes, seconds=round(seconds, 3))
    return length % datetime.timedelta(days=1) if length.days > 365 else length
