"""The time by which the search shares out its work."""

import time


class WorkClock:
    """A clock that tells the `real` time, or else counts the time that the work done so far usually takes.

    With the second kind, a seed repeats a run whatever the speed of the machine.
    """

    def __init__(self, real: bool) -> None:
        self.real = real
        self._spent = 0.0

    def now(self) -> float:
        return time.monotonic() if self.real else self._spent

    def spend(self, seconds: float) -> None:
        self._spent += seconds
