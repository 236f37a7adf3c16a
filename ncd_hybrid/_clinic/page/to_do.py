"""What needs doing: the lists of packets, and one packet with its reasons and the places where it fits."""

from collections.abc import Sequence
from functools import partial

from flask import Blueprint, abort, redirect, request, url_for
from flask.typing import ResponseReturnValue

from ..._model.records import Packet
from ..._model.result import Unscheduled
from ..care.fates import Fate
from ..desk import questions
from ..desk.current import Current
from ..exports.pending import Pending
from ..record.moments import moment_of
from .context import POLL_SECONDS, current, current_if_any, desk, page, paged, proposal
from .fields import read_name
from .forms import FORMS

routes = Blueprint("to_do", __name__)

_FIRST_ROWS = 10
_EXPLAINED = ("to buy", "can wait")
_WEEK = 7


@routes.get("/")
def home() -> ResponseReturnValue:
    waiting, now = proposal(), current_if_any()  # in this order, since the one may just become the other
    if now is None:
        return redirect(url_for("previews.preview")) if waiting else page("start.html")
    today, clock_says = now.standing.today, moment_of(desk().clock.time(), now.instance.time_zone)
    return page(
        "to_do.html",
        lists={kind: paged(rows, _FIRST_ROWS) for kind, rows in now.timetable.pending.items()},
        calls=paged(now.calls, _FIRST_ROWS),
        waiting=paged(now.unconfirmed, _FIRST_ROWS),
        next_start=today if today > 1 else 1 + _WEEK,
        is_ahead=bool(now.clock.start_date) and clock_says.date < now.standing.now.date,
        accepted=request.args.get("accepted") == str(now.entry.number),
    )


@routes.get("/list")
def whole_list() -> str:
    kind = request.args.get("kind", "")
    if kind not in current().timetable.pending:
        abort(404)
    return page("list.html", kind=kind, rows=paged(current().timetable.pending[kind], 50))


@routes.get("/reasons")
def reasons() -> ResponseReturnValue:
    """The reasons for the rows of one page of a list, or with no `kind` of the first screen.

    The status 202 means that more is to come.
    """
    now, kind = current(), request.args.get("kind")
    if _is_outdated(now):
        return "", 204
    shown: dict[str, Sequence[Pending]] = {
        each: paged(now.timetable.pending[each], 50 if kind else _FIRST_ROWS).rows
        for each in _EXPLAINED
        if kind in (None, each)
    }
    packets = tuple(row.packet for rows in shown.values() for row in rows)
    work = partial(questions.reasons, now.plan, packets)
    task = desk().questions.ask((now.entry.number, packets), work, POLL_SECONDS)
    return page("reasons.html", shown=shown, task=task) if task else ("", 202)


def _is_outdated(now: Current) -> bool:
    """Was the view that asks made for an earlier plan?"""
    return request.args.get("plan") != str(now.entry.number)


def _packet(now: Current) -> tuple[Packet, Fate | None]:
    """The packet that is asked for, and its fate. One from before the first plan, or from after this one, has none."""
    patient = read_name("patient", request.args.get("patient", ""), now)
    packet = now.packet(patient, request.args.get("packet", ""))
    return packet, now.standing.fates_of(patient).get(packet.id)


@routes.get("/packet")
def packet() -> str:
    now = current()
    packet, fate = _packet(now)
    advice = next((row for rows in now.timetable.pending.values() for row in rows if row.packet == packet), None)
    unscheduled = Unscheduled(packet.patient, packet.id) in (now.plan.result.unscheduled or ())
    return page(
        "packet.html",
        packet=packet,
        fate=fate,
        advice=advice,
        days=_days_to_decide(now, packet, advice),
        left_out=unscheduled and fate is not None and fate.kind in (*_EXPLAINED, "overdue"),
        appointments=now.appointments_for(fate) if fate else [],
        rules=now.of_plan.own_rules.get(packet.patient, []),
        decision=FORMS["decision"],
    )


def _days_to_decide(now: Current, packet: Packet, advice: Pending | None) -> dict[str, int]:
    """A day that suits each decision: what is done lies no later than today once it could, and an extension extends."""
    today = now.standing.today
    later = max(packet.latest, now.first_open[0] + now.instance.notice - 1) + _WEEK
    advised = advice.row.day if advice and advice.row.decision == "extend" else None
    return {
        "done": min(today, packet.latest) if packet.earliest <= today else packet.ideal,
        "extend": advised or max(min(later, now.instance._due.end(packet)), packet.latest + 1),
    }


@routes.get("/packet/why")
def why() -> ResponseReturnValue:
    now = current()
    if _is_outdated(now):
        return "", 204
    packet, _ = _packet(now)
    task = desk().questions.ask(
        (now.entry.number, packet), partial(questions.reasons, now.plan, [packet]), POLL_SECONDS
    )
    return page("why.html", packet=packet, task=task) if task else ("", 202)


@routes.get("/packet/places")
def places() -> ResponseReturnValue:
    now = current()
    if _is_outdated(now):
        return "", 205
    (packet, fate), (day, time) = _packet(now), now.first_open
    work = partial(questions.places, now.standing, packet, desk().occasion(now))
    task = desk().questions.ask((now.entry.number, packet, day, time // 15), work, POLL_SECONDS)
    if task is None:
        return "", 202
    short_notice = range(day, now.standing.today + now.instance.notice)
    return page("places.html", packet=packet, fate=fate, task=task, short_notice=short_notice)
