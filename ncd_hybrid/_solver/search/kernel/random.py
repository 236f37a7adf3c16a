"""Random numbers that are the same whether the kernel is compiled or interpreted."""


class Random:
    """Marsaglia's multiply-with-carry generator. Its state never leaves 63 bits."""

    def __init__(self, seed: int) -> None:
        self._state = 1 + seed
        for _ in range(8):
            self.fraction()

    def fraction(self) -> float:
        """A random number from 0 up to 1."""
        carry = self._state >> 32
        self._state = 2083801278 * (self._state - (carry << 32)) + carry
        return (self._state - (self._state >> 32 << 32)) / 4294967296.0

    def below(self, limit: int) -> int:
        return int(self.fraction() * limit)

    def between(self, begin: int, end: int) -> int:
        """A random whole number from `begin` up to, but without, `end`."""
        return begin + self.below(end - begin)

    def chance(self, probability: float) -> bool:
        return self.fraction() < probability
