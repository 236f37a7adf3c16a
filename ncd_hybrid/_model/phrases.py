"""Counts, lists and names in messages."""

from collections.abc import Iterable


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}" if number == 1 else f"{number:,} {thing}s"


def function_name(function: object) -> str:
    """As an option would name it, module:function. Any other callable object speaks for itself."""
    name = getattr(function, "__qualname__", None)
    return f"{function.__module__}:{name}" if name else str(function)


def listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last
