"""The changes that a planner can make to the clinic as stated. Each is kept as what was asked for.

A change can be applied to any state of the clinic, so the clinic without one of them is the others applied again.
Its names are those that held when it was made. Its days are dates.
"""

from .away import Attend, Close, Excuse, Miss
from .change import ClinicChange, applied
from .operators import AddShift, Employ, Qualify
from .packets import Decide, Fix, Release
from .patients import Admit, Amend, Discharge, Refer, Request, Shorten
from .whole import Rewrite, Roll, Set

__all__ = [
    "KINDS",
    "AddShift",
    "Admit",
    "Amend",
    "Attend",
    "ClinicChange",
    "Close",
    "Decide",
    "Discharge",
    "Employ",
    "Excuse",
    "Fix",
    "Miss",
    "Qualify",
    "Refer",
    "Release",
    "Request",
    "Rewrite",
    "Roll",
    "Set",
    "Shorten",
    "applied",
]

KINDS: dict[str, type[ClinicChange]] = {
    kind.__name__.lower(): kind
    for kind in (
        *(Close, Excuse, Miss, Attend, Admit, Amend, Refer, Request, Discharge, Shorten, Decide, Fix, Release),
        *(AddShift, Employ, Qualify, Roll, Set, Rewrite),
    )
}
"""Each kind of change, by the name that the store has for it."""
