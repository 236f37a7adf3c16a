"""A clinic from its sheets: a workbook, or a folder of CSV files. Every fault is reported at once, by its cell."""

import datetime
import warnings
from collections import defaultdict
from collections.abc import Iterator, Mapping
from itertools import combinations
from pathlib import Path
from typing import Any

from ..._instance.clock import WEEKDAYS, Clock
from ..._instance.errors import InputError, unknown
from ..._instance.instance import Instance
from ..._instance.spelling import folded
from ..._instance.validation import REFERENCES
from ..draft import Draft
from ..tables import TABLES, Column, Table, midnight_as_end
from . import cells, dates
from . import settings as sheet_settings
from .cells import Cell
from .grids import Grid, read_csv
from .layout import OPTIONAL, SETTINGS, Page, Row, headings, match_sheets, rows
from .settings import SheetSettings

_MOST_SHOWN = 200
_DEFINED = {("services", "name"): "service", ("patients", "name"): "patient"}
_SETTING_OF = {"horizon": "Days", "start_date": "Start date", "time_zone": "Time zone", "pathways": "Start date"}
_STAND_INS: dict[str, Any] = {"name": "?", "names": (), "number": 1, "day": 1, "time": 0, "weekday": [0]}


def read_grids(grids: Mapping[str, Grid], path: Path) -> Instance:
    draft = Draft(path, _MOST_SHOWN)
    pages = {sheet: Page(f"sheet {name}", grids[name]) for sheet, name in match_sheets(grids, draft).items()}
    return _Reader(pages, draft).instance()


def read_folder(path: Path) -> Instance:
    draft = Draft(path, _MOST_SHOWN)
    names = sorted(file.name for file in path.glob("[!.~]*") if file.suffix.lower() == ".csv")
    if not names:
        raise InputError(f"{path}: a folder is read as a clinic's CSV files, and this one has none")
    found, pages, encoding = match_sheets(names, draft), {}, None
    if name := found.get(SETTINGS):
        pages[SETTINGS] = Page(name, read_csv(path / name, "latin-1", {"setting", "value", "startdate", "days"}))
        encoding = SheetSettings(pages[SETTINGS], draft).read("Encoding", sheet_settings.encoding)
    for table in TABLES:
        if name := found.get(table.sheet):
            pages[table.sheet] = Page(name, read_csv(path / name, encoding, set(headings(table))))
    return _Reader(pages, draft).instance()


