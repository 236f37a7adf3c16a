"""One plan following another: what the record must keep of the packets that end with the change."""

from dataclasses import replace
from typing import NamedTuple

from ..care.fates import Fate
from .happened import PastPacket
from .plan import Plan
from .record import Correction
from .standing import Standing

_CLOSED = ("done elsewhere", "skipped", "lapsed")


class Succession(NamedTuple):
    """The standing under the new plan, and the packets that would have had a visit, but now never will.

    Those are `lost`: they have lapsed since the last plan, or lapse or are dropped with this one.
    """

    standing: Standing
    lost: list[Fate]


def succeeded(before: Standing, plan: Plan, correction: Correction, sequence: int) -> Succession:
    record = before.record.under(plan, correction)
    record = replace(record, told=record.told.for_next_plan(record.reached, record.ahead))
    after = Standing(record, sequence, before)
    cases, lost = dict(record.cases), list[Fate]()
    for patient, case in record.cases.items():
        gone = _no_longer_asked(before, after, patient) if patient in before.record.cases else []
        kept = [past for past in case.closed if not after.accountant.is_stated(patient, past)]
        closed = [_closed(plan, fate) for fate in after.care(patient).fates if _has_closed(fate, after.today)]
        noted = {(past.id, past.ideal) for past in case.closed if past.fate == "lapsed"}
        name = plan.names("patient", patient)
        for past in (*gone, *closed):
            if past.fate in ("lapsed", "dropped") and (past.id, past.ideal) not in noted:
                lost.append(Fate(past.shown_in(plan, name), past.fate, why=past.why))
        fallen_due = (past for past in gone if past.ideal <= record.reached.date or past.fate == "done elsewhere")
        rows = {(past.id, past.ideal): past for past in (*kept, *fallen_due, *closed)}
        if (own := tuple(sorted(rows.values(), key=lambda past: past.ideal))) != case.closed:
            cases[patient] = case._replace(closed=own)
    return Succession(Standing(replace(record, cases=cases), sequence, after), lost)


def _has_closed(fate: Fate, today: int) -> bool:
    return fate.kind in _CLOSED and (fate.kind != "skipped" or fate.packet.ideal <= today)


def _closed(plan: Plan, fate: Fate) -> PastPacket:
    return PastPacket.of(plan, fate.packet, fate.day)._replace(fate=fate.kind, why=fate.why)


def _no_longer_asked(before: Standing, after: Standing, patient: str) -> list[PastPacket]:
    """The patient's packets without a visit that the new clinic does not have. Those that were open are dropped."""
    old, new, care = before.plan, after.plan, before.care(patient)
    roll = new.dates.number(old.dates.date(1)) - 1
    staying = {(fate.packet.id, fate.packet.ideal - roll, fate.packet.services) for fate in after.care(patient).fates}
    gone = []
    for fate in (*care.fates, *(Fate(packet, "to buy") for packet in care.before_first_plan)):
        packet = fate.packet
        if fate.kind in ("given", "unconfirmed") or (packet.id, packet.ideal, packet.services) in staying:
            continue
        past = _closed(old, fate if fate.kind in _CLOSED else Fate(packet, "dropped"))
        if not after.accountant.is_stated(patient, past):
            gone.append(past)
    return gone
