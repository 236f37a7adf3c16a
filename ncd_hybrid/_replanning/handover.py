"""An earlier result, restated for today's instance: in its days and spelling, and without the missed visits."""

import datetime
from collections import defaultdict
from dataclasses import replace

from .._instance.changes import identified, key, uid
from .._instance.clock import Clock
from .._instance.errors import InputError
from .._instance.instance import Instance
from .._instance.past import Respelling
from .._instance.result import Appointment, Carried, Result, Scheduled


class Handover:
    """Restates an earlier result. In `result` the past is as it was, and promises have the instance's spelling."""

    def __init__(self, instance: Instance, kept: Result, start: int | datetime.date | None) -> None:
        self.warnings: list[str] = []
        self._instance = instance
        self._kept = kept
        self._clock = Clock(instance.start_date)
        self._spelt = Respelling(instance)
        self._roll = self._days_rolled()
        self._start = self._first_open_day(start)
        self._check_patients()
        self.result = self._restated(identified(instance, kept))

    def _days_rolled(self) -> int:
        old, new = self._kept.start_date, self._instance.start_date
        if old is None:
            return 0
        if new is None or new < old:
            raise InputError(
                f"--keep: the earlier plan starts on {old} and this one on {new or 'no date'}; "
                "the start date may stay or move forward"
            )
        return (new - old).days

    def _first_open_day(self, start: int | datetime.date | None) -> int:
        """Unless it is given, whatever was past for the earlier plan stays past."""
        clock, horizon = self._clock, self._instance.horizon
        if start is None:
            return min(horizon + 1, max(1, (self._kept.replanned_from or 1) - self._roll))
        if isinstance(start, datetime.date):
            if not clock.start_date:
                raise InputError(f"--from is {start}, but the instance has no calendar; give a day's number")
            start = clock.number(start)
        if start > horizon + 1:
            raise InputError(f"--from is {clock.day(start)}, but the plan ends on {clock.day(horizon)}")
        if start < 1 and self._roll:
            raise InputError(
                f"--from is {clock.day(start)}, but every day before the new start date, {clock.day(1)}, counts as "
                "past; move the start date no further than today"
            )
        return max(1, start)

    def _check_patients(self) -> None:
        theirs = {self._spelt.names["patient"][row.patient] for row in self._kept.scheduled}
        if theirs and self._instance.patients and theirs.isdisjoint(p.name for p in self._instance.patients):
            raise InputError("--keep: the earlier result has none of this instance's patients; is it the right file?")

    def _restated(self, kept: Result) -> Result:
        rows = [self._row(row) for row in (*kept.done, *kept.scheduled)]
        appointments = [self._appointment(a) for a in (*kept.history, *kept.appointments)]
        missed = self._missed(appointments)
        reopened = self._reopened(rows, missed)
        rows = [row for row in rows if row not in reopened]
        appointments = [a for a in appointments if a not in missed]
        moves = ((change.before, change.after) for change in kept.changes)
        taken_out = (old for old, new in moves if old and (new is None or new.operator != old.operator))
        withdrawn = map(self._appointment, (*kept.withdrawn, *taken_out))
        return Result(
            scheduled=tuple(row for row in rows if row.day >= 1),
            appointments=tuple(a for a in appointments if a.day >= 1),
            start_date=self._instance.start_date,
            revision=kept.revision,
            replanned_from=self._start,
            history=self._history([a for a in appointments if a.day < 1]),
            done=self._done([row for row in rows if row.day < 1]),
            carried=self._carried(rows, reopened),
            withdrawn=tuple(a for a in withdrawn if a.day >= self._start),
        )

    def _row(self, row: Scheduled) -> Scheduled:
        row = replace(row, day=row.day - self._roll)
        return self._spelt.row(row) if row.day >= self._start else row

    def _appointment(self, old: Appointment) -> Appointment:
        new = replace(old, day=old.day - self._roll) if self._roll else old
        new = self._spelt.appointment(new) if new.day >= self._start else new
        if new == old:
            return old
        event = uid(self._kept.start_date or self._instance.start_date, old)
        return replace(new, uid=event) if self._clock.start_date and uid(self._clock.start_date, new) != event else new

    def _missed(self, appointments: list[Appointment]) -> set[Appointment]:
        """A row that an earlier replan has acted on finds nothing, so only newer ones are warned of."""
        visits = defaultdict(list)
        for a in appointments if self._instance.missed else ():
            patient, service, day = key(self._spelt.appointment(a))
            visits[patient, day].append((service, a))
        missed = set()
        for row in self._instance.missed:
            found = [a for service, a in visits[row.patient, row.day] if row.service in (None, service)]
            listed = f"{row.patient}'s {row.service or 'visit'} on {self._clock.day(row.day)} is listed as missed, but"
            if row.day >= self._start:
                self.warnings.append(f"{listed} that day is not past; give --from a later day.")
            elif found:
                missed.update(found)
            elif row.day >= (self._kept.replanned_from or 1) - self._roll:
                self.warnings.append(f"{listed} the earlier plan has no such appointment.")
        return missed

    def _reopened(self, rows: list[Scheduled], missed: set[Appointment]) -> set[Scheduled]:
        lost = {key(self._spelt.appointment(a)) for a in missed}
        instance = self._instance
        packets = instance._due(-instance._widest_window - self._roll, instance.horizon) if lost else ()
        services = {(packet.patient, packet.id): packet.services for packet in packets}
        reopened = set()
        for row in rows:
            patient, packet = self._spelt.packet(row.patient, row.packet)
            if any((patient, service, row.day) in lost for service in services.get((patient, packet), ())):
                reopened.add(row)
        return reopened

    def _carried(self, rows: list[Scheduled], reopened: set[Scheduled]) -> tuple[Carried, ...]:
        """What fell due before the first plan of all is taken to have been seen to."""
        given = {self._spelt.packet(row.patient, row.packet) for row in rows if row.day < self._start}
        owed = {self._spelt.packet(row.patient, row.packet) for row in self._kept.carried}
        owed |= {self._spelt.packet(row.patient, row.packet) for row in reopened}
        return tuple(
            Carried(packet.patient, packet.id)
            for packet in self._instance._overdue
            if (packet.patient, packet.id) not in given
            if packet.ideal > -self._roll or (packet.patient, packet.id) in owed
        )

    def _history(self, appointments: list[Appointment]) -> tuple[Appointment, ...]:
        """Those that a rule can reach, and for the sake of its operator the last of each of a patient's services."""
        patients = {patient.name for patient in self._instance.patients}
        last = {key(self._spelt.appointment(a))[:2]: a for a in sorted(appointments, key=lambda a: a.day)}
        latest = {a for (patient, _), a in last.items() if patient in patients}
        reach = _reach(self._instance)
        return tuple(a for a in appointments if a.day >= -reach or a in latest)

    def _done(self, rows: list[Scheduled]) -> tuple[Scheduled, ...]:
        due = {(packet.patient, packet.id) for packet in self._instance.packets}
        reach = _reach(self._instance)
        return tuple(row for row in rows if row.day >= -reach or self._spelt.packet(row.patient, row.packet) in due)


def _reach(instance: Instance) -> int:
    """The most days over which a rule or a window looks back."""
    spans = [rule.days for rule in instance.interdictions] + [step.least_gap or 1 for step in instance.steps]
    spans += [rule.latest for rule in instance.necessities] + [rule.latest for rule in instance.prerequisites]
    return max([instance._widest_window, *spans])
