"""Outcomes, changes and reasons in plain words."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Sequence
from itertools import groupby

from ..._model.clock import Clock
from ..._model.instance import Instance
from ..._model.phrases import counted, listed
from ..._model.result import Appointment, Change
from ..explaining.explanation import Explanation, Obstacle, bottlenecks, pins_text

VERDICTS = {True: "impossible in any schedule", False: "lost to other packets", None: "not known to be possible"}
MOST_BOTTLENECKS = 10
_DULL = ("past", "shift")


def verdict(explanation: Explanation, instance: Instance) -> str:
    if any(obstacle.kind == "free" for obstacle in explanation.obstacles):
        return "could be added to this schedule, unless extra rules forbid it"
    if explanation.can_wait:
        return "can wait for the next plan, since its window runs past this one"
    if instance.start_date and all(obstacle.kind in ("past", "discharge") for obstacle in explanation.obstacles):
        return "its window has closed"
    if explanation.pins:
        return f"impossible in any schedule that keeps {pins_text(explanation.pins, instance)}"
    return VERDICTS[explanation.impossible]


def reasons(obstacles: Sequence[Obstacle], clock: Clock) -> Iterator[tuple[str, str]]:
    """Each run of days that have the same obstacles, with those in words."""
    days = [(day, "; ".join(dict.fromkeys(o.text for o in own))) for day, own in groupby(obstacles, lambda o: o.day)]
    for text, same in groupby(days, lambda entry: entry[1]):
        run = [day for day, _ in same]
        yield clock.days(run[0], run[-1]), text


def by_reason(obstacles: Sequence[Obstacle]) -> dict[str, list[int]]:
    """The days on which each obstacle stands. The commonest come first, but days without a shift say least."""
    days: dict[str, dict[int, None]] = defaultdict(dict)
    for obstacle in obstacles:
        days[obstacle.text][obstacle.day] = None
    dull = {obstacle.text for obstacle in obstacles if obstacle.kind in _DULL}
    return {text: list(days[text]) for text in sorted(days, key=lambda text: (text in dull, -len(days[text])))}


def gist(obstacles: Sequence[Obstacle]) -> str:
    """The obstacles in one line: the commonest of each of the two commonest kinds."""
    telling = [obstacle for obstacle in obstacles if obstacle.kind not in _DULL] or obstacles
    kinds = Counter(obstacle.kind for obstacle in telling).most_common(2)
    texts = (
        Counter(o.text.partition(": it would displace")[0] for o in telling if o.kind == kind) for kind, _ in kinds
    )
    return "; ".join(dict.fromkeys(own.most_common(1)[0][0] for own in texts))


def explanation_lines(instance: Instance, explanations: Sequence[Explanation]) -> Iterator[str]:
    """Explanations as lines for a terminal. The instance must have the packets that the result carries."""
    clock = Clock(instance.start_date)
    packets = {(packet.patient, packet.id): packet for packet in instance.packets}
    for each in explanations:
        services = listed(packets[each.patient, each.packet].services)
        yield f"{instance._shown(each.patient)}'s {each.packet} ({services}): {verdict(each, instance)}"
        yield from (f"  {days}: {text}" for days, text in reasons(each.obstacles, clock))
        yield ""
    impossible = sum(each.impossible is True and not each.can_wait for each in explanations)
    yield f"{counted(len(explanations), 'unscheduled packet')}, of which {impossible} impossible in any schedule."
    if waiting := sum(each.can_wait for each in explanations):
        yield f"{waiting:,} can wait for the next plan."
    for per_day, heading in ((False, "Care units"), (True, "Care units and days")):
        if ranked := bottlenecks(explanations, per_day)[:MOST_BOTTLENECKS]:
            yield from ("", f"{heading} where lack of room turned away most packets:")
            yield from (f"  {n:4}  {unit}" + (f", {clock.day(day)}" if day else "") for unit, day, n in ranked)


def change_text(change: Change, clock: Clock) -> str:
    def when(a: Appointment) -> str:
        return f"{clock.day(a.day)} at {clock.time(a.start)} with {a.operator}"

    match change.before, change.after:
        case (Appointment() as before, Appointment() as after):
            where = "" if before.care_unit in (None, after.care_unit) else f" in {after.care_unit}"
            if (before.day, before.start) == (after.day, after.start):
                return f"{before.service} on {when(before)} is now with {after.operator}{where}"
            return f"{before.service} moves from {when(before)} to {when(after)}{where}"
        case (Appointment() as before, None):
            return f"{before.service} on {when(before)} is cancelled"
        case (None, Appointment() as after):
            return f"{after.service} is newly booked on {when(after)}"
    raise ValueError("a change has a before or an after")


def sides(change: Change) -> list[Appointment]:
    return [appointment for appointment in (change.before, change.after) if appointment]
