"""An earlier result, restated for today's instance: in its days and spelling, and without the missed visits."""

import datetime
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from functools import cached_property

from ..._model.basis import basis_of
from ..._model.clock import Clock
from ..._model.errors import InputError
from ..._model.instance import Instance
from ..._model.result import Appointment, Basis, Carried, Overdue, Result, Scheduled, Unscheduled
from ..._solver.local.impact import Impact, impact_of
from ..._solver.stages.keeping.outset import Outset
from ..care.appointments import first_packet, identified, uid
from ..care.fates import OPEN
from ..care.ledger import Ledger
from ..care.past import Past, Respelling, continued
from . import doubts
from .discharges import discharged
from .first_moment import days_rolled, end_of_past, first_open_moment
from .memory import Memory
from .outset import outset_of
from .reasons import Reasons
from .renaming import near_names, renamed, with_keys
from .reopening import Reopening


class Handover:
    """Restates an earlier result. In `result` the past is as it was, and promises have the instance's spelling.

    `given_up` are the appointments of visits under way that can no longer take place. The notice
    counts from `today`, if that is known.
    """

    def __init__(
        self,
        instance: Instance,
        kept: Result,
        start: int | datetime.date | None,
        names: Mapping[str, str],
        today: int | None = None,
    ) -> None:
        self.warnings: list[str] = []
        self._instance = instance
        self._kept = kept = with_keys(instance, self._renamed(identified(instance, kept), names))
        self._clock = Clock(instance.start_date)
        self._spelt = Respelling(instance)
        self._memory = Memory(instance, self._spelt)
        self._roll = days_rolled(instance, kept)
        self._start, self._time = first_open_moment(instance, kept, start)
        self._check_patients()
        earlier = end_of_past(kept, self._roll)
        self._reopens_the_past = (self._start, self._time) < earlier
        if self._reopens_the_past and earlier[0] <= instance.horizon:
            past = f"the earlier plan's past, which ends on {self._clock.day(earlier[0])}"
            self.warnings.append(f"--from lies within {past}, so visits that have taken place may change.")
        left = Reopening(
            instance,
            self._spelt,
            map(self._row, (*kept.done, *kept.scheduled)),
            map(self._appointment, (*kept.history, *kept.appointments)),
            start=(self._start, self._time),
            earlier=earlier,
        )
        self.given_up = left.given_up
        self.warnings += left.warnings
        self.result = self._restated(left.rows, left.appointments)
        if instance.notice and today is not None and today < self._start:
            self.result = replace(self.result, made_on=today)
        if instance.start_date:
            self.result = self._accounted(self.result, left.missed)
            self.result = replace(self.result, missed=self._still_missed(left.missed_appointments))

    @cached_property
    def outset(self) -> Outset:
        return outset_of(self._instance, self.result, self.given_up)

    @cached_property
    def to_book(self) -> Instance:
        """The instance with the replan's packets."""
        return continued(self._instance, self.result)

    def impact(self, basis: Basis | None) -> Impact:
        """What has changed since the earlier plan was made on this basis.

        Its past was never judged by the rules, so everything is looked at if that reopens.
        """
        instance, kept = self._instance, self._kept
        left_out = {self._spelt.packet(row.patient, row.packet) for row in kept.unscheduled or ()}
        impact = impact_of(instance, basis_of(instance, self.result), basis, self._roll, left_out)
        return replace(impact, everywhere=True) if self._reopens_the_past else impact

    def _renamed(self, kept: Result, names: Mapping[str, str]) -> Result:
        for old, new in names.items():
            before, kept = kept, renamed(kept, old, new)
            if kept == before:
                self.warnings.append(f"--rename changes nothing for '{old}': the earlier plan does not have that name.")
        return kept

    def _check_patients(self) -> None:
        """Refuse another clinic's result. Patients whose names have all changed a little are still this clinic's."""
        ours = self._instance._patients.keys()
        theirs = {self._spelt.names["patient"][row.patient] for row in self._kept.scheduled}
        near = near_names(self._instance, self._kept, self._spelt) if self._clock.start_date else []
        self.warnings += [each.warning() for each in near]
        if theirs and ours and theirs.isdisjoint(ours) and not theirs <= {each.old for each in near}:
            raise InputError("--keep: the earlier result has none of this instance's patients; is it the right file?")

    def _restated(self, rows: list[Scheduled], appointments: list[Appointment]) -> Result:
        kept = self._kept
        moves = ((change.before, change.after) for change in kept.changes)
        taken_out = (old for old, new in moves if old and (new is None or new.operator != old.operator))
        result = Result(
            scheduled=tuple(row for row in rows if row.day >= 1),
            appointments=tuple(a for a in appointments if a.day >= 1),
            start_date=self._instance.start_date,
            revision=kept.revision,
            replanned_from=self._start,
            replanned_time=self._time or None,
            history=self._memory.appointments([a for a in appointments if a.day < 1]),
            done=self._memory.rows([row for row in rows if row.day < 1]),
        )
        past = Past(self._instance, result)
        attended = {uid(result.start_date, a) for a in appointments if past.holds(a.patient, a.day)}
        withdrawn = (a for a in map(self._appointment, (*kept.withdrawn, *taken_out)) if a.day >= self._start)
        return replace(result, withdrawn=tuple(a for a in withdrawn if uid(result.start_date, a) not in attended))

    def _row(self, row: Scheduled) -> Scheduled:
        row = Scheduled(row.patient, row.packet, row.day - self._roll) if self._roll else row
        return self._spelt.row(row) if row.day >= self._start else row

    def _appointment(self, old: Appointment) -> Appointment:
        new = replace(old, day=old.day - self._roll) if self._roll else old
        new = self._spelt.appointment(new) if new.day >= self._start else new
        if new is old:
            return old
        event = uid(self._kept.start_date or self._instance.start_date, old)
        return replace(new, uid=event) if self._clock.start_date and uid(self._clock.start_date, new) != event else new

    def _accounted(self, result: Result, missed: Iterable[Scheduled]) -> Result:
        """The result with its lists of overdue and carried packets.

        A packet stays in the cost until its window lies before day 1.
        """
        since = self._memory.first_accounted_day(self._kept, self._roll)
        bookings = (*map(self._row, self._kept.discharged), *result.scheduled)
        around = discharged(self._instance, map(self._spelt.row, bookings))
        result = replace(result, accounted_from=self._clock.date(since), discharged=around)
        reasons = Reasons(self._instance, self._kept, self._roll, self._spelt)
        listed = reasons.listed(self._spelt.packet(row.patient, row.packet) for row in missed)
        ledger = Ledger(self._instance, result, listed)
        self.warnings += self._doubts(ledger.past)
        accounts = ledger.accounts
        closed = (p for p, *_ in accounts.of_kind("overdue", "lapsed") if (p.patient, p.id) in reasons.planned)
        due = (*(fate.packet for fate in accounts.of_kind(*OPEN)), *closed)
        carried = [Carried(p.patient, p.id) for p in due if p.ideal < 1 <= p.latest]
        overdue = [
            Overdue(p.patient, p.id, listed.get((p.patient, p.id)) or reasons.unlisted(p))
            for p, *_ in accounts.of_kind("overdue")
        ]
        return replace(result, carried=tuple(carried), overdue=tuple(overdue))

    def _still_missed(self, newly: Iterable[Appointment]) -> tuple[Appointment, ...]:
        """The missed appointments that are recent or have left a packet overdue, while the instance lists them."""
        earlier = [self._spelt.appointment(self._appointment(a)) for a in self._kept.missed]
        earlier = [a for a in earlier if a.patient in self._instance._patients]
        self.warnings += doubts.no_longer_missed(self._instance, earlier)
        overdue = {(row.patient, row.packet) for row in self.result.overdue}
        return tuple(
            a
            for a in (*earlier, *map(self._spelt.appointment, newly))
            if a.day >= -self._memory.reach or (a.patient, first_packet(a)) in overdue
            if doubts.is_listed_as_missed(self._instance, a)
        )

    def _doubts(self, past: Past) -> Iterator[str]:
        instance = self._instance
        unserved: list[Overdue | Unscheduled] = [*self._kept.overdue, *(self._kept.unscheduled or ())]
        yield from doubts.vanished(instance, dict.fromkeys(self._spelt.packet(r.patient, r.packet) for r in unserved))
        yield from doubts.blocked_past(instance, past, self._memory.reach)
        yield from doubts.already_given(instance, past)
