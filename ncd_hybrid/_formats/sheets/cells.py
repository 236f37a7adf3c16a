"""One spreadsheet cell as people type it and as Excel stores it. A cell that cannot be read raises ValueError."""

import datetime
import re
from collections.abc import Container
from decimal import Decimal

from ..._instance.clock import MINUTES_PER_DAY, Clock
from ..._instance.spelling import folded

Cell = str | int | float | datetime.date | datetime.time | datetime.timedelta | None

_EXCEL_ERRORS = ("#REF!", "#N/A", "#VALUE!", "#NAME?", "#DIV/0!", "#NUM!", "#NULL!", "#SPILL!", "#FORMULA")
_CLOCK = re.compile(r"(\d\d?)(?:(?:[:.,]| ?h ?)?(\d\d)(?::00(?:\.0+)?)?)? ?(?:h|uhr|([ap])\.? ?m\.?)?")
_LITERAL = r'((?:"[^"]*"|\\.| )*+)'
_FORMAT = re.compile(rf"(?i){_LITERAL}(#*0+(?:\.[0#]+)?|#+|general){_LITERAL}")


def name(cell: Cell) -> str:
    if isinstance(cell, datetime.date | datetime.time | datetime.timedelta):
        raise ValueError(f"expected a name, found the date or time {cell}; format the cell as text and type it again")
    if re.search("[\x01-\x1f]", str(cell)):
        raise ValueError(f"{cell!r} holds a control character; type it again")
    if cell in _EXCEL_ERRORS:
        raise ValueError(f"the cell holds a formula without a value ({cell}); mend it, and save the file again")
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


def as_shown(value: Cell, pattern: str) -> Cell:
    """A number with the leading zeros and the words that its format gives it, such as 00123 or 2 weeks."""
    found = _FORMAT.fullmatch(pattern.partition(";")[0])
    if not found or isinstance(value, bool) or not isinstance(value, int | float) or value < 0:
        return value
    before, digits, after = (re.sub(r'"|\\(.)', r"\1", part) for part in found.groups())
    zeros = digits.count("0") if "." not in digits else 1
    if zeros < 2 and not (before + after).strip():
        return value
    return f"{before}{int(value) if value == int(value) else value:0{zeros}}{after}"


def time(cell: Cell) -> int:
    """Minutes since midnight."""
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
