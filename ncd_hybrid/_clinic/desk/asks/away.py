"""Asking about who is not there: closures, absences and no-shows."""

from collections.abc import Sequence

from ...._model.errors import InputError
from ...._model.phrases import counted
from ...record import changes
from ..current import Current
from .asked import Asked


def closure(
    now: Current,
    first: int,
    last: int | None = None,
    start: int | None = None,
    end: int | None = None,
    operator: str | None = None,
    care_unit: str | None = None,
) -> Asked:
    last = first if last is None else last
    period = changes.Close(
        first=now.date(first), last=now.date(last), start=start, end=end, operator=operator, care_unit=care_unit
    )
    who = f"{operator} is ill or away" if operator else f"{care_unit or 'The clinic'} is closed"
    return Asked(f"{who} {_when(now, first, last, start, end)}", [period])


def absence(
    now: Current, patient: str, first: int, last: int | None = None, start: int | None = None, end: int | None = None
) -> Asked:
    last = first if last is None else last
    period = changes.Excuse(patient=patient, first=now.date(first), last=now.date(last), start=start, end=end)
    return Asked(f"{now.who(patient)} cannot come {_when(now, first, last, start, end)}", [period])


def _when(now: Current, first: int, last: int, start: int | None, end: int | None) -> str:
    clock = now.clock

    def moment(day: int, time: int | None) -> str:
        return clock.day(day) + ("" if time is None else f" {clock.time(time)}")

    if first < last:
        return f"from {moment(first, start)} to {moment(last, end)}"
    hours = (f"{word} {clock.time(time)}" for word, time in (("from", start), ("until", end)) if time is not None)
    return " ".join([f"on {clock.day(first)}", *hours])


def missed(now: Current, patient: str, day: int, service: str | None = None) -> Asked:
    what, when = service or "their visit", now.clock.day(day)
    own = [a for a in now.appointments_of(patient) if a.day == day and service in (None, a.service)]
    if not own:
        raise InputError(f"{now.who(patient)} has no {service or 'visit'} on {when}")
    outcomes = {now.timetable.outcome(a) for a in own}
    if outcomes == {None} and now.clock.start_date:
        raise InputError(f"{what} on {when} has not begun yet; choose 'A patient cannot come'")
    if outcomes == {"missed"}:
        raise InputError(f"it is on record already that {now.who(patient)} did not come to {what} on {when}")
    cause = f"{now.who(patient)} did not come to {what} on {when}"
    return Asked(cause, [changes.Miss(patient, now.date(day), service)], past_until=day + 1)


def all_missed(now: Current, visits: Sequence[tuple[str, int]]) -> Asked:
    """Ask to record some visits as missed. Each is a patient and a day."""
    own = [missed(now, *visit) for visit in visits]
    if len(own) == 1:
        return own[0]
    return Asked(
        f"{counted(len(own), 'visit')} did not take place",
        [change for each in own for change in each.changes],
        past_until=max(each.past_until for each in own),
    )


def came(now: Current, patient: str, day: int) -> Asked:
    """Ask to record that a patient came after all, to a visit that is on record as missed."""
    if all(now.timetable.outcome(a) != "missed" for a in now.appointments_of(patient) if a.day == day):
        raise InputError(f"{now.who(patient)} is not on record as having missed a visit on {now.clock.day(day)}")
    cause = f"{now.who(patient)} came on {now.clock.day(day)} after all"
    return Asked(cause, [changes.Attend(patient, now.date(day))])
