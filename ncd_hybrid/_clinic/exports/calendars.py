"""A timetable as an iCalendar file.

Without a time zone its times float: they are the wall clock, wherever it is read.
"""

import datetime
import re
from zoneinfo import ZoneInfo

from icalendar import Calendar, Event, vText

from ..._formats.sheets.grids import without_controls
from ..._model.result import Appointment
from ..care.appointments import uid
from .timetable import Timetable
from .zones import zone_rules

_MARGIN_DAYS = 370
"""The zone's rules are given for this long around the plan."""


class _Text(vText):
    """A text with our own escaping, since icalendar's reads a backslash before an N as a line break."""

    def to_ical(self) -> bytes:
        return re.sub(r"[\\;,]", r"\\\g<0>", without_controls(str(self))).replace("\n", "\\n").encode()


def calendar(timetable: Timetable) -> bytes:
    """The file's content.

    What a replan took out of this calendar is sent as cancelled, so that a new import clears it.
    """
    document = Calendar()
    document.add("prodid", "-//ncd-hybrid//agenda//EN")
    document.add("version", "2.0")
    zone = timetable.instance.time_zone
    if zone or not (timetable.appointments or timetable.cancelled):  # RFC 5545 asks for at least one component
        first, last = (
            timetable.clock.date(-_MARGIN_DAYS),
            timetable.clock.date(timetable.instance.horizon + _MARGIN_DAYS),
        )
        document.add_component(zone_rules(zone or "UTC", first, last))
    for appointment in timetable.appointments:
        document.add_component(_event(timetable, appointment, cancelled=False))
    for appointment in timetable.cancelled:
        document.add_component(_event(timetable, appointment, cancelled=True))
    return bytes(document.to_ical())


def _event(timetable: Timetable, a: Appointment, cancelled: bool) -> Event:
    zone = ZoneInfo(timetable.instance.time_zone) if timetable.instance.time_zone else None
    midnight = datetime.datetime.combine(timetable.clock.date(a.day), datetime.time(), zone)
    title = a.service if timetable.selection.patient else f"{a.service}: {timetable.who(a.patient)}"
    event = Event()
    event.add("uid", uid(timetable.clock.start_date, a))
    event.add("dtstamp", datetime.datetime.now(datetime.UTC))
    event.add("sequence", timetable.sequence)
    event.add("status", "CANCELLED" if cancelled else "CONFIRMED")
    event.add("dtstart", midnight + datetime.timedelta(minutes=a.start))
    event.add("dtend", midnight + datetime.timedelta(minutes=timetable.end(a)))
    event["summary"] = _Text(f"Cancelled: {title}" if cancelled else title)
    event["location"] = _Text(timetable.place(a))
    clinic = ", ".join(filter(None, (timetable.instance.clinic_name, timetable.instance.clinic_phone)))
    lines = f"With {a.operator}", None if cancelled else timetable.instructions(a), clinic
    event["description"] = _Text("\n".join(filter(None, lines)))
    return event
