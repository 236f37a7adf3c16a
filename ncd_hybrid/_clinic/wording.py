"""Outcomes, changes and reasons in plain words."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import groupby

from .._instance.clock import Clock
from .._instance.instance import Instance
from .._instance.result import Appointment, Change, Result
from .explanation import Explanation, Obstacle, bottlenecks

VERDICTS = {True: "impossible in any schedule", False: "lost to other packets", None: "not known to be possible"}
MOST_BOTTLENECKS = 10
_STOPS = {"time limit": " at the time limit", "interrupt": " when interrupted", "crash": " after a solver's crash"}


def counted(number: int, thing: str) -> str:
    return f"{number:,} {thing}{'s' * (number != 1)}"


def listed(names: Iterable[str]) -> str:
    *others, last = names
    return f"{', '.join(others)} and {last}" if others else last


def outcome(result: Result) -> str:
    left = len(result.unscheduled or ())
    counts = f"{len(result.scheduled):,} of {counted(len(result.scheduled) + left, 'packet')} scheduled"
    counts += f", {left:,} left to a private clinic" if left else ""
    if result.status == "optimal":
        return f"Optimal: {counts}. It is proved that no schedule is better."
    return f"Feasible: {counts}. Not proved to be the best{_STOPS.get(result.stopped or '', '')}."


def verdict(explanation: Explanation) -> str:
    if any(obstacle.kind == "free" for obstacle in explanation.obstacles):
        return "could be added to this schedule, unless extra rules forbid it"
    return VERDICTS[explanation.impossible]


def reasons(obstacles: Sequence[Obstacle], clock: Clock) -> Iterator[tuple[str, str]]:
    """Each run of days that have the same obstacles, with those in words."""
    days = [(day, "; ".join(dict.fromkeys(o.text for o in own))) for day, own in groupby(obstacles, lambda o: o.day)]
    for text, same in groupby(days, lambda entry: entry[1]):
        run = [day for day, _ in same]
        yield clock.days(run[0], run[-1]), text


def explanation_lines(instance: Instance, explanations: Sequence[Explanation]) -> Iterator[str]:
    clock, packets = Clock(instance.start_date), {(packet.patient, packet.id): packet for packet in instance.packets}
    for each in explanations:
        services = listed(packets[each.patient, each.packet].services)
        yield f"{each.patient}'s {each.packet} ({services}): {verdict(each)}"
        yield from (f"  {days}: {text}" for days, text in reasons(each.obstacles, clock))
        yield ""
    impossible = sum(each.impossible is True for each in explanations)
    yield f"{counted(len(explanations), 'unscheduled packet')}, of which {impossible} impossible in any schedule."
    for per_day, heading in ((False, "Care units"), (True, "Care units and days")):
        if ranked := bottlenecks(explanations, per_day)[:MOST_BOTTLENECKS]:
            yield from ("", f"{heading} where lack of room turned away most packets:")
            yield from (f"  {n:4}  {unit}" + (f", {clock.day(day)}" if day else "") for unit, day, n in ranked)


def change_text(change: Change, clock: Clock) -> str:
    def when(a: Appointment) -> str:
        return f"{clock.day(a.day)} at {clock.time(a.start)} with {a.operator}"

    match change.before, change.after:
        case (Appointment() as before, Appointment() as after):
            if (before.day, before.start) == (after.day, after.start):
                return f"{before.service} on {when(before)} is now with {after.operator}"
            return f"{before.service} moves from {when(before)} to {when(after)}"
        case (Appointment() as before, None):
            return f"{before.service} on {when(before)} is cancelled"
        case (None, Appointment() as after):
            return f"{after.service} is newly booked on {when(after)}"
    raise ValueError("a change has a before or an after")


def sides(change: Change) -> list[Appointment]:
    return [appointment for appointment in (change.before, change.after) if appointment]


def notices(instance: Instance, result: Result) -> Iterator[str]:
    """Who must be told of what after a replan: each patient, and then each operator."""
    clock = Clock(instance.start_date)
    told: dict[tuple[bool, str], dict[str, None]] = defaultdict(dict)
    for change in sorted(result.changes, key=lambda change: (sides(change)[0].day, sides(change)[0].start)):
        for a in sides(change):
            told[False, a.patient][change_text(change, clock)] = None
            told[True, f"operator {a.operator} ({a.care_unit})"][f"{a.patient}'s {change_text(change, clock)}"] = None
    yield f"{counted(len(result.changes), 'appointment')} changed." if told else "Nothing moved; no one needs telling."
    for (_, who), lines in sorted(told.items()):
        yield from (f"Tell {who}:", *(f"  {line}" for line in lines))
