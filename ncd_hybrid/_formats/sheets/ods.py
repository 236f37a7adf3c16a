"""Reading an OpenDocument spreadsheet. A run of equal rows or cells is stored once, and only filled runs are spread."""

import io
import re
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from itertools import product
from pathlib import Path
from typing import Any

from ..._instance.errors import missing_extra
from .books import Book, Filled, Merged, check_packing, refusal
from .cells import Cell

try:
    import odfdo
except ImportError:
    raise missing_extra("an .ods workbook", "clinic") from None

MAX_REPEATED = 1_000_000


class Ods(Book):
    def __init__(self, data: bytes, path: Path) -> None:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            check_packing(archive, len(data), path)
        body: Any = odfdo.Document(io.BytesIO(data)).body
        self._tables = {table.name: table for table in body.tables}
        super().__init__(path, list(self._tables))

    def contents(self, name: str) -> Iterator[Filled | Merged]:
        top = repeated = 0
        for row in self._tables[name].xpath("descendant::table:table-row"):
            left, height = 0, _count(row, "rows-repeated")
            for cell in row.children:
                width = _count(cell, "columns-repeated")
                if cell.tag == "table:table-cell" and (value := _value(cell)) is not None:
                    repeated += height * width - 1
                    if repeated > MAX_REPEATED:
                        raise refusal(self._path, f"sheet {name} repeats more cells than the limit of {MAX_REPEATED:,}")
                    yield from (Filled(top + r, left + c, value) for r, c in product(range(height), range(width)))
                    if (rows := _count(cell, "rows-spanned")) > 1:
                        yield Merged(top, top + rows - 1, left, left + _count(cell, "columns-spanned") - 1)
                left += width
            top += height


def _count(element: Any, what: str) -> int:
    return int(element.get_attribute_string(f"table:number-{what}") or 1)


def _value(cell: Any) -> Cell:
    """A number that is shown with leading zeros or with words is taken as it is shown."""
    shown = "\n".join(paragraph.inner_text for paragraph in cell.get_elements("text:p"))
    value = cell.value
    if isinstance(value, int | float | Decimal) and not re.search(r"^0\d|[^\W\deE]|%", shown):
        return float(value) if isinstance(value, Decimal) else value
    if value is None or isinstance(value, int | float | Decimal | str):
        return shown or (str(value) if value else None)
    moment: Cell = value
    return moment
