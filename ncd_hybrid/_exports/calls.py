"""Who must be told of a replan's changes: a call to each patient, and a few lines for each operator."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import starmap
from typing import NamedTuple

from .._instance.clock import Clock
from .._instance.instance import Instance
from .._instance.phrases import counted
from .._instance.result import Appointment, Change, Result
from .wording import change_text, natural, sides

_MOST_NEW_LISTED = 30


class Call(NamedTuple):
    """`visits` are the patient's old and new times, in pairs. A new visit has no old time, and a cancelled no new."""

    patient: str
    phone: str | None
    visits: list[tuple[str | None, str | None]]

    @property
    def only_new(self) -> bool:
        return not any(old for old, _ in self.visits)

    def line(self) -> str:
        return f"{self.patient}, {self.phone or 'no phone'}: {'; '.join(starmap(_news, self.visits))}"


def _news(old: str | None, new: str | None) -> str:
    if old and new:
        return f"moved from {old} to {new}"
    return f"cancelled {old}" if old else f"booked {new}"


def by_visit(changes: Iterable[Change]) -> dict[str, list[list[Change]]]:
    """For each patient, the changes that have the same old and new day together. The soonest come first."""
    visits: dict[str, dict[object, list[Change]]] = defaultdict(lambda: defaultdict(list))
    for change in sorted(changes, key=lambda change: min((a.day, a.start) for a in sides(change))):
        days = tuple(a and a.day for a in (change.before, change.after))
        visits[sides(change)[0].patient][days].append(change)
    return {patient: list(own.values()) for patient, own in visits.items()}


def calls(instance: Instance, changes: Iterable[Change]) -> list[Call]:
    """The patient whose old or new appointment comes soonest is first."""
    clock, phones = Clock(instance.start_date), {patient.name: patient.phone for patient in instance.patients}

    def times(own: Sequence[Change]) -> tuple[str | None, str | None]:
        named = {c.before.service for c in own if c.before and c.after and c.before.operator != c.after.operator}
        old, new = [c.before for c in own if c.before], [c.after for c in own if c.after]
        return _visit(old, set(), clock), _visit(new, named, clock)

    return [Call(patient, phones.get(patient), list(map(times, own))) for patient, own in by_visit(changes).items()]


def _visit(appointments: list[Appointment], named: set[str], clock: Clock) -> str | None:
    """The operator is given for the services that are `named`."""
    if not appointments:
        return None
    parts = (
        f"{clock.time(a.start)} {a.service}" + (f" with {a.operator}" if a.service in named else "")
        for a in sorted(appointments, key=lambda a: a.start)
    )
    return f"{clock.day(appointments[0].day)} at {', '.join(parts)}"


def for_operators(changes: Iterable[Change], clock: Clock) -> dict[str, list[str]]:
    told: dict[str, dict[str, None]] = defaultdict(dict)
    for change in sorted(changes, key=lambda change: (sides(change)[0].day, sides(change)[0].start)):
        for a in sides(change):
            told[f"operator {a.operator} ({a.care_unit})"][f"{a.patient}'s {change_text(change, clock)}"] = None
    return {who: list(told[who]) for who in sorted(told, key=natural)}


def call_lines(instance: Instance, result: Result) -> Iterator[str]:
    """For a terminal. When a plan rolls on, new bookings are many, so only the soonest of those are listed."""
    if not result.changes:
        yield "Nothing moved; no one needs telling."
        return
    everyone = calls(instance, result.changes)
    later = {call.patient for call in [call for call in everyone if call.only_new][_MOST_NEW_LISTED:]}
    yield f"{counted(len(result.changes), 'appointment')} changed or new. Calls to make, soonest first:"
    yield from (f"  Tell {call.line()}" for call in everyone if call.patient not in later)
    if later:
        yield f"  The report and the workbook list {counted(len(later), 'more patient')} with new bookings."
    many = sum(not change.before for change in result.changes) > _MOST_NEW_LISTED
    changes = [change for change in result.changes if change.before or not many]
    for who, lines in for_operators(changes, Clock(instance.start_date)).items():
        yield from (f"Tell {who}:", *(f"  {line}" for line in lines))
