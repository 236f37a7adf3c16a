"""The interface for cut strategies and day backends of your own. docs/cuts.md is its reference."""

from cp_models.data import Day, Place, Shift, Task, Verdict

from ._cuts.failure import Failure, Strategy
from ._cuts.strategy import cut_strategy
from ._days.backends import Backend, asp, cpsat
from ._problem.cuts import Cut, Load, OnDay, Patients

__all__ = [
    "Backend",
    "Cut",
    "Day",
    "Failure",
    "Load",
    "OnDay",
    "Patients",
    "Place",
    "Shift",
    "Strategy",
    "Task",
    "Verdict",
    "asp",
    "cpsat",
    "cut_strategy",
]
