"""Our own JSON format for instances, and its JSON Schema."""

import datetime
import re
from typing import Any

from ..._model.clock import WEEKDAYS, Clock
from ..._model.declaration import Column, ColumnKind, Table
from ..._model.errors import unknown
from ..._model.instance import SETTINGS, TABLES, Instance
from ..._model.records import DECISIONS
from ..draft import Draft
from ..tables import OPTIONAL_SETTINGS, VERSION, midnight_as_end, version_needed
from .nodes import Node, check_header, dumps

FORMAT = "ncd-hybrid-instance"
_DATE, _TIME = r"^\d{4}-\d\d-\d\d$", r"^\d\d?:[0-5]\d$"
_LEAST = {"horizon": {"minimum": 1}, "notice": {"minimum": 0}}


def read_native(document: Node) -> Instance:
    check_header(document, FORMAT, VERSION)
    document.only(schema()["properties"])
    draft = Draft(document.path)
    draft.horizon = document["horizon"].integer()
    if start := document.get("start_date"):
        draft.start_date = read_date(start)
    clock = Clock(draft.start_date)
    for setting in OPTIONAL_SETTINGS:
        if node := document.get(setting.field):
            draft.settings[setting.field] = _read_value(node, setting.kind, clock)
    for table in TABLES:
        for row in rows.elements() if (rows := document.get(table.field)) else ():
            draft.add(table.field, read_row(row, table, clock), row.place)
    return draft.finish()


def read_row(row: Node, table: Table, clock: Clock) -> Any:
    row.only([column.field for column in table.columns])
    values = {
        column.field: _read_value(row[column.field], column.kind, clock)
        for column in table.columns
        if column.field not in table.defaults or row.get(column.field)
    }
    midnight_as_end(values, table, clock)
    return table.record(**values)


def read_date(node: Node) -> datetime.date:
    try:
        return datetime.date.fromisoformat(node.name())
    except ValueError:
        node.fail(f"'{node.value}' is not a date of the form 2027-01-31")


def _read_value(node: Node, kind: ColumnKind, clock: Clock) -> object:
    match kind:
        case "name" | "decision":
            return node.name()
        case "text":
            return None if node.value == "" else node.name()
        case "date":
            return None if node.value == "" else read_date(node)
        case "switch":
            return node.boolean()
        case "names":
            return tuple(element.name() for element in node.elements())
        case "weekday":
            name = node.name().capitalize()
            return WEEKDAYS.index(name) if name in WEEKDAYS else node.fail(unknown("weekday", name, WEEKDAYS))
        case "day" | "time" if isinstance(node.value, str) and clock.start_date:
            if kind == "day":
                return clock.number(read_date(node))
            if not re.match(_TIME, node.value):
                node.fail(f"'{node.value}' is not a time of the form 08:30")
            return int(node.value[:-3]) * 60 + int(node.value[-2:])
        case "day" | "time" if isinstance(node.value, str):
            node.fail(f"expected a whole number, found \"{node.value}\"; dates and clock times need a 'start_date'")
    return node.integer()


def write_native(instance: Instance) -> str:
    clock = Clock(instance.start_date)
    document: dict[str, Any] = {"format": FORMAT, "version": version_needed(instance), "horizon": instance.horizon}
    if instance.start_date:
        document["start_date"] = instance.start_date.isoformat()
    document |= {each.field: value for each in OPTIONAL_SETTINGS if (value := getattr(instance, each.field))}
    for table in TABLES:
        if records := getattr(instance, table.field):
            document[table.field] = [write_row(record, table, clock) for record in records]
    return dumps(document)


def write_row(record: object, table: Table, clock: Clock) -> dict[str, object]:
    values = ((column, getattr(record, column.field)) for column in table.columns)
    return {column.field: _write_value(value, column.kind, clock) for column, value in values if value is not None}


def _write_value(value: Any, kind: ColumnKind, clock: Clock) -> object:
    if kind == "date":
        return value.isoformat()
    if kind == "weekday":
        return WEEKDAYS[value]
    if isinstance(value, tuple):
        return list(value)
    if clock.start_date and kind == "day":
        return clock.date(value).isoformat()
    return clock.time(value) if clock.start_date and kind == "time" else value


def schema() -> dict[str, Any]:
    return {
        "$schema": "https://json-schema.org/draft/2020-12/schema",
        "title": "An ncd-hybrid instance",
        "type": "object",
        "required": ["format", "version", "horizon"],
        "additionalProperties": False,
        "properties": {
            "$schema": {"type": "string"},
            "format": {"const": FORMAT},
            "version": {"enum": list(range(1, VERSION + 1))},
            **{setting.field: _column_schema(setting) | _LEAST.get(setting.field, {}) for setting in SETTINGS},
            **{table.field: _table_schema(table) for table in TABLES},
        },
        "$defs": {
            "name": {"type": ["string", "integer"], "minLength": 1},
            "names": {"type": "array", "items": {"$ref": "#/$defs/name"}, "minItems": 1, "uniqueItems": True},
            "number": {"type": "integer"},
            "day": {"type": ["integer", "string"], "pattern": _DATE},
            "time": {"type": ["integer", "string"], "pattern": _TIME, "minimum": 0},
            "weekday": {"enum": list(WEEKDAYS)},
            "text": {"type": ["string", "integer"]},
            "decision": {"enum": list(DECISIONS)},
            "date": {"type": "string", "pattern": _DATE},
            "switch": {"type": "boolean"},
        },
    }


def _column_schema(column: Column) -> dict[str, Any]:
    return {"$ref": f"#/$defs/{column.kind}", "description": column.help}


def _table_schema(table: Table) -> dict[str, Any]:
    row = {
        "type": "object",
        "required": [column.field for column in table.columns if column.field not in table.defaults],
        "additionalProperties": False,
        "properties": {column.field: _column_schema(column) for column in table.columns},
    }
    return {"type": "array", "description": table.help, "items": row}
