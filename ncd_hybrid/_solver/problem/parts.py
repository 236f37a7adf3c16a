"""Finding the parts of something that do not interact."""

from collections.abc import Iterable


def connected(links: Iterable[Iterable[int]]) -> list[set[int]]:
    """The classes of numbers that the links tie together, in the order of their least members."""
    part_of: dict[int, set[int]] = {}
    for link in links:
        joined: set[int] | None = None
        for item in link:
            part = part_of.get(item) or part_of.setdefault(item, {item})
            if joined is not None and part is not joined:
                small, part = sorted((joined, part), key=len)
                part |= small
                part_of.update(dict.fromkeys(small, part))
            joined = part
    return sorted({id(part): part for part in part_of.values()}.values(), key=min)
