"""The clinic as it stands now, with what is worked out once so that every view of it is quick."""

import datetime
from collections import defaultdict
from functools import cached_property
from typing import NamedTuple

from ..._formats.html.chart import Chart
from ..._model.errors import InputError
from ..._model.records import Packet
from ..._model.result import Appointment
from ..._model.spelling import natural
from ..._model.validation import known_names
from ..care.appointments import key
from ..care.fates import Fate
from ..care.follow_ups import OpenFollowUp
from ..care.past import continued
from ..exports import figures, lists, rule_wording
from ..exports.calls import Call, calls, for_operators
from ..exports.timetable import Timetable
from ..record.standing import Standing
from ..record.store import Contents


class Unconfirmed(NamedTuple):
    """A visit that has had its time, and of which nobody has said whether the patient came."""

    patient: str
    day: int
    appointments: list[Appointment]
    why: str


class _OfThePlan:
    """The part of `Current` that the clock does not change."""

    def __init__(self, standing: Standing) -> None:
        self._standing, self._instance = standing, standing.instance

    @cached_property
    def chart(self) -> Chart:
        return Chart(self._instance, self._standing.appointments)

    @cached_property
    def appointments_of(self) -> dict[str, list[Appointment]]:
        own = defaultdict(list)
        for a in sorted(self._standing.appointments, key=lambda a: (a.day, a.start)):
            own[a.patient].append(a)
        return dict(own)

    @cached_property
    def names(self) -> dict[str, list[str]]:
        """The clinic's names of each kind, in the order in which people look for them."""
        known, shown = known_names(self._instance), self._instance._shown
        return {kind: sorted(own, key=lambda name: natural(shown(name))) for kind, own in known.items()}

    @cached_property
    def own_rules(self) -> dict[str, list[str]]:
        return rule_wording.own_rules(self._instance)

    @cached_property
    def follow_ups(self) -> list[OpenFollowUp]:
        return sorted(self._standing.plan.open_follow_ups, key=lambda each: each.last)

    @cached_property
    def planned(self) -> set[tuple[str, str]]:
        return {(p.patient, p.id) for p in continued(self._instance, self._standing.plan.result).packets}


class Current:
    """The store's `contents` at one moment. An `earlier` one under the same plan lends what it has worked out."""

    def __init__(self, contents: Contents, standing: Standing, earlier: "Current | None" = None) -> None:
        self.contents, self.standing, self.history, self.entry = (
            contents,
            standing,
            contents.history,
            contents.history.latest,
        )
        self.plan, self.instance, self.clock = standing.plan, standing.instance, standing.clock
        self.of_plan: _OfThePlan = earlier.of_plan if earlier and earlier.plan is self.plan else _OfThePlan(standing)

    def prepared(self) -> "Current":
        """Work out now whatever is slow, so that no view has to, and return itself."""
        _ = self.timetable.pending, self.sentences, self.load, self.calls, self.operators_to_tell, self.plan.packed
        self.standing.packed()
        lasting = self.of_plan
        _ = lasting.chart, lasting.appointments_of, lasting.names, lasting.own_rules, lasting.follow_ups
        return self

    @property
    def timetable(self) -> Timetable:
        return self.standing.timetable

    @property
    def first_open(self) -> tuple[int, int]:
        """The day and time from which something may be booked."""
        return max((1, 0), (self.standing.today, self.standing.now.time))

    def date(self, day: int) -> datetime.date:
        return self.plan.dates.date(day)

    def who(self, patient: str) -> str:
        return self.timetable.who(patient)

    def name_of(self, packet: Packet) -> str:
        return f"{self.who(packet.patient)}'s {self.plan.packet_names.of(packet)}"

    def packet(self, patient: str, packet: str) -> Packet:
        if (found := self.instance._due.find(patient, packet)) is None:
            raise InputError(f"{self.who(patient)} has no such packet now; open their page to see those that they have")
        return found

    def is_planned(self, packet: Packet) -> bool:
        """Did the plan have to place this packet?"""
        return (packet.patient, packet.id) in self.of_plan.planned

    def appointments_of(self, patient: str) -> list[Appointment]:
        """A patient's appointments that are on record or in the plan, in order of time."""
        return self.of_plan.appointments_of.get(patient, [])

    def appointments_for(self, fate: Fate) -> list[Appointment]:
        own = self.appointments_of(fate.packet.patient) if fate.kind in ("booked", "given", "unconfirmed") else ()
        return [a for a in own if a.day == fate.day and a.service in fate.packet.services]

    def next_visit(self, patient: str) -> list[Appointment]:
        ahead = [a for a in self.appointments_of(patient) if not self.timetable.outcome(a)]
        return [a for a in ahead if a.day == ahead[0].day]

    @cached_property
    def follow_ups(self) -> list[OpenFollowUp]:
        return [each for each in self.of_plan.follow_ups if each.last >= min(1, self.standing.today)]

    @cached_property
    def sentences(self) -> list[str]:
        return list(figures.sentences(self.instance, self.plan.result, self.timetable.accounts))

    @cached_property
    def load(self) -> list[lists.Occupancy]:
        return lists.load(self.timetable, days_per_table=28)

    @cached_property
    def calls(self) -> list[Call]:
        return calls(self.timetable, self.timetable.changes)

    @cached_property
    def calls_made(self) -> list[Call]:
        return calls(self.timetable, self.standing.calls_made("patient"))

    @cached_property
    def operators_to_tell(self) -> dict[tuple[str, str], list[str]]:
        return for_operators(self.timetable, self.timetable.operator_changes)

    @cached_property
    def unconfirmed(self) -> list[Unconfirmed]:
        """The visits that wait for a word on whether the patient came, the earliest first."""
        standing, register = self.standing, self.standing.accountant.register
        visits: dict[tuple[str, int], Unconfirmed] = {}
        for name in {
            patient for (patient, _, _), outcome in self.timetable.outcomes.items() if outcome == "unconfirmed"
        }:
            patient = standing.identities[name]
            attended = standing.attended(patient)
            for each, a in zip(standing.record.cases[patient].attendances, attended.appointments, strict=True):
                if attended.outcomes[key(a)] == "unconfirmed":
                    why = register.obstacle(each, a) or "they had not been told of it"
                    visits.setdefault((name, a.day), Unconfirmed(name, a.day, [], why)).appointments.append(a)
        return sorted(visits.values(), key=lambda visit: (visit.day, visit.appointments[0].start, visit.patient))
