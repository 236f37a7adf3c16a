"""An instance as the sheets that a planner edits."""

import warnings
from dataclasses import replace
from pathlib import Path
from typing import Any

from ..._model.clock import WEEKDAYS, Clock
from ..._model.decisions import PacketNames
from ..._model.declaration import Column, Table
from ..._model.errors import InputError
from ..._model.instance import SETTINGS, TABLES, Instance
from ..._model.records import DECISIONS, Decision
from ..files import make_folder, write_atomically
from ..json import native
from ..tables import version_needed
from . import settings as sheet_settings
from .cells import Cell, day_cell, time_cell
from .grids import Grid, Sheet, cleaned, csv_text, without_controls
from .layout import GUIDE_SHEET, SETTINGS_SHEET
from .reader import read_grids

_CHOICES = {
    "patient": "Patients!$A$4:$A$5000",
    "pathway": "Pathways!$A$4:$A$5000",
    "weekday": f'"{",".join(WEEKDAYS)}"',
    "decision": f'"{",".join(DECISIONS)}"',
    **dict.fromkeys(("service", "forbids", "requires", "before"), "Services!$A$4:$A$5000"),
}
_INTRODUCTION = (
    "Edit these sheets, save, and run: ncd-hybrid solve clinic.xlsx -o result.json -o report.html",
    "A packet is services that a patient gets on one day, all or none. One that finds no room goes private.",
    "Each heading has a note that says what it takes. A sheet that you do not need may stay empty.",
    "Part several services with semicolons. A column called Notes is yours, and is not read.",
)


def write_workbook(instance: Instance, path: Path) -> None:
    from .workbooks import workbook_bytes

    write_atomically(path, workbook_bytes(workbook_sheets(instance, path)))


def workbook_sheets(instance: Instance, path: Path) -> list[Sheet]:
    guide: Grid = [["How to use it", line] for line in _INTRODUCTION]
    guide += [[table.sheet, table.help] for table in TABLES if table.since <= version_needed(instance)]
    about = Sheet(GUIDE_SHEET, ["Topic", "What to know"], guide, "A clinic for ncd-hybrid.")
    return [about, *_sheets(instance, path)]


def write_folder(instance: Instance, path: Path) -> None:
    sheets = _sheets(instance, path)
    make_folder(path)
    written = {sheet.name for sheet in sheets}
    outdated = [
        _sheet(instance, t, t.since) for t in TABLES if t.sheet not in written and _file(path, t.sheet).exists()
    ]
    for sheet in (*sheets, *outdated):
        write_atomically(_file(path, sheet.name), csv_text(sheet))


def _file(folder: Path, sheet: str) -> Path:
    return folder / f"{sheet.lower().replace(' ', '_')}.csv"


def _sheets(instance: Instance, path: Path) -> list[Sheet]:
    version = version_needed(instance)
    values: dict[str, Cell] = {setting.heading: getattr(instance, setting.field) for setting in SETTINGS}
    values |= {"Catch up": "yes" if instance.catch_up else "no", "Format": native.FORMAT, "Version": version}
    later = {setting.heading for setting in SETTINGS if setting.since > version}
    named = [name for name in sheet_settings.HELP if name not in later]
    settings: Grid = [[name, values.get(name), sheet_settings.HELP[name]] for name in named]
    sheets = [Sheet(SETTINGS_SHEET, sheet_settings.HEADINGS, settings, "The period that is planned.")]
    sheets += [_sheet(instance, table, version) for table in TABLES if table.since <= version]
    _check_kept(instance, sheets, path)
    return sheets


def _sheet(instance: Instance, table: Table, version: int) -> Sheet:
    clock = Clock(instance.start_date)
    columns = [column for column in table.columns if column.since <= version]

    def cell(value: Any, column: Column) -> Cell:
        if value is None or (column.field, value) in (("round", "1"), ("every", 0)):
            return None
        kind = column.kind
        if kind == "names":
            return "; ".join(value)
        if kind == "weekday":
            return WEEKDAYS[value]
        return day_cell(value, clock) if kind == "day" else time_cell(value, clock) if kind == "time" else value

    records = _readable(instance) if table.field == "decisions" else getattr(instance, table.field)
    rows = [[cell(getattr(record, c.field), c) for c in columns] for record in records]
    choices = [None if table.field == "steps" else _CHOICES.get(column.field) for column in columns]
    texts = [index for index, column in enumerate(columns) if column.kind == "text"]
    return Sheet(table.sheet, [c.heading for c in columns], rows, table.help, [c.help for c in columns], choices, texts)


def _readable(instance: Instance) -> list[Decision]:
    """The decisions, with packets under the names that the report gives them."""
    names = PacketNames(instance)
    found = ((row, instance._due.find(row.patient, row.packet)) for row in instance.decisions)
    return [replace(row, packet=names.of(packet)) if packet else row for row, packet in found]


def _check_kept(instance: Instance, sheets: list[Sheet], path: Path) -> None:
    """Raise if reading the sheets back would change the instance.

    Sheets forgive letter case and spacing, so they cannot keep names that differ only in those.
    """

    def as_read(cell: Cell) -> Cell:
        return cleaned(without_controls(cell) if isinstance(cell, str) else cell)

    grids = {sheet.name: [list(map(as_read, row)) for row in (sheet.headings, *sheet.rows)] for sheet in sheets}
    advice = f"{path}: not written, because sheets ignore letter case and extra spaces in names. Rename, or write JSON"
    try:
        with warnings.catch_warnings(action="ignore"):
            again = read_grids(grids, path)
    except InputError as error:
        raise InputError(f"{advice}:\n{error}") from None
    for table in TABLES:
        tidied = {column.field: None for column in table.columns if column.kind == "text"}
        kept = {replace(record, **tidied) if tidied else record for record in getattr(again, table.field)}
        for record in getattr(instance, table.field):
            if (replace(record, **tidied) if tidied else record) not in kept:
                raise InputError(f"{advice}: {record} would change")
