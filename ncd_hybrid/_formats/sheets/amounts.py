"""Numbers with their units, in a cell or in its column's heading. A cell that cannot be read raises ValueError."""

import datetime
import re
from fractions import Fraction

from .cells import Cell, name, number, time

_WORDS = {
    "minutes": "min mins minute minutes minuto minuti minuten '",
    "hours": "h hr hrs hour hours ora ore std stunde stunden",
    "days": "d day days g gg giorno giorni tag tage tagen",
    "weeks": "w wk wks week weeks sett settimana settimane woche wochen",
    "months": "mo month months mese mesi monat monate monaten",
    "years": "y yr yrs year years anno anni jahr jahre jahren",
}
UNITS = {word: unit for unit, words in _WORDS.items() for word in words.split()}
_SIZES = {"hours": (60, "minutes"), "weeks": (7, "days"), "years": (12, "months")}
_RHYTHMS = {"daily": "1d", "weekly": "1w", "fortnightly": "2w", "monthly": "1mo", "quarterly": "3mo", "yearly": "1y"}
_AMOUNT = re.compile(r"([-+]?\d{1,9}(?:[.,]\d{1,9})?) ?([a-z']*)\.?")
_HOURS_AND_MINUTES = re.compile(r"(\d{1,3}) ?([a-z]+)\.? ?(\d\d?) ?([a-z']*)\.?")


def base_of(unit: str) -> str:
    return _SIZES.get(unit, (1, unit))[1]


def amount(cell: Cell, unit: str) -> tuple[int, str]:
    """A whole number of minutes, days or months, and which of those it is. `unit` serves if the cell names none."""
    clock_time = isinstance(cell, datetime.time | datetime.timedelta) or ":" in str(cell)
    if clock_time and base_of(unit) == "minutes":
        return time(cell), "minutes"
    text = name(cell).lower().removeprefix("every ") if isinstance(cell, str | int | float) else str(cell)
    text = _RHYTHMS.get(text, text).replace("\u2212", "-")
    mixed = _HOURS_AND_MINUTES.fullmatch(text)
    if mixed and UNITS.get(mixed[2]) == "hours" and mixed[4] in ("", "m", *_WORDS["minutes"].split()):
        return 60 * int(mixed[1]) + int(mixed[3]), "minutes"
    found = _AMOUNT.fullmatch(text)
    if found and found[2] == "m" and base_of(unit) == "minutes":
        return number(found[1]), "minutes"
    if not found or (found[2] and found[2] not in UNITS):
        size, base = _SIZES.get(unit, (1, unit))
        return size * number(cell), base
    unit = UNITS.get(found[2], unit)
    if unit not in _SIZES:
        return number(found[1]), unit
    size, base = _SIZES[unit]
    if unit == "hours" and isinstance(cell, str) and re.search(r"[.,](?!00|25|50|75)[0-5]\d$", found[1]):
        raise ValueError(f"'{cell}' may be hours, or hours and minutes; write it in minutes")
    value = size * Fraction(found[1].replace(",", "."))
    if abs(value - round(value)) > 1e-3:
        raise ValueError(f"'{cell}' is not a whole number of {base}")
    return round(value), base


def amount_in(cell: Cell, unit: str) -> int:
    value, base = amount(cell, unit)
    if base != base_of(unit):
        raise ValueError(f"expected {base_of(unit)}, found '{cell}'")
    return value


def either_way(cell: Cell) -> Cell:
    """A tolerance without its plus-or-minus sign."""
    return re.sub("^(?:±|\\+ ?/? ?[-\u2212\u2013]) ?", "", cell) if isinstance(cell, str) else cell
