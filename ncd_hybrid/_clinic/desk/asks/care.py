"""Asking for care to begin or end: referrals, requests and discharges."""

from collections.abc import Iterator, Sequence
from itertools import count

from ...._model.errors import InputError
from ...._model.phrases import counted, listed
from ...care.fates import OPEN
from ...record import changes
from ...record.changes import ClinicChange
from ..current import Current
from .asked import Asked, AskedPatient

_USUAL_LEEWAY = 3
"""How many days early or late a patient may be seen again, unless the form says."""


def referral(now: Current, patient: AskedPatient, pathway: str, start: int) -> Asked:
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


def request(now: Current, patient: AskedPatient, services: Sequence[str], earliest: int, latest: int) -> Asked:
    """Ask for a single packet, to be given as early as may be."""
    if latest < earliest:
        raise InputError("the latest day comes before the earliest")
    ideal = min(max(earliest, now.plan.dates.number(now.standing.record.since)), latest)
    cause = f"{patient.label} needs {listed(services)} on {now.clock.days(earliest, latest)}"
    return _request(now, patient, services, (ideal, earliest, latest), cause)


def again(
    now: Current, patient: str, services: Sequence[str], weeks: int, day: int | None = None, leeway: int | None = None
) -> Asked:
    """Ask for a single packet some weeks after a day, or else after today."""
    if not 1 <= weeks <= 520 or (leeway or 0) > 365:
        raise InputError("the weeks must be from 1 to 520, and the days either way at most 365")
    first = now.standing.today if day is None else day
    ideal, leeway = first + 7 * weeks, _USUAL_LEEWAY if leeway is None else leeway
    known = AskedPatient(patient, now.who(patient), [changes.Admit(now.instance._patients[patient])], patient)
    cause = f"{known.label} is to be seen again for {listed(services)} in {counted(weeks, 'week')}"
    days = ideal, max(first + 1, ideal - leeway), ideal + leeway
    return _request(now, known, services, days, f"{cause}, around {now.clock.day(ideal)}")


def _request(
    now: Current, patient: AskedPatient, services: Sequence[str], days: tuple[int, int, int], cause: str
) -> Asked:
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


def _names_used(now: Current, patient: AskedPatient) -> Iterator[str]:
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
    """Ask to end one of a patient's pathways, or all of them. Ending all ends their requests too."""
    own: list[ClinicChange] = [changes.Discharge(patient, now.date(last), pathway)]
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
