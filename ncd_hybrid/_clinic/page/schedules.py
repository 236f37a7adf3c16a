"""The views of a plan: its days and weeks, the load, and each patient and operator."""

from bisect import bisect_right
from collections import Counter
from functools import partial
from itertools import groupby
from typing import NamedTuple

from flask import Blueprint, g, redirect, request
from flask.typing import ResponseReturnValue

from ..._formats.html.chart import Lane
from ..._formats.sheets.languages import unaccented
from ..._model.result import Appointment
from ..care.fates import Fate
from ..desk.current import Current
from ..exports import figures
from ..exports.timetable import Selection
from . import links
from .context import current, page, paged
from .fields import read_day
from .time_line import time_line

routes = Blueprint("schedules", __name__)

_WEEK = 7
_WITH_VISIT = ("booked", "given", "unconfirmed")
_LOAD_TABLES = 3
_HEAT_STEPS = (25, 50, 70, 85, 95)


def _day(now: Current) -> int:
    """The day that is asked for, or else the next on which anyone works."""
    if text := request.args.get("day"):
        return read_day(text, now)
    first = now.first_open[0]
    return next((day for day in now.of_plan.chart.days if day >= first), min(first, now.instance.horizon))


def _week(now: Current) -> range:
    """The days of the week that is asked for, from Monday."""
    monday = (day := _day(now)) - now.clock.weekday(day)
    return range(monday, monday + _WEEK)


def _sought_words() -> list[str]:
    if "sought" not in g:
        g.sought = unaccented(request.args.get("q", "")).replace(",", " ").split()
    words: list[str] = g.sought
    return words


def _matches(name: str) -> bool:
    """Does a name hold each word of the search, whatever the accents and the order?"""
    return all(word in unaccented(name) for word in _sought_words())


def _is_sought(a: Appointment) -> bool:
    return bool(_sought_words()) and _matches(current().who(a.patient))


def _shown(now: Current, day: int) -> list[Lane]:
    unit = request.args.get("unit")
    lanes = (lane for lane in now.of_plan.chart.days.get(day, ()) if not unit or lane.care_unit == unit)
    return [lane for lane in lanes if _matches(lane.operator) or any(map(_is_sought, lane.appointments))]


@routes.get("/day")
def day() -> str:
    now = current()
    day, worked = _day(now), list(now.of_plan.chart.days)
    earlier = max((other for other in worked if other < day), default=None)
    later = min((other for other in worked if other > day), default=None)
    lanes = _shown(now, day)
    found = any(_is_sought(a) for lane in lanes for a in lane.appointments)
    return page("day.html", day=day, lanes=lanes, earlier=earlier, later=later, sought=_is_sought, found=found)


@routes.get("/week")
def week() -> str:
    now = current()
    week, chart = _week(now), now.of_plan.chart
    lanes = {(lane.care_unit, lane.operator, day): lane for day in week for lane in _shown(now, day)}
    present = {(unit, operator) for unit, operator, _ in lanes}
    staff = [member for member in chart.staff if member in present]
    days = [day for day in week if day in chart.days]
    return page("week.html", week=week, days=days, staff=staff, lanes=lanes, sought=_is_sought)


@routes.get("/load")
def load() -> str:
    tables = paged(current().load, _LOAD_TABLES)
    return page("load.html", tables=tables, steps=_HEAT_STEPS, heat=partial(bisect_right, _HEAT_STEPS))


def _patients_found(now: Current) -> list[str]:
    """The patients who match the search: the clinic's own, and then those who have left it."""
    left = sorted(now.timetable.patients.keys() - now.instance._patients.keys())
    return [key for key in (*now.of_plan.names["patient"], *left) if _matches(now.who(key))]


@routes.get("/search")
def search() -> ResponseReturnValue:
    """Show who matches a search. A whole name or number, or the only match, leads straight to its page."""
    now, text = current(), request.args.get("q", "")
    found = [(links.patient(key), (key, now.timetable.patients[key].name)) for key in _patients_found(now)]
    found += [(links.operator(name), (name, name)) for name in now.of_plan.names["operator"] if _matches(name)]
    exact = [each for each in found if unaccented(text) in map(unaccented, each[1])] or found
    return redirect(exact[0][0] if len(exact) == 1 else links.people(text))


@routes.get("/people")
def people() -> str:
    now = current()
    patients = paged(_patients_found(now))
    return page(
        "people.html",
        patients=patients,
        operators=list(filter(_matches, now.of_plan.names["operator"])),
        urgency=figures.urgencies(now.instance),
        counts={key: Counter(fate.kind for fate in now.standing.fates_of(key).values()) for key in patients.rows},
    )


class ShownVisit(NamedTuple):
    """A patient's appointments of one day, and the packets that they are for."""

    day: int
    appointments: list[Appointment]
    fates: list[Fate]


@routes.get("/patient")
def patient() -> str:
    now, text = current(), request.args.get("patient", "")
    key = text if text in now.timetable.patients else now.instance._patient_spelling[text]
    key = key if key in now.timetable.patients else now.timetable.resolved(Selection(text)).patient or ""
    fates, care = list(now.standing.fates_of(key).values()), now.standing.care(now.standing.identities[key])
    visits = [
        ShownVisit(day, list(own), [fate for fate in fates if fate.day == day and fate.kind in _WITH_VISIT])
        for day, own in groupby(now.appointments_of(key), lambda a: a.day)
    ]
    later = (p for p in now.instance.single_packets if p.patient == key and p.ideal > now.instance.horizon)
    return page(
        "patient_page.html",
        key=key,
        patient=now.timetable.patients[key],
        is_here=key in now.instance._patients,
        urgency=figures.urgencies(now.instance),
        to_come=[visit for visit in visits if not now.timetable.outcome(visit.appointments[-1])],
        past=[visit for visit in reversed(visits) if now.timetable.outcome(visit.appointments[-1])],
        without_visit=[fate for fate in reversed(fates) if fate.kind not in _WITH_VISIT],
        early=care.before_first_plan,
        later=[
            p for p in later if (key, p.id) not in now.instance._due.settled and all(f.packet.id != p.id for f in fates)
        ],
        enrolments=[each for each in now.instance.enrolments if each.patient == key],
        rules=now.of_plan.own_rules.get(key, []),
        time_line=time_line(now, key),
    )


@routes.get("/operator")
def operator() -> str:
    now = current()
    name, week, chart = (
        now.timetable.resolved(Selection(operator=request.args.get("operator", ""))).operator,
        _week(now),
        now.of_plan.chart,
    )
    lanes = [lane for day in week for lane in chart.days.get(day, ()) if lane.operator == name]
    units = [unit for unit, operator in chart.staff if operator == name]
    return page("operator.html", name=name, units=units, week=week, lanes=lanes)
