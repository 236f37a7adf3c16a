"""Shorthands over `url_for`, for the addresses that name a day, a person or a packet.

A name is always a query's value, so it may hold any character.
"""

from typing import Any

from flask import request, url_for

from ..._model.result import Appointment
from ..care.appointments import key
from .context import current


def _address(endpoint: str, /, **query: object) -> str:
    given: dict[str, Any] = {name: value for name, value in query.items() if value is not None and value != ""}
    return url_for(endpoint, **given)


def value(day: int | None) -> str:
    """A day as a form or an address has it. A date stays right when the plan rolls on."""
    clock = current().clock
    return "" if day is None else str(clock.date(day) if clock.start_date else day)


def day(number: int | None, **query: object) -> str:
    return _address("schedules.day", day=value(number), **query)


def week(number: int | None, **query: object) -> str:
    return _address("schedules.week", day=value(number), **query)


def patient(name: str) -> str:
    return _address("schedules.patient", patient=name)


def operator(name: str, day: int | None = None) -> str:
    return _address("schedules.operator", operator=name, day=value(day))


def packet(patient: str, packet: str) -> str:
    return _address("to_do.packet", patient=patient, packet=packet)


def appointment(a: Appointment) -> str:
    """The address of an appointment's packet, or of its patient if the clinic no longer has that packet."""
    now = current()
    known = (each for each in now.timetable.served.get(key(a), ()) if now.instance._due.find(a.patient, each))
    return next((packet(a.patient, each) for each in known), patient(a.patient))


def change(kind: str, **fields: object) -> str:
    return _address("changes.form", kind=kind, **fields)


def download(name: str, **selection: object) -> str:
    return _address("downloads.download", name=name, **selection)


def here(**changed: object) -> str:
    """This view's address, with some values changed. Names that `url_for` would take as its own options are dropped."""
    query = {name: value for name, value in request.args.items() if name != "token" and not name.startswith("_")}
    return _address(request.endpoint or "to_do.home", **query | changed | (request.view_args or {}))


def attendance(day: int | None = None) -> str:
    return _address("calls.attendance", day=value(day))


def people(search: str) -> str:
    return _address("schedules.people", q=search)
