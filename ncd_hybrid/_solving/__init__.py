"""The exact methods, and what runs them. Importing this loads no solver."""

import time
from collections.abc import Callable
from typing import Unpack

from .._problem.instance import Instance
from .._problem.result import Event, Result
from .._problem.validation import validate
from .settings import Options, settle


def solve(instance: Instance, *, on_event: Callable[[Event], None] | None = None, **options: Unpack[Options]) -> Result:
    """Find the best schedule, and prove it if the time allows. The result has passed `verify`.

    `on_event` is called with each line of the trace. Ctrl-C ends the search and returns the best schedule so far.
    """
    began = time.monotonic()
    validate(instance)
    return solve_since(began, instance, on_event, options)


def solve_since(began: float, instance: Instance, on_event: Callable[[Event], None] | None, options: Options) -> Result:
    """For an instance that is known to be well formed, with the time limit counted from `began`."""
    settings = settle(options)
    from .pipeline import solved

    return solved(instance, settings, on_event, began)
