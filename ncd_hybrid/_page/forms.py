"""The short forms. Each gives its fields, by name, to one function of `_planning/changes.py`."""

from collections.abc import Callable
from typing import NamedTuple

from .._instance.fates import OPEN
from .._planning import changes
from .._planning.changes import Amendment
from .._planning.plan import Plan
from . import links
from .fields import Field, Options


class Form(NamedTuple):
    title: str
    help: str
    amend: Callable[..., Amendment]
    fields: tuple[Field, ...]
    needs_calendar: bool = False

    @property
    def needs_patient_first(self) -> bool:
        return _PATIENT in self.fields and any(field.options for field in self.fields)


def _packets(plan: Plan, patient: str) -> Options:
    fates = (fate for fate in plan.fates_of[patient].values() if fate.kind != "given")
    early = (packet for packet in plan.agenda.ledger.before_first_plan if packet.patient == patient)
    return [
        *((packet.id, f"{plan.packet_names.of(packet)} (before the first plan)") for packet in early),
        *((fate.packet.id, f"{plan.packet_names.of(fate.packet)} ({fate.kind})") for fate in fates),
    ]


def _visits(plan: Plan, patient: str) -> Options:
    services: dict[int, list[str]] = {}
    for a in changes.visits(plan, patient):
        services.setdefault(a.day, []).append(a.service)
    return [(links.value(day), f"{plan.clock.day(day)}: {', '.join(own)}") for day, own in services.items()]


def _booked_services(plan: Plan, patient: str) -> Options:
    return [(name, name) for name in sorted({a.service for a in changes.visits(plan, patient)})]


def _due_services(plan: Plan, patient: str) -> Options:
    names = {name for fate in plan.fates_of[patient].values() if fate.kind in OPEN for name in fate.packet.services}
    return [(name, name) for name in sorted(names)]


def _pathways(plan: Plan, patient: str) -> Options:
    return [(name, name) for name in sorted({e.pathway for e in plan.instance.enrolments if e.patient == patient})]


def _decisions(*_: object) -> Options:
    return [
        ("done", "Done: bought, or given elsewhere"),
        ("extend", "Extend its window to take in a day"),
        ("operator", "Another operator may give it this once"),
        ("skip", "Skip: it is not wanted"),
    ]


_PATIENT = Field("patient", "Patient", "name", "patient")
_NEW_PATIENT = Field("patient", "Patient", "new name", "patient", hint="A new name, or one that the clinic has")
_DETAILS = (
    Field("priority", "Priority", "number", required=False, hint="Higher is more urgent. A new patient has the lowest"),
    Field("phone", "Phone", "text", required=False),
)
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
        changes.closure,
        (_OPERATOR, *_PERIOD),
    ),
    "missed": Form(
        "A patient did not come",
        "The packet is booked again if its window is open, and is overdue if not.",
        changes.missed,
        (
            _PATIENT,
            Field("day", "Visit", "day", options=_visits),
            Field("service", "Only this service", "choice", required=False, options=_booked_services),
        ),
    ),
    "absence": Form(
        "A patient cannot come", "For some hours or days that are still ahead.", changes.absence, (_PATIENT, *_PERIOD)
    ),
    "referral": Form(
        "A new referral",
        "A patient starts on a pathway. If it is typed in late, give the true start.",
        changes.referral,
        (_NEW_PATIENT, Field("pathway", "Pathway", "name", "pathway"), Field("start", "Start", "day"), *_DETAILS),
    ),
    "request": Form(
        "A one-off request",
        "Services for one day, outside any pathway.",
        changes.request,
        (
            _NEW_PATIENT,
            Field("services", "Services", "names", "service"),
            *(Field("earliest", "Earliest day", "day"), Field("latest", "Latest day", "day"), *_DETAILS),
        ),
    ),
    "discharge": Form(
        "A discharge",
        "Nothing falls due after the last day, and what is booked later is cancelled.",
        changes.discharge,
        (
            _PATIENT,
            Field("pathway", "Only from this pathway", "choice", required=False, options=_pathways),
            Field("last", "Last day", "day"),
        ),
    ),
    "decision": Form(
        "A decision on a packet",
        "It was bought, may be later, may be with someone else, or is not wanted.",
        changes.decision,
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
        changes.move,
        (_PATIENT, _PACKET, _DAY),
    ),
    "pin": Form(
        "A pin",
        "Promise an appointment's day, and its operator and time if you wish. No replan changes them.",
        changes.pin,
        (
            *(_PATIENT, Field("service", "Service", "name", "service", options=_due_services), _DAY),
            *(_OPERATOR._replace(required=False), Field("start", "Time", "time", required=False)),
        ),
    ),
    "shift": Form(
        "An extra shift",
        "On top of that day's usual hours. What was left out may then find room.",
        changes.extra_shift,
        (
            Field("operator", "Operator", "new name", "operator", hint="One of the clinic's, or a locum"),
            *(Field("care_unit", "Care unit", "name", "care unit"), _DAY),
            *(Field("start", "From", "time"), Field("end", "Until", "end")),
        ),
    ),
    "closure": Form(
        "A closure",
        "Of one care unit, or of the whole clinic.",
        changes.closure,
        (Field("care_unit", "Only this care unit", "name", "care unit", required=False), *_PERIOD),
    ),
}
"""Those that the list of changes offers."""

BUTTONS = {
    "unpin": Form(
        "Take a pin away",
        "The appointment stays, unless a replan needs to move it.",
        changes.unpin,
        (_PATIENT, Field("service", "Service", "name", "service"), _DAY),
    ),
    "roll": Form(
        "Roll on",
        "Every day before the new start counts as past, and the plan reaches as far ahead as before.",
        changes.roll,
        (Field("start", "New start date", "day"),),
        needs_calendar=True,
    ),
    "catch-up": Form(
        "Catch up", "Book what fell due before the first plan.", changes.catch_up, (), needs_calendar=True
    ),
    "search": Form("Search on", "Look for a better plan, moving as little as possible.", changes.search_on, ()),
}
"""Those that are a button in some view."""

START = (
    Field("from_day", "Changes may begin on", "day", required=False),
    Field("from_time", "At", "time", required=False),
)
NOTE = Field("note", "Note for the history", "text", required=False)
