"""The short forms. Each gives its fields, by name, to one function of `desk/asks/`."""

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from ..._model.clock import WEEKDAYS
from ..care.fates import OPEN
from ..desk import asks, people
from ..desk.asks import Asked
from ..desk.current import Current
from . import links
from .fields import Field, MenuItems


class Form(NamedTuple):
    """A form, and the function that it asks. `filled` gives what its fields hold at first, for a patient.

    The `hidden` fields answer a question that it has put.
    """

    title: str
    help: str
    ask: Callable[..., Asked]
    fields: tuple[Field, ...]
    needs_calendar: bool = False
    filled: Callable[[Current, str], dict[str, list[str]]] | None = None
    hidden: tuple[Field, ...] = ()

    @property
    def needs_patient_first(self) -> bool:
        return _PATIENT in self.fields and (self.filled is not None or any(field.options for field in self.fields))


def _packets(now: Current, patient: str) -> MenuItems:
    care, name = now.standing.care(now.standing.identities[patient]), now.plan.packet_names.of
    fates = (fate for fate in care.fates if fate.kind not in ("given", "unconfirmed"))
    return [
        *((packet.id, f"{name(packet)} (before the first plan)") for packet in care.before_first_plan),
        *((fate.packet.id, f"{name(fate.packet)} ({fate.kind})") for fate in fates),
    ]


def _visits(now: Current, patient: str) -> MenuItems:
    """A patient's visits that have had their time, the latest first. Without a calendar, any may have."""
    services: dict[int, list[str]] = {}
    for a in now.appointments_of(patient):
        if now.timetable.outcome(a) in ("given", "unconfirmed") or not now.clock.start_date:
            services.setdefault(a.day, []).append(a.service)
    return [(links.value(day), f"{now.clock.day(day)}: {', '.join(own)}") for day, own in reversed(services.items())]


def _booked_services(now: Current, patient: str) -> MenuItems:
    return [(name, name) for name in sorted({a.service for a in now.appointments_of(patient)})]


def _due_services(now: Current, patient: str) -> MenuItems:
    names = {
        name for fate in now.standing.fates_of(patient).values() if fate.kind in OPEN for name in fate.packet.services
    }
    return [(name, name) for name in sorted(names)]


def _pathways(now: Current, patient: str) -> MenuItems:
    return [(name, name) for name in sorted({e.pathway for e in now.instance.enrolments if e.patient == patient})]


def _weekdays(*_: object) -> MenuItems:
    return [(str(number), name) for number, name in enumerate(WEEKDAYS)]


def _own_details(now: Current, patient: str) -> dict[str, list[str]]:
    values = ((field, getattr(now.instance._patients[patient], field)) for field in people.DETAILS)
    return {field: [str(value)] for field, value in values if value is not None}


def _last_visit(now: Current, patient: str) -> dict[str, list[str]]:
    had = [a for a in now.appointments_of(patient) if now.timetable.outcome(a) in ("given", "unconfirmed")]
    return {"services": [a.service for a in had if a.day == had[-1].day]}


def _for_person(ask: Callable[..., Asked], now: Current, patient: str, **values: Any) -> Asked:
    """Ask on behalf of a form that may name a new patient."""
    typed = {field.name: values.pop(field.name) for field in (*_DETAILS, *_SAME_PERSON) if field.name in values}
    return ask(now, people.person(now, patient, **typed), **values)


def _decisions(*_: object) -> MenuItems:
    return [
        ("done", "Done: bought, or given elsewhere"),
        ("extend", "Extend its window to take in a day"),
        ("operator", "Another operator may give it this once"),
        ("skip", "Skip: it is not wanted"),
    ]


_PATIENT = Field("patient", "Patient", "name", "patient")
_NEW_PATIENT = Field("patient", "Patient", "new name", "patient", hint="A new name, or one that the clinic has")
_DETAILS = (
    Field("number", "Number", "text", required=False, hint="The hospital's, which tells namesakes apart"),
    Field("born", "Born", "date", required=False),
    Field("priority", "Priority", "number", required=False, hint="Higher is more urgent. A new patient has the lowest"),
    Field("phone", "Phone", "text", required=False),
)
_SAME_PERSON = (
    Field("same", "The same person?", "choice", required=False),
    Field("known_number", "The first one's number", "text", required=False),
)
_SERVICES = Field("services", "Services", "names", "service")
_CARE_UNIT = Field("care_unit", "Care unit", "name", "care unit")
_HOURS = (Field("start", "From", "time"), Field("end", "Until", "end"))
_OPERATOR = Field("operator", "Operator", "name", "operator")
_PACKET = Field("packet", "Packet", "choice", options=_packets)
_DAY = Field("day", "Day", "day")
_PERIOD = (
    Field("first", "First day", "day"),
    Field("start", "From", "time", required=False, hint="Empty for the start of the day"),
    Field("last", "Last day", "day", required=False, hint="Empty for one day"),
    Field("end", "Until", "end", required=False, hint="Empty for the end of the day"),
)

