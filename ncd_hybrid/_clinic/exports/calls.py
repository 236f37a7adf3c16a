"""Who must be told of a replan's changes: a call to each patient, and a few lines for each operator."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import starmap
from typing import NamedTuple

from ..._model.clock import Clock
from ..._model.phrases import counted
from ..._model.result import Appointment, Change
from ..._model.spelling import natural
from .timetable import Timetable
from .wording import change_text, sides

_MOST_NEW_LISTED = 30


class Call(NamedTuple):
    """What one patient must be told. `visits` are their old and new times, in pairs.

    A new visit has no old time, and a cancelled one no new time.
    """

    patient: str
    name: str
    phone: str | None
    visits: list[tuple[str | None, str | None]]

    @property
    def only_new(self) -> bool:
        return not any(old for old, _ in self.visits)

    def line(self) -> str:
        return f"{self.name}, {self.phone or 'no phone'}: {self.news()}"

    def news(self) -> str:
        return "; ".join(starmap(_news, self.visits))


def _news(old: str | None, new: str | None) -> str:
    if old and new:
        return f"moved from {old} to {new}"
    return f"cancelled {old}" if old else f"booked {new}"


def by_visit(changes: Iterable[Change]) -> dict[str, list[list[Change]]]:
    """For each patient, their changes in groups that have the same old and new day. The soonest come first."""
    visits: dict[str, dict[object, list[Change]]] = defaultdict(lambda: defaultdict(list))
    for change in sorted(changes, key=lambda change: min((a.day, a.start) for a in sides(change))):
        days = tuple(a and a.day for a in (change.before, change.after))
        visits[sides(change)[0].patient][days].append(change)
    return {patient: list(own.values()) for patient, own in visits.items()}


def calls(timetable: Timetable, changes: Iterable[Change]) -> list[Call]:
    """A call for each patient who has changes. The one whose old or new appointment comes soonest is first."""

    def call(patient: str, visits: list[list[Change]]) -> Call:
        phone = timetable.patients[patient].phone if patient in timetable.patients else None
        times = [_times(visit, timetable.clock) for visit in visits]
        return Call(patient, timetable.who(patient), phone, times)

    return list(starmap(call, by_visit(changes).items()))


def _times(visit: Sequence[Change], clock: Clock) -> tuple[str | None, str | None]:
    """A visit's old and new times in words. An operator or a care unit is named where it is another than before."""

    def news(before: Appointment | None, after: Appointment) -> str:
        operator = f" with {after.operator}" if before and before.operator != after.operator else ""
        return operator + (
            f" in {after.care_unit}" if before and before.care_unit not in (None, after.care_unit) else ""
        )

    old = [(change.before, "") for change in visit if change.before]
    new = [(change.after, news(change.before, change.after)) for change in visit if change.after]
    return _visit(old, clock), _visit(new, clock)


def _visit(appointments: list[tuple[Appointment, str]], clock: Clock) -> str | None:
    if not appointments:
        return None
    in_order = sorted(appointments, key=lambda each: each[0].start)
    parts = (f"{clock.time(a.start)} {a.service}{remark}" for a, remark in in_order)
    return f"{clock.day(in_order[0][0].day)} at {', '.join(parts)}"


def for_operators(timetable: Timetable, changes: Iterable[Change]) -> dict[tuple[str, str], list[str]]:
    """The lines to tell each (operator, care unit)."""
    told: dict[tuple[str, str], dict[str, None]] = defaultdict(dict)
    for change in sorted(changes, key=lambda change: (sides(change)[0].day, sides(change)[0].start)):
        for a in sides(change):
            told[a.operator, a.care_unit or ""][
                f"{timetable.who(a.patient)}'s {change_text(change, timetable.clock)}"
            ] = None
    return {who: list(told[who]) for who in sorted(told, key=lambda who: list(map(natural, who)))}


def call_lines(timetable: Timetable) -> Iterator[str]:
    """The calls as lines for a terminal.

    When a plan rolls on, new bookings are many, so only the soonest are listed.
    """
    if not timetable.changes:
        yield "Nothing moved; no one needs telling."
        return
    everyone = calls(timetable, timetable.changes)
    later = {call.patient for call in [call for call in everyone if call.only_new][_MOST_NEW_LISTED:]}
    yield f"{counted(len(timetable.changes), 'appointment')} changed or new. Calls to make, soonest first:"
    yield from (f"  Tell {call.line()}" for call in everyone if call.patient not in later)
    if later:
        yield f"  The report and the workbook list {counted(len(later), 'more patient')} with new bookings."
    many = sum(not change.before for change in timetable.changes) > _MOST_NEW_LISTED
    changes = [change for change in timetable.changes if change.before or not many]
    for (operator, unit), lines in for_operators(timetable, changes).items():
        yield from (f"Tell operator {operator} ({unit}):", *(f"  {line}" for line in lines))
