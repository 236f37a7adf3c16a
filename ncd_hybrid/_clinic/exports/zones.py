"""A time zone's rules, as a calendar file states them."""

import datetime
from collections.abc import Iterator
from functools import cache
from zoneinfo import ZoneInfo

from icalendar import Timezone, TimezoneDaylight, TimezoneStandard

from ..._model.clock import MINUTES_PER_DAY

_DAY = datetime.timedelta(days=1)


@cache
def zone_rules(name: str, first: datetime.date, last: datetime.date) -> Timezone:
    """The zone's changes of the clocks between two dates.

    Each change has a part of its own, since some clients read only the first of a list of dates. RFC 5545, 3.6.5, gives
    its onset on the clock as it ran before the change. icalendar would give the time after.
    """
    zone = ZoneInfo(name) if name != "UTC" else datetime.UTC
    began = datetime.datetime.combine(first, datetime.time(), datetime.UTC)
    rules = Timezone()
    rules.add("tzid", name)
    before = _offset(began, zone)
    for onset in (began, *_changes(began, (last - first).days, zone)):
        local = onset.astimezone(zone)
        part = TimezoneDaylight() if local.dst() else TimezoneStandard()
        part.add("dtstart", (onset + before).replace(tzinfo=None))
        part.add("tzoffsetfrom", before)
        part.add("tzoffsetto", before := _offset(onset, zone))
        part.add("tzname", local.tzname())
        rules.add_component(part)
    return rules


def _offset(moment: datetime.datetime, zone: datetime.tzinfo) -> datetime.timedelta:
    return moment.astimezone(zone).utcoffset() or datetime.timedelta()


def _changes(began: datetime.datetime, days: int, zone: datetime.tzinfo) -> Iterator[datetime.datetime]:
    for day in (began + number * _DAY for number in range(days)):
        if (after := _offset(day + _DAY, zone)) != _offset(day, zone):
            minutes = (day + datetime.timedelta(minutes=n) for n in range(MINUTES_PER_DAY + 1))
            yield next(minute for minute in minutes if _offset(minute, zone) == after)
