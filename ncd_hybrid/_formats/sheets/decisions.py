"""The Decisions sheet, in which a packet may go by its step and due date, in one cell or in columns of their own."""

import re
from collections.abc import Callable
from dataclasses import dataclass, replace

from ..._model.clock import Clock
from ..._model.declaration import Column
from ..._model.instance import TABLES
from ..._model.records import Decision
from ..._model.spelling import folded
from . import cells, dates
from .cells import Cell

_SYNONYMS = {
    **dict.fromkeys(("bought", "done elsewhere", "given elsewhere"), "done"),
    **dict.fromkeys(("another operator", "other operator"), "operator"),
    "skipped": "skip",
    "extended": "extend",
}


@dataclass(frozen=True, kw_only=True)
class TypedDecision:
    """A row of Decisions as it may be typed, with columns of their own for the pathway, the step and the due date."""

    patient: str
    decision: str
    packet: str = ""
    day: int | None = None
    operator: str | None = None
    pathway: str = ""
    step: str = ""
    due: int | None = None

    def in_one_cell(self, clock: Clock) -> Decision:
        name = self.packet or f"{self.pathway} {self.step}".strip()
        if self.due is not None and clock.start_date and not re.search(r"/\d+$| due \d", name):
            name += f" due {clock.date(self.due)}"
        return Decision(self.patient, name, self.decision, self.day, self.operator)


_NAMING = (
    Column("pathway", "name", "Pathway", ""),
    Column("step", "name", "Step", ""),
    Column("due", "day", "Due date", ""),
)
READ_TABLES = tuple(
    replace(table, record=TypedDecision, columns=(*table.columns, *_NAMING)) if table.record is Decision else table
    for table in TABLES
)
"""The tables with every column that a sheet may have."""


def decision(cell: Cell) -> str:
    word = folded(cells.name(cell)).rstrip(".")
    return _SYNONYMS.get(word, word)


def name_and_date(text: str) -> tuple[str, str | None]:
    """The parts of "review, due 3 March 2027". A text that does not end in a date is all name."""
    for gap in list(re.finditer(r"(?i)(?:[ ,;:(@]|\b(?:due|on|of)\b)+", text))[-6:]:
        if gap.start() and dates.readings(date := text[gap.end() :].removesuffix(")")):
            return text[: gap.start()], date
    return text, None


def packet(text: str, read_date: Callable[[Cell], object]) -> str:
    """A packet's name, with its date in the one form that every format takes."""
    name, date = name_and_date(text)
    return f"{name} due {read_date(date)}" if date else name
