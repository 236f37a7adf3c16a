"""Addresses within the page, for its templates. A name is always a query's value, so it may hold any character."""

from urllib.parse import urlencode

from flask import request

from ..._model.result import Appointment
from ..care.appointments import key
from .context import current


def _address(path: str, /, **query: object) -> str:
    given = {name: value for name, value in query.items() if value is not None and value != ""}
    return f"{path}?{urlencode(given)}" if given else path


def value(day: int | None) -> str:
    """A day as a form or an address has it. A date stays right when the plan rolls on."""
    clock = current().clock
    return "" if day is None else str(clock.date(day) if clock.start_date else day)


def day(number: int | None, **query: object) -> str:
    return _address("/day", day=value(number), **query)


def week(number: int | None, **query: object) -> str:
    return _address("/week", day=value(number), **query)


def patient(name: str) -> str:
    return _address("/patient", patient=name)


def operator(name: str, day: int | None = None) -> str:
    return _address("/operator", operator=name, day=value(day))


def packet(patient: str, packet: str) -> str:
    return _address("/packet", patient=patient, packet=packet)


def appointment(a: Appointment) -> str:
    """That of its packet, unless the clinic no longer has that."""
    now = current()
    known = (each for each in now.timetable.served.get(key(a), ()) if now.instance._due.find(a.patient, each))
    return next((packet(a.patient, each) for each in known), patient(a.patient))


def change(kind: str, **fields: object) -> str:
    return _address(f"/change/{kind}", **fields)


def download(name: str, **selection: object) -> str:
    return _address(f"/download/{name}", **selection)


def here(**changed: object) -> str:
    return _address(request.path, **request.args.to_dict() | {"token": None} | changed)


def attendance(day: int | None = None) -> str:
    return _address("/attendance", day=value(day))


def people(search: str) -> str:
    return _address("/people", q=search)
