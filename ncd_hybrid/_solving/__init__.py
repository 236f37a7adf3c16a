"""A solve, as a sequence of stages. Importing this loads no solver."""

import warnings
from collections.abc import Callable
from functools import cache
from typing import TYPE_CHECKING, Unpack

from .._instance.garbage import rarely_collected
from .._instance.instance import Instance
from .._instance.result import Event, Result
from .._instance.validation import validate
from .._kernel import COMPILED
from .._settings.settings import Options, Settings, settle
from .._workers.deadline import FIRST_SCHEDULE_GRACE, Deadline

if TYPE_CHECKING:
    from .preparation import Prepared


def solve(instance: Instance, *, on_event: Callable[[Event], None] | None = None, **options: Unpack[Options]) -> Result:
    """Find the best schedule, and prove it if the time allows. The result has passed `verify`.

    `on_event` is called with each line of the trace. Ctrl-C ends the search and returns the best schedule so far.
    """
    settings = settle(options)
    deadline = Deadline.after(settings.time_limit)
    deadline.with_grace(FIRST_SCHEDULE_GRACE).run("checking the instance", lambda: validate(instance))
    return solve_by(deadline, instance, settings, on_event)


def solve_by(
    deadline: Deadline,
    instance: Instance,
    settings: Settings,
    on_event: Callable[[Event], None] | None,
    on_stage: "Callable[[str, Prepared], None]" = lambda *_: None,
) -> Result:
    """For an instance that is known to be well formed. The stages are "cost", "preferences" and "check"."""
    if not COMPILED:
        _warn_once()
    with deadline.interrupt.catching_signals(), rarely_collected():
        from .stages import solved

        return solved(instance, settings, deadline, on_event, on_stage)


@cache
def _warn_once() -> None:
    warnings.warn(
        "the search is interpreted and many times slower, since it could not be compiled; "
        "install a C compiler and Python's headers, and then ncd-hybrid again",
        stacklevel=1,
    )
