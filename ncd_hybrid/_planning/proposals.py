"""The ways to a next plan: a replan, a file, or a return to an earlier plan. Each runs as a task and stores nothing."""

import datetime
import hashlib
import warnings
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

from .._formats import contents, instance_from, read_rolled
from .._formats.files import read_bytes
from .._formats.idle_rules import idle_rules
from .._formats.json.results import result_from
from .._formats.lint import typing_slips
from .._formats.tables import SETTINGS, starting_on
from .._instance.checker import barring_faults
from .._instance.errors import Error, InputError
from .._instance.instance import Instance
from .._instance.past import first_plan
from .._instance.result import Change, Result
from .._instance.spelling import letters
from .._instance.validation import faults
from .._replanning.reopening import Moment
from .._settings.settings import Options, settle
from .._solving import solve_by
from .._workers.deadline import Deadline
from . import moments
from .edits import Edit, difference
from .plan import Plan
from .progress import Reporter
from .store import Entry, Kind, Source, Store, since_planned_afresh
from .tasks import Line
from .untold import superseding


@dataclass(frozen=True)
class Candidate:
    """A plan that the checker has passed. `warnings` are about its input, and `lacking` names changes that it drops."""

    kind: Kind
    plan: Plan
    changes: Sequence[Change]
    edit: Edit = field(default_factory=Edit)
    warnings: Sequence[str] = ()
    lacking: Sequence[str] = ()
    source: Source | None = None


class File(NamedTuple):
    """A folder of CSV files has no `content`, and is read from its path."""

    path: Path
    content: bytes | None

    @classmethod
    def at(cls, path: Path) -> "File":
        return cls(path, None if path.is_dir() else read_bytes(path))

    def source(self) -> Source:
        files = (
            sorted(path for path in self.path.glob("*") if path.suffix.lower() == ".csv")
            if self.content is None
            else []
        )
        digest = hashlib.sha256(self.content or b"".join(map(read_bytes, files))).hexdigest()
        return Source(digest, self.path.name, self.content if contents.is_workbook(self.content or b"") else None)

    def instance(self, since: datetime.date | None) -> Instance:
        return read_rolled(self.path, since) if self.content is None else instance_from(self.content, self.path, since)


class Upload(NamedTuple):
    """A clinic's file. It is planned `afresh`, or keeps the `result` that comes with it, or else the current plan.

    If `merged`, the changes made on the page that it lacks are put into it.
    """

    file: File
    result: File | None = None
    afresh: bool = False
    merged: bool = False
    rename: dict[str, str] | None = None


def well_formed(instance: Instance) -> Instance:
    if found := faults(instance):
        raise InputError("\n".join(dict.fromkeys(fault.cause for fault in found)))
    return instance


def replanned(current: Plan, instance: Instance, start: Moment, time_limit: float, line: Line) -> Candidate:
    options: Options = {"keep": current.result, "keep_from": moments.as_start(instance, start)}
    known = set(_slips(current.instance, current.result))
    slips = [slip for slip in _slips(instance, current.result) if slip not in known]
    plan = Plan(instance, _solved(instance, options, time_limit, line))
    return Candidate("change", plan, plan.result.changes, difference(current.instance, instance), slips)


def uploaded(
    current: Plan | None, upload: Upload, entries: Sequence[Entry], time_limit: float, line: Line
) -> Candidate:
    brought = result_from(upload.result.content or b"", upload.result.path) if upload.result else None
    followed = None if brought or upload.afresh else current
    instance, slips = _read(upload.file, followed.result if followed else brought, line)

    def planned(instance: Instance, kept: Result | None) -> Plan:
        result = _solved(instance, _keeping(instance, kept, upload.rename), time_limit, line)
        return Plan(instance, replace(result, warnings=(*slips, *result.warnings)))

    if followed is None or (not upload.rename and _is_another_clinic(followed.instance, instance)):
        plan = planned(instance, brought)
        return Candidate("fresh", plan, plan.result.changes, source=upload.file.source())
    instance, lacking = _beside_the_page(instance, followed, entries, upload.merged)
    plan = planned(instance, followed.result)
    edit, notes = difference(followed.instance, instance), _settings_changed(followed.instance, instance)
    return Candidate("file", plan, plan.result.changes, edit, notes, lacking, upload.file.source())


