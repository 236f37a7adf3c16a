"""Stretches of one day, each from a start up to an end."""

from collections.abc import Iterable, Iterator

Span = tuple[int, int]


def uncovered(start: int, end: int, spans: Iterable[Span]) -> Iterator[Span]:
    """The parts from `start` to `end` that lie in none of the spans."""
    for first, last in sorted(spans):
        if start < min(first, end):
            yield start, min(first, end)
        start = max(start, last)
    if start < end:
        yield start, end
