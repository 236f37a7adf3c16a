"""The columns Number and Born of the Patients sheet. Before format version 4, those could be a planner's own."""

import datetime
import re
import warnings
from collections.abc import Callable

from ..._model.spelling import letters
from ..draft import Draft
from . import cells, dates
from .cells import Cell
from .layout import SheetRow

_SINCE = 4
_EXCEL_EPOCH = datetime.date(1899, 12, 30)


def birth_date(cell: Cell, order: str | None) -> datetime.date:
    """A date of birth. It lies in the past, so a year of two digits is the last such year that has begun."""
    if re.fullmatch(r"\d{5}", str(cell)):
        return _EXCEL_EPOCH + datetime.timedelta(days=int(str(cell)))
    date = dates.date(dates.without_zone(cell)[0], order)
    has_century = isinstance(cell, datetime.date) or str(date.year) in str(cell)
    return date if has_century or date <= datetime.date.today() else date.replace(year=date.year - 100)


def without_own_columns(
    rows: list[SheetRow], version: int | None, born: Callable[[SheetRow], datetime.date], draft: Draft
) -> list[SheetRow]:
    """The rows, less either column if it cannot be read and the file may be older than the column.

    Numbers say who is who, so they are passed over only in a file that states an older version.
    """
    if (version or 0) < _SINCE:
        rows = _unless_readable(rows, "born", born, draft)
    if version is not None and version < _SINCE:
        seen = set()

        def number(row: SheetRow) -> None:
            if (text := letters(cells.free_text(cells.checked(row.cell("number"))))) in seen:
                raise ValueError(f"another patient has the number '{row.cell('number')}'")
            seen.add(text)

        rows = _unless_readable(rows, "number", number, draft)
    return rows


def _unless_readable(
    rows: list[SheetRow], field: str, read: Callable[[SheetRow], object], draft: Draft
) -> list[SheetRow]:
    for row in (row for row in rows if row.cell(field) is not None):
        try:
            read(row)
        except ValueError as error:
            cause = f"{error}; so the column '{field.capitalize()}' is taken for your own, and is ignored"
            warnings.warn(f"{draft.path}, {row.place(field)}: {cause}", stacklevel=1)
            columns = {name: index for name, index in row.columns.items() if name != field}
            return [each._replace(columns=columns) for each in rows]
    return rows
