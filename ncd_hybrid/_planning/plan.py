"""A clinic together with its schedule, and what is worked out once so that every view of them is quick."""

import pickle
from collections import defaultdict
from dataclasses import replace
from functools import cached_property
from typing import Any

from .._exports import figures, lists, rule_wording
from .._exports.agenda import Agenda, Selection
from .._exports.calls import for_operators
from .._exports.chart import Chart
from .._exports.wording import natural
from .._instance.clock import Clock
from .._instance.decisions import PacketNames
from .._instance.fates import Fate
from .._instance.follow_ups import OpenFollowUp, open_follow_ups
from .._instance.instance import Instance
from .._instance.records import Patient
from .._instance.result import Appointment, Result
from .._instance.validation import known_names


class Plan:
    """It never changes, so it is pickled only once, however many tasks are given it."""

    def __init__(self, instance: Instance, result: Result) -> None:
        self.instance, self.result = instance, result
        self.clock = Clock(instance.start_date)

    def __reduce__(self) -> tuple[Any, ...]:
        return _unpacked, (self._packed,)

    @cached_property
    def _packed(self) -> bytes:
        return pickle.dumps((replace(self.instance), self.result))  # the copy leaves its cached packets behind

    def prepared(self) -> "Plan":
        """Itself, once nothing slow is left to work out."""
        _ = self.agenda.pending, self.chart, self.sentences, self.follow_ups, self.fates_of, self.appointments_of
        _ = self.load, self.operators_to_tell, self.patients, self.packet_names, self.own_rules, self._packed
        return self

    @cached_property
    def agenda(self) -> Agenda:
        return Agenda(self.instance, self.result, Selection())

    @cached_property
    def chart(self) -> Chart:
        return Chart(self.agenda)

    @cached_property
    def load(self) -> list[lists.Load]:
        return lists.load(self.agenda, days_per_table=28)

    @cached_property
    def sentences(self) -> list[str]:
        return list(figures.sentences(self.instance, self.result, self.agenda.ledger))

    @cached_property
    def follow_ups(self) -> list[OpenFollowUp]:
        return sorted(open_follow_ups(self.instance, self.result), key=lambda each: each.last)

    @cached_property
    def operators_to_tell(self) -> dict[str, list[str]]:
        """Of what this plan moved or cancelled."""
        return for_operators([change for change in self.result.changes if change.before], self.clock)

    @cached_property
    def own_rules(self) -> dict[str, list[str]]:
        return rule_wording.own_rules(self.instance)

    @cached_property
    def names(self) -> dict[str, list[str]]:
        return {kind: sorted(names, key=natural) for kind, names in known_names(self.instance).items()}

    @cached_property
    def packet_names(self) -> PacketNames:
        return PacketNames(self.instance)

    @cached_property
    def patients(self) -> dict[str, Patient]:
        by_name = {patient.name: patient for patient in self.instance.patients}
        return {name: by_name[name] for name in self.names["patient"]}

    @cached_property
    def fates_of(self) -> dict[str, dict[str, Fate]]:
        """For each patient, by packet, in order of due date."""
        fates: dict[str, dict[str, Fate]] = {patient.name: {} for patient in self.instance.patients}
        for fate in sorted(self.agenda.fates, key=lambda fate: fate.packet.ideal):
            fates[fate.packet.patient][fate.packet.id] = fate
        return fates

    @cached_property
    def appointments_of(self) -> dict[str, list[Appointment]]:
        """For each patient who has any, in order of time."""
        own = defaultdict(list)
        for a in sorted(self.agenda.appointments, key=lambda a: (a.day, a.start)):
            own[a.patient].append(a)
        return dict(own)

    def appointments_for(self, fate: Fate) -> list[Appointment]:
        own = self.appointments_of.get(fate.packet.patient, ()) if fate.kind in ("booked", "given") else ()
        return [a for a in own if a.day == fate.day and a.service in fate.packet.services]


def _unpacked(packed: bytes) -> Plan:
    plan = Plan(*pickle.loads(packed))
    plan._packed = packed
    return plan
