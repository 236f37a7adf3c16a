"""Everything that a worker can tell its supervisor."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

from cp_models.data import Day

from ..._model.errors import Error
from ..days.saved import SavedVerdict
from ..problem.cuts import Cut
from ..problem.incumbent import News
from ..problem.levels import Cost
from ..problem.price_cuts import PriceCut
from ..problem.problem import Schedule

PHASES = ("grounding", "master", "prover", "days", "cuts", "repair", "search")


@dataclass(frozen=True)
class Revised:
    """Other packets and agendas for some days of the incumbent. They are taken if the whole then costs no more."""

    days: range
    schedule: Schedule


@dataclass(frozen=True)
class RoundEnded:
    cost: Cost
    source: str
    failed_days: int
    unknown_days: int


@dataclass(frozen=True)
class CutLearned:
    """A new cut. `size` is the number of the failed day's packets that it takes to break it."""

    cut: Cut
    day: int
    size: int
    seconds: float
    detail: Mapping[str, Any]


@dataclass(frozen=True)
class PriceCutLearned:
    """A price cut that has raised its level's bound by `gain`. It is `for_master` unless the master implies it."""

    cut: PriceCut
    gain: float
    seconds: float
    for_master: bool


@dataclass(frozen=True)
class Detail:
    """An event of the detailed trace, which belongs to the round that ended last."""

    event: str
    fields: Mapping[str, Any]


@dataclass(frozen=True)
class DayAnswered:
    """A day that was asked about and its verdict, for `--save-days`."""

    day: Day
    answer: SavedVerdict


@dataclass(frozen=True)
class PhaseBegan:
    """The worker's time counts towards this phase from now on, or towards none."""

    phase: str | None


@dataclass(frozen=True)
class Warned:
    text: str


@dataclass(frozen=True)
class Finished:
    pass


@dataclass(frozen=True)
class Failed:
    """An error that ends the whole solve."""

    error: Error


@dataclass(frozen=True)
class Crashed:
    """An unexpected fault, which ends this worker alone."""

    cause: str


Report = RoundEnded | CutLearned | PriceCutLearned | Detail | DayAnswered | PhaseBegan | Warned
Message = News | Report | Revised | Finished | Failed | Crashed
