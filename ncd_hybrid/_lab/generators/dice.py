"""Random numbers that stay the same from one release to the next."""

from collections.abc import Sequence


class Dice:
    """A seeded source of random numbers.

    It uses RandomState, whose streams NumPy keeps fixed between its releases. It does not promise that for Generator.
    """

    def __init__(self, *seed: int) -> None:
        from numpy.random import RandomState

        self._random = RandomState(seed)

    def between(self, least: int, most: int) -> int:
        return int(self._random.randint(least, most + 1))

    def chance(self, percent: int) -> bool:
        return self.between(1, 100) <= percent

    def weighted(self, weights: Sequence[float]) -> int:
        """A number from 1 to the number of weights, each as likely as its weight says."""
        return 1 + int(self._random.choice(len(weights), p=[weight / sum(weights) for weight in weights]))

    def distinct(self, how_many: int, below: int) -> list[int]:
        return sorted(map(int, self._random.choice(below, min(how_many, below), replace=False)))
