"""Strong linear rows for the rules between days.

Each row sums a packet over a run of days, and not over one day alone.
"""

from collections.abc import Hashable, Iterator, Mapping
from typing import TypeVar

Offer = TypeVar("Offer", bound=Hashable)


def clashing_days(mine: list[int], theirs: list[int], clash: range) -> Iterator[tuple[list[int], tuple[int, ...]]]:
    """Pairs of (days of one packet, days of another) that all clash. At most one of the two can lie in its set."""
    for others in dict.fromkeys(
        tuple(day for day in theirs if run[-1] + clash[0] <= day <= run[0] + clash[-1]) for run in _runs(mine)
    ):
        if others:
            yield [day for day in mine if others[-1] - clash[-1] <= day <= others[0] - clash[0]], others


def needing_days(offers: Mapping[int, frozenset[Offer]]) -> Iterator[tuple[list[int], frozenset[Offer]]]:
    """Pairs of (days of a packet, offers), such that on any of those days the packet needs one of those offers.

    `offers` has, for each day, the choices of other packets that would meet the need.
    """
    for union in dict.fromkeys(frozenset().union(*map(offers.__getitem__, run)) for run in _runs(list(offers))):
        yield [day for day, own in offers.items() if own <= union], union


def _runs(days: list[int]) -> Iterator[list[int]]:
    """The runs of days that get a row: each single day, and those that start at the first day or end at the last.

    Other runs barely add to these.
    """
    for index, day in enumerate(days):
        yield from ([day], days[: index + 1], days[index:])
