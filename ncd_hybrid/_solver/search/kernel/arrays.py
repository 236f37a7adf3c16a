"""From lists and numpy's arrays to the kernel's."""

from array import array
from collections.abc import Iterable, Sized
from itertools import accumulate

import numpy as np
from numpy.typing import ArrayLike, NDArray

from .data import Ints

IntVector = NDArray[np.int64]


def ints(numbers: ArrayLike) -> Ints:
    return array("i", np.asarray(numbers, np.intc).tobytes())


def begins(lists: Iterable[Sized]) -> Ints:
    """Where each list begins when they lie end to end, and where the last ends."""
    return array("i", accumulate(map(len, lists), initial=0))


def spans(firsts: IntVector, counts: IntVector) -> IntVector:
    """The runs of consecutive numbers with these beginnings and lengths, end to end."""
    numbers: IntVector = np.repeat(firsts - (np.cumsum(counts) - counts), counts) + np.arange(counts.sum())
    return numbers


def grouped(keys: IntVector, values: IntVector, count: int) -> tuple[Ints, Ints]:
    """The values of each key below `count`, as their beginnings and the lists end to end."""
    return ints(np.append(0, np.cumsum(np.bincount(keys, minlength=count)))), ints(
        values[np.argsort(keys, kind="stable")]
    )


def distinct(numbers: IntVector) -> IntVector:
    """The different numbers, in order. Unless it is asked for counts, numpy first takes 50 ms to import `numpy.ma`."""
    return np.unique(numbers, return_counts=True)[0]