def returned(current: Plan, store: Store, number: int) -> Candidate:
    plan, changes = superseding(store.plan(number), current)
    if broken := barring_faults(plan.instance, plan.result):
        raise Error("\n".join([f"the checker rejects plan {number}, so it is withheld:", *broken[:10]]))
    same_clinic = number in {entry.number for entry in since_planned_afresh(store.entries())}
    edit = difference(current.instance, plan.instance) if same_clinic else Edit()
    return Candidate("return", plan, changes, edit)


def _read(file: File, kept: Result | None, line: Line) -> tuple[Instance, list[str]]:
    """With what reading it warned of."""
    reading = replace(Deadline.after(None, line.listen), interrupt=line.interrupt)
    with warnings.catch_warnings(record=True, action="always", category=UserWarning) as caught:
        instance = reading.run(f"reading {file.path}", lambda: file.instance(first_plan(kept) if kept else None))
    return instance, list(dict.fromkeys(str(each.message) for each in caught))


def _keeping(instance: Instance, kept: Result | None, rename: dict[str, str] | None) -> Options:
    if kept is None:
        return {}
    start = moments.as_start(instance, moments.usual_start(instance, kept))
    return {"keep": kept, "keep_from": start, "rename": rename}


def _solved(instance: Instance, options: Options, time_limit: float, line: Line) -> Result:
    reporter = Reporter(line)
    deadline = replace(Deadline.after(time_limit, reporter.on_tick), interrupt=line.interrupt)
    settings = settle({**options, "time_limit": time_limit})
    return solve_by(deadline, instance, settings, reporter.on_event, reporter.on_stage)


def _slips(instance: Instance, kept: Result) -> list[str]:
    """What reading it from a workbook would warn of."""
    kinds = (*idle_rules(instance), *typing_slips(instance, first_plan(kept)))
    return list(dict.fromkeys(slip.cause for kind in kinds for slip in kind))


def _is_another_clinic(old: Instance, new: Instance) -> bool:
    """Neither a patient nor an operator is the same."""

    def people(instance: Instance) -> set[str]:
        return {
            letters(name) for name in (*(p.name for p in instance.patients), *(s.operator for s in instance.shifts))
        }

    return people(old).isdisjoint(people(new))


def _beside_the_page(
    instance: Instance, current: Plan, entries: Sequence[Entry], merged: bool
) -> tuple[Instance, list[str]]:
    """A file's instance, and the causes of the changes made on the page that it lacks. A roll is never lost."""
    old, lacking, whole = current.instance, [], instance
    if bool(old.start_date) != bool(instance.start_date):
        return instance, []
    if old.start_date and instance.start_date and instance.start_date < old.start_date:
        warning = (
            f"The plan has rolled on to {current.clock.day(1)}, so that stays its start date unless you plan afresh."
        )
        whole = instance = well_formed(starting_on(instance, old.start_date))
        lacking = [] if merged else [warning]
    for entry in reversed(since_planned_afresh(entries)):
        with_it = entry.edit.part_in(old).applied_to(whole) if entry.kind in ("change", "return") else whole
        if with_it != whole:
            whole = with_it
            lacking.append(f"Plan {entry.number}: {entry.cause}")
    return (well_formed(whole), []) if merged else (instance, lacking)


def _settings_changed(old: Instance, new: Instance) -> list[str]:
    def shown(value: object) -> str:
        return ("yes" if value else "no") if isinstance(value, bool) else "nothing" if value is None else str(value)

    values = ((setting.heading, getattr(old, setting.field), getattr(new, setting.field)) for setting in SETTINGS)
    return [f"The setting '{name}' changes from {shown(a)} to {shown(b)}." for name, a, b in values if a != b]
