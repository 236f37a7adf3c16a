"""What needs doing: the lists of packets and calls, and one packet with its reasons and the places where it fits."""

from collections.abc import Sequence
from functools import partial

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from .._exports.pending import Pending
from .._instance.fates import Fate
from .._instance.records import Packet
from .._instance.result import Unscheduled
from .._instance.spelling import Spelling
from .._planning import changes, moments, questions
from .._planning.desk import Current
from .._planning.plan import Plan
from .actions import POLL_SECONDS
from .context import current, current_if_any, desk, number, page, paged
from .fields import read_name
from .forms import FORMS

routes = Blueprint("to_do", __name__)

_FIRST_ROWS = 10
_EXPLAINED = ("to buy", "can wait")


@routes.get("/")
def home() -> ResponseReturnValue:
    proposal, now = desk().proposal(), current_if_any()  # in this order, since the one may just become the other
    if now is None:
        return redirect(url_for("actions.preview")) if proposal else page("start.html")
    plan = now.plan
    to_make, made = desk().calls_of(now)
    return page(
        "to_do.html",
        lists={kind: paged(rows, _FIRST_ROWS) for kind, rows in plan.agenda.pending.items()},
        calls=paged(to_make, _FIRST_ROWS),
        made=made,
        next_start=moments.next_start(plan.instance, plan.result),
        accepted=request.args.get("accepted") == str(now.entry.number),
    )


@routes.get("/list")
def whole_list() -> str:
    kind = request.args.get("kind", "")
    if kind not in current().plan.agenda.pending:
        abort(404)
    return page("list.html", kind=kind, rows=paged(current().plan.agenda.pending[kind], 50))


@routes.get("/reasons")
def reasons() -> ResponseReturnValue:
    """For the rows of one page of a list, or with no `kind` for the first screen. 202 means that more is to come."""
    now, kind = current(), request.args.get("kind")
    if _is_outdated(now):
        return "", 204
    shown: dict[str, Sequence[Pending]] = {
        each: paged(now.plan.agenda.pending[each], 50 if kind else _FIRST_ROWS).rows
        for each in _EXPLAINED
        if kind in (None, each)
    }
    packets = tuple(row.packet for rows in shown.values() for row in rows)
    task = desk().ask((now.entry.number, packets), partial(questions.reasons, now.plan, packets), POLL_SECONDS)
    return page("reasons.html", shown=shown, task=task) if task else ("", 202)


def _is_outdated(now: Current) -> bool:
    """Was the view that asks made for an earlier plan?"""
    return request.args.get("plan") != str(now.entry.number)


@routes.get("/calls")
def calls() -> str:
    to_make, made = desk().calls_of(current())
    return page("calls.html", calls=paged(to_make), made=made)


@routes.post("/calls")
def mark_calls() -> ResponseReturnValue:
    """Then back to the same page of the same list."""
    form, everyone = request.form, [call.patient for call in current().calls]
    named = Spelling(everyone)[form.get("called") or form.get("not_called") or ""]
    patients = [patient for patient in everyone if "all" in form or patient == named]
    desk().mark_called(number(form.get("plan", "")), patients, "not_called" not in form)
    view = "to_do.home" if form.get("back") == "/" else "to_do.calls"
    return redirect(url_for(view, page=form.get("page", type=int), _anchor="calls"), 303)


def _packet(plan: Plan) -> tuple[Packet, Fate | None]:
    """One from before the first plan has no fate."""
    patient = read_name("patient", request.args.get("patient", ""), plan)
    packet = changes.packet_of(plan, patient, request.args.get("packet", ""))
    return packet, plan.fates_of[patient].get(packet.id)


@routes.get("/packet")
def packet() -> str:
    plan = current().plan
    packet, fate = _packet(plan)
    advice = next((row for rows in plan.agenda.pending.values() for row in rows if row.packet == packet), None)
    return page(
        "packet.html",
        packet=packet,
        fate=fate,
        advice=advice,
        left_out=Unscheduled(packet.patient, packet.id) in (plan.result.unscheduled or ()),
        appointments=plan.appointments_for(fate) if fate else [],
        rules=plan.own_rules.get(packet.patient, []),
        decision=FORMS["decision"],
    )


@routes.get("/packet/why")
def why() -> ResponseReturnValue:
    now = current()
    if _is_outdated(now):
        return "", 204
    packet, _ = _packet(now.plan)
    task = desk().ask((now.entry.number, packet), partial(questions.reasons, now.plan, [packet]), POLL_SECONDS)
    return page("why.html", packet=packet, task=task) if task else ("", 202)


@routes.get("/packet/places")
def places() -> ResponseReturnValue:
    now = current()
    if _is_outdated(now):
        return "", 205
    packet, fate = _packet(now.plan)
    start = moments.usual_start(now.plan.instance, now.plan.result)
    question = now.entry.number, packet, start[0], start[1] // 15
    task = desk().ask(question, partial(questions.places, now.plan, packet, start), POLL_SECONDS)
    if task is None:
        return "", 202
    short_notice = range(start[0], start[0] + now.plan.instance.notice)
    return page("places.html", packet=packet, fate=fate, task=task, short_notice=short_notice)
