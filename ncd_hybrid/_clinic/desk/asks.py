"""What a planner asks for on a form, as changes to the clinic and in words. Days are numbered as in the plan."""

from collections.abc import Iterator, Sequence
from itertools import count
from typing import NamedTuple

from ..._instance.errors import InputError
from ..._instance.phrases import counted, listed
from ..._instance.records import Packet, Pin
from ..._instance.validation import known_names
from ..care.appointments import key
from ..care.fates import OPEN
from ..record import changes
from ..record.changes import Change
from .current import Current

_USUAL_LEEWAY = 3
"""The days either way, for a patient who is to be seen again."""


class Asked(NamedTuple):
    """`notes` are what the preview must say in plain sight. Without a calendar, days before `past_until` pass."""

    cause: str
    changes: Sequence[Change]
    notes: Sequence[str] = ()
    past_until: int = 1


def closure(
    now: Current,
    first: int,
    last: int | None = None,
    start: int | None = None,
    end: int | None = None,
    operator: str | None = None,
    care_unit: str | None = None,
) -> Asked:
    last = first if last is None else last
    period = changes.Close(
        first=now.date(first), last=now.date(last), start=start, end=end, operator=operator, care_unit=care_unit
    )
    who = f"{operator} is ill or away" if operator else f"{care_unit or 'The clinic'} is closed"
    return Asked(f"{who} {_when(now, first, last, start, end)}", [period])


def absence(
    now: Current, patient: str, first: int, last: int | None = None, start: int | None = None, end: int | None = None
) -> Asked:
    last = first if last is None else last
    period = changes.Excuse(patient=patient, first=now.date(first), last=now.date(last), start=start, end=end)
    return Asked(f"{now.who(patient)} cannot come {_when(now, first, last, start, end)}", [period])


def _when(now: Current, first: int, last: int, start: int | None, end: int | None) -> str:
    clock = now.clock

    def moment(day: int, time: int | None) -> str:
        return clock.day(day) + ("" if time is None else f" {clock.time(time)}")

    if first < last:
        return f"from {moment(first, start)} to {moment(last, end)}"
    hours = (f"{word} {clock.time(time)}" for word, time in (("from", start), ("until", end)) if time is not None)
    return " ".join([f"on {clock.day(first)}", *hours])


def missed(now: Current, patient: str, day: int, service: str | None = None) -> Asked:
    what, when = service or "their visit", now.clock.day(day)
    own = [a for a in now.appointments_of(patient) if a.day == day and service in (None, a.service)]
    if not own:
        raise InputError(f"{now.who(patient)} has no {service or 'visit'} on {when}")
    outcomes = {now.agenda.outcome(a) for a in own}
    if outcomes == {None} and now.clock.start_date:
        raise InputError(f"{what} on {when} has not begun yet; choose 'A patient cannot come'")
    if outcomes == {"missed"}:
        raise InputError(f"it is on record already that {now.who(patient)} did not come to {what} on {when}")
    cause = f"{now.who(patient)} did not come to {what} on {when}"
    return Asked(cause, [changes.Miss(patient, now.date(day), service)], past_until=day + 1)


def all_missed(now: Current, visits: Sequence[tuple[str, int]]) -> Asked:
    """Each visit is a patient and a day."""
    own = [missed(now, *visit) for visit in visits]
    if len(own) == 1:
        return own[0]
    return Asked(
        f"{counted(len(own), 'visit')} did not take place",
        [change for each in own for change in each.changes],
        past_until=max(each.past_until for each in own),
    )


def came(now: Current, patient: str, day: int) -> Asked:
    """For a visit that is on record as missed."""
    if all(now.agenda.outcome(a) != "missed" for a in now.appointments_of(patient) if a.day == day):
        raise InputError(f"{now.who(patient)} is not on record as having missed a visit on {now.clock.day(day)}")
    cause = f"{now.who(patient)} came on {now.clock.day(day)} after all"
    return Asked(cause, [changes.Attend(patient, now.date(day))])


class Person(NamedTuple):
    """The patient of a referral or a request, and the changes that put them and their details into the clinic."""

    key: str
    label: str
    changes: Sequence[Change]
    known_as: str | None
    """Their key until now, unless they are new."""


