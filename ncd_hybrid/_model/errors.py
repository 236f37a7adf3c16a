"""The errors that users are meant to see."""

from collections.abc import Iterable
from difflib import get_close_matches
from typing import NamedTuple


class Error(Exception):
    """Any failure that its message explains in full."""


class InputError(Error):
    """A file, an instance or an option is wrong. The message names the place and the cause."""


class InfeasibleError(Error):
    """It is proved that no schedule keeps the pins and the user's rules."""


class NoScheduleError(Error):
    """The run stopped before it found a schedule that keeps the pins and the user's rules. One may exist."""


class InvalidCutError(Error):
    """The audit found a feasible day that a cut removes. The message holds the counter-example."""


class Fault(NamedTuple):
    """What is wrong with one field of one record. An empty `table` means the instance's own fields.

    `others` are the (table, row, field) of the records that it contradicts.
    """

    table: str
    row: int
    field: str
    cause: str
    others: tuple[tuple[str, int, str], ...] = ()


def unknown(kind: str, name: str, known: Iterable[str]) -> str:
    """Say that a name is unknown, and suggest the nearest known one."""
    by_folded = {candidate.casefold(): candidate for candidate in known}
    near = get_close_matches(name.casefold(), by_folded, n=1)
    return f"unknown {kind} '{name}'" + (f"; did you mean '{by_folded[near[0]]}'?" if near else "")


def missing_extra(purpose: str, extra: str) -> InputError:
    return InputError(f"{purpose} needs the '{extra}' extra: run pip install \".[{extra}]\" in the project's folder")
