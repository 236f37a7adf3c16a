"""Finding the parts of something that do not interact."""

from collections.abc import Iterable
from itertools import chain
from typing import TypeVar

T = TypeVar("T", int, str)


def connected(links: Iterable[Iterable[T]]) -> list[set[T]]:
    """The classes of things that the links tie together, in the order of their least members."""
    part_of: dict[T, set[T]] = {}
    for link in links:
        joined: set[T] | None = None
        for item in link:
            part = part_of.get(item) or part_of.setdefault(item, {item})
            if joined is not None and part is not joined:
                small, part = sorted((joined, part), key=len)
                part |= small
                part_of.update(dict.fromkeys(small, part))
            joined = part
    return sorted({id(part): part for part in part_of.values()}.values(), key=min)


def sections(units: Iterable[T], sharing: Iterable[Iterable[T]]) -> dict[T, int]:
    """A number for the section of each care unit. Units that are `sharing` a resource lie in the same section."""
    links = chain(sharing, ([unit] for unit in units))
    return {unit: number for number, part in enumerate(connected(links)) for unit in part}