def referral(now: Current, patient: Person, pathway: str, start: int) -> Asked:
    own = [e for e in now.instance.enrolments if (e.patient, e.pathway) == (patient.known_as, pathway)]
    unending = (s.pathway == pathway and s.times is None and (s.every or s.every_months) for s in now.instance.steps)
    if any(each.end is None or each.end >= start for each in own) and any(unending):
        raise InputError(f"{patient.label} still follows {pathway} then; discharge them from it first")
    used = {each.round for each in own}
    used |= {
        name.removeprefix(f"{pathway}/").partition("/")[0]
        for name in _names_used(now, patient)
        if name.startswith(f"{pathway}/")
    }
    new_round = next(name for name in map(str, count(1)) if name not in used)
    cause = f"{patient.label} is referred to {pathway} from {now.clock.day(start)}"
    return Asked(cause, [*patient.changes, changes.Refer(patient.key, pathway, now.date(start), new_round)])


def request(now: Current, patient: Person, services: Sequence[str], earliest: int, latest: int) -> Asked:
    """A single packet, to be given as early as may be."""
    if latest < earliest:
        raise InputError("the latest day comes before the earliest")
    ideal = min(max(earliest, now.plan.dates.number(now.standing.record.since)), latest)
    cause = f"{patient.label} needs {listed(services)} on {now.clock.days(earliest, latest)}"
    return _request(now, patient, services, (ideal, earliest, latest), cause)


def again(
    now: Current, patient: str, services: Sequence[str], weeks: int, day: int | None = None, leeway: int | None = None
) -> Asked:
    """A single packet, some weeks after a day, or else after today."""
    if not 1 <= weeks <= 520 or (leeway or 0) > 365:
        raise InputError("the weeks must be from 1 to 520, and the days either way at most 365")
    first = now.standing.today if day is None else day
    ideal, leeway = first + 7 * weeks, _USUAL_LEEWAY if leeway is None else leeway
    known = Person(patient, now.who(patient), [changes.Admit(now.instance._patients[patient])], patient)
    cause = f"{known.label} is to be seen again for {listed(services)} in {counted(weeks, 'week')}"
    days = ideal, max(first + 1, ideal - leeway), ideal + leeway
    return _request(now, known, services, days, f"{cause}, around {now.clock.day(ideal)}")


def _request(now: Current, patient: Person, services: Sequence[str], days: tuple[int, int, int], cause: str) -> Asked:
    own = [packet for packet in now.instance.single_packets if packet.patient == patient.known_as]
    wanted = (p for p in own if (p.patient, p.id) not in now.instance._due.settled)
    if any(set(p.services) == set(services) and (p.earliest, p.latest) == days[1:] for p in wanted):
        raise InputError(f"{patient.label} has that request already")
    used = {packet.id for packet in own} | set(_names_used(now, patient))
    name = next(name for number in count(1) if (name := f"Request {number}") not in used)
    later = "It falls due after this plan ends, so it is booked when the plan rolls on that far."
    return Asked(
        cause,
        [*patient.changes, changes.Request(patient.key, name, tuple(services), *map(now.date, days))],
        [later] if days[0] > now.instance.horizon else [],
    )


def _names_used(now: Current, patient: Person) -> Iterator[str]:
    """The ids of the packets that the patient has ever had, with a stem for each enrolment. None is used again."""
    plan = now.plan
    identity = plan.identities("patient", patient.known_as or patient.key)
    if case := now.standing.record.cases.get(identity):
        yield from (plan.names.packet(identity, past.id) for past in (*case.served, *case.closed))
    for entry in now.history.entries:
        for change in (c for c in entry.changes if isinstance(c, changes.Refer | changes.Request)):
            if entry.clinic == now.entry.clinic and entry.identities("patient", change.patient) == identity:
                yield change.packet if isinstance(change, changes.Request) else f"{change.pathway}/{change.round}/"


