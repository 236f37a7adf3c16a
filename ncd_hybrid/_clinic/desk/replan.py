"""The next plan for a clinic as it is now stated. It runs as a background task, and stores nothing."""

import datetime
from collections.abc import Collection
from dataclasses import dataclass, replace
from typing import NamedTuple

from ..._checking.checker import require_valid
from ..._model.errors import InputError
from ..._model.instance import Instance
from ..._model.records import Pin
from ..._model.result import Result
from ..._model.validation import faults
from ..._solver.settings.settings import settings_from
from ..._solver.stages import running
from ..._solver.stages.preparation import Prepared
from ..._solver.stages.sequence import solved
from ..._solver.workers.deadline import FIRST_SCHEDULE_GRACE, Deadline
from ..record.moments import Moment, dates_of, moment_of
from ..record.names import Renaming
from ..record.plan import NO_SCHEDULE, Plan, Visits
from ..record.standing import Standing
from ..replanning.handover import Handover
from ..solving import joined, prepared_after
from .pins import giving_way
from .progress import Reporter
from .promises import Promises
from .publishing import published
from .tasks import Pipe


@dataclass(frozen=True)
class Occasion:
    """When a next plan is sought, and for how long. Its changes begin `lead` minutes on, and not before `begin`."""

    time: datetime.datetime
    number: int
    revision: int
    time_limit: float
    lead: int = 0
    begin: Moment | None = None

    def start(self, instance: Instance, now: Moment) -> Moment:
        """The first moment of the plan's days at which something may be booked. The day after them, if none is left."""
        dates = dates_of(instance)
        soon = (
            moment_of(self.time + datetime.timedelta(minutes=self.lead), instance.time_zone)
            if instance.start_date
            else now
        )
        return min(max(now, soon, self.begin or now, Moment(dates.date(1))), Moment(dates.date(instance.horizon + 1)))


class Replanned(NamedTuple):
    """A new plan, and the pins that had to give way. The plan's clinic no longer has those."""

    plan: Plan
    unpinned: list[Pin]


def well_formed(instance: Instance) -> Instance:
    if found := faults(instance):
        raise InputError("\n".join(dict.fromkeys(fault.cause for fault in found)))
    return instance


def first_plan(instance: Instance, occasion: Occasion, pipe: Pipe) -> Replanned:
    """A clinic's first plan.

    If the clock or the notice reaches into its days, it is made as a replan of an empty one.
    """
    kept, today = None, None
    if instance.start_date:
        now, day = moment_of(occasion.time, instance.time_zone), dates_of(instance).number
        start, today = occasion.start(instance, now), day(now.date)
        if (day(start.date), start.time) > (1, 0) or today + instance.notice > 1:
            kept = replace(NO_SCHEDULE, replanned_from=day(start.date), replanned_time=start.time or None)
            kept = replace(kept, start_date=instance.start_date, accounted_from=instance.start_date)
    instance, result, unpinned = _solved(instance, kept, today, instance.pins, occasion, pipe)
    result = replace(result, revision=occasion.revision, changes=(), preferences={}, preferences_proved=None)
    require_valid(instance, result)
    return Replanned(Plan(instance, result, Renaming()), unpinned)


def replanned(
    before: Standing,
    promises: Promises,
    visits: Visits,
    occasion: Occasion,
    pipe: Pipe,
    new_pins: Collection[Pin] = (),
    earlier: Plan | None = None,
    since: datetime.date | None = None,
) -> Replanned:
    """The next plan, which keeps these `visits` where it can. Some may come from an `earlier` plan."""
    stated, now = promises.record.plan, before.now
    kept = promises.kept(visits, filter(None, (before.plan, earlier)), since or promises.record.since)
    today = stated.dates.number(now.date) if stated.clock.start_date else None
    instance, result, unpinned = _solved(stated.instance, kept, today, new_pins, occasion, pipe)
    result = _with_what_is_to_come(result, kept, (stated.dates.number(now.date), now.time))
    stated = Plan(instance, NO_SCHEDULE, stated.identities)
    return Replanned(published(before.record, stated, result, occasion.revision, earlier is not None), unpinned)


def _with_what_is_to_come(result: Result, kept: Result, now: tuple[int, int]) -> Result:
    """The result with the visits before its day 1 that have yet to come.

    It has some if it rolled on ahead of the clock.
    """
    visits = {(a.patient, a.day) for a in kept.appointments if a.day < 1 and (a.day, a.start) >= now}
    lost = {(a.patient, a.service, a.day) for a in result.missed}
    ahead = [a for a in kept.appointments if (a.patient, a.day) in visits and (a.patient, a.service, a.day) not in lost]
    spoilt = {(patient, day) for patient, _, day in lost}
    rows = [row for row in kept.scheduled if (row.patient, row.day) in visits - spoilt]
    history = {(a.patient, a.service, a.day): a for a in (*ahead, *result.history)}
    return replace(result, history=tuple(history.values()), done=tuple(dict.fromkeys((*result.done, *rows))))


def _solved(
    instance: Instance,
    kept: Result | None,
    today: int | None,
    new_pins: Collection[Pin],
    occasion: Occasion,
    pipe: Pipe,
) -> tuple[Instance, Result, list[Pin]]:
    """The instance without the pins that had to give way, its result, and those pins."""
    reporter = Reporter(pipe)
    deadline = replace(Deadline.after(occasion.time_limit, reporter.on_tick), interrupt=pipe.interrupt)
    settings, unpinned = settings_from({"time_limit": occasion.time_limit}), list[Pin]()

    def set_up() -> tuple[Instance, Handover | None, Prepared]:
        """Prepare the job, and drop the pins that cannot hold.

        A visit that has lost its pin has lost its exemption from the notice too, so that may take another round.
        """
        clinic = instance
        while True:
            handover = Handover(clinic, kept, None, {}, today) if kept else None
            prepared = prepared_after(handover, clinic, settings)
            if not (dropped := giving_way(prepared, clinic, handover.result if handover else None, new_pins)):
                return clinic, handover, prepared
            unpinned.extend(dropped)
            clinic = replace(clinic, pins=tuple(pin for pin in clinic.pins if pin not in dropped))

    with running(deadline):
        clinic, handover, prepared = deadline.with_grace(FIRST_SCHEDULE_GRACE).run("preparing the clinic", set_up)
        result = solved(prepared, deadline, reporter.on_event, reporter.on_progress)
        return clinic, joined(prepared.instance, result, handover), unpinned
