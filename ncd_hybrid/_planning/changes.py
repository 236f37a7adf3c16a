"""The things that happen in a clinic, each as the rows that a planner would otherwise type into the workbook."""

from collections.abc import Callable, Iterable, Sequence
from dataclasses import replace
from itertools import count
from typing import NamedTuple

from .._formats.sheets.periods import with_times
from .._formats.tables import starting_on
from .._instance.changes import key
from .._instance.clinic_rules import MissedVisit
from .._instance.errors import InputError
from .._instance.fates import OPEN
from .._instance.instance import Instance
from .._instance.phrases import listed
from .._instance.records import Absence, Closure, Decision, Enrolment, Packet, Patient, Pin, Shift
from .._instance.result import Appointment
from .._replanning.doubts import blocks
from .._replanning.reopening import Moment
from . import moments
from .edits import Edit
from .plan import Plan


class Amendment(NamedTuple):
    """The clinic after a change, and the change in words. Whatever lies before `past_until` must count as past."""

    instance: Instance
    cause: str
    past_until: Moment = (1, 0)


def closure(
    plan: Plan,
    first: int,
    last: int | None = None,
    start: int | None = None,
    end: int | None = None,
    operator: str | None = None,
    care_unit: str | None = None,
) -> Amendment:
    rows = [Closure(**row, operator=operator, care_unit=care_unit) for row in _period(first, last, start, end)]
    instance = _unpinned(plan, lambda a: any(blocks(row, a) for row in rows))
    who = f"{operator} is ill or away" if operator else f"{care_unit or 'The clinic'} is closed"
    return Amendment(replace(instance, closures=(*instance.closures, *rows)), f"{who} {_when(plan, rows)}")


def absence(
    plan: Plan, patient: str, first: int, last: int | None = None, start: int | None = None, end: int | None = None
) -> Amendment:
    rows = [Absence(patient, **row) for row in _period(first, last, start, end)]
    instance = _unpinned(plan, lambda a: any(blocks(row, a) for row in rows))
    cause = f"{patient} cannot come {_when(plan, rows)}"
    return Amendment(replace(instance, absences=(*instance.absences, *rows)), cause)


def missed(plan: Plan, patient: str, day: int, service: str | None = None) -> Amendment:
    what, when = service or "their visit", plan.clock.day(day)
    starts = [a.start for a in visits(plan, patient) if a.day == day and service in (None, a.service)]
    if not starts:
        raise InputError(f"{patient} has no {service or 'visit'} on {when}")
    past_until = (day + 1, 0)
    if moments.is_running(plan.instance):
        past_until = (day, min(starts) + 1)
        if moments.usual_start(plan.instance, plan.result) < past_until:
            raise InputError(f"{what} on {when} has not begun yet; choose 'A patient cannot come'")
    instance = replace(plan.instance, missed=(*plan.instance.missed, MissedVisit(patient, day, service)))
    return Amendment(instance, f"{patient} did not come to {what} on {when}", past_until)


def visits(plan: Plan, patient: str) -> list[Appointment]:
    """The patient's appointments, with those from before the start date that the plan remembers."""
    earlier = (a for a in plan.agenda.ledger.past.appointments if a.patient == patient and a.day < 1)
    return [*sorted(earlier, key=lambda a: (a.day, a.start)), *plan.appointments_of.get(patient, ())]


def referral(
    plan: Plan, patient: str, pathway: str, start: int, priority: int | None = None, phone: str | None = None
) -> Amendment:
    own = [each for each in plan.instance.enrolments if (each.patient, each.pathway) == (patient, pathway)]
    if any(each.end is None or each.end >= start for each in own) and any(
        step.pathway == pathway and step.times is None and (step.every or step.every_months)
        for step in plan.instance.steps
    ):
        raise InputError(f"{patient} still follows {pathway} then; discharge them from it first")
    new_round = next(name for name in map(str, count(1)) if all(each.round != name for each in own))
    instance = _with_patient(plan, patient, priority, phone)
    instance = replace(instance, enrolments=(*instance.enrolments, Enrolment(patient, pathway, start, new_round)))
    return Amendment(instance, f"{patient} is referred to {pathway} from {plan.clock.day(start)}")


def request(
    plan: Plan,
    patient: str,
    services: Sequence[str],
    earliest: int,
    latest: int,
    priority: int | None = None,
    phone: str | None = None,
) -> Amendment:
    """A single packet, to be given as early as may be."""
    if latest < earliest:
        raise InputError("the latest day comes before the earliest")
    taken = {packet.id for packet in plan.instance.single_packets if packet.patient == patient}
    name = next(name for number in count(1) if (name := f"Request {number}") not in taken)
    instance = _with_patient(plan, patient, priority, phone)
    packets = (*instance.single_packets, Packet(patient, name, tuple(services), earliest, earliest, latest))
    cause = f"{patient} needs {listed(services)} on {plan.clock.days(earliest, latest)}"
    return Amendment(replace(instance, single_packets=packets), cause)


