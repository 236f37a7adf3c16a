"""Warnings for where today's instance and an earlier plan disagree, and only the planner can say which is right."""

from collections import defaultdict
from collections.abc import Iterable, Iterator

from ..._model.clock import Clock
from ..._model.due import PacketKey
from ..._model.instance import Instance
from ..._model.phrases import listed
from ..._model.records import Absence, Closure
from ..._model.result import Appointment
from ..care.past import Past


def blocks(row: Closure | Absence, a: Appointment) -> bool:
    """Does a closure or an absence cover any part of the appointment?"""
    if isinstance(row, Absence):
        concerned = row.patient == a.patient
    else:
        concerned = row.care_unit in (None, a.care_unit) and row.operator in (None, a.operator)
    in_hours = (row.start or 0) < a.start + (a.duration or 1) and (row.end is None or a.start < row.end)
    return concerned and row.first <= a.day <= row.last and in_hours


def blocked_past(instance: Instance, past: Past, reach: int) -> Iterator[str]:
    """Warn of a closure or an absence that covers past appointments. None was booked under one, so it must be new."""
    clock = Clock(instance.start_date)
    recent = sorted((a for a in past.appointments if a.day >= -reach), key=lambda a: (a.day, a.start))
    rows: tuple[Closure | Absence, ...] = (*instance.closures, *instance.absences)
    for row in (row for row in rows if row.first <= past.start and row.last >= -reach):
        visits = defaultdict(list)
        for a in (a for a in recent if row.first <= a.day <= row.last and blocks(row, a)):
            visits[instance._shown(a.patient), a.day].append(a.service)
        if visits:
            names = (
                f"{patient}'s {listed(services)} on {clock.day(day)}" for (patient, day), services in visits.items()
            )
            yield (
                f"The {type(row).__name__.lower()} of {clock.days(row.first, row.last)} covers past appointments, "
                f"which still count as given: {'; '.join(names)}. List under Missed any that did not take place."
            )


def already_given(instance: Instance, past: Past) -> Iterator[str]:
    """Warn of a packet that counts as given, although a decision or its new dates speak of it as still due."""
    due, clock = instance._due, Clock(instance.start_date)
    for row in past.rows:
        key, packet = (row.patient, row.packet), due.find(row.patient, row.packet)
        given = f"{instance._shown(row.patient)}'s {row.packet} counts as given on {clock.day(row.day)}"
        if packet is None or packet.latest < past.start:
            continue
        if key in due.settled or (key in due.extensions and _needed_no_extension(instance, key, row.day)):
            yield f"{given}, so the decision on it changes nothing. If it did not take place, list it under Missed."
        elif row.day < packet.earliest and packet.ideal >= past.start:
            yield f"{given}, before its window. If this is a new request, give it a new name or round."


def _needed_no_extension(instance: Instance, key: PacketKey, day: int) -> bool:
    packet = instance._due.stated(*key)
    return packet is not None and packet.earliest <= day <= packet.latest


def is_listed_as_missed(instance: Instance, a: Appointment) -> bool:
    return any((r.patient, r.day) == (a.patient, a.day) and r.service in (None, a.service) for r in instance.missed)


def no_longer_missed(instance: Instance, missed: Iterable[Appointment]) -> Iterator[str]:
    """Warn of a missed visit whose row has gone from the instance.

    The row may have been a mistake, or have been tidied away. Only the first would make the visit count as given.
    """
    clock = Clock(instance.start_date)
    for patient, day in dict.fromkeys((a.patient, a.day) for a in missed if not is_listed_as_missed(instance, a)):
        yield (
            f"{instance._shown(patient)}'s visit on {clock.day(day)} is no longer listed under Missed, but an earlier "
            "replan has acted on that, so it does not count as given. If it took place, add a decision 'done' with "
            "that day, or replan from the plan before."
        )


def vanished(instance: Instance, unserved: Iterable[PacketKey]) -> Iterator[str]:
    """Warn of unserved packets that the instance no longer has.

    Booked ones show as cancelled, but these would go unseen.
    """
    if gone := [f"{patient}'s {packet}" for patient, packet in unserved if not instance._due.find(patient, packet)]:
        yield f"These packets were still due, but the instance no longer has them: {'; '.join(gone)}."
