"""The checker's own search, asked in advance whether it would accept a claim."""

import sys
from collections.abc import Sequence

from ..._checking.proofs.check import check_level
from ..._checking.proofs.dates import DateRules
from ..._checking.proofs.days import DaySearch
from ..._checking.proofs.refusal import MOST_STEPS, Steps, TooLongError
from ..._checking.proofs.rows import Inequalities, Inequality
from ..._model.proof import Refutation
from ..workers.deadline import Deadline

_CORE_STEPS = 20_000_000
"""The most steps that the checker may take to confirm a core."""


class StuckError(Exception):
    """The proof can be taken no further. The message says why."""


class Trials:
    """Asks the checker's search about claims, under a deadline, so that no proof is written that it would refuse."""

    def __init__(self, dates: DateRules, deadline: Deadline) -> None:
        self.dates, self.deadline, self.steps = dates, deadline, Steps(sys.maxsize)
        self.days = DaySearch(dates, self.steps)
        self._rows = Inequalities(dates, self.days, self.steps, {})

    def check_time(self) -> None:
        if not self.deadline.ahead():
            interrupted = self.deadline.cause == "interrupt"
            raise StuckError("it was interrupted" if interrupted else "the time limit was reached")

    def is_short(self, level: Refutation, supposed: dict[int, Inequality]) -> bool:
        """Can a checker that starts afresh follow the level in half of the steps that a whole proof may take?"""
        steps = Steps(MOST_STEPS // 2)
        try:
            check_level(Inequalities(self.dates, DaySearch(self.dates, steps), steps, supposed), level, steps)
        except TooLongError:
            return False
        return True

    def fits_no_more(self, day: int, packets: Sequence[int], most: int, steps: int = _CORE_STEPS) -> bool:
        """True only if the checker finds, within so many steps, that no more than `most` of the packets fit."""
        self.steps.most = self.steps.taken + steps
        try:
            return not self._rows.more_fit(day, packets, most)
        except TooLongError:
            return False
        finally:
            self.steps.most = sys.maxsize