FORMS = {
    "illness": Form(
        "An operator is ill",
        "Or away, for some hours or days. Their appointments go to others, or to other days.",
        asks.closure,
        (_OPERATOR, *_PERIOD),
    ),
    "missed": Form(
        "A patient did not come",
        "The packet is booked again if its window is open, and is overdue if not.",
        asks.missed,
        (
            _PATIENT,
            Field("day", "Visit", "day", options=_visits),
            Field("service", "Only this service", "choice", required=False, options=_booked_services),
        ),
    ),
    "absence": Form(
        "A patient cannot come", "For some hours or days that are still ahead.", asks.absence, (_PATIENT, *_PERIOD)
    ),
    "referral": Form(
        "A new referral",
        "A patient starts on a pathway. If it is typed in late, give the true start.",
        partial(_for_person, asks.referral),
        (_NEW_PATIENT, Field("pathway", "Pathway", "name", "pathway"), Field("start", "Start", "day"), *_DETAILS),
        hidden=_SAME_PERSON,
    ),
    "request": Form(
        "A one-off request",
        "Services for one day, outside any pathway.",
        partial(_for_person, asks.request),
        (
            _NEW_PATIENT,
            _SERVICES,
            *(Field("earliest", "Earliest day", "day"), Field("latest", "Latest day", "day"), *_DETAILS),
        ),
        hidden=_SAME_PERSON,
    ),
    "again": Form(
        "See again in some weeks",
        "One more visit, outside any pathway. The services of their last visit are ticked.",
        asks.again,
        (
            *(_PATIENT, _SERVICES, Field("weeks", "In how many weeks", "number")),
            Field("leeway", "Days either way", "number", required=False, hint="Empty for 3"),
            Field("day", "Counted from", "day", required=False, hint="Empty for today"),
        ),
        needs_calendar=True,
        filled=_last_visit,
    ),
    "details": Form(
        "A patient's details",
        "A new phone number or priority, or a corrected name. Their visits and their past stay theirs.",
        people.details,
        (
            *(_PATIENT, Field("name", "Name", "text", required=False)),
            *(field._replace(clears=True, hint="") for field in _DETAILS),
            Field("longest_stay", "Longest stay", "number", required=False, hint="In minutes", clears=True),
        ),
        filled=_own_details,
    ),
    "discharge": Form(
        "A discharge",
        "Nothing falls due after the last day, and what is booked later is cancelled.",
        asks.discharge,
        (
            _PATIENT,
            Field("pathway", "Only from this pathway", "choice", required=False, options=_pathways),
            Field("last", "Last day", "day"),
        ),
    ),
    "decision": Form(
        "A decision on a packet",
        "It was bought, may be later, may be with someone else, or is not wanted.",
        asks.decision,
        (
            *(_PATIENT, _PACKET, Field("decision", "Decision", "choice", options=_decisions)),
            _DAY._replace(required=False, when="done extend"),
            _OPERATOR._replace(required=False, when="operator"),
        ),
        needs_calendar=True,
    ),
    "move": Form(
        "A move",
        "Put a packet on another day. It is pinned there.",
        asks.move,
        (_PATIENT, _PACKET, _DAY),
    ),
    "pin": Form(
        "A pin",
        "Promise an appointment's day, and its operator and time if you wish. No replan changes them.",
        asks.pin,
        (
            *(_PATIENT, Field("service", "Service", "name", "service", options=_due_services), _DAY),
            *(_OPERATOR._replace(required=False), Field("start", "Time", "time", required=False)),
        ),
    ),
    "shift": Form(
        "An extra shift",
        "On top of that day's usual hours. What was left out may then find room.",
        asks.extra_shift,
        (
            Field("operator", "Operator", "new name", "operator", hint="One of the clinic's, or a locum"),
            *(_CARE_UNIT, _DAY, *_HOURS),
            _SERVICES._replace(label="For a locum, the services that they give", required=False),
        ),
    ),
    "operator": Form(
        "A new operator",
        "With their weekly hours, and the services that they give. For other hours on other days, enter them again.",
        asks.new_operator,
        (
            *(Field("operator", "Name", "new name", "operator"), _CARE_UNIT, _SERVICES),
            *(Field("weekdays", "Weekdays", "choices", options=_weekdays), *_HOURS),
            Field("first", "First day", "day", required=False, hint="Empty for at once"),
        ),
    ),
    "closure": Form(
        "A closure",
        "Of one care unit, or of the whole clinic.",
        asks.closure,
        (Field("care_unit", "Only this care unit", "name", "care unit", required=False), *_PERIOD),
    ),
}
"""The forms that the list of changes offers."""

BUTTONS = {
    "unpin": Form(
        "Take a pin away",
        "The appointment stays, unless a replan needs to move it.",
        asks.unpin,
        (_PATIENT, Field("service", "Service", "name", "service"), _DAY),
    ),
    "came": Form("They came after all", "For a visit that is on record as missed.", asks.came, (_PATIENT, _DAY)),
    "roll": Form(
        "Roll on",
        "The plan starts on a later day, and reaches as far ahead as before.",
        asks.roll,
        (Field("start", "New start date", "day"),),
        needs_calendar=True,
    ),
    "catch-up": Form("Catch up", "Book what fell due before the first plan.", asks.catch_up, (), needs_calendar=True),
    "search": Form("Search on", "Look for a better plan, moving as little as possible.", asks.search_on, ()),
}
"""The forms that are just a button in some view."""

START = (
    Field("from_day", "Changes may begin on", "day", required=False),
    Field("from_time", "At", "time", required=False),
)
NOTE = Field("note", "Note for the history", "text", required=False)
