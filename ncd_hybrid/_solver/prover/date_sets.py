"""The sets of days over which an integer program states the rules between days."""

from collections.abc import Hashable, Iterator, Mapping
from typing import TypeVar

Offer = TypeVar("Offer", bound=Hashable)


def clashing_days(mine: list[int], theirs: list[int], clash: range) -> Iterator[tuple[list[int], tuple[int, ...]]]:
    """A run of one packet's days, and the other's days that clash with all of it, hold one of the two at most."""
    for others in dict.fromkeys(
        tuple(day for day in theirs if run[-1] + clash[0] <= day <= run[0] + clash[-1]) for run in _runs(mine)
    ):
        if others:
            yield [day for day in mine if others[-1] - clash[-1] <= day <= others[0] - clash[0]], others


def needing_days(offers: Mapping[int, frozenset[Offer]]) -> Iterator[tuple[list[int], frozenset[Offer]]]:
    """A packet that falls anywhere in a run of days needs one of the offers that some day of the run would accept.

    Each run comes with those offers, and takes in the other days that have no further ones.
    """
    for union in dict.fromkeys(frozenset().union(*map(offers.__getitem__, run)) for run in _runs(list(offers))):
        yield [day for day, own in offers.items() if own <= union], union


def _runs(days: list[int]) -> Iterator[list[int]]:
    """Each single day, and the runs that start at the first day or end at the last. Other runs barely add to these."""
    for index, day in enumerate(days):
        yield from ([day], days[: index + 1], days[index:])
