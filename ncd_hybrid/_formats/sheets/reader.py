"""A clinic from its sheets: a workbook, or a folder of CSV files. Every fault is reported at once, by its cell."""

import datetime
import re
import warnings
from collections import defaultdict
from collections.abc import Mapping
from functools import partial
from pathlib import Path
from typing import Any
from zoneinfo import ZoneInfo

from ..._model.clock import Clock
from ..._model.declaration import MAX_DAYS, Column, Table
from ..._model.errors import InputError
from ..._model.instance import REFERENCES, SETTINGS, Instance
from ..._model.spelling import folded
from ..draft import Draft
from ..lint import typing_slips
from ..tables import OPTIONAL_SETTINGS, midnight_as_end
from . import amounts, cells, dates, decisions, languages
from . import settings as sheet_settings
from .cells import Cell, HiddenTime
from .decisions import READ_TABLES, TypedDecision
from .grids import Grid, read_csv
from .headings import Heading, known_headings
from .layout import SETTINGS_SHEET, Page, SheetRow, match_sheets, rows
from .patients import birth_date, without_own_columns
from .periods import TIME_OF, with_times
from .settings import SheetSettings

_MOST_SHOWN = 200
_DEFINED = {("services", "name"): "service", ("patients", "name"): "patient", ("single_packets", "id"): "packet"}
_SETTING_OF = {setting.field: setting.heading for setting in SETTINGS} | {"pathways": "Start date"}
_STAND_INS: dict[str, Any] = {"name": "?", "names": (), "number": 1, "day": 1, "time": 0, "weekday": [0]}
_STAND_INS |= {"text": None, "decision": "skip", "date": None}
_PATIENTS = next(table for table in READ_TABLES if table.field == "patients")


def read_grids(grids: Mapping[str, Grid], path: Path, first_plan: datetime.date | None = None) -> Instance:
    return _reader_of(grids, path).instance(first_plan)


def read_with_origins(grids: Mapping[str, Grid], path: Path) -> tuple[Instance, Mapping[str, list[SheetRow]]]:
    """Read a clinic, and return for each table the row that each of its records came from."""
    reader = _reader_of(grids, path)
    return reader.instance(None), reader.origins


def _reader_of(grids: Mapping[str, Grid], path: Path) -> "_SheetReader":
    draft = Draft(path, _MOST_SHOWN)
    pages = {sheet: Page(f"sheet {name}", grids[name]) for sheet, name in match_sheets(grids, draft).items()}
    return _SheetReader(pages, draft)


def read_folder(path: Path, first_plan: datetime.date | None) -> Instance:
    draft = Draft(path, _MOST_SHOWN)
    names = sorted(file.name for file in path.glob("[!.~]*") if file.suffix.lower() == ".csv")
    if not names:
        raise InputError(f"{path}: a folder is read as a clinic's CSV files, and this one has none")
    found, pages, encoding = match_sheets(names, draft), {}, None
    if name := found.get(SETTINGS_SHEET):
        pages[SETTINGS_SHEET] = Page(name, read_csv(path / name, "latin-1", {"setting", "value", "startdate", "days"}))
        encoding = SheetSettings(pages[SETTINGS_SHEET], draft).read("Encoding", sheet_settings.encoding)
    for table in READ_TABLES:
        if name := found.get(table.sheet):
            pages[table.sheet] = Page(name, read_csv(path / name, encoding, set(known_headings(table))))
    return _SheetReader(pages, draft).instance(first_plan)


