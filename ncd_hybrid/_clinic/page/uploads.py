"""Bringing a file to the page, and the planner's answers about it."""

import datetime
from dataclasses import replace
from functools import partial
from pathlib import Path, PureWindowsPath

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from ..._formats.json.native import write_native
from ..._model.errors import InputError
from ..._model.instance import Instance
from ..desk import intents
from ..desk.desk import ANYONE, Desk
from ..desk.proposal import Proposal
from ..desk.uploads import EXAMPLE, File, Upload
from ..example import example_clinic
from ..record.moments import local
from . import browsers
from .context import current_if_any, desk
from .fields import read_text

routes = Blueprint("uploads", __name__)


def take_in(desk: Desk, browser: str, upload: Upload, cause: str) -> None:
    desk.propose(browser, partial(intents.uploading, upload, cause), form=upload)


def _proposed(upload: Upload, cause: str) -> ResponseReturnValue:
    """Propose the plan for an upload, and redirect to it. Every browser waits for a first plan."""
    take_in(desk(), browsers.browser() if current_if_any() else ANYONE, upload, cause)
    return redirect(url_for("previews.preview"), 303)


@routes.post("/upload")
def upload() -> ResponseReturnValue:
    if (file := _uploaded("clinic")) is None:
        raise InputError("choose a file to upload")
    old, new = (read_text(request.form.get(name, "")) for name in ("old_name", "new_name"))
    if bool(old) != bool(new):
        raise InputError(
            f"to correct a name, give both the old and the new one; '{'New' if old else 'Old'} name' is empty"
        )
    chosen = Upload(file, _uploaded("result"), "afresh" in request.form, {(old, new): True} if old else {})
    return _proposed(chosen, f"Upload of {file.path}")


def _uploaded(field: str) -> File | None:
    """The file that came in a field, if any. Its name is only shown, and nothing is written under it."""
    if not (part := request.files.get(field)):
        return None
    name = "".join(filter(str.isprintable, PureWindowsPath(part.filename or "").name))[-100:]
    return File(Path(name or "upload"), part.read())


@routes.post("/own-file")
def own_file() -> ResponseReturnValue:
    file = desk().file or abort(404)
    return _proposed(Upload(File.at(file), own=True), f"Reading of {file.name}")


def example_for_next_week() -> Instance:
    today = local(desk().clock.time(), None).date()
    return replace(example_clinic(), start_date=today + datetime.timedelta(days=7 - today.weekday()))


@routes.post("/example")
def example() -> ResponseReturnValue:
    file = File(Path(EXAMPLE), write_native(example_for_next_week()).encode())
    return _proposed(Upload(file, afresh=True), f"First plan for {EXAMPLE}")


def _previewed() -> tuple[Proposal, Upload]:
    proposal = desk().named(request.form.get("proposal", ""))
    return proposal, proposal.form if isinstance(proposal.form, Upload) else abort(404)


@routes.post("/preview/merge")
def merge() -> ResponseReturnValue:
    """Merge the file again, with the planner's choice in each conflict."""
    proposal, upload = _previewed()
    conflicts = proposal.preview.candidate.conflicts if proposal.preview else ()
    chosen = {each.what for number, each in enumerate(conflicts) if request.form.get(f"conflict-{number}") == "file"}
    return _proposed(replace(upload, from_file=chosen), proposal.cause)


@routes.post("/preview/names")
def names() -> ResponseReturnValue:
    """Read the file again, with the planner's word on whether an old and a new name are the same."""
    (proposal, upload), form = _previewed(), request.form
    answer = {(form.get("old", ""), form.get("new", "")): form.get("same") == "yes"}
    return _proposed(replace(upload, answers={**upload.answers, **answer}), proposal.cause)


@routes.post("/preview/file-alone")
def file_alone() -> ResponseReturnValue:
    proposal, upload = _previewed()
    return _proposed(replace(upload, alone=True), proposal.cause)
