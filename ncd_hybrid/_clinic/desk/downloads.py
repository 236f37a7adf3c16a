"""The files that a plan can be taken away as. All come from the writers that the command line uses."""

import io
import zipfile
from collections.abc import Iterable, Sequence
from dataclasses import replace
from pathlib import Path

from ..._formats import open_book
from ..._formats.json.results import result_text
from ..._formats.sheets.own_cells import with_own_cells
from ..._formats.sheets.workbooks import workbook_bytes
from ..._formats.sheets.writer import workbook_sheets
from ..._model.instance import Instance
from ..._model.result import Result
from ..._model.validation import known_names
from ..exports.calls import Call
from ..exports.exports import check_kind, content
from ..exports.handouts import file_stems, handouts
from ..exports.spreadsheets import calls_sheet
from ..exports.timetable import EVERYTHING, Selection
from ..record.files import origin_line
from ..record.history import History
from ..record.plan import Plan
from ..record.rows import places_in
from ..record.standing import Standing
from ..record.store import Store


def template(instance: Instance, name: Path) -> bytes:
    return workbook_bytes(workbook_sheets(instance, name))


def workbook(plan: Plan, history: History, store: Store, name: Path) -> bytes:
    """The clinic as a workbook, with the planner's own cells from the last one that was read."""
    guide, *sheets = workbook_sheets(plan.instance, name)
    sheets = [guide._replace(rows=[[*origin_line(history.latest)], *guide.rows]), *sheets]
    sources = (store.source(entry.source) for entry in reversed(history.lineage) if entry.source)
    if (source := next((each for each in sources if each and each.workbook), None)) and source.workbook:
        as_read, identities = store.state(source.digest)
        renaming = identities.then(plan.names)
        book, path = open_book(source.workbook, Path(source.name)), Path(source.name)
        sheets = with_own_cells(sheets, book, path, as_read, lambda old: places_in(old, plan.instance, renaming))
    return workbook_bytes(sheets)


def export(standing: Standing, name: Path, selection: Selection) -> bytes:
    """The plan in the format that the name's extension stands for."""
    kind = check_kind(standing.instance, name, selection)
    if kind == ".json":
        return result_text(_result(standing)).encode()
    made = content(kind, standing.timetable.part(selection))
    return made.encode() if isinstance(made, str) else made


def _result(standing: Standing) -> Result:
    """The plan as a result file.

    The command line knows nothing of who was told, so the file warns of the visits that it would take as given.
    """
    timetable, result = standing.timetable, standing.plan.result
    visits = dict.fromkeys(
        (patient, day) for (patient, _, day), kind in timetable.outcomes.items() if kind == "unconfirmed"
    )
    names = "; ".join(f"{timetable.who(patient)}'s on {standing.clock.day(day)}" for patient, day in visits)
    doubt = f"Nobody has confirmed these visits; list under Missed any that did not take place: {names}."
    return replace(result, warnings=(*result.warnings, doubt)) if visits else result


def all_handouts(standing: Standing) -> bytes:
    return _zipped(handouts(standing.timetable))


def operators_calendars(standing: Standing) -> bytes:
    """A calendar for each operator. One who has left has one for as long as it has something to cancel."""
    timetable = standing.timetable
    check_kind(standing.instance, Path("calendars.ics"), EVERYTHING)
    operators = known_names(standing.instance)["operator"] | {a.operator for a in timetable.withdrawn}
    stems = file_stems(sorted(operators))
    return _zipped(
        (f"{stem}.ics", content(".ics", timetable.part(Selection(operator=name)))) for name, stem in stems.items()
    )


def list_of_calls(calls: Sequence[Call]) -> bytes:
    return workbook_bytes([calls_sheet(calls)])


def _zipped(files: Iterable[tuple[str, str | bytes]]) -> bytes:
    data = io.BytesIO()
    with zipfile.ZipFile(data, "w", zipfile.ZIP_DEFLATED) as archive:
        for name, each in files:
            archive.writestr(name, each)
    return data.getvalue()