class _SheetReader:
    def __init__(self, pages: Mapping[str, Page], draft: Draft) -> None:
        self.draft = draft
        self.settings = SheetSettings(pages.get(SETTINGS_SHEET, Page(f"sheet {SETTINGS_SHEET}", [])), draft)
        version = self.settings.checked_version()
        self.rows = {t: rows(pages[t.sheet], t, draft) if t.sheet in pages else [] for t in READ_TABLES}
        if None in self.rows.values() or not {SETTINGS_SHEET, "Services", "Patients"} <= pages.keys():
            draft.incomplete = True
        stated = self.settings.read("Date order", sheet_settings.date_order)
        self.orders = {dotted: stated or self._evident_order(dotted) for dotted in (False, True)}
        self._birth_order = dates.evident_order(filter(None, (row.cell("born") for row in self.rows[_PATIENTS] or ())))
        self.rows[_PATIENTS] = without_own_columns(self.rows[_PATIENTS] or [], version, self._born, draft)
        self.origins: dict[str, list[SheetRow]] = defaultdict(list)
        self.spellings: dict[str, dict[str, str]] = defaultdict(dict)
        for setting in OPTIONAL_SETTINGS:
            if (value := self.settings.read(setting.heading, partial(sheet_settings.value_of, setting))) is not None:
                draft.settings[setting.field] = value

    def instance(self, first_plan: datetime.date | None) -> Instance:
        draft, settings = self.draft, self.settings
        draft.settings_place = lambda field: settings.place(_SETTING_OF[field])
        if settings.cell("Days") is None:
            draft.fault(settings.place("Days"), "the setting 'Days' needs a value")
        days = settings.read("Days", lambda cell: amounts.amount_in(cell, "days"))
        start = settings.read("Start date", lambda cell: self._date(self._local(cell, None), None))
        if days is None or (start is None and settings.cell("Start date") is not None):
            draft.unjudged_tables |= {"pins", "history"}  # whether their days lie in the plan cannot be told
            start = start or (datetime.date(2000, 1, 1) if settings.cell("Start date") is not None else None)
        draft.horizon, draft.start_date = 1 if days is None else days, start
        for table, found in self.rows.items():
            for row in found or ():
                self._add(table, row)
        instance = draft.finish()
        for slips in typing_slips(instance, first_plan):
            draft.warn(slips)
        return instance

    def _evident_order(self, dotted: bool) -> str | None:
        """The order of day and month that the dates show.

        Dotted ones have their day first, unless some show otherwise.
        """
        typed = [self.settings.cell("Start date")]
        for table, found in self.rows.items():
            typed += [row.cell(c.field) for row in found or () for c in table.columns if c.kind == "day"]
            typed += [decisions.name_and_date(str(row.cell("packet")))[1] for row in found or () if row.cell("packet")]
        typed = [cell for cell in typed if isinstance(cell, str) and dates.is_dotted(cell) == dotted]
        order = dates.evident_order(typed)
        if order and (dotted, order) != (True, dates.ORDERS[0]) and any(map(dates.is_ambiguous, typed)):
            warnings.warn(
                f"{self.draft.path}: '{next(filter(dates.is_ambiguous, typed))}' is ambiguous, and is read as {order} "
                "because other dates are; 'Date order' in Settings decides",
                stacklevel=1,
            )
        return order

    def _add(self, table: Table, row: SheetRow) -> None:
        values: dict[str, Any] = {}
        beside: dict[str, int] = {}
        unread, references = set(), REFERENCES.get(table.field, {})
        for column in table.columns:
            try:
                if (cell := row.cell(column.field)) is not None:
                    self._read(table, column, row, cells.checked(cell), values, beside)
                elif other := column.far_end_of:
                    values[column.field] = values[other]
                elif column.field not in table.defaults and column.field not in beside:
                    raise ValueError(f"'{column.heading}' needs a value")
            except ValueError as error:
                self.draft.fault(row.place(column.field), str(error))
                values[column.field] = _STAND_INS[column.kind]
                unread |= {column.field} | {c.field for c in table.columns if c.field not in references}
        if "end" in unread and "start" in values:
            values["start"] = values["end"] = 0
        try:
            records = with_times(values, beside)
        except ValueError as error:
            self.draft.fault(row.place("first"), str(error))
            return
        for record in records:
            midnight_as_end(record, table, Clock(self.draft.start_date))
            for each in [record | {"weekday": weekday} for weekday in record.get("weekday", ())] or [record]:
                made = table.record(**each)
                made = made.in_one_cell(Clock(self.draft.start_date)) if isinstance(made, TypedDecision) else made
                self.draft.add(table.field, made, lambda f: None if f in unread else row.place(f))
                self.origins[table.field].append(row)

    def _read(
        self, table: Table, column: Column, row: SheetRow, cell: Cell, values: dict[str, Any], beside: dict[str, int]
    ) -> None:
        """Put all that a cell says into its row's `values`, and a time that stands by a date into `beside`."""
        field, heading = column.field, row.headings.get(column.field, Heading(column.field))
        value: Any
        hidden = isinstance(cell, HiddenTime)
        if column.kind == "day":
            cell = self._local(cell, heading.order)
        if column.unit:
            value, unit = amounts.amount(
                amounts.either_way(cell) if field == "tolerance" else cell, heading.unit or column.unit
            )
            if field in ("every", "every_months") and unit != "minutes":
                field = "every" if unit == "days" else "every_months"
            elif unit != column.unit:
                raise ValueError(f"expected {column.unit}, found '{cell}'")
        elif column.kind == "date":
            value = self._born(row)
        else:
            value = self._value(table, column, row, cell, heading)
        if beside.get(field, value) != value or values.setdefault(field, value) != value:
            raise ValueError(f"'{cell}' differs from what another cell of the row says")
        if column.kind == "day" and self.draft.start_date and (time := dates.time_beside(cell)):
            if target := TIME_OF.get((table.field, field)):
                beside[target] = time
            if hidden or not target:
                cause = f"the cell's format hides its time, {Clock(self.draft.start_date).time(time)}, but that counts"
                cause = cause if target else "only the date counts here, and not its time"
                warnings.warn(f"{self.draft.path}, {row.place(field)}: {cause}", stacklevel=1)

    def _local(self, cell: Cell, order: str | None) -> Cell:
        try:
            zone = ZoneInfo(self.draft.settings["time_zone"])
        except (KeyError, ValueError, OSError):  # a wrong name is reported at its own cell
            zone = None
        return dates.local(cell, order or self.orders[dates.is_dotted(cell)], zone)

    def _date(self, cell: Cell, order: str | None) -> datetime.date:
        return dates.date(cell, order or self.orders[dates.is_dotted(cell)])

    def _born(self, row: SheetRow) -> datetime.date:
        cell = cells.checked(row.cell("born"))
        return birth_date(cell, row.headings["born"].order or self.orders[dates.is_dotted(cell)] or self._birth_order)

    def _value(self, table: Table, column: Column, row: SheetRow, cell: Cell, heading: Heading) -> Any:
        kind = _DEFINED.get((table.field, column.field)) or column.names
        kind = kind or {"care_unit": "care unit", "operator": "operator", "pathway": "pathway"}.get(column.field)
        clock, known = Clock(self.draft.start_date), self.spellings[kind] if kind else {}
        match column.kind:
            case "name" if column.field == "packet" and folded(cells.name(cell)) not in self.spellings["packet"]:
                return decisions.packet(cells.name(cell), lambda typed: self._date(typed, None))
            case "decision":
                return decisions.decision(cell)
            case "text" if (table.field, column.field) == ("patients", "number"):
                return self.spellings["patient"].setdefault(folded(number := cells.name(cells.free_text(cell))), number)
            case "text":
                return cells.free_text(cell)
            case "name" if kind == "packet":
                name = cells.name(cell)
                known[folded(name)] = name
                return name
            case "name" if table.field == "patients" and row.cell("number") is not None:
                known.setdefault(folded(name := cells.name(cell)), name)  # namesakes keep their own letter case
                return name
            case "name":
                return known.setdefault(folded(name := cells.name(cell)), name)
            case "names":
                return tuple(known.get(folded(name), name) for name in cells.names(cell, known))
            case "weekday":
                return languages.weekdays(cells.name(cell))
            case "day" if clock.start_date:
                if abs(day := clock.number(self._date(cell, heading.order))) > MAX_DAYS:
                    raise ValueError(f"'{cell}' lies centuries from the plan; is the year right?")
                return day
            case "time" if clock.start_date:
                return cells.time(cell)
            case "day" | "time" if ":" in str(cell) or dates.readings(cell):
                cause = "the sheets have dates or clock times, so the setting 'Start date' needs a value"
                self.draft.fault(self.settings.place("Start date"), cause)
                self.draft.incomplete = True
                return 0
        if (table.field, column.field) == ("steps", "first") and re.fullmatch(r"(?i)\d+ ?days?", str(cell)):
            return amounts.amount_in(cell, "days")
        return cells.number(cell)
