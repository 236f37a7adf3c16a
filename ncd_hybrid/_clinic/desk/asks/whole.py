"""Asking something of the plan as a whole."""

from ...._model.errors import InputError
from ...record import changes
from ..current import Current
from .asked import Asked


def roll(now: Current, start: int) -> Asked:
    if start <= 1:
        raise InputError(f"the plan starts on {now.clock.day(1)}; choose a later day")
    ahead = f"Nothing more can be booked before {now.clock.day(start)}. What is booked until then stays."
    notes = [ahead] if start > now.standing.today else []
    return Asked(f"The plan rolls on to {now.clock.day(start)}", [changes.Roll(now.date(start))], notes)


def catch_up(now: Current) -> Asked:
    return Asked("What fell due before the first plan is caught up", [changes.Set("catch_up", True)])


def search_on(now: Current) -> Asked:
    return Asked("A further search for a better plan", [])
