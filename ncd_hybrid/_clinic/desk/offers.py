"""How the full replan compares with the local one: what it gains, in a planner's words, and what it proves of it."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import replace

from ..._model.phrases import counted, listed
from ..care.fates import FateKind
from ..exports.figures import urgencies
from ..record.plan import Plan
from .preview import Preview

_LEFT_OUT: dict[FateKind, str] = {"to buy": "to buy", "can wait": "left for the next plan"}


def offer(local: Preview, full: Preview) -> str | None:
    """What the full replan would gain and whom it would move, or None if it is no better."""
    if _rank(full) >= _rank(local):
        return None
    gains = listed(list(_gains(local, full)) or ["as many packets booked"])
    if more := len(full.upset) - len(local.upset):
        patients = _in_words(abs(more), f"{'more' if more > 0 else 'fewer'} patient")
        return f"{gains}, {'if' if more > 0 else 'and'} {patients} {'moves' if abs(more) == 1 else 'move'}"
    return f"{gains}, and no more patients move"


def with_bound(local: Plan, full: Plan) -> Plan:
    """The local plan with the bound that the full replan has proved.

    Follow-ups outrank the cost, so that bound holds only for a plan that misses just as many of them.
    """
    result, bound = local.result, full.result.bound
    if _unmet(local) != _unmet(full) or not (
        bound and result.cost and result.bound and result.bound < bound <= result.cost
    ):
        return local
    status = "optimal" if bound == result.cost else "feasible"
    result = replace(result, bound=bound, status=status, proved_by=full.result.proved_by)
    return Plan(local.instance, result, local.identities, local.bookings)


def _rank(preview: Preview) -> tuple[object, ...]:
    plan = preview.candidate.plan
    return _unmet(plan), plan.result.cost, preview.counts["to buy"], len(preview.upset)


def _unmet(plan: Plan) -> int:
    return sum(each.last <= plan.instance.horizon for each in plan.open_follow_ups)


def _gains(local: Preview, full: Preview) -> Iterator[str]:
    """The differences in what is left out, the most urgent first. Priorities are named unless all are routine."""
    if met := _unmet(local.candidate.plan) - _unmet(full.candidate.plan):
        yield f"{_in_words(met, 'more follow-up')} given"
    words = urgencies(full.after.instance)
    for kind, fate in _LEFT_OUT.items():
        old, new = _by_priority(local, kind), _by_priority(full, kind)
        fewer = {priority: old[priority] - new[priority] for priority in words if old[priority] != new[priority]}
        for priority, count in fewer.items():
            noun = "packet" if list(fewer) == [min(words)] else f"{words[priority]} packet"
            yield f"{_in_words(abs(count), noun)} {'fewer' if count > 0 else 'more'} {fate}"


def _by_priority(preview: Preview, kind: FateKind) -> Counter[int]:
    timetable = preview.after.timetable
    return Counter(timetable.patients[fate.packet.patient].priority for fate in timetable.accounts.of_kind(kind))


def _in_words(count: int, noun: str) -> str:
    return f"one {noun}" if count == 1 else counted(count, noun)