def discharge(plan: Plan, patient: str, last: int, pathway: str | None = None) -> Amendment:
    """From every pathway, it also skips the single packets that would come later."""

    def ended(enrolments: Iterable[Enrolment]) -> Iterable[Enrolment]:
        for each in enrolments:
            if each.patient != patient or pathway not in (None, each.pathway):
                yield each
            elif each.start <= last:
                yield replace(each, end=last if each.end is None else min(last, each.end))

    enrolments = tuple(ended(plan.instance.enrolments))
    singles = [
        p for p in plan.instance.single_packets if p.patient == patient and not pathway and plan.clock.start_date
    ]
    skipped = [Decision(patient, p.id, "skip") for p in singles if _is_wanted_after(plan, p, last)]
    if enrolments == plan.instance.enrolments and not skipped:
        raise InputError(f"{patient} follows no {pathway or 'pathway'} after {plan.clock.day(last)}")
    gone = (f for f in plan.fates_of[patient].values() if not pathway or f.packet.id.startswith(f"{pathway}/"))
    lost = {key(a) for fate in gone for a in plan.appointments_for(fate) if a.day > last or fate.packet.ideal > last}
    instance = replace(_unpinned(plan, lambda a: key(a) in lost), enrolments=enrolments)
    decisions = (row for row in instance.decisions if instance._due.find(row.patient, row.packet))
    cause = f"{patient} is discharged{f' from {pathway}' if pathway else ''} after {plan.clock.day(last)}"
    return Amendment(replace(instance, decisions=(*decisions, *skipped)), cause)


def _is_wanted_after(plan: Plan, packet: Packet, day: int) -> bool:
    fate = plan.fates_of[packet.patient].get(packet.id)
    if fate is None:
        return packet.latest > day and (packet.patient, packet.id) not in plan.instance._due.settled
    return fate.kind in OPEN and (fate.day or packet.latest) > day


def decision(
    plan: Plan, patient: str, packet: str, decision: str, day: int | None = None, operator: str | None = None
) -> Amendment:
    """It takes the place of an earlier `done` or `skip`."""
    found = packet_of(plan, patient, packet)
    day, operator = day if decision in ("done", "extend") else None, operator if decision == "operator" else None
    instance = _unpinned_packet(plan, found) if decision in ("done", "skip") else plan.instance
    settled = instance._due.settled.get((patient, packet))
    decisions = (
        *(row for row in instance.decisions if row != settled),
        Decision(patient, packet, decision, day, operator),
    )
    when = "" if day is None else plan.clock.day(day)
    words = {"done": f"is done elsewhere on {when}", "skip": "is skipped", "extend": f"is extended to {when}"}
    cause = f"{patient}'s {plan.packet_names.of(found)} {words.get(decision, f'may be given by {operator}')}"
    return Amendment(replace(instance, decisions=tuple(dict.fromkeys(decisions))), cause)


def extra_shift(plan: Plan, operator: str, care_unit: str, day: int, start: int, end: int) -> Amendment:
    """Dated shifts replace an operator's weekly ones, so that day's usual hours are stated with it."""
    instance, clock = plan.instance, plan.clock
    if not 1 <= day <= instance.horizon:
        raise InputError(f"{clock.day(day)} lies outside the plan, which covers {clock.days(1, instance.horizon)}")
    if end <= start:
        raise InputError("the shift must end after it starts")

    def is_theirs(shift: Shift) -> bool:
        return (shift.day, shift.care_unit, shift.operator) == (day, care_unit, operator)

    extra, apart = Shift(day, care_unit, operator, start, end), []
    for usual in filter(is_theirs, replace(instance, closures=()).shifts):
        if usual.start <= end and start <= usual.end:
            extra = replace(extra, start=min(extra.start, usual.start), end=max(extra.end, usual.end))
        else:
            apart.append(usual)
    others = (shift for shift in instance.dated_shifts if not is_theirs(shift))
    amended = replace(instance, dated_shifts=(*others, *apart, extra))
    when = f"{clock.day(day)}, {clock.span(start, end)}"
    if amended.shifts == instance.shifts:
        raise InputError(f"{operator} works in {care_unit} on {when} already, or a closure covers those hours")
    return Amendment(amended, f"{operator} works an extra shift in {care_unit} on {when}")


def pin(
    plan: Plan, patient: str, service: str, day: int, operator: str | None = None, start: int | None = None
) -> Amendment:
    new = Pin(patient, service, day, operator, start)
    _require_open(plan, new)
    time = "" if start is None else f" at {plan.clock.time(start)}"
    cause = f"{patient}'s {service} is pinned to {plan.clock.day(day)}{time}{f' with {operator}' if operator else ''}"
    return Amendment(_pinned(plan.instance, [new]), cause)


def unpin(plan: Plan, patient: str, service: str, day: int) -> Amendment:
    instance = _unpinned(plan, lambda a: key(a) == (patient, service, day))
    if instance.pins == plan.instance.pins:
        raise InputError(f"{patient}'s {service} on {plan.clock.day(day)} is not pinned")
    return Amendment(instance, f"{patient}'s {service} on {plan.clock.day(day)} is no longer pinned")


