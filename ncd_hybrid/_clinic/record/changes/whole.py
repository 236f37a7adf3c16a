"""Changes to the clinic as a whole: its start date, a setting, or all that a file changed."""

from dataclasses import dataclass, replace
from typing import Any

from ...._formats.tables import starting_on
from ...._model.instance import Instance
from ..names import Renaming
from ..rows import Edit, edited, key_in, read, rows_of
from .change import ClinicChange, Date


@dataclass(frozen=True)
class Roll(ClinicChange):
    """The plan gets a later start date."""

    start: Date

    def applied_to(self, clinic: Instance) -> Instance:
        return starting_on(clinic, self.start)

    def stands(self, clinic: Instance, today: Date) -> bool:
        return False  # the later changes were made for the later days


@dataclass(frozen=True)
class Set(ClinicChange):
    """One of the settings gets a new value, other than the start date."""

    setting: str
    value: str | int | bool | None

    def applied_to(self, clinic: Instance) -> Instance:
        values: dict[str, Any] = {self.setting: self.value}
        return replace(clinic, **values)


@dataclass(frozen=True)
class Rewrite(ClinicChange):
    """What a file changed: new names as (kind, owner, old, new), and then rows."""

    names: tuple[tuple[str, str, str, str], ...]
    edits: tuple[Edit, ...]

    def applied_to(self, clinic: Instance) -> Instance:
        if self.names:
            clinic = replace(clinic, **Renaming({name[:3]: name[3] for name in self.names}).tables(clinic))
        return edited(clinic, self.edits)

    def stands(self, clinic: Instance, today: Date) -> bool:
        """Does it still shape the clinic?

        Only a change from a store of version 1 is asked, and it is judged by its rows alone.
        """
        tables: dict[str, Any] = {edit.table: getattr(clinic, edit.table) for edit in self.edits}
        rows = rows_of(Instance(horizon=clinic.horizon, start_date=clinic.start_date, **tables))
        for edit in self.edits:
            before, after = read(clinic, edit.table, edit.before), read(clinic, edit.table, edit.after)
            if set(rows.get(key_in(edit.table, (after or before)[0]), ())) != set(after):
                return False
        return bool(self.edits)
