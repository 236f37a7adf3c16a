"""Where the past ends for a replan."""

import datetime
from zoneinfo import ZoneInfo

from ..._model.clock import Clock
from ..._model.errors import InputError
from ..._model.instance import Instance
from ..._model.result import Result


def days_rolled(instance: Instance, kept: Result) -> int:
    old, new = kept.start_date, instance.start_date
    if old is None:
        return 0
    if new is None or new < old:
        raise InputError(
            f"--keep: the earlier plan starts on {old} and this one on {new or 'no date'}; "
            "the start date may stay or move forward"
        )
    return (new - old).days


def end_of_past(kept: Result, roll: int) -> tuple[int, int]:
    """The earlier plan's first open day and time, in today's days."""
    return (kept.replanned_from or 1) - roll, kept.replanned_time or 0


def first_open_moment(instance: Instance, kept: Result, start: int | datetime.date | None) -> tuple[int, int]:
    """The first day and time that a replan may change.

    Unless `start` says, what was past for the earlier plan stays past.
    """
    clock, horizon, roll = Clock(instance.start_date), instance.horizon, days_rolled(instance, kept)
    earlier = end_of_past(kept, roll)
    if start is None:
        return min((horizon + 1, 0), max((1, 0), earlier))
    time = None
    if isinstance(start, datetime.date):
        if not clock.start_date:
            raise InputError(f"--from is {start}, but the instance has no calendar; give a day's number")
        if isinstance(start, datetime.datetime):
            start, time = _date_and_time(start, instance.time_zone)
        start = clock.number(start)
    if (start, time or 0) > (horizon + 1, 0):
        raise InputError(f"--from is {clock.day(start)}, but the plan ends on {clock.day(horizon)}")
    if start < 1 and roll:
        raise InputError(
            f"--from is {clock.day(start)}, but every day before the new start date, {clock.day(1)}, counts as "
            "past; move the start date no further than today"
        )
    if time is None and start == earlier[0]:
        return earlier
    return max((1, 0), (start, time or 0))


def _date_and_time(moment: datetime.datetime, zone: str | None) -> tuple[datetime.date, int]:
    """A moment as a date and a time on the clinic's clock, rounded up to a minute."""
    if moment.tzinfo:
        if zone is None:
            raise InputError(f"--from is {moment}, but the instance has no time zone; give the clinic's local time")
        moment = moment.astimezone(ZoneInfo(zone))
    if moment.second or moment.microsecond:
        moment += datetime.timedelta(minutes=1)
    return moment.date(), 60 * moment.hour + moment.minute
