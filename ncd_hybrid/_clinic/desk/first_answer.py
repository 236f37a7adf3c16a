"""The first answer to a change: its local replan, worked out and checked for just the patients whom it concerns."""

from collections.abc import Collection, Set
from dataclasses import replace
from typing import NamedTuple

from ..._model.basis import basis_of
from ..._model.instance import Instance, of_patients
from ..._model.records import Pin
from ..._model.result import Result, about_patients
from ..care.past import continued
from ..record.merge import State
from ..record.record import Correction
from ..record.standing import Standing
from ..replanning.outset import outset_of
from .excerpt import concerned_by, in_the_meantime, standing_of, with_other_rows, with_the_rest
from .replan import Occasion, Replan, Replanned, promises_for
from .tasks import Pipe

_MOST_TOUCHED = 0.5
"""If a change touches more than this share of the patients, an excerpt would save no time."""


class FirstAnswer(NamedTuple):
    """The plan of an excerpt, for a preview, and the whole clinic's `schedule` of the days to come."""

    excerpt: Replanned
    schedule: Result


def first_answer(
    before: Standing,
    instance: Instance,
    occasion: Occasion,
    pipe: Pipe,
    correction: Correction,
    new_pins: Collection[Pin],
) -> FirstAnswer | None:
    """None if the change concerns most patients anyway, or no local replan keeps the pins. No name may have changed."""

    def replan_of(patients: Set[str]) -> Replan:
        part = standing_of(before, patients)
        promises = promises_for(
            part, State(of_patients(instance, patients), part.plan.identities), occasion, correction
        )
        return Replan(part, promises, promises.present, occasion, pipe, new_pins=new_pins)

    plan, start = before.plan, occasion.start(instance, before.now)
    touched = with_other_rows(plan.instance, instance)
    if touched is None or plan.is_reopened_from(start):
        return None
    patients = touched | in_the_meantime(before, start)
    if len(patients) > _MOST_TOUCHED * len(instance.patients):
        return None

    part = replan_of(patients)
    whole = replace(instance, pins=part.instance.pins) if part.unpinned else instance
    kept = with_the_rest(part.handover.result, plan, patients)
    without_patients = basis_of(of_patients(plan.instance, set()), about_patients(kept, set()))
    impact = replace(  # a basis shows which shifts have changed; for the patients, comparing their rows is quicker
        part.handover.impact(without_patients),
        patients=frozenset(touched.union(pin.patient for pin in part.unpinned)),
        left_out=frozenset((row.patient, row.packet) for row in plan.result.unscheduled or ()),
    )
    schedule = part.steps.local(continued(whole, kept), outset_of(whole, kept, part.handover.given_up), impact)
    if schedule is None:
        return None

    concerned = concerned_by(schedule, before, whole, start)
    patients |= concerned.patients
    part = replan_of(patients)
    beside = [a for a in schedule.appointments if a.day in concerned.days and a.patient not in patients]
    excerpt = part.plan_with(about_patients(schedule, patients), beside)
    return FirstAnswer(Replanned(excerpt, part.unpinned, "excerpt", patients), schedule)
