"""A solve as a sequence of stages, which `sequence.py` lists. Importing this file alone loads no solver."""

import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

from ..._formats.garbage import rarely_collected
from ..search.kernel import COMPILED
from ..workers.deadline import Deadline


@contextmanager
def running(deadline: Deadline) -> Iterator[None]:
    """The setting for a solve: Ctrl-C ends its search and not the program, and garbage is rarely collected."""
    if not COMPILED:
        _warn_once()
    with deadline.interrupt.catching_signals(), rarely_collected():
        yield


@cache
def _warn_once() -> None:
    warnings.warn(
        "the search is interpreted and many times slower, since it could not be compiled; "
        "install a C compiler and Python's headers, and then ncd-hybrid again",
        stacklevel=1,
    )
