"""An agenda as an iCalendar file. Times are floating: they are the clinic's wall clock, in any zone."""

import datetime
import json
import uuid

from icalendar import Calendar, Event

from .._formats.sheets.grids import without_controls
from .._instance.result import Appointment
from .agenda import Agenda

_NAMESPACE = uuid.UUID("6f0f1d0e-5b0c-4c53-9a57-2d1c8e3b7a41")


def calendar(agenda: Agenda) -> bytes:
    """What a replan took out of this calendar is sent as cancelled, so that importing it again clears it."""
    document = Calendar()
    document.add("prodid", "-//ncd-hybrid//agenda//EN")
    document.add("version", "2.0")
    present = {_uid(agenda, appointment) for appointment in agenda.appointments}
    for appointment in agenda.appointments:
        document.add_component(_event(agenda, appointment, "CONFIRMED"))
    for change in agenda.changes:
        if change.before and _uid(agenda, change.before) not in present:
            document.add_component(_event(agenda, change.before, "CANCELLED"))
    return bytes(document.to_ical())


def _uid(agenda: Agenda, a: Appointment) -> str:
    return str(uuid.uuid5(_NAMESPACE, json.dumps([str(agenda.clock.start_date), a.patient, a.service, a.id])))


def _event(agenda: Agenda, a: Appointment, status: str) -> Event:
    midnight = datetime.datetime.combine(agenda.clock.date(a.day), datetime.time())
    event = Event()
    event.add("uid", _uid(agenda, a))
    event.add("dtstamp", datetime.datetime.now(datetime.UTC))
    event.add("sequence", agenda.result.revision)
    event.add("status", status)
    event.add("dtstart", midnight + datetime.timedelta(minutes=a.start))
    event.add("dtend", midnight + datetime.timedelta(minutes=agenda.end(a)))
    event.add("summary", without_controls(a.service if agenda.selection.patient else f"{a.service}: {a.patient}"))
    event.add("location", without_controls(a.care_unit or ""))
    event.add("description", without_controls(f"With {a.operator}"))
    return event
