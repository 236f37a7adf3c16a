"""The page of files, and each download."""

import io
from collections.abc import Callable
from functools import partial
from pathlib import Path

from flask import Blueprint, Response, abort, request, send_file

from .._exports.agenda import Selection
from .._exports.fhir import machine_zone_note
from .._exports.handouts import file_stems
from .._instance.example import example_clinic
from .._planning import downloads
from .actions import EXAMPLE
from .context import current, desk, page

routes = Blueprint("downloads", __name__)

_EXPORTS = ("plan.json", "plan.fhir.json", "report.html", "agenda.xlsx", "agenda.csv", "calendar.ics", "handout.html")


@routes.get("/files")
def files() -> str:
    source = desk().store.source(current().entry.source)
    return page("files.html", zone_note=machine_zone_note(), is_example=source is not None and source.name == EXAMPLE)


@routes.get("/download/template.xlsx")
def template() -> Response:
    return _sent("clinic.xlsx", partial(downloads.workbook, example_clinic(), None, Path("clinic.xlsx")))


@routes.get("/download/<name>")
def download(name: str) -> Response:
    """A file's name has the plan's number, so that none takes the place of another, or of the planner's own."""
    now = current()
    plan, store = now.plan, desk().store
    selection = Selection(*(request.args.get(kind) for kind in ("patient", "operator", "care_unit")))
    stem, _, extension = name.partition(".")
    stem = file_stems([selection.title])[selection.title] if selection.title else stem
    saved = f"{stem}-{now.entry.number}.{extension}"
    if name in _EXPORTS:
        return _sent(saved, partial(downloads.export, plan, Path(saved), selection))
    match name:
        case "clinic.xlsx":
            return _sent(saved, partial(downloads.workbook, plan.instance, store.source(now.entry.source), Path(saved)))
        case "handouts.zip":
            return _sent(saved, partial(downloads.all_handouts, plan))
        case "calendars.zip":
            return _sent(saved, partial(downloads.operators_calendars, plan))
        case "calls.xlsx":
            to_make, _ = desk().calls_of(now)
            return _sent(saved, partial(downloads.list_of_calls, to_make))
    abort(404)


def _sent(name: str, make: Callable[[], bytes]) -> Response:
    kind = "application/fhir+json" if name.endswith(".fhir.json") else None
    return send_file(io.BytesIO(desk().run(make)), kind, as_attachment=True, download_name=name)
