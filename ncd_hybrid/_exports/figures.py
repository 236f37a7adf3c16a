"""A result in a few sentences: what is left out, and what patients will feel."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from statistics import fmean

from .._instance.clock import Clock
from .._instance.instance import Instance
from .._instance.past import continued, left_out
from .._instance.phrases import counted, listed
from .._instance.result import Result

_STOPS = {"time limit": " at the time limit", "interrupt": " when interrupted", "crash": " after a solver's crash"}


def outcome(instance: Instance, result: Result) -> str:
    left, packets = left_out(instance, result), len(continued(instance, result).packets)
    waiting = sum((packet.patient, packet.id) in instance._running_on for packet in left)
    counts = f"{packets - len(left):,} of {counted(packets, 'packet')} scheduled"
    counts += f", {len(left) - waiting:,} left to a private clinic" if len(left) > waiting else ""
    counts += f", {waiting:,} can wait for the next plan" if waiting else ""
    if result.status == "optimal":
        return f"Optimal: {counts}. It is proved that no schedule is better."
    return f"Feasible: {counts}. Not proved to be the best{_STOPS.get(result.stopped or '', '')}."


def urgencies(instance: Instance) -> dict[int, str]:
    """A word for each priority, the highest first."""
    levels = sorted({patient.priority for patient in instance.patients}, reverse=True)
    words = {level: f"priority {level}" for level in levels}
    return words | {levels[0]: "urgent", levels[-1]: "routine"} if len(levels) > 1 else words


def sentences(instance: Instance, result: Result) -> Iterator[str]:
    """Those on comfort need a calendar, and count only the days that are not past."""
    instance = continued(instance, result)
    priority = {patient.name: patient.priority for patient in instance.patients}
    asked = Counter(priority[packet.patient] for packet in instance.packets)
    left = Counter(priority[packet.patient] for packet in left_out(instance, result))
    if left and len(asked) > 1:
        words = urgencies(instance)
        shares = (f"{left[n]:,} of {counted(asked[n], f'{words[n]} packet')}" for n in words if asked[n])
        yield f"Not scheduled: {listed(shares)}."
    if instance.start_date:
        yield from _comfort(instance, result)


def _comfort(instance: Instance, result: Result) -> Iterator[str]:
    start, length = result.replanned_from or 1, Clock(instance.start_date).length
    duration = {service.name: service.duration for service in instance.services}
    visits = defaultdict(list)
    for a in result.appointments:
        if a.day >= start:
            visits[a.patient, a.day].append((a.start, duration[a.service]))
    waits = [sum(max(own)) - min(own)[0] - sum(n for _, n in own) for own in visits.values() if len(own) > 1]
    if waits:
        yield f"Waits within a visit: {length(round(fmean(waits)))} on average, {length(max(waits))} at the longest."
    ideal = {(packet.patient, packet.id): packet.ideal for packet in instance.packets}
    if off := [abs(row.day - ideal[row.patient, row.packet]) for row in result.scheduled if row.day >= start]:
        yield f"Days from the ideal date: {fmean(off):.2f} on average, over {counted(len(visits), 'visit')}."
