"""A result in a few sentences: what is left out, and what patients will feel."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean

from ..._model.clock import Clock
from ..._model.instance import Instance
from ..._model.phrases import counted, listed
from ..._model.result import Result
from ..care.fates import KINDS, Accounts, FateKind

_STOPS = {"time limit": " at the time limit", "interrupt": " when interrupted", "crash": " after a solver's crash"}
_NOT_SCHEDULED: dict[FateKind, str] = {
    "overdue": "overdue",
    "to buy": "left to a private clinic",
    "can wait": "can wait for the next plan",
    "done elsewhere": "done elsewhere",
    "skipped": "skipped",
    "lapsed": "lapsed",
    "dropped": "dropped",
}
_LEFT_OUT = ("to buy", "can wait", "overdue", "lapsed")


def scheduled(accounts: Accounts) -> str:
    placed = sum(accounts.counts[kind] for kind in ("booked", "given", "unconfirmed"))
    return f"{placed:,} of {counted(len(accounts.fates), 'packet')}"


def outcome(result: Result, accounts: Accounts) -> str:
    fates = accounts.counts
    counts = f"{scheduled(accounts)} scheduled"
    counts += "".join(f", {fates[kind]:,} {words}" for kind, words in _NOT_SCHEDULED.items() if fates[kind])
    if result.status == "optimal":
        return f"Optimal: {counts}. It is proved that no schedule is better."
    return f"Feasible: {counts}. Not proved to be the best{_STOPS.get(result.stopped or '', '')}."


def urgencies(instance: Instance) -> dict[int, str]:
    """A word for each priority, the highest first."""
    levels = sorted({patient.priority for patient in instance.patients}, reverse=True)
    words = {level: f"priority {level}" for level in levels}
    return words | {levels[0]: "urgent", levels[-1]: "routine"} if len(levels) > 1 else words


def sentences(instance: Instance, result: Result, accounts: Accounts) -> Iterator[str]:
    """The figures of a result, as sentences.

    The sum of the fates and the figures of comfort need a calendar. Comfort counts only the days that are not past.
    """
    if instance.start_date and accounts.fates:
        terms = (f"{accounts.counts[kind]:,} {kind}" for kind in KINDS if accounts.counts[kind])
        yield f"Packets that fell due: {len(accounts.fates):,} = {' + '.join(terms)}."
    patients = instance._patients
    fates = [fate for fate in accounts.fates if fate.packet.patient in patients]
    asked = Counter(patients[fate.packet.patient].priority for fate in fates)
    left = Counter(patients[fate.packet.patient].priority for fate in fates if fate.kind in _LEFT_OUT)
    if left and len(asked) > 1:
        words = urgencies(instance)
        shares = (f"{left[n]:,} of {counted(asked[n], f'{words[n]} packet')}" for n in words if asked[n])
        yield f"Not scheduled: {listed(shares)}."
    if instance.start_date:
        yield from _comfort(instance, result, accounts)


def wait(visit: Sequence[tuple[int, int]]) -> int:
    """The idle time between the appointments of a visit, given the start and the duration of each."""
    return sum(max(visit)) - min(visit)[0] - sum(duration for _, duration in visit)


def _comfort(instance: Instance, result: Result, accounts: Accounts) -> Iterator[str]:
    booked, length = accounts.of_kind("booked"), Clock(instance.start_date).length
    to_come = {(fate.packet.patient, fate.day) for fate in booked}
    duration = {service.name: service.duration for service in instance.services}
    visits = defaultdict(list)
    for a in result.appointments:
        if (a.patient, a.day) in to_come and a.service in duration:
            visits[a.patient, a.day].append((a.start, duration[a.service]))
    waits = [wait(own) for own in visits.values() if len(own) > 1]
    if waits:
        yield f"Waits within a visit: {length(round(fmean(waits)))} on average, {length(max(waits))} at the longest."
    if off := [abs(day - packet.ideal) for packet, _, day, _ in booked if day is not None]:
        yield f"Days from the ideal date: {fmean(off):.2f} on average, over {counted(len(visits), 'visit')}."
