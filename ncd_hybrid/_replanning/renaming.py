"""Names that have changed since an earlier result: those that the planner states, and those that only look so."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from difflib import SequenceMatcher
from typing import Any, NamedTuple

from .._formats.sheets.languages import unaccented
from .._instance.changes import uid
from .._instance.instance import Instance
from .._instance.past import Respelling
from .._instance.result import Appointment, Change, Result
from .._instance.spelling import Spelling

_ROWS = ("scheduled", "unscheduled", "done", "carried", "overdue")
_APPOINTMENTS = ("appointments", "history", "withdrawn")
_NEAR = 0.85
_MOST_PAIRS = 100_000
"""Of names to compare. With more, this is another clinic's result."""


def renamed(kept: Result, old: str, new: str) -> Result:
    """With a new name for a patient, a pathway, a step or a single packet. Calendar events keep their ids."""
    spelling = Spelling([old])

    def name(text: str) -> str:
        return new if spelling[text] == old else text

    def row(record: Any) -> Any:
        packet = record.packet.replace(old, new) if "/" in old else "/".join(map(name, record.packet.split("/")))
        return replace(record, patient=name(record.patient), packet=packet)

    def appointment(a: Appointment) -> Appointment:
        if name(a.patient) == a.patient:
            return a
        return replace(a, patient=new, uid=uid(kept.start_date, a) if kept.start_date else None)

    tables: dict[str, Any] = {table: tuple(map(row, rows)) for table in _ROWS if (rows := getattr(kept, table))}
    tables |= {table: tuple(map(appointment, getattr(kept, table))) for table in _APPOINTMENTS}
    changes = (Change(c.before and appointment(c.before), c.after and appointment(c.after)) for c in kept.changes)
    return replace(kept, changes=tuple(changes), **tables)


class NearName(NamedTuple):
    """A name that has vanished while a nearly equal one has appeared."""

    kind: str
    old: str
    new: str

    def warning(self) -> str:
        return (
            f"The {self.kind} '{self.old}' is gone and '{self.new}' is new, so care starts afresh. If they are the "
            f'same, solve again from the earlier plan with --rename "{self.old}={self.new}".'
        )


def near_names(instance: Instance, kept: Result, spelt: Respelling) -> list[NearName]:
    theirs = {spelt.packet(row.patient, row.packet) for table in _ROWS for row in getattr(kept, table) or ()}
    series = {tuple(packet.rsplit("/", 3)) for _, packet in theirs if re.fullmatch(r".+/.+/.+/\d+", packet)}
    pathways = {step.pathway for step in instance.steps}
    steps = {(step.pathway, step.name) for step in instance.steps}
    old_patients = {patient for patient, _ in theirs} | {spelt.names["patient"][a.patient] for a in kept.history}
    pairs = [("patient", *pair) for pair in _near(old_patients, (patient.name for patient in instance.patients))]
    pairs += [("pathway", *pair) for pair in _near((spelt.names["pathway"][each[0]] for each in series), pathways)]
    for pathway in sorted(pathways):
        old_steps = (each[2] for each in series if each[0] == pathway)
        pairs += [("step", *pair) for pair in _near(old_steps, (step for own, step in steps if own == pathway))]
    return [NearName(*each) for each in pairs]


def _near(old: Iterable[str], new: Iterable[str]) -> Iterator[tuple[str, str]]:
    before, now = set(old), set(new)
    appeared = {name: _letters(name) for name in sorted(now - before)}
    for name in sorted(before - now)[: _MOST_PAIRS // len(appeared) + 1] if appeared else ():
        letters = _letters(name)
        likeness, other = max((_likeness(letters, appeared[other]), other) for other in appeared)
        if likeness >= _NEAR:
            yield name, other


def _letters(name: str) -> str:
    return re.sub(r"[\W_]", "", unaccented(name))


def _likeness(one: str, other: str) -> float:
    """From 0 to 1. Letters in another order are near, and so is one wrong letter in a short word."""
    one_wrong = len(one) == len(other) > 3 and sum(map(str.__ne__, one, other)) == 1
    least = _NEAR if one_wrong or sorted(one) == sorted(other) else 0
    matcher = SequenceMatcher(None, one, other)
    return max(least, matcher.ratio() if matcher.quick_ratio() >= _NEAR else 0)
