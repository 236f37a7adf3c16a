"""A user's options for clingo."""

from collections.abc import Sequence

import clingo

from cp_models.data import Shift

from ..._model.errors import InputError
from ..problem.cuts import Cut, OnDay
from ..problem.day_rules import DayRules
from ..problem.levels import Goal, Level, Levels
from ..problem.problem import NumberedPacket, NumberedService, Problem
from .master import Master

_FIXED = ("opt_mode", "enum_mode", "project", "models", "solve_limit", "opt_stop")
_SAMPLE = Problem(
    services=(NumberedService(0, 1),),
    packets=(NumberedPacket(0, (0,), (1,)), NumberedPacket(1, (0,), (1,))),
    day_rules=DayRules(shifts=((), (Shift(0, 0, 1),)), operators=((), ("",)), weekdays=(6, 0)),
    interdictions=(),
    necessities=(),
    levels=Levels([Level(Goal.OBJECTIVE, "sample", {0: 2, 1: 1})]),
    pins={},
)


def check_arguments(arguments: Sequence[str]) -> None:
    """Refuse options that clingo does not know, that make it answer another question, or that break the master."""
    if not arguments:
        return
    place = f"clingo option {' '.join(arguments)}"
    try:
        control = clingo.Control(arguments, logger=lambda *_: None)
    except RuntimeError as error:
        raise InputError(f"{place}: {' '.join(str(error).split())}") from None
    plain = clingo.Control()  # its configuration is valid only while it lives
    changed, default = control.configuration.solve, plain.configuration.solve
    if any(getattr(changed, key, None) != getattr(default, key, None) for key in _FIXED):
        raise InputError(f"{place}: it would change what is solved, and so what is proved")
    if not _solves_sample(arguments):
        raise InputError(f"{place}: the master cannot work with it, since it is solved again after each cut")


def _solves_sample(arguments: Sequence[str]) -> bool:
    """Can the master solve two rounds of a tiny problem with these options? No list of options shows as much."""
    try:
        master = Master(_SAMPLE, arguments=arguments)
        first, _ = master.solve()
        master.add([Cut([1], [OnDay(0), OnDay(1)])])
        second, finished = master.solve()
    except (RuntimeError, KeyError, ValueError):
        return False
    return bool(first and second and finished and (first.dates(), second.dates()) == ({0: 1, 1: 1}, {0: 1}))
