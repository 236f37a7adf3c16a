"""What the authors' two formats share: protocols spelled out again for each patient and iteration."""

import warnings
from collections import defaultdict
from collections.abc import Iterable
from typing import NamedTuple

from .._model.instance import Instance
from .._model.records import Enrolment, Shift, Step
from .._model.validation import faults
from .draft import Draft


class Course(NamedTuple):
    """One patient's iteration of a protocol, with its own statement of the protocol's steps and their places."""

    enrolment: Enrolment
    place: str
    steps: dict[Step, str]


def add_courses(draft: Draft, courses: Iterable[Course]) -> None:
    """Keep each protocol as a pathway. An iteration that departs from its protocol becomes single packets."""
    pathways: dict[str, dict[Step, str]] = {}
    for enrolment, place, steps in courses:
        if not steps:
            continue
        if enrolment.pathway not in pathways:
            pathways[enrolment.pathway] = steps
            for step, step_place in steps.items():
                draft.add("steps", step, step_place)
        if steps.keys() == pathways[enrolment.pathway].keys():
            draft.add("enrolments", enrolment, place)
            continue
        alone = Instance(horizon=draft.horizon, steps=tuple(steps), enrolments=(enrolment,))
        for fault in faults(alone):
            if fault.table == "steps" and fault.field != "services":
                draft.fault(list(steps.values())[fault.row], fault.cause)
        draft.stop_at_faults()
        for packet in alone.packets:
            draft.add("single_packets", packet, place)


def warn_of_totals(draft: Draft, shifts: Iterable[Shift], totals: Iterable[tuple[int, str, int, str]]) -> None:
    """Warn if a care unit's daily total, which the authors' files state too, is not the sum of its shifts."""
    sums: dict[tuple[int, str], int] = defaultdict(int)
    for shift in shifts:
        sums[shift.day, shift.care_unit] += shift.end - shift.start
    if wrong := [row for row in totals if sums[row[0], row[1]] != row[2]]:
        day, unit, total, place = wrong[0]
        more = f" (and {len(wrong) - 1} more like it)" if len(wrong) > 1 else ""
        warnings.warn(
            f"{draft.path}, {place}: the capacity of {unit} on day {day} is {total}, but its shifts sum to "
            f"{sums[day, unit]}{more}; the shifts are used",
            stacklevel=2,
        )
