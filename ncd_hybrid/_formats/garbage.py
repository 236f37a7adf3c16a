"""Python's cycle collector looks at every object again and again while a large instance is being built."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_RARELY = 500_000


def collect_rarely() -> None:
    """For a process of our own."""
    gc.set_threshold(_RARELY)


@contextmanager
def rarely_collected() -> Iterator[None]:
    """For a process that may be someone else's. Of several threads, the first in sets it back."""
    before = gc.get_threshold()
    if not 0 < before[0] < _RARELY:
        yield
        return
    collect_rarely()
    try:
        yield
    finally:
        gc.set_threshold(*before)
