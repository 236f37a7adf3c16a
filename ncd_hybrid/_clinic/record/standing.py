"""The record as it stands at one moment, in the plan's days and names. Every view and download is drawn from this."""

import datetime
import pickle
from collections import defaultdict
from collections.abc import Iterable
from dataclasses import replace
from functools import cached_property
from itertools import chain

from ..._model.due import PacketKey
from ..._model.result import Appointment, Change, Overdue
from ..care.appointments import AppointmentKey, key
from ..care.fates import Accounts, Fate
from ..exports.timetable import Timetable, in_chart_order
from .accounts import WAITING, Accountant, Care
from .attendance import Attended
from .happened import Case
from .plan import Plan
from .record import Record
from .told import Audience, Diaries, Difference, Person, Told, diaries, differences


class _Lasting:
    """The part of a standing that the clock does not change.

    A booking that has had its time only moves into its case.
    """

    def __init__(self, record: Record) -> None:
        self.record = record
        self.attended: dict[str, tuple[Case, Attended]] = {}
        self.care: dict[str, tuple[Case, int, Care]] = {}
        self._told: tuple[Told, bytes] | None = None

    def packed(self, told: Told) -> bytes:
        """The record, pickled for a background task. It is packed again only once someone has been told something."""
        known = self._told
        if known is None or known[0] is not told:
            known = self._told = told, pickle.dumps(told.numbered(self.record.plan.bookings))
        return known[1]

    @cached_property
    def accountant(self) -> Accountant:
        return Accountant(self.record)

    @cached_property
    def served(self) -> dict[Appointment, list[str]]:
        """Every appointment on record or in the plan, in the chart's order, with the ids of its packets."""
        plan = self.record.plan
        past = (each.booking for case in self.record.cases.values() for each in case.attendances)
        found = (
            (plan.appointment(booking), [plan.names.packet(booking.patient, packet) for packet in booking.packets])
            for booking in chain(past, self.record.ahead)
        )
        return dict(sorted(found, key=lambda each: in_chart_order(each[0])))

    @cached_property
    def served_by_key(self) -> dict[AppointmentKey, list[str]]:
        return {key(a): packets for a, packets in self.served.items()}

    @cached_property
    def visits(self) -> dict[str, list[tuple[PacketKey, int, tuple[datetime.date, int]]]]:
        """For each patient, each booked packet with its day, and the date and time of its last appointment."""
        plan, own = self.record.plan, defaultdict(list)
        for (patient, packet), bookings in self.record.visits_ahead.items():
            names = plan.names("patient", patient), plan.names.packet(patient, packet)
            own[patient].append((names, plan.dates.number(bookings[0].date), bookings[-1][:2]))
        return dict(own)


