"""What a planner asks for on a form, as changes to the clinic and in words. Days are numbered as in the plan."""

from .asked import Asked, AskedPatient
from .away import absence, all_missed, came, closure, missed
from .care import again, discharge, referral, request
from .operators import extra_shift, new_operator
from .packets import decision, move, pin, unpin
from .whole import catch_up, roll, search_on

__all__ = [
    "Asked",
    "AskedPatient",
    "absence",
    "again",
    "all_missed",
    "came",
    "catch_up",
    "closure",
    "decision",
    "discharge",
    "extra_shift",
    "missed",
    "move",
    "new_operator",
    "pin",
    "referral",
    "request",
    "roll",
    "search_on",
    "unpin",
]
