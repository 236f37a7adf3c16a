"""The Settings sheet: a name in one cell, and its value in the next."""

import re
import warnings
from collections.abc import Callable
from typing import TypeVar

from ..._model.declaration import Column
from ..._model.errors import unknown
from ..._model.instance import SETTINGS
from ..draft import Draft
from ..json import native
from ..tables import VERSION
from . import amounts, cells
from .cells import Cell
from .dates import ORDERS
from .grids import is_encoding, squeezed
from .layout import Page

T = TypeVar("T")

HELP = {
    **{setting.heading: setting.help for setting in SETTINGS},
    "Date order": f"Needed only for dates typed like 03/04/2027: {' or '.join(ORDERS)}.",
    "Encoding": "Needed only for CSV files that are neither Unicode nor Windows-1252, such as cp1250.",
    "Format": "Leave this as it is.",
    "Version": "Leave this as it is.",
}
HEADINGS = ("Setting", "Value", "Help")
_PLAIN_REMARKS = ("days", "yesno")
_NAMES = {squeezed(name): name for name in HELP} | {squeezed(setting.field): setting.heading for setting in SETTINGS}


def named(label: Cell) -> str | None:
    """The setting that a label stands for."""
    return _NAMES.get(squeezed(label))


def layout(page: Page) -> tuple[int, int, int]:
    """The columns of the names and of the values, and the first row under their headings."""
    for number, row in enumerate(page.grid):
        if {"setting", "value"} <= set(words := [squeezed(cell) for cell in row]):
            return words.index("setting"), words.index("value"), number + 1
    return 0, 1, 0


class SheetSettings:
    """Reads the settings by their names."""

    def __init__(self, page: Page, draft: Draft) -> None:
        self._page, self._draft = page, draft
        self._found: dict[str, tuple[Cell, str]] = {}
        name_column, value_column, first = layout(page)
        for number, row in enumerate(page.grid[first:], first):
            if not row:
                continue
            label, value = (row[i] if i < len(row) else None for i in (name_column, value_column))
            if (name := named(label)) in self._found:
                draft.fault(page.place(number, name_column), f"the setting '{name}' is there twice")
            elif name:
                if (remark := re.search(r"\((.*?)\)", str(label))) and squeezed(remark[1]) not in _PLAIN_REMARKS:
                    place = page.place(number, name_column)
                    warnings.warn(f"{draft.path}, {place}: '{remark[1]}' is not read", stacklevel=1)
                self._found[name] = value, page.place(number, value_column)
            elif label is not None and value is not None and squeezed(label) != "setting":
                draft.fault(page.place(number, name_column), unknown("setting", str(label), HELP))

    def cell(self, name: str) -> Cell:
        return self._found.get(name, (None, ""))[0]

    def place(self, name: str) -> str:
        return self._found.get(name, (None, self._page.label))[1]

    def read(self, name: str, parse: Callable[[Cell], T]) -> T | None:
        try:
            return None if self.cell(name) is None else parse(cells.checked(self.cell(name)))
        except ValueError as error:
            self._draft.fault(self.place(name), str(error))
            return None

    def checked_version(self) -> int | None:
        """The format version that the file states, if it states one."""
        if squeezed(self.cell("Format") or native.FORMAT) != squeezed(native.FORMAT):
            self._draft.fault(self.place("Format"), f"expected '{native.FORMAT}', found '{self.cell('Format')}'")
        if (version := self.read("Version", cells.number)) not in (None, *range(1, VERSION + 1)):
            cause = f"unknown format version {version}; this release reads up to version {VERSION}"
            self._draft.fault(self.place("Version"), cause)
            self._draft.stop_at_faults()
        return version


def value_of(setting: Column, cell: Cell) -> object:
    match setting.kind:
        case "switch":
            return cells.switch(cell)
        case "text":
            return cells.free_text(cell)
        case "number":
            return amounts.amount_in(cell, "days")
    return cells.name(cell)


def date_order(cell: Cell) -> str:
    for order in ORDERS:
        if squeezed(cell)[:1] == order[0]:
            return order
    raise ValueError(f"the date order is {' or '.join(ORDERS)}, not '{cell}'")


def encoding(cell: Cell) -> str:
    if not is_encoding(name := cells.name(cell)):
        raise ValueError(f"unknown encoding '{name}'; examples are cp1252, cp1250, cp850 and mac-roman")
    return name