def move(plan: Plan, patient: str, packet: str, day: int, places: Sequence[Pin] = ()) -> Amendment:
    """Pin a packet to a day, and to `places` on it if they are given, with any decisions that this needs."""
    found = packet_of(plan, patient, packet)
    _require_open(plan, Pin(patient, found.services[0], day))
    instance = _pinned(_unpinned_packet(plan, found), places or [Pin(patient, s, day) for s in found.services])
    needed = [] if found.earliest <= day <= found.latest else [Decision(patient, packet, "extend", day)]
    stand_ins = (pin.operator for pin in places if (pin.service, pin.operator) in plan.instance._stand_ins(found))
    needed += [Decision(patient, packet, "operator", None, operator) for operator in stand_ins]
    instance = replace(instance, decisions=tuple(dict.fromkeys((*instance.decisions, *needed))))
    time = f" at {plan.clock.time(places[0].start)}" if places and places[0].start is not None else ""
    return Amendment(instance, f"{patient}'s {plan.packet_names.of(found)} is put on {plan.clock.day(day)}{time}")


def roll(plan: Plan, start: int) -> Amendment:
    if start <= 1:
        raise InputError(f"the plan starts on {plan.clock.day(1)}; choose a later day")
    return Amendment(
        starting_on(plan.instance, plan.clock.date(start)), f"The plan rolls on to {plan.clock.day(start)}"
    )


def catch_up(plan: Plan) -> Amendment:
    return Amendment(replace(plan.instance, catch_up=True), "What fell due before the first plan is caught up")


def search_on(plan: Plan) -> Amendment:
    return Amendment(plan.instance, "A further search for a better plan")


def take_back(plan: Plan, edit: Edit, cause: str) -> Amendment:
    if not can_take_back(plan.instance, edit):
        raise InputError("that change no longer stands as it was made, so it cannot be taken back alone")
    return Amendment(edit.reversed().applied_to(plan.instance), f"Taken back: {cause}")


def can_take_back(instance: Instance, edit: Edit) -> bool:
    """A missed visit has left the plan's past, and only going back to an earlier plan restores it."""
    return bool(edit) and "missed" not in edit.added and len(edit.part_in(instance)) == len(edit)


def packet_of(plan: Plan, patient: str, packet: str) -> Packet:
    if (found := plan.instance._due.find(patient, packet)) is None:
        raise InputError(plan.packet_names.complaint(patient, packet))
    return found


def _period(first: int, last: int | None, start: int | None, end: int | None) -> list[dict[str, int]]:
    """From a time on the first day to a time on the last, unbroken."""
    times = {name: time for name, time in (("start", start), ("end", end)) if time is not None}
    return with_times({"first": first, "last": first if last is None else last}, times)


def _when(plan: Plan, rows: Sequence[Closure | Absence]) -> str:
    def moment(day: int, time: int | None) -> str:
        return plan.clock.day(day) + ("" if time is None else f" {plan.clock.time(time)}")

    begins, ends = moment(rows[0].first, rows[0].start), moment(rows[-1].last, rows[-1].end)
    if rows[0].first < rows[-1].last:
        return f"from {begins} to {ends}"
    hours = (("from", rows[0].start), ("until", rows[0].end))
    return " ".join(
        [f"on {plan.clock.day(rows[0].first)}", *(f"{w} {plan.clock.time(t)}" for w, t in hours if t is not None)]
    )


def _with_patient(plan: Plan, name: str, priority: int | None, phone: str | None) -> Instance:
    old = plan.patients.get(name)
    new = old or Patient(name, min((patient.priority for patient in plan.instance.patients), default=1))
    new = replace(new, priority=new.priority if priority is None else priority, phone=phone or new.phone)
    patients = [new if patient is old else patient for patient in plan.instance.patients]
    return replace(plan.instance, patients=tuple(patients if old else [*patients, new]))


def _require_open(plan: Plan, pin: Pin) -> None:
    """A replan passes over a pin in its past without a word."""
    day, time = moments.usual_start(plan.instance, plan.result)
    if plan.agenda.ledger.past.has_passed(pin) or (pin.day, time if pin.start is None else pin.start) < (day, time):
        raise InputError(f"it is too late to book that on {plan.clock.day(pin.day)}")


def _pinned(instance: Instance, pins: Sequence[Pin]) -> Instance:
    replaced = {(pin.patient, pin.service, pin.day) for pin in pins}
    others = (pin for pin in instance.pins if (pin.patient, pin.service, pin.day) not in replaced)
    return replace(instance, pins=(*others, *pins))


def _unpinned(plan: Plan, is_lost: Callable[[Appointment], bool]) -> Instance:
    """Without the pins of appointments that can no longer take place, since no plan could keep those."""
    patients = {pin.patient for pin in plan.instance.pins}
    lost = {key(a) for patient in patients for a in plan.appointments_of.get(patient, ()) if is_lost(a)}
    return replace(
        plan.instance, pins=tuple(p for p in plan.instance.pins if (p.patient, p.service, p.day) not in lost)
    )


def _unpinned_packet(plan: Plan, packet: Packet) -> Instance:
    return _unpinned(plan, lambda a: a.patient == packet.patient and plan.agenda.served[key(a)] == [packet.id])
