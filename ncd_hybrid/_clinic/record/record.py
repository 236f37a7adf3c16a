"""The record as one value, and the three things that move it on: the clock, a planner's word, and a new plan."""

import datetime
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass, replace
from typing import Literal

from ..._model.records import Patient
from ..care.past import first_plan
from .happened import Attendance, Case, PastPacket
from .moments import BEGINNING, Moment, first_open, moment_of
from .plan import Booking, Plan, Visits
from .told import Told, diaries

VisitKey = tuple[str, datetime.date]
"""A patient's identity, and a date."""

Correction = Literal["mistake", "came", "unknown", "tidied"]
"""What it means that a no-show is no longer listed: it was a slip, they came, nobody has said, or it still holds."""


@dataclass(frozen=True, kw_only=True)
class Record:
    """All that the page knows of a clinic.

    The `cases` hold every booking that began before the moment `reached`, and the plan has those from then on. Every
    packet since the first plan's start date, `since`, has a fate. If that plan was made elsewhere, what became of
    packets is known only from `kept_from`.
    """

    plan: Plan
    since: datetime.date
    kept_from: datetime.date
    reached: Moment
    cases: Mapping[str, Case]
    told: Told

    @classmethod
    def beginning_with(cls, plan: Plan) -> "Record":
        """A new record, from a clinic's first plan. Everyone counts as having been told of that plan."""
        start = plan.dates.date(1)
        since = first_plan(plan.result) or start
        empty = cls(plan=plan, since=since, kept_from=start, reached=BEGINNING, cases={}, told=Told())
        return empty.under(plan).all_told()

    def all_told(self) -> "Record":
        return replace(self, told=Told(diaries(self.ahead)))

    def now(self, time: datetime.datetime) -> Moment:
        """The moment that a time stands for, which is never before the one reached.

        Without a calendar there is no clock, and only a replan moves time on.
        """
        instance = self.plan.instance
        if not instance.start_date:
            return max(self.reached, first_open(instance, self.plan.result))
        return max(self.reached, moment_of(time, instance.time_zone))

    @property
    def ahead(self) -> list[Booking]:
        return self.plan.bookings[bisect_left(self.plan.bookings, self.reached) :]

    @property
    def visits_ahead(self) -> Visits:
        """The visits of the packets that have some booking still to come."""
        return {packet: bookings for packet, bookings in self.plan.visits.items() if bookings[-1][:2] >= self.reached}

    def at(self, now: Moment) -> "Record":
        """The record at a later moment, with the bookings that have had their time by then moved into the cases.

        A packet is served once its last appointment has begun.
        """
        if now <= self.reached:
            return self
        plan, cases = self.plan, dict(self.cases)
        begun = plan.bookings[bisect_left(plan.bookings, self.reached) : bisect_left(plan.bookings, now)]
        missed, day = listed_as_missed(plan), plan.dates.number
        attendances, served = defaultdict(list), defaultdict(list)
        for booking in begun:
            expected = self.told.expects(booking) or not plan.clock.start_date
            attendances[booking.patient].append(Attendance(booking, expected, is_among(booking, missed)))
            for name in booking.packets:
                if plan.visits[booking.patient, name][-1] is booking and (packet := plan.packet(booking.patient, name)):
                    served[booking.patient].append(PastPacket.of(plan, packet, day(booking.date)))
        for patient, own in attendances.items():
            case = cases.get(patient) or Case(Patient(plan.names("patient", patient)))
            cases[patient] = case._replace(
                attendances=(*case.attendances, *own), served=(*case.served, *served[patient])
            )
        return replace(self, reached=now, cases=cases)

    def confirming(self, visits: Collection[VisitKey]) -> "Record":
        """The record with the planner's word that the patients came to these visits."""
        cases = dict(self.cases)
        for patient in {patient for patient, _ in visits}:
            confirmed = (
                each._replace(confirmed=True) if (patient, each.booking.date) in visits and not each.missed else each
                for each in cases[patient].attendances
            )
            cases[patient] = cases[patient]._replace(attendances=tuple(confirmed))
        return replace(self, cases=cases)

    def under(self, plan: Plan, correction: Correction = "mistake") -> "Record":
        """The record with another plan from the moment reached on.

        Its patients and no-shows follow that plan's clinic.
        """
        cases = dict(self.cases)
        present = {plan.identities("patient", key): details for key, details in plan.instance._patients.items()}
        for patient, details in present.items():
            if patient not in cases or cases[patient].details != details:
                cases[patient] = cases.get(patient, Case(details))._replace(details=details)
        were, are = listed_as_missed(self.plan), listed_as_missed(plan)
        services = {plan.identities("service", service.name) for service in plan.instance.services}

        def corrected(each: Attendance) -> Attendance:
            if is_among(each.booking, are):
                return each._replace(missed=True)
            if correction == "tidied" or not (
                each.missed and is_among(each.booking, were) and each.booking.service in services
            ):
                return each
            if correction == "unknown":
                return Attendance(each.booking, expected=False)
            return each._replace(missed=False, confirmed=each.confirmed or correction == "came")

        for patient in {patient for patient, _, _ in were ^ are} & present.keys():
            cases[patient] = cases[patient]._replace(attendances=tuple(map(corrected, cases[patient].attendances)))
        start = plan.dates.date(1)
        since = min(self.since, start)
        if plan.result.accounted_from and not any(case.attendances for case in cases.values()):
            since = max(since, plan.result.accounted_from)  # a fresh plan, before anything has happened
        kept_from = since if self.kept_from == self.since else min(self.kept_from, start)
        return replace(self, plan=plan, since=since, kept_from=kept_from, cases=cases)


_Missed = set[tuple[str, datetime.date, str | None]]


def listed_as_missed(plan: Plan) -> _Missed:
    identity = plan.identities
    return {
        (identity("patient", row.patient), plan.dates.date(row.day), row.service and identity("service", row.service))
        for row in plan.instance.missed
    }


def is_among(booking: Booking, missed: _Missed) -> bool:
    return (booking.patient, booking.date, None) in missed or (booking.patient, booking.date, booking.service) in missed
