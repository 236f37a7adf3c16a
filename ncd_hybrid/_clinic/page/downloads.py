"""The page of files, and each download."""

import io
from collections.abc import Callable
from functools import partial
from pathlib import Path

from flask import Blueprint, Response, abort, request, send_file

from ..desk import downloads
from ..exports.fhir import machine_zone_note
from ..exports.handouts import file_stems
from ..exports.timetable import Selection
from .context import current, desk, page
from .uploads import example_for_next_week

routes = Blueprint("downloads", __name__)

_EXPORTS = ("plan.json", "plan.fhir.json", "report.html", "agenda.xlsx", "agenda.csv", "calendar.ics", "handout.html")


@routes.get("/files")
def files() -> str:
    current()
    return page("files.html", zone_note=machine_zone_note())


@routes.get("/download/template.xlsx")
def template() -> Response:
    return _sent("clinic.xlsx", partial(downloads.template, example_for_next_week(), Path("clinic.xlsx")))


@routes.get("/download/<name>")
def download(name: str) -> Response:
    """Send a file. Its name has the plan's number, so that none takes the place of another, or of the planner's own."""
    now = current()
    selection = Selection(*(request.args.get(kind) for kind in ("patient", "operator", "care_unit")))
    stem, _, extension = name.partition(".")
    title = now.timetable.part(selection).title
    saved = f"{file_stems([title])[title] if title else stem}-{now.entry.number}.{extension}"
    if name in _EXPORTS:
        return _sent(saved, partial(downloads.export, now.standing, Path(saved), selection))
    match name:
        case "clinic.xlsx":
            return _sent(saved, partial(downloads.workbook, now.plan, now.history, desk().store, Path(saved)))
        case "handouts.zip":
            return _sent(saved, partial(downloads.all_handouts, now.standing))
        case "calendars.zip":
            return _sent(saved, partial(downloads.operators_calendars, now.standing))
        case "calls.xlsx":
            return _sent(saved, partial(downloads.list_of_calls, now.calls))
    abort(404)


def _sent(name: str, make: Callable[[], bytes]) -> Response:
    kind = "application/fhir+json" if name.endswith(".fhir.json") else None
    return send_file(io.BytesIO(desk().questions.run(make)), kind, as_attachment=True, download_name=name)
