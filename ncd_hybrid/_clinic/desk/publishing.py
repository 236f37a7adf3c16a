"""A schedule as the next revision of the page's plan: with its appointments' identities, and what has changed."""

import uuid
from collections.abc import Sequence
from dataclasses import replace

from ..._checking.checker import require_valid
from ..._model.result import Appointment, Result
from ..care.appointments import key, uid
from ..care.past import Past
from ..record.plan import Booking, Plan
from ..record.record import Record
from ..record.standing import changes_in
from ..record.told import differences


def published(
    record: Record, stated: Plan, result: Result, revision: int, restores: bool, beside: Sequence[Appointment] = ()
) -> Plan:
    """The plan that follows the record's, once the checker has passed it.

    One that `restores` earlier places does not list those within the notice, which the checker would take as new. The
    plan of an excerpt is checked `beside` the other patients' appointments.
    """
    plan = _with_identities(record, Plan(stated.instance, result, stated.identities), revision)
    result, now = plan.result, record.reached
    old, new = record.ahead, [booking for booking in plan.bookings if booking[:2] >= now]
    changes, notice = changes_in(plan, differences(old, new, now)), Past(plan.instance, result).notice
    changes = [change for change in changes if not (restores and change.after and change.after.day in notice)]
    shown = {(b.uid, b.operator) for b in (*new, *(plan.booking(c.before) for c in changes if c.before))}
    gone = {(b.uid, b.operator): b for b in (*record.plan.withdrawn, *old) if b.date >= now.date}
    withdrawn = tuple(plan.appointment(booking) for event, booking in gone.items() if event not in shown)
    result = replace(result, revision=revision, changes=tuple(changes), withdrawn=withdrawn)
    require_valid(stated.instance, result, beside)
    return Plan(stated.instance, result, stated.identities, plan.bookings)


def _with_identities(record: Record, plan: Plan, revision: int) -> Plan:
    """The plan with an identity for each appointment that a replan has just made, which are those that state none.

    Each goes on being the booking that the present plan has in its place or for its packet. No other's identity is
    used.
    """
    result, now, start_date = plan.result, record.reached, plan.instance.start_date
    in_place = {booking.place: booking.uid for booking in record.ahead}
    of_packet = {(b.patient, b.service, packet): b.uid for b in record.ahead for packet in b.packets}
    used = {each.booking.uid for case in record.cases.values() for each in case.attendances}
    ahead = [booking for booking in plan.bookings if booking[:2] >= now]
    stating = {uid(start_date, a) for a in (*result.history, *result.appointments) if a.uid}
    chosen: dict[Booking, str] = {}

    def choose(booking: Booking, *events: str | None) -> None:
        if booking not in chosen and (event := next((each for each in events if each and each not in used), None)):
            chosen[booking] = event
            used.add(event)

    for booking in ahead:
        choose(booking, in_place.get(booking.place))
    for booking in (booking for booking in ahead if booking.place not in in_place):
        choose(booking, *(of_packet.get((booking.patient, booking.service, packet)) for packet in booking.packets))
    for booking in (booking for booking in ahead if booking.place not in in_place):
        new = str(uuid.uuid5(uuid.UUID(int=revision), booking.uid))
        choose(booking, booking.uid if booking.uid in stating else None, new)

    name, day = plan.names, plan.dates.number
    events = {(name("patient", b.patient), name("service", b.service), day(b.date)): e for b, e in chosen.items()}

    def identified(a: Appointment) -> Appointment:
        return a if (event := events.get(key(a), a.uid)) == a.uid else replace(a, uid=event)

    history, appointments = (tuple(map(identified, own)) for own in (result.history, result.appointments))
    bookings = [b if (event := chosen.get(b, b.uid)) == b.uid else b._replace(uid=event) for b in plan.bookings]
    return Plan(plan.instance, replace(result, history=history, appointments=appointments), plan.identities, bookings)
