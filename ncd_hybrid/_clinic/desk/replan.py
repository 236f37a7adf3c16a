"""The next plan for a clinic as it is now stated. It runs as a background task, and stores nothing."""

import datetime
from collections.abc import Callable, Collection, Iterable, Iterator, Set
from dataclasses import dataclass, replace
from typing import Literal, NamedTuple, TypeVar

from ..._checking.checker import require_valid
from ..._model.basis import basis_of
from ..._model.errors import InputError
from ..._model.instance import Instance, of_patients
from ..._model.records import Pin
from ..._model.result import Result, Unscheduled, about_patients
from ..._model.validation import faults
from ..._solver.local.replan import replanned_locally
from ..._solver.settings.settings import settings_from
from ..._solver.stages import running
from ..._solver.stages.sequence import solved
from ..._solver.workers.deadline import FIRST_SCHEDULE_GRACE, Deadline
from ..record.moments import Moment, dates_of, moment_of
from ..record.names import Renaming
from ..record.plan import NO_SCHEDULE, Plan, Visits
from ..record.record import Record
from ..record.standing import Standing
from ..replanning.handover import Handover
from ..solving import joined, prepared_after
from .excerpt import concerned, record_of
from .pins import giving_way
from .progress import Reporter
from .promises import Promises
from .publishing import published
from .tasks import Pipe

T = TypeVar("T")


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


Stage = Literal["excerpt", "local", "full"]
"""What a plan comes from: the local replan, cut down to the patients concerned or whole, or the full replan."""


class Replanned(NamedTuple):
    """A new plan, and the pins that had to give way. The plan's clinic no longer has those."""

    plan: Plan
    unpinned: list[Pin]
    stage: Stage = "full"
    patients: Set[str] | None = None
    """The keys of the patients whom an excerpt has."""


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
    solving = _Solving(occasion, pipe)
    with running(solving.deadline):
        instance, handover, unpinned = solving.handed_over(instance, kept, today, instance.pins)
        result = solving.full(instance, handover)
    result = replace(result, revision=occasion.revision, changes=(), preferences={}, preferences_proved=None)
    require_valid(instance, result)
    return Replanned(Plan(instance, result, Renaming()), unpinned)


def replanned(
    before: Standing,
    promises: Promises,
    visits: Visits,
    occasion: Occasion,
    pipe: Pipe,
    *,
    stages: Collection[Stage],
    new_pins: Collection[Pin] = (),
    earlier: Plan | None = None,
    made_for: Plan | None = None,
    since: datetime.date | None = None,
) -> Iterator[Replanned]:
    """The next plan from each of the `stages` in turn. It keeps these `visits` where it can.

    Some of those may come from an `earlier` plan. A local replan mends what has changed since the plan that they were
    `made_for`, which is the present one by default.
    """
    stated, now, made_for = promises.record.plan, before.now, made_for or before.plan
    kept = promises.kept(visits, filter(None, (before.plan, earlier)), since or promises.record.since)
    kept = replace(kept, basis=made_for.result.basis or basis_of(made_for.instance, made_for.result))
    today = stated.dates.number(now.date) if stated.clock.start_date else None
    solving = _Solving(occasion, pipe)

    def as_plan(record: Record, instance: Instance, result: Result) -> Plan:
        stating = Plan(instance, NO_SCHEDULE, stated.identities)
        return published(record, stating, result, occasion.revision, restores=earlier is not None)

    def whole(result: Result) -> Result:
        return _with_what_is_to_come(result, kept, (stated.dates.number(now.date), now.time))

    with running(solving.deadline):
        instance, handover, unpinned = solving.handed_over(stated.instance, kept, today, new_pins)
        assert handover
        local = solving.local(handover, promises.left_out_by(earlier) if earlier else ()) if "local" in stages else None
        if local and "excerpt" in stages and not handover.impact.everywhere:
            patients = concerned(before, stated, local, handover.impact.patients)
            if len(patients) < len(instance.patients) / 2:
                cut = record_of(before.record, patients), of_patients(instance, patients)
                yield Replanned(as_plan(*cut, about_patients(whole(local), patients)), unpinned, "excerpt", patients)
        if local:
            yield Replanned(as_plan(before.record, instance, whole(local)), unpinned, "local")
        yield Replanned(as_plan(before.record, instance, whole(solving.full(instance, handover))), unpinned)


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


class _Solving:
    """The steps of a solve in a background task. They share one deadline, and tell the server how far they are."""

    def __init__(self, occasion: Occasion, pipe: Pipe) -> None:
        self._reporter = Reporter(pipe)
        self._settings = settings_from({"time_limit": occasion.time_limit})
        self.deadline = replace(Deadline.after(occasion.time_limit, self._reporter.on_tick), interrupt=pipe.interrupt)

    def _preparing(self, work: Callable[[], T]) -> T:
        return self.deadline.with_grace(FIRST_SCHEDULE_GRACE).run("preparing the clinic", work)

    def handed_over(
        self, instance: Instance, kept: Result | None, today: int | None, new_pins: Collection[Pin]
    ) -> tuple[Instance, Handover | None, list[Pin]]:
        """The instance without the pins that have to give way, the kept result restated for it, and those pins.

        A visit that has lost its pin has lost its exemption from the notice too, so that may take another round.
        """

        def in_rounds(clinic: Instance, unpinned: list[Pin]) -> tuple[Instance, Handover | None, list[Pin]]:
            handover = Handover(clinic, kept, None, {}, today) if kept else None
            if dropped := giving_way(clinic, handover, new_pins):
                pins = tuple(pin for pin in clinic.pins if pin not in dropped)
                return in_rounds(replace(clinic, pins=pins), [*unpinned, *dropped])
            return clinic, handover, unpinned

        return self._preparing(lambda: in_rounds(instance, []))

    def local(self, handover: Handover, left_out: Iterable[Unscheduled]) -> Result | None:
        """The local replan, if it keeps the pins. It takes these packets to have been `left_out` before, too."""
        known = handover.impact.left_out.union((row.patient, row.packet) for row in left_out)
        impact, settings = replace(handover.impact, left_out=known), replace(self._settings, local=True)
        found = replanned_locally(handover.to_book, handover.outset, impact, settings, self.deadline, None)
        return found and joined(handover.to_book, found, handover)

    def full(self, instance: Instance, handover: Handover | None) -> Result:
        prepared = self._preparing(lambda: prepared_after(handover, instance, self._settings))
        result = solved(prepared, self.deadline, self._reporter.on_event, self._reporter.on_progress)
        return joined(prepared.instance, result, handover)
