"""What accepting a plan would mean: who is moved, cancelled or gained."""

from collections.abc import Sequence
from typing import NamedTuple

from .._exports.calls import by_visit
from .._exports.figures import wait
from .._instance.fates import Fate, Kind
from .._instance.result import Appointment, Change
from .plan import Plan

_UNSERVED: tuple[Kind, ...] = ("to buy", "can wait", "overdue")


class Visit(NamedTuple):
    """The appointments of a visit that change, as they were and would be, and the patient's `wait` on the new day."""

    patient: str
    before: list[Appointment]
    after: list[Appointment]
    wait: int


class Preview:
    def __init__(self, old: Plan, new: Plan, changes: Sequence[Change]) -> None:
        visits = [_visit(new, patient, each) for patient, own in by_visit(changes).items() for each in own]
        self.moved = [visit for visit in visits if visit.before and visit.after]
        self.cancelled = [visit for visit in visits if not visit.after]
        self.gained = [visit for visit in visits if not visit.before]
        self.left_out = [fate for fate in new.agenda.ledger.of_kind(*_UNSERVED) if _kind_in(old, fate) != fate.kind]
        self.left_out.sort(key=lambda fate: (-new.patients[fate.packet.patient].priority, fate.packet.latest))
        self.warnings = [text for text in new.result.warnings if text not in old.result.warnings]


def _kind_in(plan: Plan, fate: Fate) -> str | None:
    same = plan.fates_of.get(fate.packet.patient, {}).get(fate.packet.id)
    return same.kind if same else None


def _visit(plan: Plan, patient: str, changes: Sequence[Change]) -> Visit:
    before = sorted((change.before for change in changes if change.before), key=lambda a: a.start)
    after = sorted((change.after for change in changes if change.after), key=lambda a: a.start)
    whole = [
        (a.start, a.duration or 0) for a in plan.appointments_of.get(patient, ()) if after and a.day == after[0].day
    ]
    return Visit(patient, before, after, wait(whole) if whole else 0)
