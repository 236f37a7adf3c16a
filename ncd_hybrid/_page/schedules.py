"""The views of a plan: its days and weeks, the load, and each patient and operator."""

from bisect import bisect_right
from collections import Counter
from functools import partial

from flask import Blueprint, g, redirect, request
from flask.typing import ResponseReturnValue

from .._exports import figures
from .._exports.chart import Lane
from .._formats.sheets.languages import unaccented
from .._instance.result import Appointment
from .._planning import moments
from .._planning.plan import Plan
from . import links
from .context import current, page, paged
from .fields import read_day, read_name
from .time_line import time_line

routes = Blueprint("schedules", __name__)

_WEEK = 7
_LOAD_TABLES = 3
_HEAT_STEPS = (25, 50, 70, 85, 95)


def _day(plan: Plan) -> int:
    """The one that is asked for, or else the next on which anyone works."""
    if text := request.args.get("day"):
        return min(max(1, read_day(text, plan)), plan.instance.horizon)
    first = moments.usual_start(plan.instance, plan.result)[0]
    return next((day for day in plan.chart.days if day >= first), min(first, plan.instance.horizon))


def _week(plan: Plan) -> range:
    """From Monday, as far as it lies in the plan."""
    monday = (day := _day(plan)) - plan.clock.weekday(day)
    return range(max(1, monday), min(plan.instance.horizon + 1, monday + _WEEK))


def _sought_words() -> list[str]:
    if "sought" not in g:
        g.sought = unaccented(request.args.get("q", "")).replace(",", " ").split()
    words: list[str] = g.sought
    return words


def _matches(name: str) -> bool:
    """Does it hold each word of the search, whatever the accents and the order?"""
    return all(word in unaccented(name) for word in _sought_words())


def _is_sought(a: Appointment) -> bool:
    return bool(_sought_words()) and _matches(a.patient)


def _shown(plan: Plan, day: int) -> list[Lane]:
    unit = request.args.get("unit")
    lanes = (lane for lane in plan.chart.days.get(day, ()) if not unit or lane.care_unit == unit)
    return [lane for lane in lanes if _matches(lane.operator) or any(map(_is_sought, lane.appointments))]


@routes.get("/day")
def day() -> str:
    plan = current().plan
    day, worked = _day(plan), list(plan.chart.days)
    earlier = max((other for other in worked if other < day), default=None)
    later = min((other for other in worked if other > day), default=None)
    lanes = _shown(plan, day)
    found = any(_is_sought(a) for lane in lanes for a in lane.appointments)
    return page("day.html", day=day, lanes=lanes, earlier=earlier, later=later, sought=_is_sought, found=found)


@routes.get("/week")
def week() -> str:
    plan = current().plan
    week = _week(plan)
    lanes = {(lane.care_unit, lane.operator, day): lane for day in week for lane in _shown(plan, day)}
    present = {(unit, operator) for unit, operator, _ in lanes}
    staff = [member for member in plan.chart.staff if member in present]
    days = [day for day in week if day in plan.chart.days]
    return page("week.html", week=week, days=days, staff=staff, lanes=lanes, sought=_is_sought)


@routes.get("/load")
def load() -> str:
    tables = paged(current().plan.load, _LOAD_TABLES)
    return page("load.html", tables=tables, steps=_HEAT_STEPS, heat=partial(bisect_right, _HEAT_STEPS))


@routes.get("/search")
def search() -> ResponseReturnValue:
    """A whole name, or the only one that matches, leads straight to its page."""
    plan, text = current().plan, request.args.get("q", "")
    found = [(links.patient, name) for name in plan.patients if _matches(name)]
    found += [(links.operator, name) for name in plan.names["operator"] if _matches(name)]
    exact = [each for each in found if unaccented(each[1]) == unaccented(text)] or found
    if len(exact) == 1:
        link, name = exact[0]
        return redirect(link(name))
    return redirect(links.people(text))


@routes.get("/people")
def people() -> str:
    plan = current().plan
    patients = paged([name for name in plan.patients if _matches(name)])
    first_open = moments.usual_start(plan.instance, plan.result)
    return page(
        "people.html",
        patients=patients,
        operators=list(filter(_matches, plan.names["operator"])),
        urgency=figures.urgencies(plan.instance),
        counts={name: Counter(fate.kind for fate in plan.fates_of[name].values()) for name in patients.rows},
        next_visit={
            name: next((a for a in plan.appointments_of.get(name, ()) if (a.day, a.start) >= first_open), None)
            for name in patients.rows
        },
    )


@routes.get("/patient")
def patient() -> str:
    plan = current().plan
    name = read_name("patient", request.args.get("patient", ""), plan)
    return page(
        "patient_page.html",
        patient=plan.patients[name],
        urgency=figures.urgencies(plan.instance),
        enrolments=[each for each in plan.instance.enrolments if each.patient == name],
        rules=plan.own_rules.get(name, []),
        time_line=time_line(plan, name),
    )


@routes.get("/operator")
def operator() -> str:
    plan = current().plan
    name, week = read_name("operator", request.args.get("operator", ""), plan), _week(plan)
    lanes = [lane for day in week for lane in plan.chart.days.get(day, ()) if lane.operator == name]
    units = [unit for unit, operator in plan.chart.staff if operator == name]
    return page("operator.html", name=name, units=units, week=week, lanes=lanes)
