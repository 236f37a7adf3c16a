"""The ways to take a step of the search: which is tried next, and with how large a neighbourhood."""

from collections import Counter
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from .neighbourhoods import CARE_UNIT, KINDS

_LEAST_SIZE = 40.0
_BREADTHS = (0, 0, 0.2, 0.2, 1)


class Way(NamedTuple):
    """A kind of neighbourhood, the effort on its dates, its first size, and whether the solver chooses loads too."""

    kind: int
    effort: float
    size: float
    loads: bool


LIGHT = tuple(Way(kind, 0.15, 400, loads=False) for kind in KINDS)
THOROUGH = (*(Way(kind, 0.3, 600, loads=True) for kind in KINDS), Way(CARE_UNIT, 0.5, 4000, loads=True))


class Ways:
    """A way is the likelier the more it has gained for its effort. Its size grows for as long as it is solved."""

    def __init__(self, most_size: int, random: Random) -> None:
        self._most_size = most_size
        self._random = random
        self._sizes: dict[tuple[Way, float], float] = {}
        self._gains: Counter[Way] = Counter()
        self._tries: Counter[Way] = Counter()

    def choose(self, ways: Sequence[Way], guided: bool) -> tuple[Way, float, float]:
        """A way, the chance that it offers a packet a day that the guide does not use, and its size."""
        ways = [way for way in ways if way.size <= max(self._most_size, THOROUGH[0].size)]
        (way,) = self._random.choices(ways, list(map(self._promise, ways)))
        breadth = (0 if way is THOROUGH[-1] else self._random.choice(_BREADTHS)) if guided else 1
        return way, breadth, self._sizes.setdefault((way, breadth), way.size)

    def _promise(self, way: Way) -> float:
        """The largest way is tried early: it soon shows whether it suits the problem, and then nothing is quicker."""
        hope = 12 / (1 + self._tries[way]) if way is THOROUGH[-1] else 1
        return (hope + self._gains[way]) / (0.5 + self._tries[way] * way.effort)

    def record(self, way: Way, breadth: float, finished: bool, gained: bool) -> None:
        size = self._sizes[way, breadth] * (1.15 if finished else 0.8)
        self._sizes[way, breadth] = min(max(size, _LEAST_SIZE), self._most_size)
        self._gains[way] += gained
        self._tries[way] += 1