class _Reader:
    def __init__(self, pages: Mapping[str, Page], draft: Draft) -> None:
        self.draft = draft
        self.settings = SheetSettings(pages.get(SETTINGS, Page(f"sheet {SETTINGS}", [])), draft)
        self.settings.check_version()
        self.rows = {t: rows(pages[t.sheet], t, draft) if t.sheet in pages else [] for t in TABLES}
        if None in self.rows.values() or not {SETTINGS, "Services", "Patients"} <= pages.keys():
            draft.incomplete = True
        self.order = self.settings.read("Date order", sheet_settings.date_order) or self._evident_order()
        self.spellings: dict[str, dict[str, str]] = defaultdict(dict)

    def instance(self) -> Instance:
        draft, settings = self.draft, self.settings
        draft.settings_place = lambda field: settings.place(_SETTING_OF[field])
        if settings.cell("Days") is None:
            draft.fault(settings.place("Days"), "the setting 'Days' needs a value")
        days = settings.read("Days", cells.number)
        start = settings.read("Start date", lambda cell: dates.date(cell, self.order))
        if days is None or (start is None and settings.cell("Start date") is not None):
            draft.doubtful_tables |= {"pins", "history"}  # whether their days lie in the plan cannot be told
            start = start or (datetime.date(2000, 1, 1) if settings.cell("Start date") is not None else None)
        draft.horizon, draft.start_date = 1 if days is None else days, start
        draft.time_zone = settings.read("Time zone", cells.name)
        for table, found in self.rows.items():
            for row in found or ():
                self._add(table, row)
        instance = draft.finish()
        for doubt in _doubts(instance):
            warnings.warn(f"{draft.path}: {doubt}", stacklevel=1)
        return instance

    def _evident_order(self) -> str | None:
        typed = [self.settings.cell("Start date")]
        for table, found in self.rows.items():
            typed += [row.cell(c.field) for row in found or () for c in table.columns if c.kind == "day"]
        if (order := dates.evident_order(typed)) and (doubtful := next(filter(dates.is_ambiguous, typed), None)):
            warnings.warn(
                f"{self.draft.path}: '{doubtful}' is ambiguous, and is read as {order} because other dates are; "
                "'Date order' in Settings decides",
                stacklevel=1,
            )
        return order

    def _add(self, table: Table, row: Row) -> None:
        values: dict[str, Any] = {}
        unread, references = set(), REFERENCES.get(table.field, {})
        for column in table.columns:
            cell = row.cell(column.field)
            try:
                if cell is not None:
                    values[column.field] = self._value(table, column, cell)
                elif other := OPTIONAL.get((table.field, column.field)):
                    values[column.field] = values[other]
                elif column.field not in table.defaults:
                    raise ValueError(f"'{column.heading}' needs a value")
            except ValueError as error:
                self.draft.fault(row.place(column.field), str(error))
                values[column.field] = _STAND_INS[column.kind]
                unread |= {column.field} | {c.field for c in table.columns if c.field not in references}
        if "end" in unread and "start" in values:
            values["start"] = values["end"] = 0
        midnight_as_end(values, table, Clock(self.draft.start_date))
        for each in [{"weekday": weekday} for weekday in values.get("weekday", ())] or [{}]:
            self.draft.add(table.field, table.record(**values | each), lambda f: None if f in unread else row.place(f))

    def _value(self, table: Table, column: Column, cell: Cell) -> object:
        kind = _DEFINED.get((table.field, column.field)) or REFERENCES.get(table.field, {}).get(column.field)
        kind = kind or {"care_unit": "care unit", "operator": "operator", "pathway": "pathway"}.get(column.field)
        clock, known = Clock(self.draft.start_date), self.spellings[kind] if kind else {}
        match column.kind:
            case "name":
                return known.setdefault(folded(name := cells.name(cell)), name)
            case "names":
                return tuple(known.get(folded(name), name) for name in cells.names(cell, known))
            case "weekday":
                return cells.weekdays(cell)
            case "day" if clock.start_date:
                return clock.number(dates.date(cell, self.order))
            case "time" if clock.start_date:
                return cells.time(cell)
            case "day" | "time" if ":" in str(cell) or dates.readings(cell):
                cause = "the sheets have dates or clock times, so the setting 'Start date' needs a value"
                self.draft.fault(self.settings.place("Start date"), cause)
                self.draft.incomplete = True
                return 0
        return cells.minutes(cell) if column.unit == "minutes" else cells.number(cell)


def _doubts(instance: Instance) -> Iterator[str]:
    """What is allowed, but in a typed file is more often a slip."""
    shifts: tuple[Any, ...] = (*instance.weekly_shifts, *instance.dated_shifts)
    staffed, offering = {shift.care_unit for shift in shifts}, {service.care_unit for service in instance.services}
    for unit in sorted(staffed - offering):
        yield f"shifts name a care unit that has no service: {unknown('care unit', unit, offering)}"
    for unit in sorted(offering - staffed):
        yield f"the care unit '{unit}' has services but no shifts"
    if not instance.start_date:
        return
    asking = {record.patient for record in instance.enrolments} | {packet.patient for packet in instance.single_packets}
    if idle := [patient.name for patient in instance.patients if patient.name not in asking]:
        yield f"patients with no pathway and no packet: {', '.join(idle[:5])}{', ...' * (len(idle) > 5)}"
    if outside := [p for p in instance.single_packets if not 1 <= p.ideal <= instance.horizon]:
        yield f"single packets due outside the plan are left out: {len(outside)}, such as '{outside[0].id}'"
    worked = defaultdict(list)
    for shift in instance.weekly_shifts:
        worked[shift.operator, shift.weekday].append(shift)
    for (operator, weekday), own in worked.items():
        if any(a.start < b.end and b.start < a.end for a, b in combinations(own, 2)):
            yield f"'{operator}' works in two care units at once on {WEEKDAYS[weekday]}s, and counts as two people"
