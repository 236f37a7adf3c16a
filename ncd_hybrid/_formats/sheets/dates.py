"""Dates in cells, and the question of whether the day or the month comes first."""

import datetime
import re
from collections.abc import Iterable

from .cells import Cell, name

ORDERS = ("day-month-year", "month-day-year")
_MONTHS = "january february march april may june july august september october november december"
_EXCEL_EPOCH = datetime.date(1899, 12, 30)
_TIME_OF_DAY = r"(?:[ t]|, )\d\d?:\d\d(?::\d\d(?:\.\d+)?)?(?: ?[ap]m|z|[-+]00:?00)?$"
_WEEKDAY = r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? "


def readings(cell: Cell) -> dict[str, datetime.date]:
    """The date that the cell is under each order in which it is a date at all."""
    if isinstance(cell, datetime.date):
        return dict.fromkeys(ORDERS, cell.date() if isinstance(cell, datetime.datetime) else cell)
    text = re.sub(f"{_TIME_OF_DAY}|{_WEEKDAY}|^'", "", str(cell).lower())
    if serial := re.fullmatch(r"([2-7]\d{4})(?:[.,]0*)?", text):
        return dict.fromkeys(ORDERS, _EXCEL_EPOCH + datetime.timedelta(days=int(serial[1])))
    text = re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", re.sub(r"(?<=\d)(?:st|nd|rd|th)\b", "", text))
    found = {}
    for order in ORDERS:
        try:
            found[order] = _date([part for part in re.split(r"[-/., ]+", text) if part], order)
        except (ValueError, OverflowError):
            continue
    return found


def _date(parts: list[str], order: str) -> datetime.date:
    first, second, third = parts
    if len(first) == 4 and first.isdecimal():
        year, month, day = first, second, third
    elif first.isalpha() or (order == "month-day-year" and not second.isalpha()):
        year, month, day = third, first, second
    else:
        year, month, day = third, second, first
    named = [str(n) for n, full in enumerate(_MONTHS.split(), 1) if len(month) > 2 and full.startswith(month)]
    if len(year) not in (2, 4):
        raise ValueError
    return datetime.date(int(year) + 2000 * (len(year) == 2), int(named[0] if named else month), int(day))


def evident_order(cells: Iterable[Cell]) -> str | None:
    """The order that some of the dates need, such as 25/03/2027, if none needs the other."""
    needed = {order for cell in cells if len(found := readings(cell)) == 1 for order in found}
    return needed.pop() if len(needed) == 1 else None


def is_ambiguous(cell: Cell) -> bool:
    return len(set(readings(cell).values())) > 1


def date(cell: Cell, order: str | None) -> datetime.date:
    found = readings(cell)
    if not found:
        raise ValueError(f"expected a date such as 2027-03-31, found '{name(cell) if isinstance(cell, str) else cell}'")
    if order and order not in found:
        raise ValueError(f"'{cell}' is no date in {order} order, which 'Date order' in Settings asks for")
    if not order and is_ambiguous(cell):
        either, other = (f"{each.day} {_MONTHS.split()[each.month - 1].capitalize()}" for each in found.values())
        raise ValueError(
            f"'{cell}' is ambiguous: {either} or {other}? Set 'Date order' in Settings to {' or '.join(ORDERS)}"
        )
    return found[order] if order else next(iter(found.values()))
