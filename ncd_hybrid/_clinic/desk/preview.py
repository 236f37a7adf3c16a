"""What accepting a plan would mean: who is moved, cancelled or gained, what is lost, and what else changes."""

import datetime
from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from functools import cached_property
from typing import NamedTuple

from ..._model.instance import SETTINGS
from ..._model.people import label_of
from ..._model.phrases import listed
from ..._model.result import Appointment, Change
from ..care.fates import Fate, FateKind
from ..exports.calls import by_visit, for_operators
from ..exports.figures import wait
from ..record.accounts import WAITING
from ..record.moments import moment_of
from ..record.rows import TABLE, edits, in_words, read
from ..record.standing import Standing, changes_in
from ..record.succession import Succession
from ..record.told import differences as booking_differences
from .candidates import Candidate
from .people import differences

_MOST_NOTED = 12
_OUTCOMES = {"given": "would count as given", "missed": "would count as missed"}
_OUTCOMES |= {"unconfirmed": "would wait under 'Did they come?', and not count as given"}


class ChangedVisit(NamedTuple):
    """The appointments of a visit that change, as they were and would be, and the patient's `wait` on the new day."""

    patient: str
    before: list[Appointment]
    after: list[Appointment]
    wait: int


class Preview:
    """Compares two standings of one moment, in the later one's days and names.

    For another clinic there is no `before`. If the two are excerpts, `others` counts the fates of the other patients.
    """

    def __init__(
        self,
        before: Standing | None,
        succession: Succession,
        candidate: Candidate,
        made: datetime.datetime,
        others: Counter[FateKind] | None = None,
    ) -> None:
        self.before, self.after, self.lost, self.candidate = before, *succession, candidate
        after, plan = self.after, self.after.plan
        self.counts = after.timetable.accounts.counts + (others or Counter())
        self._renaming = before.plan.identities.then(plan.names) if before else plan.names
        now = (
            before.now if before else moment_of(made, after.instance.time_zone) if after.clock.start_date else after.now
        )
        self._made, planned = now.date, [booking for booking in plan.bookings if booking[:2] >= now]
        self.differences = booking_differences(before.record.ahead if before else [], planned, now)
        self.changes = changes_in(plan, self.differences)
        self.warnings = [text for text in plan.result.warnings if not before or text not in before.plan.result.warnings]
        self.edits = edits(before.instance, after.instance, self._renaming) if before else []
        self.operators = for_operators(after.timetable, [change for change in self.changes if change.before])

    @cached_property
    def _visits(self) -> list[ChangedVisit]:
        changed, times = by_visit(self.changes), defaultdict(list)
        for a in (a for a in self.after.timetable.appointments if a.patient in changed):
            times[a.patient, a.day].append((a.start, a.duration or 0))
        return [_visit(patient, each, times) for patient, own in changed.items() for each in own]

    @cached_property
    def upset(self) -> set[str]:
        """The patients of whom an appointment has another day or time, or is cancelled."""
        sides = ((change.before, change.after) for change in self.changes)
        return {old.patient for old, new in sides if old and not (new and (new.day, new.start) == (old.day, old.start))}

    @property
    def moved(self) -> list[ChangedVisit]:
        return [visit for visit in self._visits if visit.before and visit.after]

    @property
    def cancelled(self) -> list[ChangedVisit]:
        return [visit for visit in self._visits if not visit.after]

    @property
    def gained(self) -> list[ChangedVisit]:
        return [visit for visit in self._visits if not visit.before]

    @cached_property
    def left_out(self) -> list[Fate]:
        """The packets that lack a visit and had another fate before, the most urgent first."""
        timetable = self.after.timetable
        found = (fate for fate in timetable.accounts.of_kind(*WAITING) if self._kind_before(fate) != fate.kind)
        return sorted(found, key=lambda fate: (-timetable.patients[fate.packet.patient].priority, fate.packet.latest))

    def is_overtaken(self, time: datetime.datetime) -> bool:
        """Has an appointment that it changes begun since, or has the notice reached one that it books?"""
        after, told = self.after, self.after.record.told
        if not after.clock.start_date:
            return False
        now, notice = after.record.now(time), after.instance.notice
        pinned = {(pin.patient, pin.day) for pin in after.instance.pins}
        for (old, new), change in zip(self.differences, self.changes, strict=True):
            if any(booking and booking.moment < now for booking in (old, new)):
                return True
            if new and change.after and now.date > self._made and (new.date - now.date).days < notice:
                known = (old and old.moment <= new.moment) or (self.before and told.expects(new))
                if not known and (change.after.patient, change.after.day) not in pinned:
                    return True
        return False

    def _kind_before(self, fate: Fate) -> FateKind | None:
        return self._kinds_before.get((fate.packet.patient, fate.packet.id))

    @cached_property
    def _kinds_before(self) -> dict[tuple[str, str], FateKind]:
        name = self._renaming
        return {
            (name("patient", packet.patient), name.packet(packet.patient, packet.id)): kind
            for packet, kind, _, _ in (self.before.timetable.accounts.of_kind(*WAITING) if self.before else ())
        }

    def rows(self) -> Iterator[tuple[str, str, str]]:
        """For each row of the workbook: whether it is added or removed, its sheet, and its cells in words."""
        instance, names = self.after.instance, self.after.plan.packet_names
        for edit in self.edits:
            for verb, own, other in (("Removed", edit.before, edit.after), ("Added", edit.after, edit.before)):
                for row in (row for row in own if row not in other):
                    packet = instance._due.find(row["patient"], row["packet"]) if "packet" in row else None
                    cells = row | {"packet": names.of(packet)} if packet else row
                    yield verb, TABLE[edit.table].sheet, in_words(instance, edit.table, cells)

    @cached_property
    def notes(self) -> list[str]:
        """What a planner might not expect of the change. Of each kind, the first few."""
        found = list(self.candidate.notes)
        for kind in (self._pins, self._past, self._details, self._names, self._rules, self._settings):
            own = list(kind())
            found += (
                own
                if len(own) <= _MOST_NOTED
                else [*own[:_MOST_NOTED], f"And {len(own) - _MOST_NOTED:,} more like it."]
            )
        return found

    def _pins(self) -> Iterator[str]:
        clock, who = self.after.clock, self.after.timetable.who
        for pin in self.candidate.unpinned:
            yield f"The pin of {who(pin.patient)}'s {pin.service} on {clock.day(pin.day)} cannot hold, and is removed."

    def _past(self) -> Iterator[str]:
        before, after = self.before, self.after
        visits = defaultdict(list)
        for patient in before.record.cases if before else ():
            assert before
            old, new = before.attended(patient).outcomes.values(), after.attended(patient).outcomes
            for was, ((name, service, day), outcome) in zip(old, new.items(), strict=False):
                if was != outcome:
                    visits[name, day, outcome].append(service)
        for (name, day, outcome), services in visits.items():
            yield f"{after.timetable.who(name)}'s {listed(services)} on {after.clock.day(day)} {_OUTCOMES[outcome]}."

    def _details(self) -> Iterator[str]:
        for patient, case in self.before.record.cases.items() if self.before else ():
            for words, old, new in differences(case.details, self.after.record.cases[patient].details):
                yield f"{label_of(case.details)}'s {words} changes from {_shown(old)} to {_shown(new)}."

    def _names(self) -> Iterator[str]:
        known = self.before.timetable.names if self.before else {}
        for (kind, _, old), new in self._renaming.names.items() if self.before else ():
            if (
                kind != "patient"
                and old in known.get(kind, [old])
                and "(from plan" not in new
                and "(former)" not in new
            ):
                yield f"The {kind} '{old}' is called '{new}' from now on."

    def _rules(self) -> Iterator[str]:
        """A note on whatever is given otherwise than the clinic's rules had it."""
        after, clock, who = self.after, self.after.clock, self.after.timetable.who
        instance, due = after.instance, after.instance._due
        for edit in (edit for edit in self.edits if edit.table in ("decisions", "providers", "pins")):
            for row in read(instance, edit.table, (row for row in edit.after if row not in edit.before)):
                if edit.table == "providers":
                    whose = f" to {who(row.patient)}" if row.patient else ""
                    yield f"{row.operator} is named as one who may give {row.service}{whose}. Only those named may."
                elif edit.table == "pins":
                    if 0 <= row.day - after.today < instance.notice:
                        yield f"{who(row.patient)}'s {row.service} is pinned within the notice; ask them first."
                elif packet := due.stated(row.patient, row.packet):
                    name = f"{who(row.patient)}'s {after.plan.packet_names.of(packet)}"
                    if row.decision == "operator":
                        yield f"This once, {row.operator} may give {name}, in spite of the rule on who may give it."
                    elif row.decision == "extend" and not packet.earliest <= row.day <= packet.latest:
                        window = clock.days(packet.earliest, packet.latest)
                        yield f"{name} may be given on {clock.day(row.day)}, outside its window of {window}."

    def _settings(self) -> Iterator[str]:
        for setting in SETTINGS if self.before and self.candidate.kind != "change" else ():
            assert self.before
            old, new = (getattr(each.instance, setting.field) for each in (self.before, self.after))
            if old != new:
                yield f"The setting '{setting.heading}' changes from {_shown(old)} to {_shown(new)}."


def _shown(value: object) -> str:
    return ("yes" if value else "no") if isinstance(value, bool) else "nothing" if value is None else str(value)


def _visit(
    patient: str, changes: Sequence[Change], times: dict[tuple[str, int], list[tuple[int, int]]]
) -> ChangedVisit:
    before = sorted((change.before for change in changes if change.before), key=lambda a: a.start)
    after = sorted((change.after for change in changes if change.after), key=lambda a: a.start)
    whole = times.get((patient, after[0].day)) if after else None
    return ChangedVisit(patient, before, after, wait(whole) if whole else 0)
