"""The time by which the search shares out its work."""

import time


class WorkClock:
    """Tells the time by which the search shares out its work.

    That is the real time, or where a seed must repeat a run, the time that the work done so far usually takes.
    """

    def __init__(self, real: bool) -> None:
        self.real = real
        self._spent = 0.0

    def now(self) -> float:
        return time.monotonic() if self.real else self._spent

    def spend(self, seconds: float) -> None:
        self._spent += seconds
