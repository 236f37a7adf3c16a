"""The interface for cut strategies and day backends of your own. docs/cuts.md is its reference."""

from cp_models.data import Day, Distance, Place, Resource, Shift, Task, Verdict, Window

from ._solver.cuts.failure import Failure, Finder, Strategy
from ._solver.cuts.strategy import cut_strategy
from ._solver.days.backends import Backend, asp, cpsat
from ._solver.problem.cuts import Cut, Load, OnDay, Patients
from ._solver.problem.price_cuts import Block, PriceCut
from ._solver.prover.price_strategies import PriceStrategy, price_strategy
from ._solver.prover.pricing import Pricing

__all__ = [
    "Backend",
    "Block",
    "Cut",
    "Day",
    "Distance",
    "Failure",
    "Finder",
    "Load",
    "OnDay",
    "Patients",
    "Place",
    "PriceCut",
    "PriceStrategy",
    "Pricing",
    "Resource",
    "Shift",
    "Strategy",
    "Task",
    "Verdict",
    "Window",
    "asp",
    "cpsat",
    "cut_strategy",
    "price_strategy",
]
