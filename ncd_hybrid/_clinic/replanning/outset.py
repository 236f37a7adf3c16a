"""Turning an earlier result into the `Outset` that the solver is handed."""

from collections.abc import Iterable

from ..._model.instance import Instance
from ..._model.result import Appointment, Result
from ..._solver.stages.keeping.outset import Outset
from ..care.appointments import first_packet
from ..care.past import Past


def outset_of(instance: Instance, result: Result, given_up: Iterable[Appointment]) -> Outset:
    """The outset from a result that is in the instance's days.

    What is `given_up` was promised, but cannot take place.
    """
    past = Past(instance, result)
    return Outset(
        day=past.start,
        time=past.time,
        notice=past.notice,
        closed=past.closed,
        given=tuple(past.rows),
        attended=tuple(past.appointments),
        under_way=tuple(past.under_way),
        scheduled=tuple(row for row in result.scheduled if not past.holds(row.patient, row.day)),
        promised=tuple(a for a in result.appointments if not past.holds(a.patient, a.day)),
        given_up={a: first_packet(a) for a in given_up},
        pins=tuple(pin for pin in instance.pins if not past.has_passed(pin)),
    )
