"""The ways to a next plan from the page: a change, taking one back, or a return. Each runs as a background task."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace

from ..._formats.idle_rules import idle_rules
from ..._formats.lint import typing_slips
from ..._model.instance import Instance
from ..._model.records import Pin, key_of
from ..record import changes
from ..record.changes import ClinicChange
from ..record.history import Entry, EntryKind, History
from ..record.merge import Conflict, State
from ..record.moments import dates_of, first_open
from ..record.names import Renaming, identities_after
from ..record.plan import Plan, Visits
from ..record.record import Correction, Record, is_among, listed_as_missed
from ..record.respelling import Guess
from ..record.rows import without_loose_ends
from ..record.standing import Standing
from ..record.store import Store
from ..record.tables import Source
from ..record.told import Told
from .asks import Asked
from .first_answer import first_answer
from .promises import Promises
from .publishing import published
from .replan import Occasion, Replan, Replanned, promises_for
from .tasks import Pipe


@dataclass(frozen=True, kw_only=True)
class Candidate:
    """A plan that the checker has passed, and how it came about.

    It follows the current record, unless it brings a `record` of its own or is a clinic's `first` plan. `notes` are
    for the preview to say in plain sight, and `warnings` are about its input.
    """

    kind: EntryKind
    found: Replanned
    changes: Sequence[ClinicChange]
    unpinned: Sequence[Pin] = ()
    correction: Correction = "mistake"
    notes: Sequence[str] = ()
    warnings: Sequence[str] = ()
    first: bool = False
    record: Record | None = None
    returns_to: Entry | None = None
    takes_back: int | None = None
    source: tuple[Source, State] | None = None
    conflicts: Sequence[Conflict] = ()
    guesses: Sequence[Guess] = ()
    unseen: Sequence[str] = ()
    """The causes of the changes that were made on the page since the file left it."""

    @property
    def plan(self) -> Plan:
        return self.found.plan

    def with_plan(self, plan: Plan) -> "Candidate":
        return replace(self, found=self.found._replace(plan=plan))


def changed(before: Standing, asked: Asked, occasion: Occasion, pipe: Pipe) -> Iterator[Candidate]:
    old = before.instance
    instance = changes.applied(old, asked.changes)
    identities = identities_after(before.plan.identities, _new_keys(old, asked.changes), occasion.number)
    correction: Correction = "came" if any(isinstance(each, changes.Attend) for each in asked.changes) else "mistake"
    fixed = [each for each in asked.changes if isinstance(each, changes.Fix)]
    pins = [Pin(f.patient, f.service, dates_of(instance).number(f.date), f.operator, f.start) for f in fixed]
    slips = _slips(instance, before.record)
    known = set(_slips(old, before.record) if slips else ())

    def plans() -> Iterator[Replanned]:
        same_names = identities.names == before.plan.identities.names
        quick = asked.changes and old.start_date and same_names
        first = first_answer(before, instance, occasion, pipe, correction, pins) if quick else None
        if first:
            yield first.excerpt
        promises = promises_for(before, State(instance, identities), occasion, correction)
        replan = Replan(before, promises, promises.present, occasion, pipe, new_pins=pins)
        if asked.changes:
            yield from replan.local_then_full(mended=first.schedule if first else None)
        else:
            yield replan.full()

    for found in plans():
        yield Candidate(
            kind="change",
            found=found,
            changes=with_releases(asked.changes, found),
            unpinned=found.unpinned,
            correction=correction,
            notes=asked.notes,
            warnings=[slip for slip in slips if slip not in known],
        )


def _new_keys(instance: Instance, own: Sequence[ClinicChange]) -> Renaming:
    amended = {each.patient: key_of(each.details) for each in own if isinstance(each, changes.Amend)}
    return Renaming({("patient", "", old): new for old, new in amended.items() if old != new})


def _slips(instance: Instance, record: Record) -> list[str]:
    """What reading the clinic from a workbook would warn of, but for a request that is due after the plan.

    The form has already said that.
    """
    kinds = (*idle_rules(instance), *typing_slips(instance, record.since))
    return list(
        dict.fromkeys(slip.cause for kind in kinds for slip in kind if not slip.cause.endswith("a later one books it"))
    )


def taken_back(
    before: Standing, history: History, number: int, store: Store, occasion: Occasion, pipe: Pipe
) -> Iterator[Candidate]:
    instance = history.without(number, store.plan(history.lineage[0]).instance)
    instance, notes = without_loose_ends(instance)
    promises = promises_for(before, State(instance, before.plan.identities), occasion, "mistake")
    earlier, then = (store.plan(history.entry(each)) for each in (number - 1, number))
    visits, pins = promises.without(earlier, then), set(before.instance.pins)
    for found in Replan(before, promises, visits, occasion, pipe, earlier=earlier).local_then_full():
        yield Candidate(
            kind="change",
            found=found,
            changes=with_releases((), found),
            unpinned=[pin for pin in found.unpinned if pin in pins],
            notes=notes,
            takes_back=number,
        )


def returned(
    before: Standing, history: History, number: int, store: Store, occasion: Occasion, pipe: Pipe
) -> Iterator[Candidate]:
    """The plan for a return: the clinic as it was stated then, with its visits.

    What has happened since stays as it was.
    """
    entry = history.entry(number)
    earlier, record = store.plan(entry), None
    if entry.clinic != history.latest.clinic or not earlier.clock.start_date:
        record = _record_to_return_to(history, entry, earlier, before, store, occasion)
        before = Standing(record, before.sequence)
    undoing = number == history.latest.previous
    own = [*([] if undoing else _no_shows_since(before.record, earlier)), *reaching(before, earlier.instance)]
    instance = changes.applied(earlier.instance, own)
    promises = promises_for(before, State(instance, entry.identities), occasion, "mistake")
    visits = promises.as_in(earlier)
    plans: Iterable[Replanned]
    if not own and _is_as_it_was(earlier, promises, visits):
        plans = [Replanned(published(before.record, earlier, earlier.result, occasion.revision, restores=True), [])]
        notes = []
    else:
        plans = Replan(before, promises, visits, occasion, pipe, earlier=earlier).local_then_full(made_for=earlier)
        notes = [f"What has happened since plan {number} stays, so this keeps its visits only where it can."]
    for found in plans:
        yield Candidate(
            kind="return",
            found=found,
            changes=with_releases(own, found),
            unpinned=found.unpinned,
            notes=notes,
            record=record,
            returns_to=entry,
        )


def _record_to_return_to(
    history: History, entry: Entry, plan: Plan, before: Standing, store: Store, occasion: Occasion
) -> Record:
    """The record that a return goes on with.

    Nobody was expected while another clinic was on the page. Without a calendar, a return restores the past too.
    """
    if entry.clinic == history.latest.clinic:
        record = before.record
    else:
        record = store.record([each for each in history.entries if each.clinic == entry.clinic][-1])
    if not plan.clock.start_date:
        return replace(Record.beginning_with(plan), told=record.told).at(first_open(plan.instance, plan.result))
    now = record.now(occasion.time)
    return replace(replace(record, told=Told()).at(now), told=record.told)


def _no_shows_since(record: Record, earlier: Plan) -> list[ClinicChange]:
    """The no-shows on record that the earlier plan's clinic could list and does not. A whole visit stays one row."""
    then, now = listed_as_missed(earlier), listed_as_missed(record.plan)
    services = {None, *(service.name for service in earlier.instance.services)}
    missed = (each.booking for case in record.cases.values() for each in case.attendances if each.missed)
    unlisted = (
        changes.Miss(b.patient, b.date, None if (b.patient, b.date, None) in now else b.service).renamed(earlier.names)
        for b in missed
        if not is_among(b, then)
    )
    return [e for e in dict.fromkeys(unlisted) if e.service in services and e.has_its_people(earlier.instance)]


def reaching(before: Standing, instance: Instance) -> list[ClinicChange]:
    """A roll to today, if the plan would otherwise end before a visit that has taken place."""
    end = dates_of(instance).date(instance.horizon)
    late = any(case.attendances and case.attendances[-1].booking.date > end for case in before.record.cases.values())
    return [changes.Roll(before.now.date)] if late and instance.start_date else []


def _is_as_it_was(earlier: Plan, promises: Promises, visits: Visits) -> bool:
    """Has all happened as the earlier plan had it, and may all the rest come back?"""
    record = promises.record
    since = min(record.reached, first_open(earlier.instance, earlier.result))
    happened = {
        each.booking.place
        for case in record.cases.values()
        for each in case.attendances
        if each.booking[:2] >= since and not each.missed
    }
    to_come = {booking.place for own in visits.values() for booking in own if booking[:2] >= record.reached}
    return happened | to_come == {booking.place for booking in earlier.bookings if booking[:2] >= since}


def with_releases(own: Sequence[ClinicChange], found: Replanned) -> list[ClinicChange]:
    date = found.plan.dates.date
    return [*own, *(changes.Release(pin.patient, pin.service, date(pin.day)) for pin in found.unpinned)]
