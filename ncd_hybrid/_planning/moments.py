"""What the real clock means for a plan. One that lies wholly ahead, or behind, is not moved on by it."""

import datetime
from collections.abc import Iterable
from zoneinfo import ZoneInfo

from .._exports.wording import sides
from .._instance.clock import Clock
from .._instance.instance import Instance
from .._instance.result import Change, Result
from .._replanning.first_moment import first_open_moment
from .._replanning.reopening import Moment

Start = int | datetime.date | None
"""As `--from` has it."""

_WEEK = 7


def real_time() -> datetime.datetime:
    return datetime.datetime.now(datetime.UTC)


def local(instance: Instance, time: datetime.datetime) -> datetime.datetime:
    """On the clinic's clock, or without a time zone on the machine's."""
    return time.astimezone(ZoneInfo(instance.time_zone) if instance.time_zone else None).replace(tzinfo=None)


def moment_of(instance: Instance, time: datetime.datetime) -> Moment:
    time = local(instance, time)
    return Clock(instance.start_date).number(time.date()), 60 * time.hour + time.minute


def today(instance: Instance) -> int | None:
    """The day's number, even if it lies outside the plan."""
    return moment_of(instance, real_time())[0] if instance.start_date else None


def is_running(instance: Instance) -> bool:
    return 1 <= (today(instance) or 0) <= instance.horizon


def as_start(instance: Instance, moment: Moment) -> Start:
    day, time = moment
    if not time:
        return day
    return datetime.datetime.combine(Clock(instance.start_date).date(day), datetime.time()) + datetime.timedelta(
        minutes=time
    )


def usual_start(instance: Instance, kept: Result) -> Moment:
    """Of a replan: now, unless the kept plan's past ends later."""
    earliest = first_open_moment(instance, kept, None)
    return max(earliest, moment_of(instance, real_time())) if is_running(instance) else earliest


def next_start(instance: Instance, result: Result) -> int:
    """The day to roll on to: today, or a week on if the plan does not start before today."""
    day = today(instance) or 0
    return day if day > 1 else max(1 + _WEEK, result.replanned_from or 1)


def overtaken(instance: Instance, changes: Iterable[Change], since: datetime.datetime) -> list[Change]:
    """The changes whose old or new appointment has begun since that time."""
    if not instance.start_date:
        return []
    then, now = moment_of(instance, since), moment_of(instance, real_time())
    return [change for change in changes if any(then <= (a.day, a.start) < now for a in sides(change))]
