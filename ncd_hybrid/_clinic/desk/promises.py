"""What a replan on the page starts from: the record's past, and the visits that it should keep where it can."""

import datetime
from collections import defaultdict
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import cached_property

from ..._formats.tables import starting_on
from ..._model.records import Shift
from ..._model.result import Appointment, Overdue, Result, Scheduled, Unscheduled
from ..care.appointments import key
from ..record.attendance import Register
from ..record.moments import Moment
from ..record.plan import Booking, PacketIdentity, Plan, Visits
from ..record.record import Correction
from ..record.standing import Standing
from ..replanning.doubts import blocks, is_listed_as_missed


class Promises:
    """Chooses visits for the clinic that is `stated`, which is a plan without a schedule. Changes begin at `start`.

    Whatever is chosen, a visit that is under way goes on, and one before `start` stays unless it cannot take place.
    """

    def __init__(self, before: Standing, stated: Plan, start: Moment, correction: Correction) -> None:
        self._before, self._stated, self._instance = before, stated, stated.instance
        self._now, self.start = before.now, start
        self.record = before.record.under(stated, correction)
        register = Register(stated)
        patients = {stated.identities("patient", name) for name in stated.instance._patients}
        self._attended = {patient: register.attended(patient, self.record.cases[patient]) for patient in patients}
        self._given = {
            (patient, stated.identities.packet(visit.packet.patient, visit.packet.id))
            for patient, attended in self._attended.items()
            for visit in attended.served
            if visit.stated and visit.outcome != "missed"
        }
        self.present: Visits = {key: own for key, own in before.record.visits_ahead.items() if self._is_open(key)}
        self._today = [
            each
            for case in self.record.cases.values()
            for each in case.attendances
            if each.booking.date == self._now.date
        ]
        self._begun = {each.booking.patient for each in self._today if not each.missed}
        self._begun |= {
            own[0].patient for own in self.present.values() if start.date == own[0].date and own[0].moment < start
        }

    def _is_open(self, packet: PacketIdentity) -> bool:
        return packet[0] in self._attended and packet not in self._given

    def only_the_nearest(self) -> Visits:
        """The visits for a fresh plan to keep: those that it is too late to change."""
        return {key: own for key, own in self.present.items() if self._is_fixed(own) or self._lacks_notice(own[0])}

    def as_in(self, earlier: Plan) -> Visits:
        """The visits for a return to keep: the earlier plan's, or the present one where it is too late for that."""
        visits = {key: own for key, own in self.present.items() if self._is_fixed(own)}
        for packet, own in earlier.visits.items():
            if self._is_open(packet) and packet not in visits:
                if self._may_return(own):
                    visits[packet] = own
                elif packet in self.present:
                    visits[packet] = self.present[packet]
        return visits

    def without(self, before: Plan, after: Plan) -> Visits:
        """The visits for taking back the change between two plans.

        Each that it moved has its old place, if that is free.
        """
        displaced = {
            packet: own
            for packet, own in before.visits.items()
            if _places(own) != _places(after.visits.get(packet, ())) and self._is_open(packet)
            if not (
                packet in self.present
                and (self._is_fixed(self.present[packet]) or self._is_pinned(self.present[packet][0]))
            )
            if self._may_return(own) and self._can_take_place(packet, own)
        }
        while True:
            staying = defaultdict(list)
            for booking in (b for packet, own in self.present.items() if packet not in displaced for b in own):
                staying[booking.date].append(booking)
            taken = [packet for packet, own in displaced.items() if _clash(own, staying[own[0].date])]
            if not taken:
                return self.present | displaced
            displaced = {packet: own for packet, own in displaced.items() if packet not in taken}

    def _is_fixed(self, visit: tuple[Booking, ...]) -> bool:
        first = visit[0]
        return first.moment < self.start or (first.date == self.start.date and first.patient in self._begun)

    def _lacks_notice(self, booking: Booking) -> bool:
        return (booking.date - self._now.date).days < self._instance.notice

    def _is_pinned(self, booking: Booking) -> bool:
        own = key(self._stated.appointment(booking))
        return any((pin.patient, pin.service, pin.day) == own for pin in self._instance.pins)

    def _may_return(self, visit: tuple[Booking, ...]) -> bool:
        """May a visit have its old place again? Within the notice, only if the patient still knows that place.

        What has passed must have happened so.
        """
        patient, date = visit[0].patient, visit[0].date
        had = {
            each.booking.service: each
            for each in self._today
            if (each.booking.patient, each.booking.date) == (patient, date)
        }
        happened = [
            b
            for b in visit
            if b.service in had and had[b.service].booking.place == b.place and not had[b.service].missed
        ]
        new = [b for b in visit if b not in happened and b.place not in self._present_places]
        if len(happened) == len(visit) or any(b.moment < self.start or b.service in had for b in new):
            return False
        if any(b.moment < self._now for b in visit if b not in happened):
            return False
        if any(self._lacks_notice(b) and not (self.record.told.expects(b) or self._is_pinned(b)) for b in new):
            return False
        if new and date == self.start.date and patient in self._begun:  # the solver will take it as fact
            fixed = (b for own in self.present.values() if self._is_fixed(own) for b in own)
            return bool(happened) and not _clash(
                new, [*fixed, *(each.booking for each in self._today if not each.missed)]
            )
        return True

    @cached_property
    def _present_places(self) -> set[tuple[object, ...]]:
        return {booking.place for own in self.present.values() for booking in own}

    def _can_take_place(self, packet: PacketIdentity, visit: Iterable[Booking]) -> bool:
        """Do shifts, absences, decisions and discharges allow this visit? The solver judges the other rules."""
        due, found = self._instance._due, self._stated.packet(*packet)
        if found is None or (found.patient, found.id) in due.settled:
            return False
        for a in (self._stated.appointment(booking) for booking in visit if booking.moment >= self._now):
            shifts = self._shifts[self._stated.dates.date(a.day), a.care_unit, a.operator]
            if not any(shift.start <= a.start and a.start + (a.duration or 0) <= shift.end for shift in shifts):
                return False
            if not found.earliest <= a.day <= due.last_day(found) or any(
                blocks(row, a) for row in self._instance.absences
            ):
                return False
        return True

    @cached_property
    def _shifts(self) -> dict[tuple[datetime.date, str | None, str], list[Shift]]:
        """The operators' shifts from today on, even if the plan starts later."""
        instance, dates = self._instance, self._stated.dates
        if instance.start_date and self._now.date < instance.start_date:
            first = max(self._now.date, self._before.record.since)
            horizon = instance.horizon + (instance.start_date - first).days
            instance = (
                replace(starting_on(instance, first), horizon=horizon) if first < instance.start_date else instance
            )
            dates = replace(dates, start_date=instance.start_date)
        own: dict[tuple[datetime.date, str | None, str], list[Shift]] = defaultdict(list)
        for shift in instance.shifts:
            own[dates.date(shift.day), shift.care_unit, shift.operator].append(shift)
        return own

    def left_out_by(self, plan: Plan) -> list[Unscheduled]:
        """The packets that a plan left out, in the names of the clinic that is stated."""
        rows = (Scheduled(row.patient, row.packet, 1) for row in plan.result.unscheduled or ())
        return [Unscheduled(row.patient, row.packet) for row in self._restated(plan, rows)]

    def kept(self, visits: Visits, discharged_in: Iterable[Plan], since: datetime.date) -> Result:
        """The past and these visits, as an earlier result in the days and names of the clinic that is stated."""
        stated, day = self._stated, self._stated.dates.number
        rows, appointments = list(self._past_rows()), {key(a): a for a in self._past_appointments()}
        discharged = [row for plan in discharged_in for row in self._restated(plan, plan.result.discharged)]
        for (patient, packet), own in visits.items():
            row = Scheduled(stated.names("patient", patient), stated.names.packet(patient, packet), day(own[0].date))
            if self._is_fixed(own) and not self._can_take_place((patient, packet), own):
                discharged.append(row)  # it stays in that list only if a discharge is what cancels it
                continue
            rows.append(row)
            for a in (stated.appointment(booking) for booking in own if booking[:2] >= self._now):
                appointments.setdefault(key(a), a)
        return Result(
            scheduled=tuple(rows),
            appointments=tuple(appointments.values()),
            unscheduled=tuple(self.left_out_by(self._before.plan)),
            start_date=self._instance.start_date,
            replanned_from=day(self.start.date),
            replanned_time=self.start.time or None,
            overdue=tuple(self._reasons()),
            accounted_from=since if self._instance.start_date else None,
            discharged=tuple(discharged),
        )

    def _past_rows(self) -> Iterator[Scheduled]:
        for attended in self._attended.values():
            for visit in attended.served:
                if visit.stated and (visit.outcome != "missed" or self._is_listed(visit.packet.patient, visit.day)):
                    yield Scheduled(visit.packet.patient, visit.packet.id, visit.day)

    def _is_listed(self, patient: str, day: int) -> bool:
        return any((row.patient, row.day) == (patient, day) for row in self._instance.missed)

    def _past_appointments(self) -> Iterator[Appointment]:
        """The appointments that have had their time.

        A replan drops the missed ones itself, as far as the clinic lists them.
        """
        for attended in self._attended.values():
            for a in attended.appointments:
                if attended.outcomes[key(a)] != "missed" or is_listed_as_missed(self._instance, a):
                    yield a

    def _restated(self, plan: Plan, rows: Iterable[Scheduled]) -> Iterator[Scheduled]:
        renaming, day = plan.identities.then(self._stated.names), self._stated.dates.number
        for row in rows:
            yield Scheduled(
                renaming("patient", row.patient),
                renaming.packet(row.patient, row.packet),
                day(plan.dates.date(row.day)),
            )

    def _reasons(self) -> Iterator[Overdue]:
        renaming = self._before.plan.identities.then(self._stated.names)
        for row in self._before.reasons:
            yield Overdue(renaming("patient", row.patient), renaming.packet(row.patient, row.packet), row.why)


def _places(bookings: Iterable[Booking]) -> set[tuple[object, ...]]:
    return {booking.place for booking in bookings}


def _clash(bookings: Iterable[Booking], others: list[Booking]) -> bool:
    return any(booking.overlaps(other) and booking.place != other.place for booking in bookings for other in others)
