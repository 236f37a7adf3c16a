"""The day chart of the report and the page: a lane for each operator, with time across. `chart.html` draws it."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace

from ..._model.instance import Instance
from ..._model.result import Appointment
from ..._model.spans import Span, uncovered
from ..._model.spelling import natural

_MOST_TICKS = 16
_COLOURS = 8


@dataclass
class Lane:
    """One operator's day in one care unit. `closed` is the part of their shifts that closures have taken."""

    day: int
    care_unit: str
    operator: str
    shifts: list[Span] = field(default_factory=list)
    closed: list[Span] = field(default_factory=list)
    appointments: list[Appointment] = field(default_factory=list)

    @property
    def available(self) -> int:
        return sum(end - start for start, end in self.shifts)

    @property
    def booked(self) -> int:
        return sum(a.duration or 0 for a in self.appointments)

    @property
    def busy(self) -> list[Span]:
        """The appointments' times, joined where one follows another."""
        spans: list[Span] = []
        for a in self.appointments:
            start = spans.pop()[0] if spans and spans[-1][1] == a.start else a.start
            spans.append((start, a.start + (a.duration or 0)))
        return spans


class Chart:
    """The lanes of a schedule: all of them, or those of one `operator` or `care_unit`.

    `days` has the lanes of each day that has any, sorted by care unit and operator.
    """

    def __init__(
        self,
        instance: Instance,
        appointments: Iterable[Appointment],
        operator: str | None = None,
        care_unit: str | None = None,
    ) -> None:
        self._hour = 60 if instance.start_date else 5
        self._pinned = {(pin.patient, pin.service, pin.day) for pin in instance.pins}
        lanes = [
            lane
            for lane in _lanes(instance, appointments)
            if operator in (None, lane.operator) and care_unit in (None, lane.care_unit)
        ]
        self.staff = sorted({(lane.care_unit, lane.operator) for lane in lanes}, key=lambda s: list(map(natural, s)))
        self.units = list(dict.fromkeys(unit for unit, _ in self.staff))
        rank = {member: number for number, member in enumerate(self.staff)}
        self.days: dict[int, list[Lane]] = {}
        for lane in sorted(lanes, key=lambda lane: (lane.day, rank[lane.care_unit, lane.operator])):
            self.days.setdefault(lane.day, []).append(lane)

    def is_pinned(self, a: Appointment) -> bool:
        return (a.patient, a.service, a.day) in self._pinned

    def pinned(self, lane: Lane) -> list[Appointment]:
        return list(filter(self.is_pinned, lane.appointments))

    def colour(self, care_unit: str) -> str:
        return f"colour{self.units.index(care_unit) % _COLOURS}"

    def axis(self, lanes: Sequence[Lane]) -> range:
        """The times that are labelled along the chart. The range's `stop` is where the chart ends."""
        times = [time for lane in lanes for span in (*lane.shifts, *lane.closed, *lane.busy) for time in span]
        first, last = min(times, default=0), max(times, default=1)
        step = self._hour
        while last - first > _MOST_TICKS * step:
            step *= 2
        return range(first - first % step, last + -last % step, step)


def _lanes(instance: Instance, appointments: Iterable[Appointment]) -> list[Lane]:
    lanes: dict[tuple[int, str, str], Lane] = {}

    def lane(day: int, care_unit: str, operator: str) -> Lane:
        if (day, care_unit, operator) not in lanes:
            lanes[day, care_unit, operator] = Lane(day, care_unit, operator)
        return lanes[day, care_unit, operator]

    for shift in instance.shifts:
        lane(shift.day, shift.care_unit, shift.operator).shifts.append((shift.start, shift.end))
    for shift in replace(instance, closures=()).shifts if instance.closures else ():
        own = lane(shift.day, shift.care_unit, shift.operator)
        own.closed += uncovered(shift.start, shift.end, own.shifts)
    for a in appointments:
        lane(a.day, a.care_unit or "", a.operator).appointments.append(a)
    return list(lanes.values())


class Positions:
    """Places things along an axis by CSS classes, since a strict content security policy allows no style attribute."""

    def __init__(self) -> None:
        self._used: dict[str, set[int]] = defaultdict(set)

    def __call__(self, start: int, end: int) -> str:
        self._used["from"].add(start)
        self._used["to"].add(end)
        return f"from{start:d} to{end:d}"

    def css(self) -> str:
        """The rules for every class that has been handed out."""
        return "".join(f".{edge}{n:d}{{--{edge}:{n:d}}}" for edge, own in self._used.items() for n in sorted(own))
