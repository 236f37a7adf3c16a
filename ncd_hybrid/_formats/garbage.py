"""Making Python's cycle collector run rarely.

It would look at every object again and again while a large instance is built.
"""

import gc
from collections.abc import Iterator
from contextlib import contextmanager

_RARELY = 500_000


def collect_rarely(lasting: bool = True) -> None:
    """Turn the collector down for good, in a process of our own. Unless that is `lasting`, old garbage may stay."""
    gc.set_threshold(_RARELY, 10 if lasting else 1000)


@contextmanager
def rarely_collected() -> Iterator[None]:
    """Turn the collector down for a while, in a process that may be someone else's.

    If several threads do so, the first one turns it up again.
    """
    before = gc.get_threshold()
    if not 0 < before[0] < _RARELY:
        yield
        return
    collect_rarely()
    try:
        yield
    finally:
        gc.set_threshold(*before)
