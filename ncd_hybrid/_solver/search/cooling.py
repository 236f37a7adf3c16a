"""One run of the kernel's annealer, from hot to cold."""

import time
from collections.abc import Iterator
from typing import NamedTuple

from .clock import WorkClock
from .kernel import COMPILED
from .kernel.annealing import Annealer

TIMED_RATE, UNTIMED_RATE = 50_000, 200_000
"""The usual moves in a second, on days whose agendas are kept up and on those that are judged by packing rows alone."""
SLOWDOWN = 1 if COMPILED else 50
"""How many times slower the moves are if the kernel is interpreted."""
_BATCH = 500 // SLOWDOWN
_FEWEST_BATCHES = 20
"""A short run makes its batches smaller, so that it still cools gradually."""
_NOTICED = 0.05
"""A run cools faster if it would otherwise pass its limit, but only once this share of the time to that has gone.

So a short run makes the same moves on a busy machine.
"""


class Cooling(NamedTuple):
    """A cooling schedule that lasts so many `seconds` of a `WorkClock`, but is over by `until` on the monotonic clock.

    A clock that counts work takes `rate` moves for a second.
    """

    hottest: float
    coldest: float
    seconds: float
    until: float
    rate: float = TIMED_RATE

    def run(self, annealer: Annealer, clock: WorkClock) -> Iterator[float]:
        """Yield the share that is done, after each batch of moves and whenever the annealer has a new best."""
        began, really_began, progress = clock.now(), time.monotonic(), 0.0
        batch = int(min(_BATCH, 1 + self.seconds * self.rate / SLOWDOWN / _FEWEST_BATCHES))
        while progress < 1:
            moves = annealer.run(batch, self.hottest * (self.coldest / self.hottest) ** progress)
            clock.spend(moves * SLOWDOWN / self.rate)
            late = (time.monotonic() - really_began) / max(1e-9, self.until - really_began)
            progress = max((clock.now() - began) / max(1e-9, self.seconds), late if late > _NOTICED else 0)
            yield progress
