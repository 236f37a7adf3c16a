"""Making a change: the list of forms, each form, History, and the buttons that lead to a preview."""

from functools import partial
from typing import Any, NamedTuple

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue
from werkzeug.datastructures import MultiDict

from ..._model.errors import Error, InputError
from ..._model.records import Pin
from ..._model.spelling import tidy
from ..desk import intents
from ..desk.current import Current
from ..desk.intents import Intent, Planning
from ..desk.people import SamePersonError
from ..desk.replan import Occasion
from ..record.moments import local
from ..record.store import Store, StoreError
from . import browsers, links
from .context import current, desk, number, page, paged, seen
from .fields import Field, read_fields, read_name, read_value
from .forms import BUTTONS, FORMS, NOTE, START, Form

routes = Blueprint("changes", __name__)

_PLACE = (
    Field("services", "", "name", "service"),
    Field("operators", "", "name", "operator"),
    Field("starts", "", "time"),
)


class Typed(NamedTuple):
    """A form as it was sent."""

    kind: str
    values: MultiDict[str, str]


def propose(intent: Intent, note: str = "", form: Any = None) -> ResponseReturnValue:
    desk().propose(browsers.browser(), intent, note, form)
    return redirect(url_for("previews.preview"), 303)


@routes.get("/change")
def menu() -> str:
    dated = current().clock.start_date
    return page("changes.html", forms={kind: form for kind, form in FORMS.items() if dated or not form.needs_calendar})


def _form(kind: str, now: Current) -> Form:
    form = (FORMS | BUTTONS).get(kind) or abort(404)
    if form.needs_calendar and not now.clock.start_date:
        raise InputError("this needs real dates, and the clinic has no start date")
    return form


@routes.get("/change/<kind>")
def form(kind: str) -> ResponseReturnValue:
    if kind == "move" and (patient := request.args.get("patient")) and (packet := request.args.get("packet")):
        return redirect(links.packet(patient, packet))
    return shown(Typed(kind, request.args))


def shown(typed: Typed, error: Error | None = None, status: int = 422) -> tuple[str, int]:
    """Render a form.

    One whose lists depend on the patient asks for the patient first, and a move then for the packet.
    """
    now, (kind, values), patient = current(), typed, None
    form, question = _form(kind, now), error if isinstance(error, SamePersonError) else None
    message = "" if question or error is None else str(error)
    if form.needs_patient_first and values.get("patient"):
        try:
            patient = read_name("patient", values["patient"], now)
        except InputError as fault:
            message = f"Patient: {fault}"
    if patient and form.filled and error is None:
        values = MultiDict({**form.filled(now, patient), **values.to_dict(flat=False)})
    asked = form.fields[:1] if form.needs_patient_first and patient is None else ()
    asked = form.fields[:2] if kind == "move" and patient and not message else asked
    shared = {"kind": kind, "form": form, "asked": asked, "patient": patient, "typed": values, "question": question}
    text = page("form.html", **shared, error=message, start_fields=_start_fields(now), note=NOTE)
    return text, status if message else 200


@routes.post("/change/<kind>")
def change(kind: str) -> ResponseReturnValue:
    """Take a form that has been filled in. It names dates and people, so it holds whichever plan its tab showed."""
    typed = Typed(kind, request.form.copy())
    _form(kind, current())
    try:
        return propose(partial(_job, typed), tidy(typed.values.get("note", "")), typed)
    except StoreError:
        raise
    except InputError as error:
        return shown(typed, error)


def _job(typed: Typed, now: Current | None, store: Store, occasion: Occasion) -> Planning:
    now = intents.planned(now)
    form = _form(typed.kind, now)
    values = read_fields((*form.fields, *form.hidden, *_start_fields(now), NOTE), typed.values, now)
    day, time, _ = (values.pop(field.name, None) for field in (*START, NOTE))
    if time is not None and day is None:
        raise InputError(f"{START[0].label}: a time needs its day")
    if typed.kind == "move":
        values["places"] = _places(typed.values, now, values["patient"], values["day"])
    return intents.asking(now, form.ask(now, **values), None if day is None else (day, time or 0), occasion)


def _start_fields(now: Current) -> tuple[Field, ...]:
    return START if now.clock.start_date else START[:1]


def _places(typed: MultiDict[str, str], now: Current, patient: str, day: int) -> list[Pin]:
    try:
        columns: Any = ([read_value(field, text, now) for text in typed.getlist(field.name)] for field in _PLACE)
        return [Pin(patient, service, day, operator, start) for service, operator, start in zip(*columns, strict=True)]
    except ValueError:
        raise InputError("the place is not one that the page offered") from None


@routes.get("/history")
def history() -> str:
    now = current()
    entries, today = paged(now.history.entries[::-1], 30), now.standing.now.date
    reversible = {entry.number for entry in entries.rows if now.history.can_take_back(entry, now.instance, today)}
    times = {entry.number: local(entry.accepted, now.instance.time_zone) for entry in entries.rows}
    return page("history.html", entries=entries, reversible=reversible, times=times)


@routes.post("/go-back")
def go_back() -> ResponseReturnValue:
    now, target = seen(), number(request.form.get("to", ""))
    if target == now.entry.previous:
        return propose(partial(intents.undoing, now.history.last_step.number, target))
    return propose(partial(intents.going_back, target))


@routes.post("/take-back")
def take_back() -> ResponseReturnValue:
    return propose(partial(intents.taking_back, number(request.form.get("of", ""))))