def discharge(now: Current, patient: str, last: int, pathway: str | None = None) -> Asked:
    """From every pathway, it ends the patient's requests too."""
    own: list[Change] = [changes.Discharge(patient, now.date(last), pathway)]
    fates, instance = now.standing.fates_of(patient), now.instance
    singles = (p for p in instance.single_packets if p.patient == patient and not pathway and now.clock.start_date)
    for packet in (p for p in singles if (patient, p.id) not in instance._due.settled):
        fate = fates.get(packet.id)
        if fate is None or fate.kind in OPEN:
            if ((fate and fate.day) or packet.latest) > last:
                own.append(changes.Decide(patient, packet.id, "skip"))
            elif packet.latest > last:
                own.append(changes.Shorten(patient, packet.id, now.date(last)))
        elif fate.kind == "overdue":
            own.append(changes.Decide(patient, packet.id, "skip"))
    if changes.applied(instance, own) == instance:
        raise InputError(f"{now.who(patient)} follows no {pathway or 'pathway'} after {now.clock.day(last)}")
    which = f" from {pathway}" if pathway else ""
    return Asked(f"{now.who(patient)} is discharged{which} after {now.clock.day(last)}", own)


def decision(
    now: Current, patient: str, packet: str, decision: str, day: int | None = None, operator: str | None = None
) -> Asked:
    found = _not_given(now, patient, packet)
    day, operator = day if decision in ("done", "extend") else None, operator if decision == "operator" else None
    if decision == "extend" and day is not None and (patient, packet) not in now.instance._due.settled:
        if found.earliest <= day <= found.latest:
            window = now.clock.days(found.earliest, found.latest)
            raise InputError(f"its window, {window}, has that day already; choose a day outside it")
        if max(day, found.latest) < now.standing.today:
            raise InputError(f"{now.clock.day(day)} is over, so the window would stay closed; choose a day to come")
    own = _unpinned(now, found) if decision in ("done", "skip") else []
    own.append(changes.Decide(patient, packet, decision, None if day is None else now.date(day), operator))
    when = "" if day is None else now.clock.day(day)
    words = {"done": f"is done elsewhere on {when}", "skip": "is skipped", "extend": f"is extended to {when}"}
    return Asked(f"{now.name_of(found)} {words.get(decision, f'may be given by {operator}')}", own)


def extra_shift(
    now: Current, operator: str, care_unit: str, day: int, start: int, end: int, services: Sequence[str] = ()
) -> Asked:
    instance, clock = now.instance, now.clock
    if not 1 <= day <= instance.horizon:
        raise InputError(f"{clock.day(day)} lies outside the plan, which covers {clock.days(1, instance.horizon)}")
    if end <= start:
        raise InputError("the shift must end after it starts")
    if (now.date(day), end) <= now.standing.now:
        raise InputError("those hours are over")
    shift, when = (
        changes.AddShift(operator, care_unit, now.date(day), start, end),
        f"{clock.day(day)}, {clock.span(start, end)}",
    )
    if shift.applied_to(instance).shifts == instance.shifts:
        raise InputError(f"{operator} works in {care_unit} on {when} already, or a closure covers those hours")
    qualified = [_qualified(now, operator, care_unit, services)] if services else []
    return Asked(f"{operator} works an extra shift in {care_unit} on {when}", [shift, *qualified])


def new_operator(
    now: Current,
    operator: str,
    care_unit: str,
    services: Sequence[str],
    weekdays: Sequence[str],
    start: int,
    end: int,
    first: int | None = None,
) -> Asked:
    """Weekly shifts have no first day, so a closure stands for the days before it."""
    if end <= start:
        raise InputError("the shift must end after it starts")
    if first is not None and operator in known_names(now.instance)["operator"]:
        raise InputError(f"{operator} works here already; leave the first day empty to give them these hours too")
    days = tuple(sorted(map(int, weekdays)))
    own = [changes.Employ(operator, care_unit, days, start, end), _qualified(now, operator, care_unit, services)]
    today = now.standing.today if now.clock.start_date else 1
    if first is not None and first > today:
        own.append(changes.Close(first=now.date(today), last=now.date(first - 1), operator=operator))
    since = "" if first is None else f" from {now.clock.day(first)}"
    return Asked(f"{operator} joins {care_unit}{since}, for {listed(services)}", own)


def _qualified(now: Current, operator: str, care_unit: str, services: Sequence[str]) -> Change:
    for service in now.instance.services:
        if service.name in services and service.care_unit != care_unit:
            raise InputError(f"{service.name} belongs to {service.care_unit}, and not to {care_unit}")
    return changes.Qualify(operator, care_unit, tuple(services))


