"""Making a change: its form, the solve, the preview, and accepting or undoing it."""

import datetime
from dataclasses import replace
from pathlib import Path, PureWindowsPath
from time import monotonic

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MultiDict

from .._formats.json.native import write_native
from .._instance.errors import InputError
from .._instance.example import example_clinic
from .._instance.records import Pin
from .._planning import changes, moments
from .._planning.plan import Plan
from .._planning.proposals import File, Upload
from . import links
from .context import current, desk, number, page, paged, seen
from .fields import Field, read_fields, read_name, read_text, read_value
from .forms import BUTTONS, FORMS, NOTE, START, Form

routes = Blueprint("actions", __name__)

EXAMPLE = "the example clinic"
POLL_SECONDS = 0.2
_PLACE = (
    Field("services", "", "name", "service"),
    Field("operators", "", "name", "operator"),
    Field("starts", "", "time"),
)


@routes.get("/change")
def menu() -> str:
    dated = current().plan.clock.start_date
    return page("changes.html", forms={kind: form for kind, form in FORMS.items() if dated or not form.needs_calendar})


def _form(kind: str) -> Form:
    form = (FORMS | BUTTONS).get(kind) or abort(404)
    if form.needs_calendar and not current().plan.clock.start_date:
        raise InputError("this needs real dates, and the clinic has no start date")
    return form


@routes.get("/change/<kind>")
def form(kind: str) -> ResponseReturnValue:
    if kind == "move" and (patient := request.args.get("patient")) and (packet := request.args.get("packet")):
        return redirect(links.packet(patient, packet))
    return _shown(kind, request.args)


def _shown(kind: str, typed: MultiDict[str, str], error: str = "") -> tuple[str, int]:
    """A form whose lists depend on the patient asks for the patient first, and a move then for the packet."""
    form, plan, patient = _form(kind), current().plan, None
    if form.needs_patient_first and typed.get("patient"):
        try:
            patient = read_name("patient", typed["patient"], plan)
        except InputError as fault:
            error = f"Patient: {fault}"
    asked = form.fields[:1] if form.needs_patient_first and patient is None else ()
    asked = form.fields[:2] if kind == "move" and patient and not error else asked
    values = {"kind": kind, "form": form, "asked": asked, "patient": patient, "typed": typed, "error": error}
    start = moments.usual_start(plan.instance, plan.result)
    return page("form.html", **values, start=start, start_fields=_start_fields(plan), note=NOTE), 422 if error else 200


@routes.post("/change/<kind>")
def change(kind: str) -> ResponseReturnValue:
    base = seen() or current()
    form, plan = _form(kind), base.plan
    try:
        values = read_fields((*form.fields, *_start_fields(plan), NOTE), request.form, plan)
        day, time, note = (values.pop(field.name, None) for field in (*START, NOTE))
        if time is not None and day is None:
            raise InputError(f"{START[0].label}: a time needs its day")
        if kind == "move":
            values["places"] = _places(plan, values["patient"], values["day"])
        desk().amend(base, form.amend(plan, **values), None if day is None else (day, time or 0), note or "")
    except InputError as error:
        return _shown(kind, request.form, str(error))
    return _to_preview()


def _start_fields(plan: Plan) -> tuple[Field, ...]:
    return START if plan.clock.start_date else START[:1]


def _places(plan: Plan, patient: str, day: int) -> list[Pin]:
    try:
        columns = ([read_value(field, text, plan) for text in request.form.getlist(field.name)] for field in _PLACE)
        return [Pin(patient, service, day, operator, start) for service, operator, start in zip(*columns, strict=True)]
    except ValueError:
        raise InputError("the place is not one that the page offered") from None


@routes.post("/upload")
def upload() -> ResponseReturnValue:
    base, file = seen(), _uploaded("clinic")
    if file is None:
        raise InputError("choose a file to upload")
    old, new = (read_text(request.form.get(name, "")) for name in ("old_name", "new_name"))
    chosen = Upload(file, _uploaded("result"), "afresh" in request.form, rename={old: new} if old and new else None)
    desk().take_in(base, chosen, f"Upload of {file.path}")
    return _to_preview()


