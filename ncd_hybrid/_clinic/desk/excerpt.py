"""A record cut down to the patients whom a change concerns, so that its preview need not go through all the others."""

from collections.abc import Iterator, Set
from dataclasses import replace

from ..._model.instance import of_patients
from ..._model.result import Result, about_patients
from ..record.plan import Plan
from ..record.record import Record
from ..record.standing import Standing
from ..record.told import Told


def concerned(before: Standing, stated: Plan, result: Result, touched: Set[str]) -> set[str]:
    """The keys of the patients whose fates or visits a new result may change, or whose visits could be in the way.

    `touched` are those whose own rows have changed. The result must be a local replan's, under the same names.
    """
    instance, old = stated.instance, before.instance
    changed = [a for change in result.changes for a in (change.before, change.after) if a]
    patients = {*touched, *(a.patient for a in changed), *(old._patients.keys() - instance._patients.keys())}
    with_equipment = {service for kind in instance.equipment for service in kind.services}
    shifts = {(a.day, a.operator) for a in changed}
    days = {a.day for a in changed if a.service in with_equipment}
    patients.update(
        a.patient
        for a in result.appointments
        if (a.day, a.operator) in shifts or (a.day in days and a.service in with_equipment)
    )
    return patients.union(before.newly_lapsed, _under_closures(before, stated))


def _under_closures(before: Standing, stated: Plan) -> Iterator[str]:
    """The patients who have had a visit on the days of a closure that comes or goes."""
    spans = [(each.first, each.last) for each in set(before.instance.closures) ^ set(stated.instance.closures)]
    day = stated.dates.number
    for patient, case in before.record.cases.items() if spans else ():
        if any(first <= day(each.booking.date) <= last for each in case.attendances for first, last in spans):
            yield stated.names("patient", patient)


def plan_of(plan: Plan, patients: Set[str]) -> Plan:
    """A plan with just the patients who have these keys."""
    identities = {plan.identities("patient", patient) for patient in patients}
    bookings = [booking for booking in plan.bookings if booking.patient in identities]
    return Plan(of_patients(plan.instance, patients), about_patients(plan.result, patients), plan.identities, bookings)


def record_of(record: Record, patients: Set[str]) -> Record:
    """A record with just the patients who have these keys. It does not know what operators were told."""
    identities = {record.plan.identities("patient", patient) for patient in patients}
    told = {
        person: known
        for person, known in record.told.last.items()
        if person[0] == "patient" and person[1] in identities
    }
    cases = {patient: case for patient, case in record.cases.items() if patient in identities}
    return replace(record, plan=plan_of(record.plan, patients), cases=cases, told=Told(told))
