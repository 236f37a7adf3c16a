"""Days and slots in the words of the instance: dates and clock times where it has a calendar."""

import calendar
import datetime
from dataclasses import dataclass
from functools import lru_cache

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MINUTES_PER_DAY = 24 * 60

_remembered = lru_cache(maxsize=16_384)
"""A cache for the date arithmetic, since a clinic's thousands of appointments fall on a few hundred days."""


@dataclass(frozen=True)
class Clock:
    """Turns days and slots into dates and clock times, and back. Without a `start_date` they stay numbers."""

    start_date: datetime.date | None

    def date(self, day: int) -> datetime.date:
        assert self.start_date
        return _date(self.start_date, day)

    def number(self, date: datetime.date) -> int:
        assert self.start_date
        return (date - self.start_date).days + 1

    def weekday(self, day: int) -> int:
        """The day's weekday, where 0 is Monday. Without a calendar, day 1 is a Monday."""
        return ((self.start_date.weekday() if self.start_date else 0) + day - 1) % 7

    def months_after(self, day: int, months: int) -> int:
        """The same day of a later month, or that month's last day."""
        assert self.start_date
        return _months_after(self.start_date, day, months)

    def day(self, day: int) -> str:
        if not self.start_date or abs(day) > 100_000:
            return f"day {day}"
        return _in_words(self.date(day))

    def days(self, first: int, last: int) -> str:
        return self.day(first) if first == last else f"{self.day(first)} to {self.day(last)}"

    def time(self, slot: int) -> str:
        return f"{slot // 60:02}:{slot % 60:02}" if self.start_date else str(slot)

    def span(self, start: int, end: int) -> str:
        return f"{'' if self.start_date else 'slots '}{self.time(start)}-{self.time(end)}"

    def length(self, slots: int) -> str:
        return f"{slots} {'min' if self.start_date else 'slots'}"


@_remembered
def _date(start_date: datetime.date, day: int) -> datetime.date:
    return start_date + datetime.timedelta(days=day - 1)


@_remembered
def _months_after(start_date: datetime.date, day: int, months: int) -> int:
    date = _date(start_date, day)
    year, month = divmod(12 * date.year + date.month - 1 + months, 12)
    later = datetime.date(year, month + 1, min(date.day, calendar.monthrange(year, month + 1)[1]))
    return day + (later - date).days


@_remembered
def _in_words(date: datetime.date) -> str:
    return f"{WEEKDAYS[date.weekday()][:3]} {date.isoformat()}"
