"""Sets of days or times, held as the bits of an integer. The set {1, 3} is 0b1010."""

from collections.abc import Iterable, Iterator
from functools import lru_cache


def between(first: int, last: int) -> int:
    """The numbers from `first` to `last` that are not negative."""
    first = max(first, 0)
    return ((1 << last - first + 1) - 1) << first if last >= first else 0


def of(numbers: Iterable[int]) -> int:
    return sum(1 << number for number in numbers)


def lowest(bits: int) -> int:
    return (bits & -bits).bit_length() - 1


def runs(bits: int) -> Iterator[tuple[int, int]]:
    """The first and last number of each unbroken run in a set."""
    while bits:
        carried = bits + (bits & -bits)
        yield lowest(bits), lowest(carried) - 1
        bits &= carried


@lru_cache(maxsize=1 << 14)
def shifted(bits: int, least: int, most: int) -> int:
    """The set of all sums of a member and a number from `least` to `most`."""
    if most < least:
        return 0
    width, wanted = 1, most - least + 1
    while width < wanted:
        step = min(width, wanted - width)
        bits |= bits << step
        width += step
    return bits << least if least >= 0 else bits >> -least
