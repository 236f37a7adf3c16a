"""Rows that are legal, but do not do what they seem to. They are warned of in every format that has a calendar."""

from collections import defaultdict
from collections.abc import Iterator
from itertools import combinations, pairwise

from .._model.clock import Clock
from .._model.errors import Fault
from .._model.instance import Instance
from .._model.records import Service, Shift, WeeklyShift

SHIFTS = ("weekly_shifts", "dated_shifts")


def idle_rules(instance: Instance) -> Iterator[list[Fault]]:
    """A list of faults for each kind of row that has no effect."""
    if instance.start_date:
        for check in (_in_two_places, _idle_operators, _spans_that_meet, _idle_decisions):
            yield list(check(instance))


def _in_two_places(instance: Instance) -> Iterator[Fault]:
    rows = {(s.care_unit, s.operator): (t, n) for t in SHIFTS for n, s in enumerate(getattr(instance, t))}
    if len({operator for _, operator in rows}) == len(rows):
        return
    worked = defaultdict(list)
    for shift in instance.shifts:
        worked[shift.operator, shift.day].append(shift)
    told = set()
    for (operator, day), own in worked.items():
        for a, b in combinations(own, 2):
            if a.start < b.end and b.start < a.end and operator not in told:
                told.add(operator)
                when = Clock(instance.start_date).day(day)
                cause = f"'{operator}' works in {a.care_unit} and {b.care_unit} at once, first on {when}"
                yield Fault(*rows[b.care_unit, operator], "operator", f"{cause}, and counts as two people")


def _idle_operators(instance: Instance) -> Iterator[Fault]:
    restricted = {row.service for row in instance.providers if row.patient is None}
    named = {(row.service, row.operator) for row in instance.providers}
    named |= {(service, guest) for (_, _, service), guests in instance._guests.items() for guest in guests}
    hours = defaultdict(list)
    for span in instance.service_hours:
        hours[span.service].append((span.start, span.end))
    worked = defaultdict(list)
    for table in SHIFTS:
        for row, shift in enumerate(getattr(instance, table)):
            if shift.start < shift.end:
                worked[shift.care_unit, shift.operator].append((table, row, shift))

    def fits(service: Service, shift: Shift | WeeklyShift) -> bool:
        spans = hours.get(service.name, [(shift.start, shift.end)])
        return any(min(end, shift.end) - max(start, shift.start) >= service.duration for start, end in spans)

    for (unit, operator), own in worked.items():
        offered = [service for service in instance.services if service.care_unit == unit]
        allowed = [s for s in offered if s.name not in restricted or (s.name, operator) in named]
        if not any(fits(service, shift) for service in allowed for _, _, shift in own):
            cause = "each of its services has other providers" if offered else "it has no service"
            cause = "no service that they may give fits their shifts" if allowed else cause
            yield Fault(*own[0][:2], "operator", f"'{operator}' can give nothing in {unit}: {cause}")


def _spans_that_meet(instance: Instance) -> Iterator[Fault]:
    span = Clock(instance.start_date).span
    for table, owner in (("availabilities", ("patient", "weekday")), ("service_hours", ("service",))):
        spans = defaultdict(list)
        for row, record in enumerate(getattr(instance, table)):
            spans[tuple(getattr(record, field) for field in owner)].append((record.start, record.end, row))
        for own in spans.values():
            outer = [a for a in sorted(own) if not any(b[0] <= a[0] and a[1] <= b[1] and a[:2] != b[:2] for b in own)]
            for (start, end, _), (later, last, row) in pairwise(outer):
                if start < later <= end:
                    cause = (
                        f"{span(later, last)} runs into {span(start, end)}, but an appointment must lie within one row"
                    )
                    yield Fault(table, row, "start", f"{cause}; write {span(start, last)} in one row to allow it all")


def _idle_decisions(instance: Instance) -> Iterator[Fault]:
    due, clock = instance._due, Clock(instance.start_date)
    for row, each in enumerate(instance.decisions):
        packet = due.find(each.patient, each.packet)
        if each.operator is not None and each.decision != "operator":
            yield Fault("decisions", row, "operator", "the operator counts only in a row whose decision is 'operator'")
        if each.day is not None and each.decision == "operator":
            yield Fault(
                "decisions", row, "day", "the day is not read; the operator may give it on any day of its window"
            )
        if packet and each.day is not None and each.decision == "extend" and each.day > (end := due.end(packet)):
            yield Fault("decisions", row, "day", f"the enrolment ends on {clock.day(end)}, and nothing is booked later")
