"""The next plan for a clinic as it is now stated. It runs as a background task, and stores nothing."""

import datetime
from collections.abc import Collection, Iterator, Sequence, Set
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple

from ..._checking.checker import require_valid
from ..._model.basis import basis_of
from ..._model.errors import InputError
from ..._model.instance import Instance
from ..._model.records import Pin
from ..._model.result import Appointment, Result
from ..._model.validation import faults
from ..._solver.stages import running
from ..record.merge import State
from ..record.moments import Moment, dates_of, moment_of
from ..record.names import Renaming
from ..record.plan import NO_SCHEDULE, Plan, Visits
from ..record.record import Correction
from ..record.standing import Standing
from ..solving import joined
from .promises import Promises
from .publishing import published
from .solve_steps import SolveSteps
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


ReplanStage = Literal["excerpt", "local", "full"]
"""What a plan comes from: the local replan, cut down to the patients concerned or whole, or the full replan."""


class Replanned(NamedTuple):
    """A new plan, and the pins that had to give way. The plan's clinic no longer has those."""

    plan: Plan
    unpinned: list[Pin]
    stage: ReplanStage = "full"
    patients: Set[str] | None = None
    """The keys of the patients whom an excerpt has."""


def promises_for(before: Standing, state: State, occasion: Occasion, correction: Correction) -> Promises:
    stated = Plan(state.instance, NO_SCHEDULE, state.identities)
    return Promises(before, stated, occasion.start(state.instance, before.now), correction)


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
    steps = SolveSteps(occasion.time_limit, pipe)
    with running(steps.deadline):
        instance, handover, unpinned = steps.handed_over(instance, kept, today, instance.pins)
        result = joined(handover.to_book if handover else instance, steps.full(instance, handover), handover)
    result = replace(result, revision=occasion.revision, changes=(), preferences={}, preferences_proved=None)
    require_valid(instance, result)
    return Replanned(Plan(instance, result, Renaming()), unpinned)


class Replan:
    """A replan that keeps these `visits` where it can. Some may come from an `earlier` plan.

    `unpinned` are the pins that have to give way, which `instance` no longer has.
    """

    def __init__(
        self,
        before: Standing,
        promises: Promises,
        visits: Visits,
        occasion: Occasion,
        pipe: Pipe,
        *,
        new_pins: Collection[Pin] = (),
        earlier: Plan | None = None,
        since: datetime.date | None = None,
    ) -> None:
        self._before, self._earlier, self._revision = before, earlier, occasion.revision
        self._promises, self._stated = promises, promises.record.plan
        self._kept = promises.kept(visits, filter(None, (before.plan, earlier)), since or promises.record.since)
        today = self._stated.dates.number(before.now.date) if self._stated.clock.start_date else None
        self.steps = SolveSteps(occasion.time_limit, pipe)
        self.instance, handover, self.unpinned = self.steps.handed_over(
            self._stated.instance, self._kept, today, new_pins
        )
        assert handover
        self.handover = handover

    def local_then_full(self, made_for: Plan | None = None, mended: Result | None = None) -> Iterator[Replanned]:
        """The local replan, if it keeps the pins, and then the full one.

        The local one mends what has changed since the plan that the visits were `made_for`, by default the present one.
        Its schedule may have been `mended` already.
        """
        handover, made_for = self.handover, made_for or self._before.plan
        with running(self.steps.deadline):
            if mended is None:
                impact = handover.impact(made_for.result.basis or basis_of(made_for.instance, made_for.result))
                also = self._promises.left_out_by(self._earlier) if self._earlier else ()
                impact = replace(impact, left_out=impact.left_out.union((row.patient, row.packet) for row in also))
                if made_for.is_reopened_from(self._promises.start):
                    impact = replace(impact, everywhere=True)
                mended = self.steps.local(handover.to_book, handover.outset, impact)
            if mended:
                yield Replanned(self.plan_with(mended), self.unpinned, "local")
        yield self.full()

    def full(self) -> Replanned:
        with running(self.steps.deadline):
            return Replanned(self.plan_with(self.steps.full(self.instance, self.handover)), self.unpinned)

    def plan_with(self, schedule: Result, beside: Sequence[Appointment] = ()) -> Plan:
        """The next plan with this schedule of the days to come, once the checker has passed it `beside` any others."""
        now = (self._stated.dates.number(self._before.now.date), self._before.now.time)
        result = _with_what_is_to_come(joined(self.handover.to_book, schedule, self.handover), self._kept, now)
        stating = Plan(self.instance, NO_SCHEDULE, self._stated.identities)
        restores = self._earlier is not None
        return published(self._before.record, stating, result, self._revision, restores, beside)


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