def pin(
    now: Current, patient: str, service: str, day: int, operator: str | None = None, start: int | None = None
) -> Asked:
    _require_open(now, Pin(patient, service, day, operator, start))
    time = "" if start is None else f" at {now.clock.time(start)}"
    where = f"{now.clock.day(day)}{time}{f' with {operator}' if operator else ''}"
    fixed = changes.Fix(patient, service, now.date(day), operator, start)
    return Asked(f"{now.who(patient)}'s {service} is pinned to {where}", [fixed])


def unpin(now: Current, patient: str, service: str, day: int) -> Asked:
    what = f"{now.who(patient)}'s {service} on {now.clock.day(day)}"
    if all((pin.patient, pin.service, pin.day) != (patient, service, day) for pin in now.instance.pins):
        raise InputError(f"{what} is not pinned")
    return Asked(f"{what} is no longer pinned", [changes.Release(patient, service, now.date(day))])


def move(now: Current, patient: str, packet: str, day: int, places: Sequence[Pin] = ()) -> Asked:
    """Pin a packet to a day, and to `places` on it if they are given, with any decisions that this needs."""
    found = _not_given(now, patient, packet)
    if (patient, packet) in now.instance._due.settled:
        raise InputError(f"{now.name_of(found)} is done elsewhere or skipped; take that decision back first")
    pins = places or [Pin(patient, service, day) for service in found.services]
    for each in pins:
        _require_open(now, each)
    own = _unpinned(now, found)
    own += [changes.Fix(patient, each.service, now.date(day), each.operator, each.start) for each in pins]
    if not found.earliest <= day <= found.latest or not (
        now.is_planned(found) or 1 <= found.ideal <= now.instance.horizon
    ):
        own.append(changes.Decide(patient, packet, "extend", now.date(day)))
    stand_ins = (each.operator for each in places if (each.service, each.operator) in now.instance._stand_ins(found))
    own += [changes.Decide(patient, packet, "operator", None, operator) for operator in stand_ins]
    time = f" at {now.clock.time(places[0].start)}" if places and places[0].start is not None else ""
    return Asked(f"{now.name_of(found)} is put on {now.clock.day(day)}{time}", own)


def roll(now: Current, start: int) -> Asked:
    if start <= 1:
        raise InputError(f"the plan starts on {now.clock.day(1)}; choose a later day")
    ahead = f"Nothing more can be booked before {now.clock.day(start)}. What is booked until then stays."
    notes = [ahead] if start > now.standing.today else []
    return Asked(f"The plan rolls on to {now.clock.day(start)}", [changes.Roll(now.date(start))], notes)


def catch_up(now: Current) -> Asked:
    return Asked("What fell due before the first plan is caught up", [changes.Set("catch_up", True)])


def search_on(now: Current) -> Asked:
    return Asked("A further search for a better plan", [])


def _not_given(now: Current, patient: str, packet: str) -> Packet:
    found = now.packet(patient, packet)
    fate = now.standing.fates_of(patient).get(packet)
    if fate and fate.day is not None and fate.kind in ("given", "unconfirmed"):
        visit = f"{now.name_of(found)} had its visit on {now.clock.day(fate.day)}"
        raise InputError(f"{visit}; if they did not come, enter that first")
    return found


def _require_open(now: Current, pin: Pin) -> None:
    """A replan passes over a pin in its past without a word."""
    clock, (day, time) = now.clock, now.first_open
    if pin.day > now.instance.horizon:
        raise InputError(f"{clock.day(pin.day)} lies after the plan, which ends on {clock.day(now.instance.horizon)}")
    if (pin.day, time if pin.start is None else pin.start) < (day, time):
        raise InputError(f"it is too late to book that on {clock.day(pin.day)}")
    if any(a.day == pin.day and now.agenda.outcome(a) for a in now.appointments_of(pin.patient)):
        raise InputError(
            f"their visit on {clock.day(pin.day)} has had its time, so nothing more is booked for them then"
        )


def _unpinned(now: Current, packet: Packet) -> list[Change]:
    """Releases the pins of the appointments that serve only this packet."""
    pins = {(pin.patient, pin.service, pin.day) for pin in now.instance.pins}
    own = (a for a in now.appointments_of(packet.patient) if list(now.agenda.served[key(a)]) == [packet.id])
    return [changes.Release(a.patient, a.service, now.date(a.day)) for a in own if key(a) in pins]
