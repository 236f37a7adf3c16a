"""The way to a next plan from a file. It runs as a background task."""

import datetime
import hashlib
import re
import warnings
from collections.abc import Collection, Iterable, Iterator
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from ..._formats import contents, instance_from, open_book, read_rolled
from ..._formats.files import read_bytes
from ..._formats.json.results import result_from
from ..._formats.tables import starting_on
from ..._model.errors import InputError
from ..._model.instance import Instance
from ..._model.result import Result
from ..._model.spelling import letters
from ..._solver.workers.deadline import Deadline
from ..care import past
from ..care.appointments import identified
from ..record.changes import applied
from ..record.files import changes_between, is_another_clinic, mark_in, marked_plan, share
from ..record.history import Entry, History
from ..record.merge import Merged, State, distance, merged
from ..record.names import Renaming, identities_after, names_in
from ..record.plan import Plan
from ..record.record import Record
from ..record.respelling import Answers, Guess, respelling
from ..record.rows import without_loose_ends
from ..record.standing import Standing
from ..record.store import Store
from ..record.tables import Source
from ..replanning.renaming import renamed, with_keys
from .candidates import Candidate, reaching, with_releases
from .replan import Occasion, Replan, first_plan, promises_for, well_formed
from .tasks import Pipe

EXAMPLE = "the example clinic"
_MOST_COMPARED = 10
"""With how many of the latest plans a file is compared, if it does not say where it came from."""


class File(NamedTuple):
    """A file that has come to the page. A folder of CSV files has no `content`, and is read from its path."""

    path: Path
    content: bytes | None

    @classmethod
    def at(cls, path: Path) -> "File":
        return cls(path, None if path.is_dir() else read_bytes(path))

    def digest(self) -> str:
        if self.content is not None:
            return hashlib.sha256(self.content).hexdigest()
        files = sorted(path for path in self.path.glob("*") if path.suffix.lower() == ".csv")
        return hashlib.sha256(b"".join(map(read_bytes, files))).hexdigest()

    def source(self) -> Source:
        workbook = self.content if contents.is_workbook(self.content or b"") else None
        return Source(
            self.digest(), self.path.name, workbook, mark_in(open_book(workbook, self.path)) if workbook else None
        )

    def instance(self, since: datetime.date | None) -> Instance:
        return read_rolled(self.path, since) if self.content is None else instance_from(self.content, self.path, since)


@dataclass(frozen=True)
class Upload:
    """A clinic's file. It is planned `afresh`, or keeps the `result` that comes with it, or else the current plan.

    The planner may have given `answers` on names, and chosen the file's side in the conflicts `from_file`. With `alone`
    the file is not merged. The planner's `own` file never left the page.
    """

    file: File
    result: File | None = None
    afresh: bool = False
    answers: Answers = field(default_factory=dict)
    from_file: Collection[str] = ()
    alone: bool = False
    own: bool = False


class Present(NamedTuple):
    """The page's clinic: as it stands now, and as the store has it."""

    standing: Standing
    stored: Record
    history: History


def uploaded(
    present: Present | None, upload: Upload, store: Store, occasion: Occasion, pipe: Pipe
) -> Iterator[Candidate]:
    brought = result_from(upload.result.content or b"", upload.result.path) if upload.result else None
    since = past.first_plan(brought) if brought else present.stored.since if present else None
    reading = replace(Deadline.after(None, pipe.listen), interrupt=pipe.interrupt)
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        instance = reading.run(f"reading {upload.file.path}", lambda: upload.file.instance(since))
    slips, source = list(dict.fromkeys(str(each.message) for each in caught)), upload.file.source()
    candidates: Iterable[Candidate]
    if present is None or _is_another_clinic(present, instance, source, upload, store):
        candidates = [_first(State(instance, Renaming()), source, brought, upload, occasion, pipe)]
    else:
        candidates = _next(present, instance, source, brought, upload, store, occasion, pipe)
    for found in candidates:
        result = replace(found.plan.result, warnings=(*slips, *found.plan.result.warnings))
        yield found.with_plan(Plan(found.plan.instance, result, found.plan.identities))


