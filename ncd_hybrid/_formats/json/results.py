"""The result file."""

from collections.abc import Callable, Collection, Mapping
from dataclasses import asdict
from functools import cache
from pathlib import Path
from types import NoneType
from typing import Any, TypeVar

from ..._model.clock import Clock
from ..._model.errors import InputError, unknown
from ..._model.result import (
    OBJECTIVES,
    Appointment,
    Basis,
    Carried,
    Change,
    Overdue,
    Result,
    Scheduled,
    Statistics,
    Unscheduled,
)
from ..files import StrPath, decode, read_bytes, write_atomically
from . import native
from .nodes import Node, check_header, dumps, parse

FORMAT, VERSION = "ncd-hybrid-result", 4
T = TypeVar("T")

_Types = Mapping[str, Collection[type]]
_SCHEDULED: _Types = {"patient": [str], "packet": [str], "day": [int]}
_APPOINTMENT: _Types = {
    **{"patient": [str], "service": [str], "day": [int], "operator": [str], "start": [int], "care_unit": [str]},
    **{"duration": [int], "id": [str], "uid": [str, NoneType]},
}
"""The fields of the long tables in their order, with the types that we write."""


def read_result(path: StrPath) -> Result:
    """Read a result file, or any JSON object that has its `scheduled` and `appointments`."""
    return result_from(read_bytes(Path(path)), Path(path))


def result_from(data: bytes, path: Path) -> Result:
    """Read a result from a file's content. The path only names it in messages."""
    if path.suffix.lower() == ".xlsx" or not (text := decode(data, path)).lstrip().startswith("{"):
        raise InputError(f"{path}: not a result, which is the JSON file that solve --output writes")
    document = parse(text, path)
    if document.get("resourceType"):
        raise InputError(f"{path}: this is FHIR, which is not read back; name the result, such as plan.json")
    if any(document.get(key) for key in ("services", "horizon")) and not document.get("scheduled"):
        raise InputError(f"{path}: this is an instance, where a result is expected")
    if document.get("format") or document.get("version"):
        check_header(document, FORMAT, VERSION)
    if (objective := _optional(document, "objective", Node.name)) and objective not in OBJECTIVES:
        document["objective"].fail(unknown("objective", objective, OBJECTIVES))
    return Result(
        scheduled=_rows(document["scheduled"], _SCHEDULED, Scheduled, _scheduled),
        appointments=_rows(document["appointments"], _APPOINTMENT, Appointment, _appointment),
        unscheduled=_optional(document, "unscheduled", lambda rows: _each(rows, _unscheduled)),
        status=_optional(document, "status", Node.name),
        objective=objective,
        cost=_optional(document, "cost", lambda levels: _each(levels, Node.integer)),
        bound=_optional(document, "bound", lambda levels: _each(levels, Node.integer)),
        found_by=_optional(document, "found_by", Node.name),
        proved_by=_optional(document, "proved_by", Node.name),
        stopped=_optional(document, "stopped", Node.name),
        preferences=_optional(document, "preferences", lambda n: {k: v.integer() for k, v in n.items()}) or {},
        preferences_proved=_optional(document, "preferences_proved", Node.boolean),
        start_date=_optional(document, "start_date", native.read_date),
        revision=_optional(document, "revision", Node.integer) or 0,
        replanned_from=_optional(document, "replanned_from", Node.integer),
        changes=_optional(document, "changes", lambda rows: _each(rows, _change)) or (),
        statistics=_optional(document, "statistics", _statistics) or Statistics(),
        warnings=_optional(document, "warnings", lambda lines: _each(lines, Node.name)) or (),
        history=_optional(document, "history", lambda rows: _each(rows, _appointment)) or (),
        done=_optional(document, "done", lambda rows: _each(rows, _scheduled)) or (),
        carried=_optional(document, "carried", lambda rows: _each(rows, _carried)) or (),
        withdrawn=_optional(document, "withdrawn", lambda rows: _each(rows, _appointment)) or (),
        second_opinion=_optional(document, "second_opinion", Node.name),
        overdue=_optional(document, "overdue", lambda rows: _each(rows, _overdue)) or (),
        accounted_from=_optional(document, "accounted_from", native.read_date),
        replanned_time=_optional(document, "replanned_time", Node.integer),
        discharged=_optional(document, "discharged", lambda rows: _each(rows, _scheduled)) or (),
        missed=_optional(document, "missed", lambda rows: _each(rows, _appointment)) or (),
        made_on=_optional(document, "made_on", Node.integer),
        options=_optional(document, "options", lambda n: {k: v.value for k, v in n.items()}) or {},
        rules=_optional(document, "rules", Node.name),
        audit=_optional(document, "audit", Node.name),
        basis=_optional(document, "basis", _basis),
    )


def _optional(node: Node, key: str, read: Callable[[Node], T]) -> T | None:
    return read(child) if (child := node.get(key)) else None


