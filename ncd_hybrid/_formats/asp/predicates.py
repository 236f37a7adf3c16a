"""The predicates of format version 2. Each states the rows of one table, with its columns as arguments."""

from ..tables import TABLES

_NAMES = {
    "steps": "step",
    "enrolments": "enrolment",
    "weekly_shifts": "weekly_shift",
    "closures": "closure",
    "absences": "absence",
    "providers": "provider",
    "service_hours": "service_hours",
    "availabilities": "availability",
    "orders": "order",
    "walks": "walk",
    "equipment": "equipment",
    "prerequisites": "prerequisite",
    "history": "history",
    "missed": "missed",
}
TABLE_OF = {_NAMES[table.field]: table for table in TABLES if table.field in _NAMES}
"""Optional arguments at the end may be left out, and () stands for one that is skipped. A list is a tuple."""
