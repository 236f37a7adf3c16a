"""The bound that a proof must reach for a result."""

from ..._model.errors import InputError
from ..._model.result import OBJECTIVES, Result
from ..reading import Reading
from .dates import DateRules


def claimed_bound(dates: DateRules, result: Result) -> tuple[int, ...]:
    """The result's bound, as a proof states it.

    Follow-ups outrank the cost, so the claim is also that no schedule meets more of them than this one.
    """
    reading = Reading(dates.instance, result)
    if result.replanned_from is not None or sorted(reading.packets) != list(dates.keys):
        raise InputError("this result is a replan (--keep), and proofs cover only first plans")
    if result.rules is not None or result.options.get("rules"):
        raise InputError("this result was solved with --rules, which proofs do not cover")
    if result.bound is None or result.objective not in OBJECTIVES:
        raise InputError("this result has no objective and bound to prove")
    if len(result.bound) != len(dates.prices(result.objective)):
        raise InputError("this result's bound does not have the levels of the instance's cost")
    taken = {(row.patient, row.packet, row.day) for row in reading.rows}
    met = [any((*dates.keys[k], day) in taken for k, day in ways) for ways in dates.follow_ups.values()]
    return (met.count(False), *result.bound) if met else tuple(result.bound)
