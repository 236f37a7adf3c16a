"""Dates whose year looks mistyped."""

from collections.abc import Iterator

from .._model.clock import Clock
from .._model.errors import Fault
from .._model.instance import TABLES, Instance

_YEAR = 365.25
_MOST_YEARS_BEFORE = {"enrolments": 60, "history": 15}
"""How old a date may be in the tables that are about the past, before it stands out."""
_MOST_YEARS_AWAY = 2


def doubtful_years(instance: Instance, since: int) -> Iterator[Fault]:
    """Dates that lie far from the plan. Those from day `since`, when the first plan began, up to now are no slips."""
    clock = Clock(instance.start_date)
    for table in TABLES:
        for field, near in ((column.field, column.far_end_of) for column in table.columns if column.kind == "day"):
            for row, record in enumerate(getattr(instance, table.field)):
                if (day := getattr(record, field)) is None:
                    continue
                if near:
                    cause = _years_apart(day, getattr(record, near))
                elif getattr(record, "last", day) < since:
                    cause = _too_early(day, since, instance.horizon, table.field)
                else:
                    cause = None if field == "end" else _too_late(day, instance.horizon)
                if cause:
                    yield Fault(table.field, row, field, f"{clock.date(day)} {cause}; is the year right?")


def _years_apart(day: int, other: int) -> str | None:
    days = abs(day - other)
    return f"makes a period of {days + 1:,} days" if _YEAR - 1 < days < 10 * _YEAR and (days + 1) % _YEAR < 32 else None


def _too_early(day: int, since: int, horizon: int, table: str) -> str | None:
    if since - day > _MOST_YEARS_BEFORE.get(table, _MOST_YEARS_AWAY) * _YEAR:
        return f"lies {(since - day) / _YEAR:.0f} years before the plan"
    if table not in _MOST_YEARS_BEFORE and _in_plan_another_year(day, horizon):
        return "lies before the first plan, and in another year would lie in this one"
    return None


def _too_late(day: int, horizon: int) -> str | None:
    if day - horizon > _MOST_YEARS_AWAY * _YEAR:
        return f"lies {(day - horizon) / _YEAR:.0f} years after the plan"
    if day > horizon and _in_plan_another_year(day, horizon):
        return "lies after the plan, and in another year would lie in it"
    return None


def _in_plan_another_year(day: int, horizon: int) -> bool:
    """A plan of many months has most days of the year, so that says nothing."""
    return horizon < _YEAR / 2 and (day - 0.25) % _YEAR < horizon + 0.5
