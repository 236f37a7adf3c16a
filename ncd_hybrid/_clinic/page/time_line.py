"""A patient's time line: a row for each step of their care, with each packet's window along the plan's days."""

from typing import NamedTuple

from ..._model.due import series_of
from ..care.fates import Fate
from ..desk.current import Current

_MOST_TICKS = 14


class WindowBar(NamedTuple):
    """A packet's window, as far as it lies on the line. `end` is the day after its last."""

    start: int
    end: int
    fate: Fate


class TimeLine(NamedTuple):
    """The rows of a time line, and the `days` that are labelled. A step has several rows if its windows overlap."""

    days: range
    steps: dict[str, list[list[WindowBar]]]
    absences: list[tuple[int, int]]


def time_line(now: Current, patient: str) -> TimeLine:
    end = now.instance.horizon + 1
    steps: dict[str, list[list[WindowBar]]] = {}
    for fate in now.standing.care(now.standing.identities[patient]).fates:
        packet = fate.packet
        if packet.latest < 1 and fate.kind != "overdue":
            continue
        series = now.instance._due.series.get(series_of(patient, packet.id))
        rows = steps.setdefault(f"{series.step.pathway} {series.step.name}" if series else packet.id, [])
        window = WindowBar(min(max(1, packet.earliest), end - 1), max(2, min(packet.latest + 1, end)), fate)
        if (row := next((row for row in rows if row[-1].end <= window.start), None)) is None:
            rows.append(row := [])
        row.append(window)
    away = ((max(1, a.first), min(a.last + 1, end)) for a in now.instance.absences if a.patient == patient)
    weeks = -(-now.instance.horizon // (7 * _MOST_TICKS))
    return TimeLine(range(1, end, 7 * weeks), dict(sorted(steps.items())), [(a, b) for a, b in away if a < b])
