"""What a result must remember from before its day 1. It levels off, however long a plan rolls on."""

from collections.abc import Sequence

from ..._model.clock import Clock
from ..._model.due import series_of
from ..._model.instance import Instance
from ..._model.result import Appointment, Result, Scheduled
from ..care.appointments import key
from ..care.past import Respelling


class Memory:
    """Chooses which past appointments and rows a result keeps."""

    def __init__(self, instance: Instance, spelt: Respelling) -> None:
        self._instance, self._due, self._spelt = instance, instance._due, spelt
        self.reach = max(self._due.widest_window, instance._rule_reach)
        """The most days over which a rule or a window looks back."""

    def appointments(self, appointments: Sequence[Appointment]) -> tuple[Appointment, ...]:
        """The appointments to keep: those that a rule can reach, and the last of each service that may recur.

        That last one tells who the patient's operator was.
        """
        instance = self._instance
        patients = {each.patient for each in instance.enrolments if each.end is None or each.end >= 1}
        patients |= {packet.patient for packet in instance.single_packets if packet.latest >= 1}
        last = {key(self._spelt.appointment(a))[:2]: a for a in sorted(appointments, key=lambda a: a.day)}
        latest = {a for (patient, _), a in last.items() if patient in patients}
        return tuple(a for a in appointments if a.day >= -self.reach or a in latest)

    def rows(self, rows: Sequence[Scheduled]) -> tuple[Scheduled, ...]:
        """The rows to keep: those that a rule can reach, and those without which a packet would seem due or overdue."""
        spelt = {row: self._spelt.row(row) for row in sorted(rows, key=lambda row: row.day)}
        latest = {series_of(row.patient, row.packet): row for row in spelt.values()}

        def settles(row: Scheduled) -> bool:
            packet = self._due.find(row.patient, row.packet)
            if packet is None or self._due.end(packet) < 1:
                return False
            if row.day + self.reach < packet.earliest:
                return False  # the name has gone to a new request
            repeat = self._due.repeat(row.patient, row.packet)
            last = row == latest[series_of(row.patient, row.packet)]
            return repeat is None or last or packet.latest >= 1 or repeat[1] == repeat[0].last_closed(1)

        return tuple(row for row in rows if row.day >= -self.reach or settles(spelt[row]))

    def first_accounted_day(self, kept: Result, roll: int) -> int:
        """The day of the first plan. A result that does not state it is accounted for as far back as it remembers."""
        if kept.accounted_from:
            return Clock(self._instance.start_date).number(kept.accounted_from)
        planned = min((a.day for a in kept.history), default=1)
        tolerance = max((step.tolerance for step in self._instance.steps), default=0)
        early = max([tolerance, *(packet.ideal - packet.earliest for packet in self._instance.single_packets)])
        return min(1, max(planned, early - self.reach)) - roll
