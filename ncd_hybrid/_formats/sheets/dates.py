"""Dates in cells, the times beside them, and the question of whether the day or the month comes first."""

import datetime
import re
from collections.abc import Iterable

from . import languages
from .cells import Cell, name, time

ORDERS = ("day-month-year", "month-day-year")
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_CLOCK = r"\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?(?:[ap]m|uhr))?|\d\d? ?[ap]m"
_TIME_OF_DAY = re.compile(rf"(?:[ t]|, | (?:at|um|ore|alle) )({_CLOCK})$")
_STAMP = re.compile(
    r"(?P<wall>.*?\d(?:(?P<strict>t)|,? )\d\d?:\d\d(?P<seconds>:\d\d(?:\.\d+)?)?(?: ?[ap]m)?) ?"
    r"(?P<name>z|utc|gmt)?(?:(?P<sign>[-+])(?P<hours>[01]?\d):?(?P<minutes>[0-5]\d)?)?"
)
_LAST_CENTURY = 70
"""The first year of two digits that is taken to begin with 19."""
_SERIAL = re.compile(r"([2-7]\d{4})([.,]\d*)?")
_DOTTED = re.compile(r"(?:[^\W\d]+\.?,? )?\d\d?\. ?\d\d?\. ?\d{2,4}\b")


def readings(cell: Cell) -> dict[str, datetime.date]:
    """The date that the cell is under each order in which it is a date at all. A weekday before it must be right."""
    if isinstance(cell, datetime.date):
        return dict.fromkeys(ORDERS, cell.date() if isinstance(cell, datetime.datetime) else cell)
    text = _TIME_OF_DAY.sub("", str(without_zone(cell)[0]).lower().removeprefix("'"))
    if serial := _SERIAL.fullmatch(text):
        return dict.fromkeys(ORDERS, _EXCEL_EPOCH + datetime.timedelta(days=int(serial[1])))
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", re.sub(r"(?<=\d)(?:st\b|nd\b|rd\b|th\b|°|º)", "", text))
    parts = [part for part in re.split(r"[-/., ]+", text) if part]
    weekdays = languages.weekday_readings(parts.pop(0)) if len(parts) == 4 else set(range(7))
    found = {}
    for order in ORDERS:
        try:
            found[order] = _date(parts, order)
        except (ValueError, OverflowError):
            continue
    return {order: date for order, date in found.items() if date.weekday() in weekdays}


def _date(parts: list[str], order: str) -> datetime.date:
    first, second, third = parts
    if len(first) == 4 and first.isdecimal():
        year, month, day = first, second, third
    elif first.isalpha() or (order == "month-day-year" and not second.isalpha()):
        year, month, day = third, first, second
    else:
        year, month, day = third, second, first
    if len(year) not in (2, 4):
        raise ValueError
    century = 0 if len(year) == 4 else 1900 if int(year) >= _LAST_CENTURY else 2000
    return datetime.date(century + int(year), languages.month(month) or int(month), int(day))


def time_beside(cell: Cell) -> int | None:
    """The time of day in a cell that holds a date. Midnight is how a bare date is stored, so it is none."""
    if isinstance(cell, datetime.datetime):
        return time(cell.time()) or None
    text = str(cell).lower()
    if (serial := _SERIAL.fullmatch(text)) and serial[2]:
        return time(f"0{serial[2]}0") or None
    return (time(found[1]) or None) if (found := _TIME_OF_DAY.search(text)) else None


def without_zone(cell: Cell) -> tuple[Cell, datetime.timedelta | None]:
    """A time stamp as it is written, and its offset from UTC if it has one. 08:00-10:00 is a span, and has none."""
    if isinstance(cell, datetime.datetime):
        return cell.replace(tzinfo=None), cell.utcoffset()
    found = _STAMP.fullmatch(cell.lower()) if isinstance(cell, str) else None
    if not found or not (
        found["name"] or found["sign"] == "+" or (found["sign"] and (found["strict"] or found["seconds"]))
    ):
        return cell, None
    offset = datetime.timedelta(hours=int(found["hours"] or 0), minutes=int(found["minutes"] or 0))
    return found["wall"], -offset if found["sign"] == "-" else offset


def local(cell: Cell, order: str | None, zone: datetime.tzinfo | None) -> Cell:
    """A time stamp on the clinic's clock.

    Midnight stays midnight, since that is how a bare date is stamped in any zone.
    """
    wall, offset = without_zone(cell)
    if offset is None or not (minutes := time_beside(wall)) or (offset and not zone):
        return wall
    if not zone:
        raise ValueError(f"'{cell}' is in UTC; give the clinic's 'Time zone' in Settings, or write its local time")
    midnight = datetime.datetime.combine(date(wall, order), datetime.time(), datetime.timezone(offset))
    return (midnight + datetime.timedelta(minutes=minutes)).astimezone(zone).replace(tzinfo=None)


def is_dotted(cell: Cell) -> bool:
    return isinstance(cell, str) and bool(_DOTTED.match(cell))


def evident_order(cells: Iterable[Cell]) -> str | None:
    """The order that some of the dates need, such as 25/03/2027, if none needs the other."""
    needed = {order for cell in cells if len(found := readings(cell)) == 1 for order in found}
    return needed.pop() if len(needed) == 1 else None


def is_ambiguous(cell: Cell) -> bool:
    return len(set(readings(cell).values())) > 1


def date(cell: Cell, order: str | None) -> datetime.date:
    """The date in a cell. If no order of day and month is given, a dotted date has its day first."""
    found = readings(cell)
    if not found:
        text = name(cell) if isinstance(cell, str) else cell
        if isinstance(cell, str) and readings(cell.partition(" ")[2]):
            raise ValueError(f"'{text}' is not on that weekday")
        raise ValueError(f"expected a date such as 2027-03-31, found '{text}'")
    if order and order not in found:
        raise ValueError(f"'{cell}' is no date in {order} order, which 'Date order' in Settings asks for")
    if not order and is_ambiguous(cell) and not is_dotted(cell):
        either, other = (f"{each.day} {languages.month_name(each.month)}" for each in found.values())
        raise ValueError(
            f"'{cell}' is ambiguous: {either} or {other}? Set 'Date order' in Settings to {' or '.join(ORDERS)}"
        )
    meant = found[order] if order else next(iter(found.values()))
    if not 1900 <= meant.year <= 9000:
        raise ValueError(
            f"'{cell}' is in the year {meant.year}; correct it, or leave the cell empty if there is no end"
        )
    return meant