def _each(node: Node, read: Callable[[Node], T]) -> tuple[T, ...]:
    return tuple(map(read, node.elements()))


def _rows(node: Node, types: _Types, record: Callable[..., T], read: Callable[[Node], T]) -> tuple[T, ...]:
    """A long table. If it is as we write it, it is read by columns, which is several times quicker than `read`."""
    columns = node.columns(types)
    return _each(node, read) if columns is None else tuple(map(record, *columns))


def _scheduled(row: Node) -> Scheduled:
    return Scheduled(row["patient"].name(), row["packet"].name(), row["day"].integer())


def _unscheduled(row: Node) -> Unscheduled:
    return Unscheduled(row["patient"].name(), row["packet"].name())


def _carried(row: Node) -> Carried:
    return Carried(row["patient"].name(), row["packet"].name())


def _overdue(row: Node) -> Overdue:
    return Overdue(row["patient"].name(), row["packet"].name(), row["why"].name())


def _appointment(row: Node) -> Appointment:
    return Appointment(
        row["patient"].name(),
        row["service"].name(),
        row["day"].integer(),
        row["operator"].name(),
        row["start"].integer(),
        _optional(row, "care_unit", Node.name),
        _optional(row, "duration", Node.integer),
        _optional(row, "id", Node.name),
        _optional(row, "uid", Node.name),
    )


def _change(row: Node) -> Change:
    before = _optional(row, "before", _appointment)
    return Change(before, _optional(row, "after", _appointment) if before else _appointment(row["after"]))


def _statistics(node: Node) -> Statistics:
    return Statistics(
        rounds=_optional(node, "rounds", Node.integer) or 0,
        cuts=_optional(node, "cuts", Node.integer) or 0,
        mean_cut_size=_optional(node, "mean_cut_size", Node.number) or 0.0,
        seconds=_optional(node, "seconds", lambda n: {k: v.number() for k, v in n.items()}) or {},
        price_cuts=_optional(node, "price_cuts", Node.integer) or 0,
    )


def _basis(node: Node) -> Basis:
    digests = {unit: _each(days, Node.text) for unit, days in node["shifts"].items()}
    return Basis(
        first_day=node["first_day"].integer(),
        rules=node["rules"].text(),
        patients={patient: digest.text() for patient, digest in node["patients"].items()},
        shifts=digests,
        hours={unit: _each(node["hours"][unit], Node.integer) for unit in digests},
    )


def write_result(result: Result, path: StrPath) -> None:
    """Write a result file, whole or not at all."""
    write_atomically(Path(path), result_text(result))


def _version_needed(result: Result) -> int:
    """The lowest format version for a result.

    A field raises it only if a reader that ignores it would misread the plan.
    """
    if result.discharged:
        return 4
    if result.overdue or result.replanned_time is not None:
        return 3
    events = (*result.appointments, *(change.before for change in result.changes if change.before))
    rolled = result.history or result.done or result.carried or result.withdrawn or any(a.uid for a in events)
    return 2 if rolled or result.second_opinion else 1


def result_text(result: Result) -> str:
    clock = Clock(result.start_date)
    date, time = cache(lambda day: clock.date(day).isoformat()), cache(clock.time)

    def row(record: Any) -> dict[str, Any]:
        values = {name: value for name in record.__slots__ if (value := getattr(record, name)) is not None}
        if result.start_date and "day" in values:
            values["date"] = date(record.day)
        if result.start_date and "start" in values:
            values["time"] = time(record.start)
        return values

    claims = ("status", "objective", "cost", "bound", "found_by", "proved_by", "second_opinion", "audit", "stopped")
    remembered = ("history", "done", "carried", "withdrawn", "discharged", "missed")
    rolled = {name: list(map(row, getattr(result, name))) for name in remembered}
    document = {
        "format": FORMAT,
        "version": _version_needed(result),
        **{name: getattr(result, name) for name in claims},
        "preferences": dict(result.preferences) or None,
        "preferences_proved": result.preferences_proved,
        "start_date": result.start_date.isoformat() if result.start_date else None,
        "accounted_from": result.accounted_from.isoformat() if result.accounted_from else None,
        "revision": result.revision or None,
        "replanned_from": result.replanned_from,
        "replanned_time": result.replanned_time,
        "made_on": result.made_on,
        "overdue": list(map(row, result.overdue)) or None,
        "changes": [{"before": c.before and row(c.before), "after": c.after and row(c.after)} for c in result.changes]
        or None,
        "options": dict(result.options) or None,
        "rules": result.rules,
        "statistics": asdict(result.statistics),
        "warnings": result.warnings,
        "scheduled": list(map(row, result.scheduled)),
        "unscheduled": None if result.unscheduled is None else list(map(row, result.unscheduled)),
        "appointments": list(map(row, result.appointments)),
        **{name: rows or None for name, rows in rolled.items()},
        "basis": result.basis and vars(result.basis),
    }
    return dumps({key: value for key, value in document.items() if value is not None})
