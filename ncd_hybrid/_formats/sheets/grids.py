"""Sheets as grids of cells, and CSV files as sheets."""

import codecs
import csv
import datetime
import io
import re
import warnings
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from ..._model.errors import InputError
from ..._model.spelling import tidy
from ..contents import is_workbook, refuse_others
from ..files import decode, read_bytes
from .cells import Cell, Lines, Unreadable

Grid = list[list[Cell]]
"""Rows as they stand in the file. Text is tidied, and an empty cell is None."""

_DELIMITERS = ",;\t|"
_FORMULA = r"'*[=+\-@\t\r]"


class Sheet(NamedTuple):
    """A table to be written. `notes` explain the headings, and `choices` list what a column may hold.

    What is typed into the `text_columns` stays text, as a phone number must.
    """

    name: str
    headings: Sequence[str]
    rows: Grid
    title: str = ""
    notes: Sequence[str] = ()
    choices: Sequence[str | None] = ()
    text_columns: Sequence[int] = ()


def cleaned(cell: Cell) -> Cell:
    """A cell with its text tidied, and without the _x000D_ by which Excel writes a carriage return."""
    if not isinstance(cell, str) or isinstance(cell, Unreadable):
        return cell
    text = re.sub("_x000[DA]_", "\n", cell.replace("_x0009_", " "), flags=re.IGNORECASE) if "_x" in cell else cell
    lines = [line for line in map(tidy, text.split("\n")) if line]
    return Lines(lines) if len(lines) > 1 else "".join(lines) or None


def without_controls(text: str) -> str:
    return re.sub("[\x00-\x08\x0b-\x1f\ufffe\uffff]", "\ufffd", text)


def column_letters(index: int) -> str:
    return (column_letters(index // 26 - 1) if index >= 26 else "") + chr(ord("A") + index % 26)


def read_csv(path: Path, encoding: str | None, headings: set[str]) -> Grid:
    """Read a CSV file. Its delimiter is the one under which some row has most of the (squeezed) `headings`."""
    text = _text(path, encoding)

    def score(delimiter: str) -> int:
        lines = (line.split(delimiter) for line in text.split("\n", 100)[:100])
        return max(len(headings.intersection(map(squeezed, line))) for line in lines)

    delimiter = max(_DELIMITERS, key=lambda each: (score(each), text.count(each)))
    text = re.sub(f'(?m)(?<=")[ \xa0]+(?={re.escape(delimiter)}|$)', "", text)
    reader = csv.reader(io.StringIO(text), delimiter=delimiter, skipinitialspace=True, strict=True)
    grid: Grid = []
    try:
        for row in reader:
            grid.append([cleaned(_unguarded(cell)) for cell in row])
    except csv.Error as error:
        raise InputError(f"{path}, row {len(grid) + 1}: not valid CSV ({error}); is a quote left open?") from None
    if all(cell is None for row in grid for cell in row):
        warnings.warn(f"{path}: the file is empty, without even its headings; did saving it fail?", stacklevel=1)
    return grid


def _unguarded(cell: str) -> str:
    """A text without the apostrophe that guards it against being a formula, or the ="..." that keeps its zeros."""
    if re.match(f"'{_FORMULA}", cell):
        return cell[1:]
    return cell[2:-1] if re.fullmatch('="[^"]*"', cell) else cell


def _text(path: Path, encoding: str | None) -> str:
    data = read_bytes(path)
    if is_workbook(data):
        raise InputError(f"{path}: this is a workbook, in spite of its extension; open it, and save it as CSV")
    refuse_others(data, path)
    try:
        return decode(data, path, encoding)
    except InputError:
        if encoding or data.startswith((codecs.BOM_UTF8, codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
            raise
    text = decode(data, path, "latin-1")
    try:
        text = text.encode("latin-1").decode("cp1252")
    except UnicodeError:
        raise InputError(f"{path}: not UTF-8 text; set 'Encoding' in Settings, for example to cp850") from None
    sample = re.findall(r"\w*[^\x00-\x7f]\w*", text)[0]
    warnings.warn(
        f"{path}: not UTF-8, so read as Windows-1252; if '{sample}' looks wrong, set 'Encoding' in Settings",
        stacklevel=1,
    )
    return text


def is_encoding(name: str) -> bool:
    try:
        return b"a".decode(codecs.lookup(name).name) == "a"
    except UnicodeError:
        return name.lower().startswith("utf")
    except (LookupError, ValueError):
        return False


def squeezed(heading: object) -> str:
    """A heading or a sheet's name, without its case, spacing, punctuation, or a remark in brackets."""
    return re.sub(r"\(.*?\)|[\W_]", "", str(heading).casefold())


def csv_text(sheet: Sheet) -> str:
    """A sheet as CSV.

    Text that a spreadsheet would run as a formula gets an apostrophe. The byte-order mark is for Excel.
    """

    def shown(cell: Cell) -> Cell:
        if isinstance(cell, datetime.time):
            return f"{cell:%H:%M}"
        return f"'{cell}" if isinstance(cell, str) and re.match(_FORMULA, cell.lstrip(" ")) else cell

    text = io.StringIO()
    csv.writer(text).writerows([sheet.headings, *(map(shown, row) for row in sheet.rows)])
    return f"\ufeff{text.getvalue()}"
