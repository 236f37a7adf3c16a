"""What a planner wants, apart from any one plan, so that it can be worked out again on another."""

from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from typing import NamedTuple

from ..._model.errors import InputError
from ..record.changes import applied
from ..record.moments import Moment
from ..record.standing import Standing
from ..record.store import StaleError, Store
from . import candidates, uploads
from .asks import Asked
from .candidates import Candidate
from .current import Current
from .replan import Occasion, well_formed
from .tasks import Pipe
from .uploads import Present, Upload


class Planning(NamedTuple):
    """A change in words, and the work that finds its plans. The last of those is from the full replan."""

    cause: str
    work: Callable[[Pipe], Iterator[Candidate]]


Intent = Callable[[Current | None, Store, Occasion], Planning]
"""A function that says how to plan what is wanted.

It raises InputError if the clinic as it then stands rules that out.
"""


def asking(now: Current, asked: Asked, begin: tuple[int, int] | None, occasion: Occasion) -> Planning:
    """The planning of what a form has asked for. Changes may `begin` on a day and at a time that are later than now."""
    instance = well_formed(applied(now.instance, asked.changes))
    if asked.changes and instance == now.instance:
        raise InputError("that is on record already, so nothing would change")
    standing = now.standing
    if begin and begin[0] > now.instance.horizon + 1:
        raise InputError(f"changes cannot begin after the plan, which ends on {now.clock.day(now.instance.horizon)}")
    if begin and begin < now.first_open:
        asked = asked._replace(notes=[*asked.notes, "Changes begin now, since the moment that you gave has passed."])
    moment = Moment(now.date(begin[0]), begin[1]) if begin else None
    if not now.clock.start_date:  # there is no clock, so time moves on to that moment
        record = standing.record.at(max(moment or standing.now, Moment(now.date(asked.past_until))))
        standing = Standing(record, standing.sequence)
    return Planning(asked.cause, partial(candidates.changed, standing, asked, replace(occasion, begin=moment)))


def uploading(upload: Upload, cause: str, now: Current | None, store: Store, occasion: Occasion) -> Planning:
    present = Present(now.standing, now.contents.record, now.history) if now else None
    return Planning(cause, partial(uploads.uploaded, present, upload, store, occasion))


def taking_back(number: int, now: Current | None, store: Store, occasion: Occasion) -> Planning:
    now = planned(now)
    entry = now.history.entry(number)
    if not now.history.can_take_back(entry, now.instance, now.standing.now.date):
        raise InputError("that change no longer stands as it was made, so it cannot be taken back")
    work = partial(candidates.taken_back, now.standing, now.history, number, store, occasion)
    return Planning(f"Taken back: {entry.cause}", work)


def going_back(number: int, now: Current | None, store: Store, occasion: Occasion) -> Planning:
    now = planned(now)
    if now.history.entry(number) == now.entry:
        raise InputError(f"plan {number} is the current plan")
    cause = f"Undo: {now.history.last_step.cause}" if number == now.entry.previous else f"Back to plan {number}"
    return Planning(cause, partial(candidates.returned, now.standing, now.history, number, store, occasion))


def undoing(step: int, to: int, now: Current | None, store: Store, occasion: Occasion) -> Planning:
    """The planning of an undo.

    If another change has followed the `step`, a return would undo that too, so it is taken back.
    """
    if planned(now).entry.previous == to:
        return going_back(to, now, store, occasion)
    return taking_back(step, now, store, occasion)


def planned(now: Current | None) -> Current:
    if now is None:
        raise StaleError("There is no plan. Nothing was changed.")
    return now
