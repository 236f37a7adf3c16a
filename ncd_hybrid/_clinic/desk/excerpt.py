"""The record cut down to the patients whom a change concerns, so that the work need not go through all the others.

All that the record and a replan work out about a patient rests on that patient's rows alone. So it can be done for a
few, and everyone else's bookings taken from the plan as they stand.
"""

from collections.abc import Iterator, Set
from dataclasses import replace
from itertools import takewhile
from typing import NamedTuple

from ..._model.basis import MAKING_SHIFTS, patient_of
from ..._model.instance import SETTINGS, TABLES, Instance, of_patients
from ..._model.result import Carried, Result, about_patients, with_the_others
from ..record.moments import Moment, first_open
from ..record.plan import Plan
from ..record.standing import Standing
from ..record.told import Told


def standing_of(standing: Standing, patients: Set[str]) -> Standing:
    """A standing with just the patients who have these keys. It does not know what operators were told."""
    record, plan = standing.record, standing.plan
    identities = {plan.identities("patient", patient) for patient in patients}
    bookings = [booking for booking in plan.bookings if booking.patient in identities]
    plan = Plan(of_patients(plan.instance, patients), about_patients(plan.result, patients), plan.identities, bookings)
    told = {who: known for who, known in record.told.last.items() if who[0] == "patient" and who[1] in identities}
    cases = {patient: case for patient, case in record.cases.items() if patient in identities}
    return Standing(replace(record, plan=plan, cases=cases, told=Told(told)), standing.sequence)


def with_the_rest(part: Result, plan: Plan, patients: Set[str]) -> Result:
    """A replan's earlier result for some patients, with the bookings that the plan has for everyone else."""
    return with_the_others(part, replace(plan.result, carried=_carried(plan)), patients)


def _carried(plan: Plan) -> tuple[Carried, ...]:
    """A plan's packets from before day 1. A first plan does not list them."""
    instance = plan.instance
    if plan.result.replanned_from is not None or not (instance.catch_up or instance.decisions):
        return plan.result.carried
    return tuple(Carried(packet.patient, packet.id) for packet in instance.packets if packet.ideal < 1)


def with_other_rows(old: Instance, new: Instance) -> set[str] | None:
    """The patients whose rows differ between two instances. None if a setting differs, or a rule for everyone."""
    if any(getattr(old, setting.field) != getattr(new, setting.field) for setting in SETTINGS):
        return None
    patients = set()
    for table in (table.field for table in TABLES if table.field not in MAKING_SHIFTS):
        if getattr(old, table) != getattr(new, table):
            patients |= {patient_of(row) for row in set(getattr(old, table)) ^ set(getattr(new, table))}
    return None if None in patients else set(filter(None, patients))


def in_the_meantime(standing: Standing, start: Moment) -> set[str]:
    """The patients whose part of the plan a replan from `start` cannot take as it stands, even if nothing changes.

    They have a pin, or a booking from this morning up to the first open moment, or a packet from before day 1 that is
    not booked after that.
    """
    plan, start = standing.plan, max(start, first_open(standing.instance, standing.plan.result))
    before_start = takewhile(lambda booking: booking[:2] < start, plan.bookings)
    patients = {plan.names("patient", b.patient) for b in before_start if b.date >= standing.now.date}
    first = plan.dates.number(start.date)
    ahead = (Carried(row.patient, row.packet) for row in plan.result.scheduled if row.day >= first)
    carried = set(_carried(plan))
    unsettled = carried.difference(ahead) if carried else carried
    return patients.union((row.patient for row in unsettled), (pin.patient for pin in plan.instance.pins))


class Concerned(NamedTuple):
    """The patients whose fates or visits a schedule changes, and the days on which it has a new appointment."""

    patients: set[str]
    days: set[int]


def concerned_by(schedule: Result, before: Standing, instance: Instance, start: Moment) -> Concerned:
    """Compare a local replan's schedule with the present plan."""
    first = before.plan.dates.number(start.date)
    old, new = (
        {(a.patient, a.service, a.day, a.operator, a.start) for a in each.appointments if a.day >= first}
        for each in (before.plan.result, schedule)
    )
    places, rows = old ^ new, set(before.plan.result.unscheduled or ()) ^ set(schedule.unscheduled or ())
    changed = {*(place[0] for place in places), *(row.patient for row in rows)}
    days = {place[2] for place in places & new}
    return Concerned(changed.union(before.newly_lapsed, _under_closures(before, instance)), days)


def _under_closures(before: Standing, instance: Instance) -> Iterator[str]:
    """The patients who have had a visit on the days of a closure that comes or goes."""
    spans = [(each.first, each.last) for each in set(before.instance.closures) ^ set(instance.closures)]
    day = before.plan.dates.number
    for patient, case in before.record.cases.items() if spans else ():
        if any(first <= day(each.booking.date) <= last for each in case.attendances for first, last in spans):
            yield before.plan.names("patient", patient)
