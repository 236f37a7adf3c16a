"""Names that have changed since an earlier result: those that the planner states, and those that only look so."""

import re
from collections.abc import Iterable, Iterator
from dataclasses import replace
from difflib import SequenceMatcher
from typing import Any, NamedTuple

from ..._formats.sheets.languages import unaccented
from ..._model.instance import Instance
from ..._model.result import ROW_TABLES, Appointment, Result, rewritten
from ..._model.spelling import Spelling
from ..care.appointments import uid
from ..care.past import Respelling

_NEAR = 0.85
_MOST_PAIRS = 100_000
"""The most pairs of names that are compared. If more have changed, this is another clinic's result."""


def renamed(kept: Result, old: str, new: str) -> Result:
    """The result with a new name for whoever or whatever had the old one. Calendar events keep their ids."""
    spelling = Spelling([old])

    def name(text: str) -> str:
        return new if spelling[text] == old else text

    def row(record: Any) -> Any:
        packet = record.packet.replace(old, new) if "/" in old else "/".join(map(name, record.packet.split("/")))
        return replace(record, patient=name(record.patient), packet=packet)

    def appointment(a: Appointment) -> Appointment:
        unit = a.care_unit and name(a.care_unit)
        new = replace(a, patient=name(a.patient), service=name(a.service), operator=name(a.operator), care_unit=unit)
        return _same_event(kept, a, new)

    return rewritten(kept, row, appointment)


def with_keys(instance: Instance, result: Result) -> Result:
    """The result with the number of each patient who has got one since it was made."""
    if all(patient.number is None for patient in instance.patients):
        return result

    def keyed(record: Any) -> Any:
        key = instance._patient_spelling[record.patient]
        return record if key == record.patient else replace(record, patient=key)

    return rewritten(result, keyed, lambda a: _same_event(result, a, keyed(a)))


def _same_event(result: Result, old: Appointment, new: Appointment) -> Appointment:
    """A renamed appointment that keeps its calendar event.

    It must state the event's id, which follows from the old names.
    """
    if not result.start_date or (old.patient, old.service) == (new.patient, new.service):
        return new
    return replace(new, uid=uid(result.start_date, old))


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
    rows = [row for table in ROW_TABLES for row in getattr(kept, table) or ()]
    packets = map(spelt.packet_id, {row.packet for row in rows})
    series = {tuple(packet.rsplit("/", 3)) for packet in packets if re.fullmatch(r".+/.+/.+/\d+", packet)}
    pathways = {step.pathway for step in instance.steps}
    steps = {(step.pathway, step.name) for step in instance.steps}
    old_patients = {spelt.names["patient"][row.patient] for row in (*rows, *kept.history)}
    old_patients -= {patient.number for patient in instance.patients}
    pairs = [
        ("patient", *pair) for pair in near_pairs(old_patients, (p.name for p in instance.patients if p.number is None))
    ]
    pairs += [("pathway", *pair) for pair in near_pairs((spelt.names["pathway"][each[0]] for each in series), pathways)]
    for pathway in sorted(pathways):
        old_steps = (each[2] for each in series if each[0] == pathway)
        pairs += [("step", *pair) for pair in near_pairs(old_steps, (step for own, step in steps if own == pathway))]
    return [NearName(*each) for each in pairs]


def near_pairs(old: Iterable[str], new: Iterable[str]) -> Iterator[tuple[str, str]]:
    """Each name that has vanished, with a nearly equal one that has appeared."""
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
    """How alike two names are, from 0 to 1.

    Letters in another order are near, and so is one wrong letter in a short word.
    """
    one_wrong = len(one) == len(other) > 3 and sum(map(str.__ne__, one, other)) == 1
    least = _NEAR if one_wrong or sorted(one) == sorted(other) else 0
    matcher = SequenceMatcher(None, one, other)
    return max(least, matcher.ratio() if matcher.quick_ratio() >= _NEAR else 0)
