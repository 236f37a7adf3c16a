"""Adaptive choice among the large neighbourhoods: which is tried next, and how large it is."""

from collections import Counter
from collections.abc import Sequence
from random import Random
from typing import NamedTuple

from .neighbourhoods import CARE_UNIT, KINDS

_LEAST_SIZE = 40.0
_BREADTHS = (0, 0, 0.2, 0.2, 1)


class Recipe(NamedTuple):
    """A kind of neighbourhood, the effort on its dates, its first size, and whether the solver chooses loads too."""

    kind: int
    effort: float
    size: float
    loads: bool


LIGHT = tuple(Recipe(kind, 0.15, 400, loads=False) for kind in KINDS)
THOROUGH = (*(Recipe(kind, 0.3, 600, loads=True) for kind in KINDS), Recipe(CARE_UNIT, 0.5, 4000, loads=True))


class Portfolio:
    """Chooses recipes by what they have gained for their effort. A size grows for as long as it is solved."""

    def __init__(self, most_size: int, random: Random) -> None:
        self._most_size = most_size
        self._random = random
        self._sizes: dict[tuple[Recipe, float], float] = {}
        self._gains: Counter[Recipe] = Counter()
        self._tries: Counter[Recipe] = Counter()

    def choose(self, recipes: Sequence[Recipe], guided: bool) -> tuple[Recipe, float, float]:
        """A recipe, the chance that it offers a packet a day that the guide does not use, and its size."""
        recipes = [recipe for recipe in recipes if recipe.size <= max(self._most_size, THOROUGH[0].size)]
        (recipe,) = self._random.choices(recipes, list(map(self._promise, recipes)))
        breadth = (0 if recipe is THOROUGH[-1] else self._random.choice(_BREADTHS)) if guided else 1
        return recipe, breadth, self._sizes.setdefault((recipe, breadth), recipe.size)

    def _promise(self, recipe: Recipe) -> float:
        """The largest recipe is tried early: it soon shows whether it suits the problem, and then none is quicker."""
        hope = 12 / (1 + self._tries[recipe]) if recipe is THOROUGH[-1] else 1
        return (hope + self._gains[recipe]) / (0.5 + self._tries[recipe] * recipe.effort)

    def record(self, recipe: Recipe, breadth: float, finished: bool, gained: bool) -> None:
        size = self._sizes[recipe, breadth] * (1.15 if finished else 0.8)
        self._sizes[recipe, breadth] = min(max(size, _LEAST_SIZE), self._most_size)
        self._gains[recipe] += gained
        self._tries[recipe] += 1
