"""Times that are typed beside a row's dates, put into the row's own columns for times."""

from collections.abc import Mapping
from typing import Any

TIME_OF = {
    ("pins", "day"): "start",
    ("dated_shifts", "day"): "start",
    **{(table, "first"): "start" for table in ("closures", "absences")},
    **{(table, "last"): "end" for table in ("closures", "absences")},
}
"""For a (table, date column), the column that a time beside the date belongs in."""


def with_times(values: dict[str, Any], beside: Mapping[str, int]) -> list[dict[str, Any]]:
    """The rows for a period with times beside its dates.

    It is unbroken from one day to a later one, which takes up to three.
    """
    first, last = values.get("first"), values.get("last")
    if not beside or first is None or last is None or first >= last or values.keys() >= beside.keys():
        return [values | dict(beside)]
    if values.keys() & {"start", "end"}:
        raise ValueError("hours are given both beside the dates and in 'From' or 'To'; keep one of the two")
    return [
        values | {"last": first, "start": beside.get("start")},
        *([values | {"first": first + 1, "last": last - 1}] if last - first > 1 else []),
        values | {"first": last, "end": beside.get("end")},
    ]