def _uploaded(field: str) -> File | None:
    """Its name is only shown. Nothing is written under it."""
    if not (part := request.files.get(field)):
        return None
    name = "".join(filter(str.isprintable, PureWindowsPath(part.filename or "").name))[-100:]
    return File(Path(name or "upload"), part.read())


@routes.post("/own-file")
def own_file() -> ResponseReturnValue:
    file = desk().file or abort(404)
    desk().take_in(seen(), Upload(File.at(file)), f"Reading of {file.name}")
    return _to_preview()


@routes.post("/example")
def example() -> ResponseReturnValue:
    """Once the example's own dates have passed, it starts next Monday."""
    clinic, today = example_clinic(), moments.real_time().date()
    monday = today + datetime.timedelta(days=7 - today.weekday())
    clinic = replace(clinic, start_date=max(monday, clinic.start_date or monday))
    file = File(Path(EXAMPLE), write_native(clinic).encode())
    desk().take_in(seen(), Upload(file, afresh=True), f"First plan for {EXAMPLE}")
    return _to_preview()


@routes.get("/history")
def history() -> str:
    instance, entries = current().plan.instance, paged(desk().store.entries(), 30)
    reversible = (e for e in entries.rows if e.kind == "change" and changes.can_take_back(instance, e.edit))
    times = {entry.number: moments.local(instance, entry.accepted) for entry in entries.rows}
    return page("history.html", entries=entries, reversible={entry.number for entry in reversible}, times=times)


@routes.post("/go-back")
def go_back() -> ResponseReturnValue:
    desk().go_back(seen() or current(), number(request.form.get("to", "")))
    return _to_preview()


@routes.post("/take-back")
def take_back() -> ResponseReturnValue:
    base, entry = seen() or current(), desk().store.entry(number(request.form.get("of", "")))
    desk().amend(base, changes.take_back(base.plan, entry.edit, entry.cause), None, "")
    return _to_preview()


def _to_preview() -> ResponseReturnValue:
    return redirect(url_for("actions.preview"), 303)


@routes.get("/preview")
def preview() -> ResponseReturnValue:
    if (proposal := desk().proposal()) is None:
        return redirect(url_for("to_do.home"))
    task = proposal.task
    if not task.done():
        return page("solving.html", proposal=proposal, task=task, seconds=monotonic() - task.began)
    if task.value is None:
        return page("failure.html", proposal=proposal, error=str(task.error))
    if proposal.base is None:  # a first plan, which has just been accepted
        return redirect(url_for("to_do.home"))
    return page(
        "preview.html", proposal=proposal, candidate=task.value, preview=proposal.preview, old=proposal.base.plan
    )


@routes.get("/preview/progress")
def progress() -> ResponseReturnValue:
    """It waits a moment for the solve to end. 205 tells the page to load itself again."""
    proposal = desk().proposal()
    if proposal is None or proposal.id != request.args.get("proposal") or proposal.task.done(POLL_SECONDS):
        return "", 205
    task = proposal.task
    return page("progress.html", proposal=proposal, task=task, seconds=monotonic() - task.began), 202


@routes.post("/preview/stop")
def stop() -> ResponseReturnValue:
    """The solve may just have ended by itself."""
    if (proposal := desk().proposal()) and proposal.id == request.form.get("proposal"):
        proposal.task.stop()
    return _to_preview()


@routes.post("/preview/merge")
def merge() -> ResponseReturnValue:
    proposal = desk().named(request.form.get("proposal", ""))
    merged = (proposal.upload or abort(404))._replace(merged=True)
    desk().take_in(proposal.base, merged, f"{proposal.cause}, with the changes made on the page")
    return _to_preview()


@routes.post("/preview/accept")
def accept() -> ResponseReturnValue:
    desk().accept(request.form.get("proposal", ""))
    return redirect(url_for("to_do.home", accepted=current().entry.number), 303)


@routes.post("/preview/discard")
def discard() -> ResponseReturnValue:
    desk().discard(request.form.get("proposal", ""))
    return redirect(url_for("to_do.home"), 303)
