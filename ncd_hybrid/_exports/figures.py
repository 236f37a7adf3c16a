"""A result in a few sentences: what is left out, and what patients will feel."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from statistics import fmean

from .._instance.clock import Clock
from .._instance.fates import KINDS, Kind, Ledger
from .._instance.instance import Instance
from .._instance.phrases import counted, listed
from .._instance.result import Result

_STOPS = {"time limit": " at the time limit", "interrupt": " when interrupted", "crash": " after a solver's crash"}
_NOT_SCHEDULED: dict[Kind, str] = {
    "overdue": "overdue",
    "to buy": "left to a private clinic",
    "can wait": "can wait for the next plan",
    "done elsewhere": "done elsewhere",
    "skipped": "skipped",
    "lapsed": "lapsed",
}


def scheduled(ledger: Ledger) -> str:
    return f"{ledger.counts['booked'] + ledger.counts['given']:,} of {counted(len(ledger.fates), 'packet')}"


def outcome(result: Result, ledger: Ledger) -> str:
    fates = ledger.counts
    counts = f"{scheduled(ledger)} scheduled"
    counts += "".join(f", {fates[kind]:,} {words}" for kind, words in _NOT_SCHEDULED.items() if fates[kind])
    if result.status == "optimal":
        return f"Optimal: {counts}. It is proved that no schedule is better."
    return f"Feasible: {counts}. Not proved to be the best{_STOPS.get(result.stopped or '', '')}."


def urgencies(instance: Instance) -> dict[int, str]:
    """A word for each priority, the highest first."""
    levels = sorted({patient.priority for patient in instance.patients}, reverse=True)
    words = {level: f"priority {level}" for level in levels}
    return words | {levels[0]: "urgent", levels[-1]: "routine"} if len(levels) > 1 else words


def sentences(instance: Instance, result: Result, ledger: Ledger) -> Iterator[str]:
    """The sum and those on comfort need a calendar. Comfort counts only the days that are not past."""
    if instance.start_date and ledger.fates:
        terms = (f"{ledger.counts[kind]:,} {kind}" for kind in KINDS if ledger.counts[kind])
        yield f"Packets that fell due: {len(ledger.fates):,} = {' + '.join(terms)}."
    priority = {patient.name: patient.priority for patient in instance.patients}
    asked = Counter(priority[fate.packet.patient] for fate in ledger.fates)
    left = Counter(priority[fate.packet.patient] for fate in ledger.of_kind("to buy", "can wait", "overdue", "lapsed"))
    if left and len(asked) > 1:
        words = urgencies(instance)
        shares = (f"{left[n]:,} of {counted(asked[n], f'{words[n]} packet')}" for n in words if asked[n])
        yield f"Not scheduled: {listed(shares)}."
    if instance.start_date:
        yield from _comfort(instance, result, ledger)


def wait(visit: Sequence[tuple[int, int]]) -> int:
    """The idle time between the appointments of a visit, given the start and the duration of each."""
    return sum(max(visit)) - min(visit)[0] - sum(duration for _, duration in visit)


def _comfort(instance: Instance, result: Result, ledger: Ledger) -> Iterator[str]:
    past, length = ledger.past, Clock(instance.start_date).length
    duration = {service.name: service.duration for service in instance.services}
    visits = defaultdict(list)
    for a in result.appointments:
        if not past.holds(a.patient, a.day):
            visits[a.patient, a.day].append((a.start, duration[a.service]))
    waits = [wait(own) for own in visits.values() if len(own) > 1]
    if waits:
        yield f"Waits within a visit: {length(round(fmean(waits)))} on average, {length(max(waits))} at the longest."
    if off := [abs(day - packet.ideal) for packet, _, day, _ in ledger.of_kind("booked") if day is not None]:
        yield f"Days from the ideal date: {fmean(off):.2f} on average, over {counted(len(visits), 'visit')}."