def _is_another_clinic(present: Present, instance: Instance, source: Source, upload: Upload, store: Store) -> bool:
    """Is the file about another clinic than the page's?

    One that began as the template may share the example's staff.
    """
    old, history = present.standing.instance, present.history
    if bool(old.start_date) != bool(instance.start_date) or source.name == EXAMPLE:
        return True
    if any(upload.answers.values()) or (marked_plan(source.mark, history) and share(old, instance, "patient")):
        return False
    first = store.source(history.lineage[0].source or "")
    return is_another_clinic(old, instance) or bool(
        first and first.name == EXAMPLE and not share(old, instance, "patient")
    )


def _first(
    state: State, source: Source, brought: Result | None, upload: Upload, occasion: Occasion, pipe: Pipe
) -> Candidate:
    if brought is None:
        found, record = first_plan(state.instance, occasion, pipe), None
    else:
        record = Record.beginning_with(_as_plan(state, brought, upload))
        before = Standing(record := record.at(record.now(occasion.time)), 0)
        promises = promises_for(before, state, occasion, "tidied")
        occasion = replace(occasion, revision=max(occasion.revision, brought.revision + 1))
        pins = state.instance.pins
        found = Replan(before, promises, promises.present, occasion, pipe, new_pins=pins).full()
    return Candidate(
        kind="fresh",
        found=found,
        changes=(),
        correction="tidied",
        first=True,
        record=record,
        source=(source, state),
    )


def _next(
    present: Present,
    instance: Instance,
    source: Source,
    brought: Result | None,
    upload: Upload,
    store: Store,
    occasion: Occasion,
    pipe: Pipe,
) -> Iterator[Candidate]:
    before, record = present.standing, None
    page = State(before.instance, before.plan.identities)
    base, file, guesses, unseen = _compared(page, instance, source, upload, present.history, store, occasion.number)
    joint: Merged = merged(base, page, file, upload.from_file)
    clinic, notes = without_loose_ends(applied(joint.instance, reaching(before, joint.instance)))
    state = State(well_formed(clinic), identities_after(page.identities, joint.renaming, occasion.number))
    if brought:  # it has been in force since the page last wrote anything down, and everyone knows it
        record = present.stored.under(_as_plan(state, brought, upload), "tidied").all_told().at(before.now)
        before = Standing(record, before.sequence)
        occasion = replace(occasion, revision=max(occasion.revision, brought.revision + 1))
    afresh = upload.afresh and not brought
    promises = promises_for(before, state, occasion, "unknown")
    known = {joint.renaming.row("pins", pin) for pin in _like(page.instance, clinic).pins}
    has_begun = any(case.attendances for case in before.record.cases.values())
    replan = Replan(
        *(before, promises, promises.only_the_nearest() if afresh else promises.present, occasion, pipe),
        new_pins=[pin for pin in clinic.pins if pin not in known],
        since=clinic.start_date if afresh and not has_begun and before.now.date < before.record.since else None,
    )
    changes = changes_between(page.instance, clinic, joint.renaming)
    for found in [replan.full()] if afresh else replan.local_then_full():
        yield Candidate(
            kind="fresh" if afresh else "file",
            found=found,
            changes=with_releases(changes, found),
            unpinned=found.unpinned,
            correction="unknown",
            notes=[*notes, *_unused_names(upload, base, file)],
            record=record,
            source=(source, file),
            conflicts=joint.conflicts,
            guesses=guesses,
            unseen=unseen,
        )


def _like(instance: Instance, other: Instance) -> Instance:
    return starting_on(instance, other.start_date) if other.start_date else instance


