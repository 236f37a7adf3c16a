"""Days and slots in the words of the instance: dates and clock times where it has a calendar."""

import calendar
import datetime
from dataclasses import dataclass

WEEKDAYS = ("Monday", "Tuesday", "Wednesday", "Thursday", "Friday", "Saturday", "Sunday")
MINUTES_PER_DAY = 24 * 60


@dataclass(frozen=True)
class Clock:
    start_date: datetime.date | None

    def date(self, day: int) -> datetime.date:
        assert self.start_date
        return self.start_date + datetime.timedelta(days=day - 1)

    def number(self, date: datetime.date) -> int:
        assert self.start_date
        return (date - self.start_date).days + 1

    def weekday(self, day: int) -> int:
        """0 is Monday. Without a calendar, day 1 is a Monday."""
        return ((self.start_date.weekday() if self.start_date else 0) + day - 1) % 7

    def months_after(self, day: int, months: int) -> int:
        """The same day of a later month, or that month's last day."""
        date = self.date(day)
        year, month = divmod(12 * date.year + date.month - 1 + months, 12)
        return self.number(datetime.date(year, month + 1, min(date.day, calendar.monthrange(year, month + 1)[1])))

    def day(self, day: int) -> str:
        if not self.start_date or abs(day) > 100_000:
            return f"day {day}"
        date = self.date(day)
        return f"{WEEKDAYS[date.weekday()][:3]} {date.isoformat()}"

    def days(self, first: int, last: int) -> str:
        return self.day(first) if first == last else f"{self.day(first)} to {self.day(last)}"

    def time(self, slot: int) -> str:
        return f"{slot // 60:02}:{slot % 60:02}" if self.start_date else str(slot)

    def span(self, start: int, end: int) -> str:
        return f"{'' if self.start_date else 'slots '}{self.time(start)}-{self.time(end)}"

    def length(self, slots: int) -> str:
        return f"{slots} {'min' if self.start_date else 'slots'}"
