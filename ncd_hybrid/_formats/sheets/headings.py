"""What a heading says: which column it is, and in what unit or order of dates."""

import re
from functools import cache
from typing import NamedTuple

from ..._model.declaration import Table
from .amounts import UNITS, base_of
from .cells import Cell
from .dates import ORDERS
from .grids import squeezed

_BRACKETS = re.compile(r"[(\[](.*?)[)\]]")
_PLAIN_REMARKS = ("optional", "required", "hhmm", "hmm", "24h", "yyyymmdd", "date", "time", "")
_ORDER_OF = {"dm": ORDERS[0], "gm": ORDERS[0], "tm": ORDERS[0], "md": ORDERS[1]}


class Heading(NamedTuple):
    """A column's heading. `unread` is a remark in brackets that says neither a unit nor an order."""

    field: str
    unit: str | None = None
    order: str | None = None
    unread: str | None = None


@cache
def known_headings(table: Table) -> dict[str, str]:
    """The field that each (squeezed) heading stands for. The JSON format's names serve too."""
    return {squeezed(c.field): c.field for c in table.columns} | {squeezed(c.heading): c.field for c in table.columns}


def heading(cell: Cell, table: Table) -> Heading | None:
    text = str(cell).casefold()
    bare, unit = _without_unit(_BRACKETS.sub(" ", text))
    order = unread = None
    for remark in _BRACKETS.findall(text):
        rest, own_unit = _without_unit(remark, shortest=1)
        if pattern := re.fullmatch(r"([dmgt])\1?[-/.]([dm])\2?[-/.][yaj]{2,4}", remark.strip()):
            order = _ORDER_OF.get(pattern[1] + pattern[2])
        elif own_unit and not rest:
            unit = own_unit
        elif squeezed(remark) not in _PLAIN_REMARKS:
            unread = remark
    field = known_headings(table).get(squeezed(_BRACKETS.sub("", text)))
    if field is None:
        measured = [column for column in table.columns if column.unit]
        names = {name: c for c in reversed(measured) for name in (squeezed(c.field), _without_unit(c.heading)[0])}
        column = names.get(bare)
        if column is None or (not bare and (not unit or base_of(unit) != column.unit)):
            return None
        field = column.field
    if unit and not next(column.unit for column in table.columns if column.field == field):
        named = [UNITS.get(squeezed(remark)) for remark in _BRACKETS.findall(text)]
        unit = next((each for each in named if each), None)
    if field == "every" and unit and base_of(unit) == "months":
        field = "every_months"
    return Heading(field, unit, order, unread)


def _without_unit(text: str, shortest: int = 2) -> tuple[str, str | None]:
    words = re.findall(r"[^\W_]+", text.casefold())
    units = [word for word in words if word in UNITS and (len(word) >= shortest or word == "h")]
    rest = [word for word in words if word not in units and (word != "in" or not units)]
    return "".join(rest), UNITS[units[-1]] if units else None
