"""An instance while it is being read: its records, where each came from, and what is wrong so far."""

import datetime
import warnings
from collections import defaultdict
from collections.abc import Callable, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from .._model.decisions import with_packet_ids
from .._model.errors import Fault, InputError
from .._model.instance import Instance
from .._model.validation import cause_with_places, faults
from .idle_rules import idle_rules

_MOST_WARNED = 5

Location = str | Callable[[str], str | None]
"""Where a record stands in its file, or a function that says so for each field, and None for one that is unread."""


class Draft:
    """An instance that is being read. If a whole table is unread it is `incomplete`, and faults would be echoes."""

    def __init__(self, path: Path, most_shown: int = 10) -> None:
        self.path = path
        self.horizon = 1
        self.start_date: datetime.date | None = None
        self.settings: dict[str, Any] = {}
        """The optional settings that the file states."""
        self.settings_place: Location = lambda field: field
        self.incomplete = False
        self.unjudged_tables: set[str] = set()
        self._most_shown = most_shown
        self._records: dict[str, list[Any]] = defaultdict(list)
        self._places: dict[str, list[Location]] = defaultdict(list)
        self._errors: list[str] = []

    def add(self, table: str, record: object, place: Location) -> None:
        self._records[table].append(record)
        self._places[table].append(place)

    def fault(self, place: str, cause: str) -> None:
        self._errors.append(f"{self.path}, {place}: {cause}")

    def stop_at_faults(self) -> None:
        errors = list(dict.fromkeys(self._errors))
        if len(errors) > self._most_shown:
            errors[self._most_shown :] = [f"... and {len(errors) - self._most_shown} more"]
        if errors:
            raise InputError("\n".join(errors))

    def finish(self) -> Instance:
        tables: dict[str, Any] = {table: tuple(records) for table, records in self._records.items()}
        instance = Instance(horizon=self.horizon, start_date=self.start_date, **self.settings, **tables)
        if instance.decisions and instance.start_date and not faults(replace(instance, decisions=())):
            instance = with_packet_ids(instance)
        for fault in () if self.incomplete else faults(instance):
            where = self.place(fault.table, fault.row, fault.field)
            if where is not None and fault.table not in self.unjudged_tables:
                self.fault(where, cause_with_places(fault, self.place))
        self.stop_at_faults()
        for slips in idle_rules(instance):
            self.warn(slips)
        return instance

    def warn(self, slips: Sequence[Fault]) -> None:
        """Warn of some slips, but of no more than a few for each table."""
        for table in dict.fromkeys(slip.table for slip in slips):
            lines = [f"{self.place(table, d.row, d.field)}: {d.cause}" for d in slips if d.table == table]
            lines = list(dict.fromkeys(lines))
            if len(lines) > _MOST_WARNED:
                lines[_MOST_WARNED - 1] += f" (and {len(lines) - _MOST_WARNED} more like it)"
            for line in lines[:_MOST_WARNED]:
                warnings.warn(f"{self.path}, {line}", stacklevel=1)

    def place(self, table: str, row: int, field: str) -> str | None:
        place = self._places[table][row] if table else self.settings_place
        return place if isinstance(place, str) else place(field)
