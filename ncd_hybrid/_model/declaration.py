"""How a table of an instance is declared.

`@table` makes a record of a class, and `column` describes each of its fields. Validation, the JSON format and its
schema, the spreadsheets and the ASP facts are all laid out from that one declaration. For example:

    @table("Walks", "The time that a patient needs between two care units.", predicate="walk", since=2)
    class Walk:
        care_unit: str = column("name", "Care unit", "One care unit.", names="care unit")
        ...
        minutes: int = column("number", "Minutes", "The least time between them.", unit="minutes", within=SLOTS)
"""

from collections.abc import Callable, Hashable
from dataclasses import MISSING, dataclass, field, fields, replace
from functools import cached_property
from typing import Any, Literal, NamedTuple, TypeVar, dataclass_transform, get_args

T = TypeVar("T")

ColumnKind = Literal["name", "names", "number", "day", "time", "weekday", "text", "decision", "date", "switch"]
Unit = Literal["minutes", "days", "months"]
Range = tuple[int, int]

MAX_DAYS, MAX_SLOT = 100_000, 10_000
DAYS, DAY_COUNTS, SLOTS = (-MAX_DAYS, MAX_DAYS), (0, MAX_DAYS), (0, MAX_SLOT)
_USUAL_RANGES = {"day": DAYS, "time": SLOTS, "weekday": (0, 6)}


@dataclass(frozen=True)
class Column:
    """A field of a record, with its `heading` in a sheet and the `help` that a sheet and the schema show."""

    field: str
    kind: ColumnKind
    heading: str
    help: str
    unit: Unit | None = None
    since: int = 1
    """The format version that brought the column."""
    within: Range | None = None
    names: str | None = None
    """The kind of thing that it names, such as "service". Such a thing must exist."""
    not_before: tuple[str, str] | None = None
    """A field that may not exceed this one, and what to say if it does."""
    far_end_of: str | None = None
    """For the far end of a period, the field that it is reckoned from. In a sheet, an empty cell repeats that day."""
    members_of: str | None = None
    """For a list of names, what they make up together, such as a "packet"."""

    @property
    def ends_a_span(self) -> bool:
        """Is it the time at which a shift, or some other hours of a day, end?"""
        return (self.field, self.kind) == ("end", "time")


class Unique(NamedTuple):
    """No two rows may have the same `key`. A repeat is reported at `field`, in `words` with a {} for each part."""

    field: str
    words: str
    key: Callable[[Any], tuple[Hashable, ...]]


@dataclass(frozen=True)
class Table:
    """A `field` of an instance that holds rows of one kind of `record`."""

    field: str
    record: type
    sheet: str
    help: str
    columns: tuple[Column, ...]
    since: int = 1
    """The format version that brought the table."""
    predicate: str | None = None
    """The ASP predicate whose arguments are its columns. It has none if the authors' own predicates state it."""
    unique: Unique | None = None
    hours: bool = False
    """Whether `start` and `end` are hours of a day, which unlike a shift may not be empty."""

    @cached_property
    def defaults(self) -> dict[str, Any]:
        return {field.name: field.default for field in fields(self.record) if field.default is not MISSING}


_DECLARED: dict[type, Table] = {}


def column(
    kind: ColumnKind,
    heading: str,
    help: str,
    *,
    default: Any = MISSING,
    unit: Unit | None = None,
    since: int = 1,
    within: Range | None = None,
    names: str | None = None,
    not_before: tuple[str, str] | None = None,
    far_end_of: str | None = None,
    members_of: str | None = None,
) -> Any:
    """A dataclass field that carries its `Column`."""
    within = within or _USUAL_RANGES.get(kind)
    declared = Column("", kind, heading, help, unit, since, within, names, not_before, far_end_of, members_of)
    return field(default=default, metadata={"column": declared})


@dataclass_transform(frozen_default=True, field_specifiers=(column,))
def table(
    sheet: str,
    help: str,
    *,
    since: int = 1,
    predicate: str | None = None,
    unique: Unique | None = None,
    hours: bool = False,
) -> Callable[[type[T]], type[T]]:
    """A decorator that makes a frozen dataclass, and notes its `Table`."""

    def declare(given: type[T]) -> type[T]:
        record = dataclass(frozen=True, slots=True)(given)
        _DECLARED[record] = Table("", record, sheet, help, columns_of(record), since, predicate, unique, hours)
        return record

    return declare


def columns_of(record: type) -> tuple[Column, ...]:
    """Those of a dataclass's fields that were declared by `column`."""
    return tuple(replace(each.metadata["column"], field=each.name) for each in fields(record) if each.metadata)


def tables_of(holder: type) -> tuple[Table, ...]:
    """Those of a dataclass's fields that are tuples of a declared record."""
    records = ((each.name, record) for each in fields(holder) for record in get_args(each.type))
    return tuple(replace(_DECLARED[record], field=name) for name, record in records if record in _DECLARED)
