"""Everything that a worker can tell its supervisor."""

from dataclasses import dataclass

from .._instance.errors import Error
from .._problem.cuts import Cut
from .._problem.incumbent import News
from .._problem.problem import Agenda, Cost, Schedule

PHASES = ("grounding", "master", "prover", "days", "cuts", "repair", "search")


@dataclass(frozen=True)
class Answered:
    """A method's own answer, which replaces the incumbent even if it is no better."""

    schedule: Schedule
    source: str


@dataclass(frozen=True)
class Retimed:
    """Another agenda for one day of the incumbent, with the same tasks."""

    day: int
    agenda: Agenda


@dataclass(frozen=True)
class RoundEnded:
    cost: Cost
    source: str
    failed_days: int
    unknown_days: int


@dataclass(frozen=True)
class CutLearned:
    """`size` is the number of the failed day's packets that it takes to break the cut."""

    cut: Cut
    day: int
    size: int
    seconds: float


@dataclass(frozen=True)
class PhaseBegan:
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
    """The end of this worker alone."""

    cause: str


Report = Answered | RoundEnded | CutLearned | PhaseBegan | Warned
Message = News | Report | Retimed | Finished | Failed | Crashed
