"""One spreadsheet cell as people type it and as Excel stores it. A cell that cannot be read raises ValueError."""

import datetime
import re
from collections.abc import Container
from decimal import Decimal

from ..._model.clock import MINUTES_PER_DAY, Clock
from ..._model.spelling import folded

Cell = str | int | float | datetime.date | datetime.time | datetime.timedelta | None

_ERROR = re.compile(
    r"#[¡¿]?[^\W\d_][\w/ .]*[!?]|#[^\W\d_]/[^\W\d_]|#{3,}|(?:Err|Errore|Fehler|Erro|Fout) ?: ?5\d\d"
    r"|#(?:NV|NA|YOK|BRAK|HIÁNYZIK|NEDOSTUPNÝ|NENÍ_K_DISPOZICI|GETTING_DATA)"
)
"""Matches a spreadsheet's error value, such as #REF!, #¿NOMBRE?, #N/D or Err:502. A name such as #12 is none."""
_SWITCHES = {
    **dict.fromkeys(("yes", "y", "true", "on", "1", "x", "si", "sì", "vero", "ja", "wahr"), True),
    **dict.fromkeys(("no", "n", "false", "off", "0", "falso", "nein", "falsch"), False),
}
_CLOCK = re.compile(r"(\d\d?)(?:(?:[:.,]| ?h ?)?(\d\d)(?::00(?:\.0+)?)?)? ?(?:h|uhr|([ap])\.? ?m\.?)?")


class Unreadable(str):
    """What a cell shows, where that is not to be trusted. The `cause` is an error if the cell is one that we read."""

    cause: str

    def __new__(cls, shown: str, cause: str) -> "Unreadable":
        cell = super().__new__(cls, shown)
        cell.cause = cause
        return cell


class Lines(str):
    """A cell of several lines. They are the items of a list, but stay `lines` in a free text."""

    lines: list[str]

    def __new__(cls, lines: list[str]) -> "Lines":
        cell = super().__new__(cls, "; ".join(lines))
        cell.lines = lines
        return cell


class HiddenTime(datetime.datetime):
    """A date whose format does not show its time."""


UNCALCULATED = Unreadable(
    "#FORMULA", "the cell holds a formula that was never calculated; recalculate it in a spreadsheet program, and save"
)


def error_value(shown: str) -> Unreadable:
    return Unreadable(shown, f"the cell holds a formula without a value ({shown}); mend it, and save the file again")


def checked(cell: Cell) -> Cell:
    """The cell, unless it holds an error or cannot be trusted, which no column allows."""
    if isinstance(cell, Unreadable):
        raise ValueError(cell.cause)
    if isinstance(cell, str) and _ERROR.fullmatch(cell) and (cell[0] != "#" or cell == cell.upper()):
        raise ValueError(error_value(cell).cause)
    return cell


def name(cell: Cell) -> str:
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        raise ValueError(f"expected a name, found the date or time {cell}; format the cell as text and type it again")
    if re.search("[\x01-\x1f]", str(cell)):
        raise ValueError(f"{cell!r} holds a control character; type it again")
    return str(int(cell) if isinstance(cell, float) and cell.is_integer() else cell)


def number(cell: Cell) -> int:
    text = name(cell).replace("\u2212", "-") if isinstance(cell, str | int | float) else str(cell)
    if re.fullmatch(r"[-+]?[1-9]\d{0,2}[.,]000", text):
        raise ValueError(f"'{text}' may be in thousands or have decimals; write it with digits only")
    if found := re.fullmatch(r"'?([-+]?\d{1,12})(?:[.,]0*)?", text):
        return int(found[1])
    if re.fullmatch(r"\d(\.\d+)?[eE]\+?0?\d", text) and (value := Decimal(text)) == int(value):
        return int(value)
    raise ValueError(f"expected a whole number, found '{text}'")


def free_text(cell: Cell) -> str:
    """Free text, such as a phone number or instructions."""
    words = name(cell)
    if re.fullmatch(r"\d[.,]\d+E\+\d+", words):
        raise ValueError(f"'{words}' has lost digits; format the cell as text and type it again")
    if not isinstance(cell, str) and words.startswith("-"):
        raise ValueError(f"{words} is a sum, as when +1-555-0100 is typed; format the cell as text and type it again")
    return "\n".join(cell.lines) if isinstance(cell, Lines) else words


def switch(cell: Cell) -> bool:
    if (word := folded(name(cell))) not in _SWITCHES:
        raise ValueError(f"expected yes or no, found '{cell}'")
    return _SWITCHES[word]


def time(cell: Cell) -> int:
    """A time of day, as minutes since midnight."""
    if isinstance(cell, datetime.time) and cell.tzinfo:
        raise ValueError(f"expected a time on the clinic's clock, without a zone, found '{cell}'")
    if isinstance(cell, datetime.datetime) and cell.year <= 1904:  # how Excel keeps 24:00, and some bare times
        return time(cell.time()) or MINUTES_PER_DAY
    if isinstance(cell, datetime.time):
        cell = datetime.timedelta(hours=cell.hour, minutes=cell.minute, seconds=cell.second + cell.microsecond / 1e6)
    text = str(cell).lower()
    if isinstance(cell, datetime.timedelta):
        found = cell.total_seconds() / 60
    elif re.fullmatch(r"0[.,]\d+", text):  # Excel's fraction of a day
        found = float(text.replace(",", ".")) * MINUTES_PER_DAY
    elif isinstance(cell, float) and not cell.is_integer():
        raise ValueError(f"{cell} may be hours or hours and minutes; write the time as 08:30")
    elif (parts := _CLOCK.fullmatch(name(cell).lower())) and int(parts[2] or 0) < 60:
        hour = int(parts[1])
        found = 60 * (hour % 12 + 12 * (parts[3] == "p") if parts[3] and hour <= 12 else hour) + int(parts[2] or 0)
    else:
        found = -1
    if not 0 <= found <= MINUTES_PER_DAY or abs(found - round(found)) > 0.1:
        raise ValueError(f"expected a time such as 08:30, found '{cell}'")
    return round(found)


def names(cell: Cell, known: Container[str]) -> list[str]:
    """A list, parted by semicolons, commas or plus signs. A `known` (folded) name may hold those itself."""
    pieces, found = re.split(r"([;,+])", name(cell)), []
    while pieces:
        ends = range(min(len(pieces), 21), 0, -2)
        end = next((end for end in ends if folded("".join(pieces[:end])) in known), 1)
        found.append("".join(pieces[:end]).strip())
        del pieces[: end + 1]
    return [each for each in found if each]


def day_cell(day: int, clock: Clock) -> Cell:
    return clock.date(day) if clock.start_date else day


def time_cell(slot: int, clock: Clock) -> Cell:
    if not clock.start_date:
        return slot
    return datetime.time(*divmod(slot, 60)) if slot < MINUTES_PER_DAY else clock.time(slot)
