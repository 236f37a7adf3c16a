"""The files that a plan can be taken away as. All come from the writers that the command line uses."""

import io
import zipfile
from collections.abc import Iterable, Sequence
from pathlib import Path

from .._exports.agenda import Agenda, Selection
from .._exports.calls import Call
from .._exports.exports import check_kind, content
from .._exports.handouts import file_stems, handouts
from .._exports.spreadsheets import calls_sheet
from .._formats import open_book
from .._formats.json.results import result_text
from .._formats.sheets.own_cells import with_own_cells
from .._formats.sheets.workbooks import workbook_bytes
from .._formats.sheets.writer import workbook_sheets
from .._instance.instance import Instance
from .plan import Plan
from .store import Source


def workbook(instance: Instance, source: Source | None, name: Path) -> bytes:
    sheets = workbook_sheets(instance, name)
    if source and source.workbook:
        sheets = with_own_cells(sheets, instance, open_book(source.workbook, Path(source.name)), Path(source.name))
    return workbook_bytes(sheets)


def export(plan: Plan, name: Path, selection: Selection) -> bytes:
    """In the format that the name's extension stands for."""
    kind = check_kind(plan.instance, name, selection)
    if kind == ".json":
        return result_text(plan.result).encode()
    made = content(kind, Agenda(plan.instance, plan.result, selection))
    return made.encode() if isinstance(made, str) else made


def all_handouts(plan: Plan) -> bytes:
    return _zipped(handouts(plan.agenda))


def operators_calendars(plan: Plan) -> bytes:
    check_kind(plan.instance, Path("calendars.ics"), Selection())
    stems = file_stems(plan.names["operator"])
    return _zipped((f"{stem}.ics", content(".ics", plan.agenda.of_operator(name))) for name, stem in stems.items())


def list_of_calls(calls: Sequence[Call]) -> bytes:
    return workbook_bytes([calls_sheet(calls)])


def _zipped(files: Iterable[tuple[str, str | bytes]]) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, each in files:
            archive.writestr(name, each)
    return data.getvalue()
