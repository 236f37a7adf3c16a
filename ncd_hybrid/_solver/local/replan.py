"""A local replan from start to end: survey the change, anneal its scope, and put that back into the earlier plan."""

import time
from collections.abc import Callable

from ..._model.due import PacketKey
from ..._model.instance import Instance
from ..._model.result import Appointment, Event, Result, Scheduled, Statistics, Unscheduled
from ..master.master import is_answer_set
from ..problem.objectives import LEVELS_OF
from ..search.mending import mended
from ..settings.settings import Settings
from ..stages.keeping.outset import Outset
from ..stages.preparation import Prepared, prepare
from ..workers.deadline import FIRST_SCHEDULE_GRACE, Deadline
from .bookings import Bookings
from .impact import Impact
from .scope import Scope
from .survey import surveyed

SOURCE = "local replan"


def replanned_locally(
    instance: Instance,
    outset: Outset,
    impact: Impact,
    settings: Settings,
    deadline: Deadline,
    on_event: Callable[[Event], None] | None,
) -> Result | None:
    """A result for the days to come, which the checker has yet to see. None if no local mending keeps the pins.

    Its bound counts only the packets whose windows have closed, since the restricted problem proves nothing.
    """

    def in_time() -> bool:
        deadline.on_tick()
        return deadline.with_grace(FIRST_SCHEDULE_GRACE).ahead()

    bookings = Bookings(instance, outset)
    survey = surveyed(bookings, impact, settings.objective)
    levels = list(LEVELS_OF[settings.objective](instance))
    days = {key: day for key, day in bookings.days.items() if key not in survey.broken}
    appointments = bookings.served(days)
    if survey.restated:
        appointments = [survey.restated.get(a, a) for a in appointments]
    if survey.wanted or survey.offered:
        scope = Scope(bookings, survey, settings.objective, settings.tuning.mending.enough_free)
        schedule = mended(scope.mending(levels[-1].name), settings.seed, deadline.end, in_time, settings.tuning)
        if schedule is None:
            return None
        days, appointments = _with_scope(
            bookings, days, appointments, scope, scope.excerpt.translation.result(schedule)
        )
    booked = {(a.patient, a.service, a.day) for a in appointments} if outset.pins else set()
    if any((pin.patient, pin.service, pin.day) not in booked for pin in outset.pins):
        return None
    if settings.rules and not _keeps_rules(prepare(instance, settings, outset), days):
        return None

    keys = [(packet.patient, packet.id) for packet in instance.packets]
    left_out = [k for k, key in enumerate(keys) if key not in days and key in bookings.packets]
    closed = [k for k in left_out if not bookings.window(keys[k])]
    cost, bound = (tuple(sum(level.missed.get(k, 0) for k in own) for level in levels) for own in (left_out, closed))
    seconds = round(time.monotonic() - deadline.began, 3)
    if on_event:
        on_event({"event": "schedule", "seconds": seconds, "cost": cost, "source": SOURCE})
    return Result(
        scheduled=tuple(Scheduled(*key, days[key]) for key in keys if key in days),
        appointments=tuple(sorted(appointments, key=lambda a: (a.day, a.care_unit, a.operator, a.start))),
        unscheduled=tuple(Unscheduled(*keys[k]) for k in left_out),
        start_date=instance.start_date,
        status="optimal" if cost == bound else "feasible",
        objective=settings.objective,
        cost=cost,
        bound=bound,
        found_by=SOURCE,
        proved_by="counting",
        stopped="finished" if deadline.ahead() else deadline.cause,
        preferences={
            "changed": sum(days.get(key) != day for key, day in bookings.days.items()),
            "cancelled": sum(key not in days for key in bookings.days),
        },
        preferences_proved=False,
        statistics=Statistics(seconds={"total": seconds}),
        options=settings.recorded(),
    )


def _keeps_rules(whole: Prepared, days: dict[PacketKey, int]) -> bool:
    """Do these dates keep a user's rules? The annealing cannot read those, and they may concern the whole clinic."""
    job, dates = whole.job, {whole.translation.packets[key]: day for key, day in days.items()}
    return is_answer_set(job.problem, dates, job.user_rules)


def _with_scope(
    bookings: Bookings, days: dict[PacketKey, int], appointments: list[Appointment], scope: Scope, found: Result
) -> tuple[dict[PacketKey, int], list[Appointment]]:
    """These bookings, with the schedule that was `found` in the place of the scope's. The scope has whole visits."""
    visits = bookings.visits(scope.excerpt.keys)
    outside = {key: day for key, day in days.items() if (key[0], day) not in visits}
    return (
        outside | {(row.patient, row.packet): row.day for row in found.scheduled},
        [*(a for a in appointments if (a.patient, a.day) not in visits), *found.appointments],
    )
