"""What every format needs to know of an instance's tables. They are declared with their records, in `_model/`."""

import datetime
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

from .._model.clock import MINUTES_PER_DAY, Clock
from .._model.declaration import Table
from .._model.instance import SETTINGS, TABLES, Instance

VERSION = max(
    *(table.since for table in TABLES),
    *(column.since for table in TABLES for column in table.columns),
    *(setting.since for setting in SETTINGS),
)
"""The newest format version of an instance."""
OPTIONAL_SETTINGS = tuple(setting for setting in SETTINGS if setting.since > 1)


def version_needed(instance: Instance) -> int:
    """The oldest format version that can state the instance."""

    def used() -> Iterator[int]:
        yield from (setting.since for setting in SETTINGS if getattr(instance, setting.field))
        for table in TABLES:
            if rows := getattr(instance, table.field):
                yield table.since
                newer = (column for column in table.columns if column.since > 1)
                yield from (c.since for c in newer if any(getattr(row, c.field) is not None for row in rows))

    return max(used())


def starting_on(instance: Instance, start: datetime.date) -> Instance:
    """The instance with another start date. Every other date stays as it is, so the days' numbers change."""
    roll = Clock(instance.start_date).number(start) - 1

    def renumbered(record: Any, table: Table) -> Any:
        days = {column.field: getattr(record, column.field) for column in table.columns if column.kind == "day"}
        return replace(record, **{field: day - roll for field, day in days.items() if day is not None})

    tables: dict[str, Any] = {t.field: tuple(renumbered(row, t) for row in getattr(instance, t.field)) for t in TABLES}
    return replace(instance, start_date=start, **tables)


def midnight_as_end(values: dict[str, Any], table: Table, clock: Clock) -> None:
    """Mend a row that is being read, so that hours which end at 00:00 end with the day."""
    timed = any(column.ends_a_span for column in table.columns)
    if clock.start_date and timed and values.get("end") == 0 and values.get("start"):
        values["end"] = MINUTES_PER_DAY