class Standing:
    """A record, read at the moment that it has reached. `sequence` numbers its calendars.

    An `earlier` standing under the same plan lends its work on the patients to whom nothing has happened since.
    """

    def __init__(self, record: Record, sequence: int, earlier: "Standing | None" = None) -> None:
        self.record, self.plan, self.now, self.sequence = record, record.plan, record.reached, sequence
        self.instance, self.clock = record.plan.instance, record.plan.clock
        self.today = record.plan.dates.number(self.now.date)
        follows = earlier and earlier.plan is record.plan and earlier.now <= self.now
        self._lasting: _Lasting = earlier._lasting if earlier and follows else _Lasting(record)

    @property
    def accountant(self) -> Accountant:
        return self._lasting.accountant

    def __reduce__(self) -> tuple[object, ...]:
        return _unpacked, (self.packed(),)

    def packed(self) -> bytes:
        """What a background task is given: the record, and the little that it needs of the fates.

        The slow parts are remembered, so only the first call takes long.
        """
        record, told = replace(self.record, told=Told()), self._lasting.packed(self.record.told)
        return pickle.dumps((record, told, self.sequence, self.reasons, self.newly_lapsed))

    def attended(self, patient: str) -> Attended:
        """The past appointments of the patient who has this identity."""
        case, known = self.record.cases[patient], self._lasting.attended.get(patient)
        if known is None or known[0] is not case:
            known = self._lasting.attended[patient] = case, self.accountant.register.attended(patient, case)
        return known[1]

    def care(self, patient: str) -> Care:
        """The fates of the patient who has this identity."""
        case, known = self.record.cases[patient], self._lasting.care.get(patient)
        if known is None or known[0] is not case or self._is_outdated(*known[1:]):
            visits = self._lasting.visits.get(patient, ())
            booked = {packet: day for packet, day, last in visits if last >= self.now}
            care = self.accountant.care(patient, case, self.attended(patient), booked, self.today)
            known = self._lasting.care[patient] = case, self.today, care
        return known[2]

    def _is_outdated(self, day: int, care: Care) -> bool:
        """Must fates that were worked out on another day be worked out again?

        After the plan's end, more falls due each day.
        """
        return day != self.today and (day > self.today or self.today > self.instance.horizon or care.waits())

    @cached_property
    def reasons(self) -> list[Overdue]:
        """For each packet that lacks a visit, why it is overdue, or would be should its window close."""
        fates = (fate for patient in self.record.cases for fate in self.care(patient).fates if fate.kind in WAITING)
        return [Overdue(packet.patient, packet.id, why or self.accountant.why(packet)) for packet, _, _, why in fates]

    @cached_property
    def newly_lapsed(self) -> set[str]:
        """The keys of the patients of whom a packet has lapsed since the record last noted such packets."""
        date = self.plan.dates.date
        return {
            packet.patient
            for patient, case in self.record.cases.items()
            for packet, kind, _, _ in self.care(patient).fates
            if kind == "lapsed"
            and not any(past.fate == kind and past.ideal == date(packet.ideal) for past in case.closed)
        }

    @cached_property
    def identities(self) -> dict[str, str]:
        """The identity of each patient's key, those who have left too."""
        return {self.plan.names("patient", patient): patient for patient in self.record.cases}

    def fates_of(self, patient: str) -> dict[str, Fate]:
        """The fates of the patient who has this key, by packet, in order of due date."""
        care = self.care(self.identities[patient])
        return {fate.packet.id: fate for fate in sorted((*care.no_longer, *care.fates), key=lambda f: f.packet.ideal)}

    @property
    def appointments(self) -> Iterable[Appointment]:
        """All the appointments that are on record or in the plan."""
        return self._lasting.served.keys()

    @cached_property
    def planned(self) -> Diaries:
        return diaries(self.record.ahead)

    @cached_property
    def untold(self) -> dict[Person, list[Difference]]:
        """What each person has yet to hear, for those who have anything."""
        told, planned = self.record.told.last, self.planned
        found = (
            (person, differences(told.get(person, ()), planned.get(person, ()), self.now))
            for person in {**told, **planned}
        )
        return {person: own for person, own in found if own}

    def calls(self, audience: Audience) -> list[Change]:
        return changes_in(
            self.plan, (each for (kind, _), own in self.untold.items() if kind == audience for each in own)
        )

    def calls_made(self, audience: Audience) -> list[Change]:
        """What people have been told under the present plan."""
        told = self.record.told
        own = (differences(known, told.last[p], self.now) for p, known in told.before.items() if p[0] == audience)
        return changes_in(self.plan, chain.from_iterable(own))

    @cached_property
    def timetable(self) -> Timetable:
        plan, cases = self.plan, self.record.cases
        cares = list(map(self.care, cases))
        outcomes = {each: outcome for patient in cases for each, outcome in self.attended(patient).outcomes.items()}
        missed = {each for each, outcome in outcomes.items() if outcome == "missed"}
        first, days = min(1, self.today), {day for _, _, day in missed}
        earlier, appointments = list[Appointment](), list[Appointment]()
        for a in self.appointments:
            (earlier if a.day < first or (a.day in days and key(a) in missed) else appointments).append(a)
        gone = [booking for booking in plan.withdrawn if booking.date >= self.now.date]
        attended = {
            each.booking.uid
            for patient in {b.patient for b in gone} & cases.keys()
            for each in cases[patient].attendances
        }
        return Timetable(
            instance=self.instance,
            result=plan.result,
            accounts=Accounts(
                max(1, self.today),
                [fate for care in cares for fate in (*care.no_longer, *care.fates)],
                [packet for care in cares for packet in care.before_first_plan],
            ),
            patients={name: cases[patient].details for name, patient in self.identities.items()},
            appointments=appointments,
            earlier=earlier,
            served=self._lasting.served_by_key,
            outcomes=outcomes,
            changes=self.calls("patient"),
            operator_changes=self.calls("operator"),
            withdrawn=[plan.appointment(booking) for booking in gone if booking.uid not in attended],
            sequence=self.sequence,
        )


def _unpacked(packed: bytes) -> Standing:
    record, told, sequence, reasons, newly_lapsed = pickle.loads(packed)
    told = Told.from_numbered(pickle.loads(told), record.plan.bookings)
    standing = Standing(replace(record, told=told), sequence)
    standing.reasons, standing.newly_lapsed = reasons, newly_lapsed
    return standing


def changes_in(plan: Plan, found: Iterable[Difference]) -> list[Change]:
    return [Change(old and plan.appointment(old), new and plan.appointment(new)) for old, new in found]
