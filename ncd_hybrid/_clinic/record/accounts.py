"""The fate of each of a patient's packets since the first plan, as of any day."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from functools import cached_property
from typing import NamedTuple

from ..._model.due import PacketKey, Series
from ..._model.records import Packet
from ..care.fates import OPEN, Fate, FateKind, Judge
from ..care.past import Respelling, around_discharges, continued
from ..replanning.reasons import Reasons
from .attendance import Attended, Register
from .happened import Case, PastPacket
from .record import Record

BEFORE_FIRST_PLAN = "due before the first plan"
WAITING: tuple[FateKind, ...] = ("can wait", "to buy", "overdue")
"""The fates of packets that are still wanted and have no visit."""


class Care(NamedTuple):
    """One patient's fates: of the packets that the clinic states, and of those that it has `no_longer`.

    The packets from `before_first_plan` are open, and have no fate until they are caught up or lapse.
    """

    fates: list[Fate]
    no_longer: list[Fate]
    before_first_plan: list[Packet]

    def waits(self) -> bool:
        """Has the patient a packet whose fate can change just because days pass?"""
        return bool(self.before_first_plan) or any(fate.kind in WAITING for fate in self.fates)


class Accountant:
    """Works out patients' care under one plan."""

    def __init__(self, record: Record) -> None:
        self._plan = plan = record.plan
        self._due, self.register = plan.instance._due, Register(plan)
        self._since, self._kept_from = map(plan.dates.number, (record.since, record.kept_from))
        self._overdue = {(row.patient, row.packet): row.why for row in plan.result.overdue}
        self._planned = {(packet.patient, packet.id) for packet in continued(plan.instance, plan.result).packets}
        self._discharged, staying = around_discharges(plan.instance, plan.result)
        self._series: dict[str, list[Series]] = defaultdict(list)
        for series in self._due.all_series:
            self._series[series.enrolment.patient].append(series)
        self._others: dict[str, list[Packet]] = defaultdict(list)
        """Each patient's packets that the due dates of their steps do not bring."""
        decided = (self._due.find(row.patient, row.packet) for row in plan.instance.decisions)
        for packet in (*map(self._due.extended, self._due.singles), *filter(None, decided), *staying):
            self._others[packet.patient].append(packet)
        self._due_in_plan: dict[str, list[Packet]] = {}

    def care(self, patient: str, case: Case, attended: Attended, booked: Mapping[PacketKey, int], today: int) -> Care:
        name, due = self._plan.names("patient", patient), self._due
        visits = {(name, s.packet.id): s for s in attended.served if s.stated and s.outcome != "missed"}
        missed = {s.packet.id for s in attended.served if s.stated and s.outcome == "missed"}
        judge = Judge(
            instance=self._plan.instance,
            start=max(1, today),
            given={key: visit.day for key, visit in visits.items() if visit.outcome == "given"},
            booked=booked,
            discharged=self._discharged,
            why=lambda packet: "missed" if packet.id in missed else self.why(packet),
            done_elsewhere=[
                p for p in self._others[name] if (d := due.settled.get((name, p.id))) and d.decision == "done"
            ],
        )
        packets = {packet.id: packet for packet in self._fallen_due(name, today)}
        packets |= {visit.packet.id: visit.packet for visit in visits.values()}
        packets |= {key[1]: packet for key in booked if key[1] not in packets and (packet := due.find(*key))}
        care = Care([], self._no_longer_stated(patient, case, attended), [])
        for packet in sorted(packets.values(), key=lambda packet: packet.ideal):
            if visit := visits.get((name, packet.id)):
                care.fates.append(Fate(packet, "given" if visit.outcome == "given" else "unconfirmed", visit.day))
            elif packet.ideal >= 1 or (name, packet.id) in self._planned or (name, packet.id) in booked:
                care.fates.append(judge.fate(packet))
            else:
                self._account_for_early(packet, judge, care)
        return care

    def _fallen_due(self, patient: str, today: int) -> list[Packet]:
        """A patient's packets that fall due by the plan's end, or by today if that is later."""
        if today > (horizon := self._plan.instance.horizon):
            return list(self._due_by(patient, today))
        if patient not in self._due_in_plan:
            self._due_in_plan[patient] = list(self._due_by(patient, horizon))
        return self._due_in_plan[patient]

    def _due_by(self, patient: str, last: int) -> Iterator[Packet]:
        """A patient's packets that are due by this day or were brought forward, and that reach the first plan."""
        due = self._due
        for series in self._series[patient]:
            numbers = series.numbers(self._since - series.step.tolerance, last)
            yield from map(due.extended, map(series.packet, numbers))
        for packet in self._others[patient]:
            decision = due.settled.get((patient, packet.id))
            in_reach = packet.latest >= self._since or (decision and (decision.day or self._since - 1) >= self._since)
            if (patient, packet.id) in self._planned or (in_reach and packet.ideal <= min(last, due.end(packet))):
                yield packet

    def _account_for_early(self, packet: Packet, judge: Judge, care: Care) -> None:
        """Account for a packet that fell due before the plan's first day, and that the plan does not have."""
        fate, key = judge.fate(packet), (packet.patient, packet.id)
        if fate.kind in ("done elsewhere", "skipped"):
            care.fates.append(fate)
        elif key not in self._overdue and self._due.in_history(packet):
            if packet.ideal >= self._since:
                care.fates.append(Fate(packet, "done elsewhere", self._day_in_history(packet)))
        elif fate.kind != "lapsed" and (key in self._overdue or judge.is_owed(packet, self._since)):
            care.fates.append(fate)
        elif packet.ideal >= self._since:
            if packet.latest >= self._kept_from:
                care.fates.append(Fate(packet, "lapsed", why=fate.why if fate.kind == "lapsed" else None))
        elif fate.kind in OPEN and not judge.is_outrun(packet):
            care.before_first_plan.append(packet)
        elif self._due.last_day(packet) >= self._kept_from:
            care.fates.append(Fate(packet, "lapsed", why=BEFORE_FIRST_PLAN))

    def _day_in_history(self, packet: Packet) -> int:
        days = (day for patient, s, day in self._due.given if patient == packet.patient and s in packet.services)
        return min(days, key=lambda day: abs(day - packet.ideal))

    def why(self, packet: Packet) -> str:
        """The reason that a packet without a booking would be overdue for."""
        return self._overdue.get((packet.patient, packet.id)) or self._reasons.left_out(packet)

    @cached_property
    def _reasons(self) -> Reasons:
        instance = self._plan.instance
        return Reasons(instance, self._plan.result, 0, Respelling(instance))

    def _no_longer_stated(self, patient: str, case: Case, attended: Attended) -> list[Fate]:
        """The fates of a patient's past packets that the clinic no longer has.

        One with only missed visits is dropped.
        """
        plan, name = self._plan, self._plan.names("patient", patient)
        fates = [
            Fate(visit.packet, "given" if visit.outcome == "given" else "unconfirmed", visit.day)
            for visit in attended.served
            if not visit.stated and visit.outcome != "missed"
        ]
        for past in case.closed:
            if past.fate and not self.is_stated(patient, past):
                day = None if past.date is None else plan.dates.number(past.date)
                fates.append(Fate(past.shown_in(plan, name), past.fate, day, past.why))
        missed = (past for past, visit in zip(case.served, attended.served, strict=True) if visit.outcome == "missed")
        for packet in (past.shown_in(plan, name) for past in missed if not self.is_stated(patient, past)):
            if all(fate.packet.id != packet.id for fate in fates):
                fates.append(Fate(packet, "dropped"))
        return fates

    def is_stated(self, patient: str, past: PastPacket) -> bool:
        """Does the clinic still ask for this past packet?"""
        packet = self.register.still_stated(patient, past)
        if packet is None:
            return False
        return (packet.patient, packet.id) in self._planned or packet.ideal <= self._due.end(packet)
