"""The interface for cut strategies and day backends of your own. docs/cuts.md is its reference."""

from cp_models.data import Day, Distance, Place, Resource, Shift, Task, Verdict, Window

from ._cuts.failure import Failure, Strategy
from ._cuts.strategy import cut_strategy
from ._days.backends import Backend, asp, cpsat
from ._problem.cuts import Cut, Load, OnDay, Patients

__all__ = [
    "Backend",
    "Cut",
    "Day",
    "Distance",
    "Failure",
    "Load",
    "OnDay",
    "Patients",
    "Place",
    "Resource",
    "Shift",
    "Strategy",
    "Task",
    "Verdict",
    "Window",
    "asp",
    "cpsat",
    "cut_strategy",
]
