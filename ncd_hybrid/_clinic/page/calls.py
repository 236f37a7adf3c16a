"""The planner's word on who has been told, and on who came."""

from functools import partial

from flask import Blueprint, redirect, request, url_for
from flask.typing import ResponseReturnValue

from ..._model.errors import InputError
from ..._model.people import PatientSpelling
from ..._model.result import Appointment
from ..desk import asks, intents
from ..desk.current import Current
from ..desk.intents import Planning
from ..desk.replan import Occasion
from ..record.store import Store
from .changes import propose
from .context import current, desk, number, page, paged
from .fields import read_day

routes = Blueprint("calls", __name__)


def _back(view: str, anchor: str) -> ResponseReturnValue:
    """Redirect to the same page of the same list."""
    form = request.form
    if form.get("back") == url_for("to_do.home"):
        return redirect(url_for("to_do.home", _anchor=anchor), 303)
    return redirect(url_for(view, page=form.get("page", type=int), day=form.get("day") or None, _anchor=anchor), 303)


@routes.get("/calls")
def calls() -> str:
    return page("calls.html", calls=paged(current().calls))


@routes.post("/calls")
def mark() -> ResponseReturnValue:
    form, seen = request.form, number(request.form.get("plan", ""))
    if "told" in form or "all_operators" in form:
        desk().mark_told(seen, "operator", None if "all_operators" in form else [form["told"]], told=True)
        return _back("calls.calls", "operators")
    named = PatientSpelling(list(current().timetable.patients.values()))[
        form.get("called") or form.get("not_called") or ""
    ]
    desk().mark_told(seen, "patient", None if "all" in form else [named], told="not_called" not in form)
    return _back("calls.calls", "calls")


@routes.get("/attendance")
def attendance() -> str:
    """Show the visits that wait for a word, and all of one day's that have had their time."""
    now = current()
    begun = {day for _, _, day in now.timetable.outcomes}
    day = read_day(text, now) if (text := request.args.get("day")) else max(begun, default=now.standing.today)
    visits: dict[str, list[Appointment]] = {}
    own = (a for lane in now.of_plan.chart.days.get(day, ()) for a in lane.appointments if now.timetable.outcome(a))
    for a in sorted(own, key=lambda a: a.start):
        visits.setdefault(a.patient, []).append(a)
    earlier, later = max((d for d in begun if d < day), default=None), min((d for d in begun if d > day), default=None)
    return page("attendance.html", waiting=paged(now.unconfirmed), day=day, visits=visits, earlier=earlier, later=later)


@routes.post("/attendance")
def answer() -> ResponseReturnValue:
    """Take the planner's word on some visits, each sent as its day, a space and its patient.

    That patients came needs no new plan.
    """
    now, form = current(), request.form
    chosen = list(dict.fromkeys(form.getlist("shown" if form.get("answer") == "all came" else "visit")))
    if not chosen:
        raise InputError("tick the visits that the answer is for")
    if form.get("answer") == "missed":
        return propose(partial(_missed, chosen))
    visits = (text.partition(" ") for text in chosen)
    known = now.standing.identities
    desk().confirm({(known[patient], now.date(read_day(day, now))) for day, _, patient in visits if patient in known})
    return _back("calls.attendance", "unconfirmed")


def _missed(chosen: list[str], now: Current | None, store: Store, occasion: Occasion) -> Planning:
    now = intents.planned(now)
    visits = [(patient, read_day(day, now)) for day, _, patient in (text.partition(" ") for text in chosen)]
    return intents.asking(now, asks.all_missed(now, visits), None, occasion)
