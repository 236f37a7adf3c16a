"""The page's one clock, and the record's way to say when: by dates, which stay true when a plan rolls on."""

import datetime
from typing import NamedTuple
from zoneinfo import ZoneInfo

from ..._model.clock import Clock
from ..._model.instance import Instance
from ..._model.result import Result

_WITHOUT_CALENDAR = datetime.date(2001, 1, 1)
"""The date that stands for day 1 of a clinic that has no calendar. It is a Monday, as that day is."""


class Moment(NamedTuple):
    """A date, and a minute of that day."""

    date: datetime.date
    time: int = 0


BEGINNING = Moment(datetime.date.min)


def dates_of(instance: Instance) -> Clock:
    """The clock that turns the instance's days into the record's dates, and back."""
    return Clock(instance.start_date or _WITHOUT_CALENDAR)


def first_open(instance: Instance, result: Result) -> Moment:
    """The moment before which the result could book nothing."""
    return Moment(dates_of(instance).date(result.replanned_from or 1), result.replanned_time or 0)


class WallClock:
    """The real time, or a clock that runs on from a time to practise at. That is the clinic's own, and has no zone."""

    def __init__(self, practice: datetime.datetime | None = None) -> None:
        self._practice, self._set = practice, datetime.datetime.now(datetime.UTC)

    @property
    def is_practice(self) -> bool:
        return self._practice is not None

    def time(self) -> datetime.datetime:
        real = datetime.datetime.now(datetime.UTC)
        return real if self._practice is None else self._practice + (real - self._set)


def local(time: datetime.datetime, zone: str | None) -> datetime.datetime:
    """A time on the clinic's clock, or without a time zone on the machine's."""
    return time.astimezone(ZoneInfo(zone) if zone else None).replace(tzinfo=None) if time.tzinfo else time


def moment_of(time: datetime.datetime, zone: str | None) -> Moment:
    """The first whole minute that has not begun at this time."""
    time = local(time, zone)
    return Moment(time.date(), 60 * time.hour + time.minute + bool(time.second or time.microsecond))
