"""What a number format adds to a cell's meaning: a unit, leading zeros, or a rounding that hides the true value."""

import datetime
import operator
import re
from collections.abc import Sequence
from functools import cache

from .cells import Cell, HiddenTime, Unreadable

_TOKEN = re.compile(r'(?si)"[^"]*"|[\\_*].|\[[^\]]*\]|general|e[-+]|.')
_CONDITION = re.compile(r"\[(<=|>=|<>|<|>|=) ?(-?\d+(?:\.\d+)?)\]")
_COMPARE = {
    "<": operator.lt,
    "<=": operator.le,
    ">": operator.gt,
    ">=": operator.ge,
    "=": operator.eq,
    "<>": operator.ne,
}
_DIGITS = ("0", "#", "?")
_NOISE = 1e-9

Section = Sequence[str]


def as_shown(value: Cell, pattern: str) -> Cell:
    """A value with the leading zeros and the words that its format gives it, such as 00123 or 2 weeks."""
    sections = _sections(pattern)
    if isinstance(value, datetime.datetime):
        codes = {token.lower() for token in sections[0]}
        return moment(value, has_date=bool(codes & {"d", "y"}), has_time=bool(codes & {"h", "s"}))
    if type(value) is str and "@" in sections[-1]:
        return "".join(value if token == "@" else _literal(token) for token in sections[-1])
    if isinstance(value, bool) or not isinstance(value, int | float):
        return value
    return _number(without_noise(value), _section_for(value, sections))


def moment(value: datetime.datetime, has_date: bool, has_time: bool) -> Cell:
    """A date and time, of which the format may show only one."""
    if value.year > 1904 and has_time and not has_date:
        return value.time()
    if has_date and not has_time and value.time() != datetime.time():
        return HiddenTime.combine(value.date(), value.timetz())
    return value


def without_noise(value: float) -> float:
    """A number without its floating-point error. A formula may leave 29.999999999999996 where it shows 30."""
    return round(value) if abs(value) < 1e15 and abs(value - round(value)) < _NOISE else value


def rounded(shown: str, value: float) -> Unreadable:
    return Unreadable(shown, f"the cell shows '{shown}', but holds {value:.10g}; type the one that is meant")


@cache
def _sections(pattern: str) -> list[Section]:
    sections: list[list[str]] = [[]]
    for token in _TOKEN.findall(pattern):
        if token == ";":
            sections.append([])
        else:
            sections[-1].append(token)
    return list(sections)


def _section_for(value: float, sections: Sequence[Section]) -> Section:
    """The section of a format that applies.

    Without conditions, they are for numbers above zero, below it, and the rest.
    """
    numeric = [section for section in sections[:3] if "@" not in section] or [["General"]]
    usual = [value > 0, value < 0] if len(numeric) == 3 else [value >= 0]
    for section, applies in zip(numeric[:-1], usual, strict=False):
        if condition := next(filter(None, map(_CONDITION.fullmatch, section)), None):
            applies = _COMPARE[condition[1]](value, float(condition[2]))
        if applies:
            return section
    return numeric[-1]


def _literal(token: str) -> str:
    """What a token prints, unless it is a colour, a currency, a condition or padding."""
    if token[0] in "[_*" or token == ",":
        return ""
    return token[1:-1] if token[0] == '"' else token.removeprefix("\\")


def _number(value: float, section: Section) -> Cell:
    places = [i for i, token in enumerate(section) if token in _DIGITS or token.lower() == "general"]
    if not places:
        words = "".join(map(_literal, section))
        return words if value and re.search(r"\w", words) else value
    first, end = places[0], places[-1] + 1
    before, after = ("".join(map(_literal, part)) for part in (section[:first], section[end:]))
    if value < 0:
        before, after = "-" + before.strip("-( "), after.replace(")", "")
    digits = section[first:end]
    if "%" in section:
        return f"{100 * value:g}%"
    if value and section[end : end + 1] == [","]:
        return rounded(f"{value / 1000:.0f}{after}", value)
    if any(token.lower() in (".", "/", "general") for token in digits):
        number = str(abs(value))
    elif isinstance(value, int):
        number = _laid_out(abs(value), digits)
    else:
        return rounded(f"{before}{int(abs(value) + 0.5)}{after}".strip(), value)
    shown = f"{before}{number}{after}".strip()
    return value if shown.removesuffix(".") == str(value) else shown


def _laid_out(value: int, pattern: Section) -> str:
    """A number in a pattern such as 000-0000.

    The digits fill it from the right, and the first place takes all that are left.
    """
    left, shown = str(value), ""
    for token in reversed(pattern):
        if token in _DIGITS:
            left, shown = left[:-1], (left[-1:] or token.strip("#?")) + shown
        elif _literal(token).strip():
            shown = _literal(token) + shown
    return left + shown
