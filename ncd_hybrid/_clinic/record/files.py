"""A file as the record sees it: whose clinic it is, which plan it was downloaded from, and what it changed."""

import hashlib
import re
import secrets
from collections.abc import Mapping

from ..._formats.sheets.grids import Grid, squeezed
from ..._formats.sheets.layout import GUIDE_SHEET
from ..._model.instance import SETTINGS, Instance
from ..._model.spelling import letters
from ..._model.validation import known_names
from .changes import ClinicChange, Rewrite, Roll, Set
from .history import Entry, History
from .names import Renaming
from .rows import edits

_MARK = re.compile(r"\bmark (\d{1,9}-[0-9a-f]{6}-[0-9a-f]{6})\b")


def origin_line(entry: Entry) -> list[str]:
    """The line on a downloaded workbook's first sheet.

    Its mark names the plan, and tells this download from any other.
    """
    mark = f"{_plan_mark(entry)}-{secrets.token_hex(3)}"
    return [
        "Where it came from",
        f"Plan {entry.number} on the page, mark {mark}. An upload is compared with that plan.",
    ]


def _plan_mark(entry: Entry) -> str:
    return f"{entry.number}-{hashlib.sha256(entry.accepted.isoformat().encode()).hexdigest()[:6]}"


def mark_in(book: Mapping[str, Grid]) -> str | None:
    guides = (book[name] for name in book if squeezed(name) == squeezed(GUIDE_SHEET))
    found = (_MARK.search(str(cell)) for grid in guides for row in grid for cell in row if cell)
    return next((each[1] for each in found if each), None)


def marked_plan(mark: str | None, history: History) -> Entry | None:
    """The plan of the present clinic that a workbook was downloaded from. Another store's mark names none."""
    own = (entry for entry in history.entries if entry.clinic == history.latest.clinic)
    return next((entry for entry in own if mark.startswith(f"{_plan_mark(entry)}-")), None) if mark else None


def share(old: Instance, new: Instance, kind: str) -> bool:
    """Have two clinics a patient or an operator in common?"""

    def people(instance: Instance) -> set[str]:
        names = [patient.name for patient in instance.patients] if kind == "patient" else []
        return set(map(letters, (*known_names(instance)[kind], *names)))

    return not people(old).isdisjoint(people(new))


def is_another_clinic(old: Instance, new: Instance) -> bool:
    one_calendar = bool(old.start_date) != bool(new.start_date)
    return one_calendar or not (share(old, new, "patient") or share(old, new, "operator"))


def changes_between(old: Instance, new: Instance, renaming: Renaming) -> tuple[ClinicChange, ...]:
    """The changes that lead from one state of a clinic to another, which may spell its names in a new way."""
    rolls = [Roll(new.start_date)] if new.start_date and new.start_date != old.start_date else []
    fields = (setting.field for setting in SETTINGS if setting.field != "start_date")
    settings = [Set(field, getattr(new, field)) for field in fields if getattr(old, field) != getattr(new, field)]
    rewrite = Rewrite(tuple((*key, name) for key, name in renaming.names.items()), tuple(edits(old, new, renaming)))
    return *rolls, *settings, *([rewrite] if rewrite.names or rewrite.edits else [])
