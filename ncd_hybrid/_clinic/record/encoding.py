"""The record's values as the store has them: numbers, texts, dates in ISO form, and JSON for whatever has parts."""

import datetime
import json
import zlib
from collections.abc import Callable, Sequence
from dataclasses import fields, is_dataclass
from functools import cache
from pathlib import Path
from types import UnionType
from typing import Any, get_args, get_origin, get_type_hints

from ..._formats import instance_from
from ..._formats.json.native import write_native
from ..._formats.json.results import result_from, result_text
from ..._model.instance import Instance
from ..._model.result import Result
from .changes import KINDS, ClinicChange
from .names import Renaming


def text(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, separators=(",", ":"), default=_plain)


def _plain(value: Any) -> Any:
    if isinstance(value, datetime.date):
        return value.isoformat()
    if isinstance(value, Renaming):
        return [[*key, name] for key, name in value.names.items()]
    stated = {field.name: getattr(value, field.name) for field in fields(value)}
    kind = {"change": type(value).__name__.lower()} if isinstance(value, ClinicChange) else {}
    return kind | stated


def value(kind: Any, stored: str) -> Any:
    return _reader(kind)(json.loads(stored))


@cache
def _reader(kind: Any) -> Callable[[Any], Any]:
    """A function that turns what JSON gives into a value of this type."""
    parts = get_args(kind)
    if kind is datetime.date:
        return datetime.date.fromisoformat
    if kind is Renaming:
        return lambda rows: Renaming({(row[0], row[1], row[2]): row[3] for row in rows})
    if kind is ClinicChange:
        kinds: dict[str, Any] = KINDS
        return lambda stated: _reader(kinds[stated.pop("change")])(stated)
    if isinstance(kind, UnionType):
        inner = _reader(parts[0])
        return lambda stated: None if stated is None else inner(stated)
    if get_origin(kind) is tuple:
        return (lambda items: tuple(map(_reader(parts[0]), items))) if parts[-1] is Ellipsis else tuple
    if is_dataclass(kind) or hasattr(kind, "_fields"):
        record: Any = kind
        readers = {name: _reader(hint) for name, hint in get_type_hints(kind).items()}
        if is_dataclass(kind):
            return lambda stated: record(**{name: readers[name](each) for name, each in stated.items()})
        return lambda items: record(*(read(each) for read, each in zip(readers.values(), items, strict=True)))
    return lambda stated: stated


def cells(row: Sequence[Any]) -> list[Any]:
    """A flat record as a table's row."""
    return [
        each.isoformat() if isinstance(each, datetime.date) else text(each) if isinstance(each, tuple) else each
        for each in row
    ]


def from_cells(kind: Any, row: Sequence[Any]) -> Any:
    return kind(*(read(cell) for read, cell in zip(_cell_readers(kind), row, strict=True)))


@cache
def _cell_readers(kind: Any) -> list[Callable[[Any], Any]]:
    return [
        (lambda cell: tuple(json.loads(cell))) if get_origin(hint) is tuple else _reader(hint)
        for hint in get_type_hints(kind).values()
    ]


def instance_blob(instance: Instance) -> bytes:
    return zlib.compress(write_native(instance).encode())


def result_blob(result: Result) -> bytes:
    return zlib.compress(result_text(result).encode())


def blob_instance(blob: bytes, path: Path) -> Instance:
    return instance_from(zlib.decompress(blob), path)


def blob_result(blob: bytes, path: Path) -> Result:
    return result_from(zlib.decompress(blob), path)
