"""Closing the days on which a packet cannot be in any schedule."""

from collections.abc import Callable, Iterable, Iterator

from ..._checking.proofs.dates import DateRules
from ..._model.proof import Closed
from .trials import Trials


def close_days(dates: DateRules, trials: Trials) -> Iterator[Closed]:
    """The days that each packet can be shown not to have.

    The cheap reasons come first, so that fewer days are searched.
    """

    def close(reason: str, days_of: Callable[[int], Iterable[int]]) -> Iterator[Closed]:
        for k in dates.packets:
            trials.check_time()
            if days := tuple(sorted(days_of(k))):
                dates.open[k].difference_update(days)
                yield Closed(k, reason, days)

    def close_for_needs() -> Iterator[Closed]:
        """Close days on which a need cannot be met. That may leave another need unmet, so it repeats until none is."""
        any_closed = True
        while any_closed:
            any_closed = False
            for closed in close("need", lambda k: [day for day in dates.open[k] if dates.lacks_offers(k, day)]):
                any_closed = True
                yield closed

    yield from close("clash", dates.clashing_days)
    yield from close_for_needs()
    yield from close("no fit", lambda k: [day for day in dates.open[k] if trials.fits_no_more(day, [k], 0)])
    yield from close_for_needs()
