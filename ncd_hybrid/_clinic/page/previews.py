"""From a proposal to an accepted plan: the solve, the preview, and what may be said to it."""

from time import monotonic

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from ..care.fates import KINDS
from ..desk.proposal import Proposal
from ..desk.uploads import Upload
from . import browsers
from .changes import Typed, shown
from .context import POLL_SECONDS, desk, page, proposal

routes = Blueprint("previews", __name__)

_FURTHER_POLL_SECONDS = 0.5


def _named() -> str:
    return request.form.get("proposal", "")


def _to_preview() -> ResponseReturnValue:
    return redirect(url_for("previews.preview"), 303)


@routes.get("/preview")
def preview() -> ResponseReturnValue:
    if (own := proposal()) and desk().renew(own):
        own = proposal()
    if own is None:
        return redirect(url_for("to_do.home"))
    if own.is_running:
        return _running("solving.html", own)
    if own.error and isinstance(own.form, Typed):
        return shown(own.form, own.error, status=200)
    if own.error:
        return page("failure.html", proposal=own, upload=own.form if isinstance(own.form, Upload) else None)
    if own.follows is None:  # a first plan, which has just been accepted
        return redirect(url_for("to_do.home"))
    return page("preview.html", proposal=own, preview=own.preview, author=browsers.author(), kinds=KINDS)


def _running(template: str, own: Proposal) -> str:
    assert own.task
    return page(template, proposal=own, task=own.task, seconds=monotonic() - own.task.began)


@routes.get("/preview/progress")
def progress() -> ResponseReturnValue:
    """Show how far the solve is, after waiting a moment for it to end.

    The status 205 tells the page to load itself again.
    """
    own = proposal()
    if own is None or own.id != request.args.get("proposal") or own.wait_for(own.has_preview, POLL_SECONDS):
        return "", 205
    return _running("progress.html", own), 202


@routes.get("/preview/further")
def further() -> ResponseReturnValue:
    """Show what the full replan has come to, beside a local preview."""
    own = proposal()
    if own is None or own.id != request.args.get("proposal") or own.task is None:
        return "", 205
    done = own.task.done(_FURTHER_POLL_SECONDS)
    if own.error:
        return "", 205
    return page("further.html", proposal=own, preview=own.preview), 200 if done else 202


@routes.post("/preview/other")
def other() -> ResponseReturnValue:
    desk().show_other(_named())
    return _to_preview()


@routes.post("/preview/stop")
def stop() -> ResponseReturnValue:
    """Stop the solve, unless it has just ended by itself."""
    if (own := proposal()) and own.id == _named() and own.task:
        own.task.stop()
    return _to_preview()


@routes.post("/preview/accept")
def accept() -> ResponseReturnValue:
    if number := desk().accept(_named(), browsers.author()):
        return redirect(url_for("to_do.home", accepted=number), 303)
    return _to_preview()


@routes.post("/preview/discard")
def discard() -> ResponseReturnValue:
    desk().discard(_named())
    return redirect(url_for("to_do.home"), 303)