def _compared(
    page: State, instance: Instance, source: Source, upload: Upload, history: History, store: Store, number: int
) -> tuple[State, State, list[Guess], list[str]]:
    """The state that the file came from; the file's own; its doubtful names; and what the page has done since."""
    options = []
    for entry, base in [(history.latest, page)] if upload.alone else _origins(page, source, upload, history, store):
        known = [base.identities.then(spelling) for spelling in history.spellings]
        renaming, guesses = respelling(base.instance, instance, upload.answers, known)
        file = State(instance, identities_after(base.identities, renaming, number))
        since = (e for e in history.lineage if e.number > entry.number and e.changes and e.kind != "return")
        options.append((base, file, guesses, [f"Plan {each.number}: {each.cause}" for each in since]))
    return options[0] if len(options) == 1 else min(options, key=lambda option: distance(*option[:2]))


def _origins(
    page: State, source: Source, upload: Upload, history: History, store: Store
) -> Iterator[tuple[Entry, State]]:
    """The states that a file may have come from, the likeliest first. The nearest of them is taken.

    A download came from its plan, or from what it was when it was last uploaded. Any other file came from the last
    one like it, or was converted from a later download, or is a download of version 1, which has its plan's number.
    """

    def state(entry: Entry) -> tuple[Entry, State]:
        return entry, page if entry == history.latest else State(store.plan(entry).instance, entry.identities)

    marked = marked_plan(source.mark, history)
    read = [(entry, each) for entry in history.lineage if entry.source and (each := store.source(entry.source))]
    alike = [pair for pair in read if pair[1].mark == source.mark] or ([] if marked else read[:1])
    alike = [pair for pair in alike if pair[1].name == source.name] or alike
    if alike:
        yield alike[-1][0], store.state(alike[-1][1].digest)
    if marked:
        yield state(marked)
    elif not upload.own:
        numbered = re.match(r"clinic-(\d{1,9})\b", source.name)
        later = [entry for entry in history.lineage if not alike or entry.number > alike[-1][0].number]
        named = [entry for entry in history.lineage if numbered and entry.number == int(numbered[1])]
        yield from map(state, named or later[-_MOST_COMPARED:])


def _unused_names(upload: Upload, base: State, file: State) -> Iterator[str]:
    gone = {letters(name) for _, _, name in names_in(base.instance) - names_in(file.instance)}
    corrected = base.identities.then(file.identities.inverse()).names
    for (old, new), same in upload.answers.items():
        if same and not any(
            letters(name) in (letters(old), letters(base.instance._patient_spelling[old])) for _, _, name in corrected
        ):
            lacking = (
                f"the file has no new name '{new}'" if letters(old) in gone else f"'{old}' is not a name that has gone"
            )
            yield f"No name is corrected from '{old}' to '{new}', since {lacking}."


def _as_plan(state: State, result: Result, upload: Upload) -> Plan:
    """A result from the command line, with the clinic as it would have been stated on its start date."""
    instance = state.instance
    if bool(result.start_date) != bool(instance.start_date):
        raise InputError("one of the plan and the clinic has dates, and the other has none; is it the right plan?")
    if result.start_date and instance.start_date and result.start_date > instance.start_date:
        raise InputError(
            f"the plan starts on {result.start_date}, after the clinic's start date; is it the right plan?"
        )
    for (old, new), same in upload.answers.items():
        result = renamed(result, old, new) if same else result
    result = with_keys(instance, result)
    patients = {instance._patient_spelling[row.patient] for row in result.scheduled}
    if patients and patients.isdisjoint(instance._patients):
        raise InputError("the plan has none of this clinic's patients; is it the right file?")
    instance = starting_on(instance, result.start_date) if result.start_date else instance
    services = {service.name: service for service in instance.services}
    complete = (
        replace(a, care_unit=a.care_unit or own.care_unit, duration=a.duration or own.duration)
        if (own := services.get(a.service))
        else a
        for a in result.appointments
    )
    return Plan(instance, identified(instance, replace(result, appointments=tuple(complete))), state.identities)
