"""Why a packet of an earlier plan would now be overdue."""

from collections import defaultdict
from collections.abc import Iterable
from functools import cached_property

from ..._model.due import PacketKey
from ..._model.instance import Instance
from ..._model.records import Packet
from ..._model.result import Carried, Result, Scheduled, Unscheduled
from ..care.past import Respelling


class Reasons:
    """Finds those reasons in the `kept` result.

    That is in its own days, which lie `roll` days before the instance's.
    """

    def __init__(self, instance: Instance, kept: Result, roll: int, spelt: Respelling) -> None:
        self._instance, self._kept, self._spelt = instance, kept, spelt
        self._old_horizon = instance.horizon - roll
        """The earlier plan's last day. A result does not state its horizon, so it is taken to be as long as today's."""
        self._lost: dict[str, list[tuple[str, str | None, int]]] = defaultdict(list)
        for visit in instance.missed:
            self._lost[visit.patient].append(("missed", visit.service, visit.day))
        cancelled = (change.before for change in kept.changes if change.before and not change.after)
        for a in map(spelt.appointment, (*kept.withdrawn, *cancelled)):
            self._lost[a.patient].append(("cancelled", a.service, a.day - roll))

    @cached_property
    def planned(self) -> set[PacketKey]:
        """The packets that the earlier plan scheduled or left out."""
        kept = self._kept
        rows: list[Scheduled | Unscheduled | Carried] = [*kept.scheduled, *(kept.unscheduled or ()), *kept.carried]
        return {self._spelt.packet(row.patient, row.packet) for row in rows}

    def listed(self, missed: Iterable[PacketKey]) -> dict[PacketKey, str]:
        """The reason for each packet that the earlier plan knew to be due."""
        kept, spelt = self._kept, self._spelt.packet
        reasons = {spelt(row.patient, row.packet): "cancelled" for row in kept.scheduled}
        for key in self.planned - reasons.keys():
            if packet := self._instance._due.find(*key):
                reasons[key] = self.left_out(packet)
        reasons |= {spelt(row.patient, row.packet): row.why for row in kept.overdue}
        return reasons | dict.fromkeys(missed, "missed")

    def unlisted(self, packet: Packet) -> str:
        return "between plans" if packet.ideal > self._old_horizon else "entered late"

    def left_out(self, packet: Packet) -> str:
        """The reason for a packet that the earlier plan did not book."""
        for why, service, day in self._lost[packet.patient]:
            if service in (None, *packet.services) and packet.earliest <= day <= packet.latest:
                return why
        return "between plans" if packet.latest > self._old_horizon else "not bought"
