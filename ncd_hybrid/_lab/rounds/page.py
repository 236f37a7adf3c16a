"""The page of a run's rounds: one HTML file that needs no network."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from ..._formats.html.chart import Chart, Lane, Positions
from ..._formats.html.templates import templates
from ..._model.clock import Clock
from ..._model.instance import Instance
from ..._model.phrases import counted
from ..._model.result import Appointment
from .trace import CostAndBound, FailedDay, Run

_MOST_LABELS = 12


def rounds_page(trace: Path) -> str:
    run = Run(trace)
    steps = {"start": run.first, **{str(n): each.after for n, each in enumerate(run.rounds, 1)}, "end": run.last}
    return (
        templates(__package__)
        .get_template("rounds.html")
        .render(
            name=trace.name,
            run=run,
            clock=run.clock,
            plots=[_plot(steps, level, name) for level, name in enumerate(run.levels)],
            drawn=lambda failed: _Drawn.of(failed, run.clock),
            at=Positions(),
            counted=counted,
        )
    )


class _Plot(NamedTuple):
    """One level's cost and bound by round. Points and labels are placed from 0 to 100, rightwards and downwards."""

    level: str
    lines: dict[str, list[tuple[float, float]]]
    across: dict[str, float]
    up: dict[int, float]


def _plot(steps: dict[str, CostAndBound], level: int, name: str) -> _Plot:
    most = max(1, *(values[level] for standing in steps.values() for values in standing if values))
    x = {label: round(100 * place / (len(steps) - 1), 2) for place, label in enumerate(steps)}

    def y(value: int) -> float:
        return round(100 - 100 * value / most, 2)

    lines = {
        "cost": [(x[label], y(cost[level])) for label, (cost, _) in steps.items() if cost],
        "bound": [(x[label], y(bound[level])) for label, (_, bound) in steps.items()],
    }
    every = -(-len(steps) // _MOST_LABELS)
    labelled = ["start", *list(steps)[every : len(steps) - every : every], "end"]
    return _Plot(name, lines, {label: x[label] for label in labelled}, {n: y(n) for n in (0, most // 2, most)})


@dataclass(frozen=True)
class _Drawn:
    """A failed day, in the shape in which the day chart takes a timetable."""

    clock: Clock
    chart: Chart
    lanes: list[Lane]
    blamed: set[tuple[str, str]]

    @classmethod
    def of(cls, failed: FailedDay, clock: Clock) -> "_Drawn":
        """Lay out a failed day. Only the care units that have an appointment are drawn."""
        units = {a.care_unit for a in (*failed.placed, *failed.rest)}
        shifts = tuple(shift for shift in failed.shifts if shift.care_unit in units)
        day = Instance(horizon=failed.day, services=(), patients=(), dated_shifts=shifts, start_date=clock.start_date)
        first, last = min((s.start for s in shifts), default=0), max((s.end for s in shifts), default=0)
        chart = Chart(day, [*failed.placed, *_side_by_side(failed.rest, first, last)])
        lanes = sorted(chart.days.get(failed.day, ()), key=lambda n: (chart.units.index(n.care_unit), not n.shifts))
        return cls(clock, chart, lanes, {key for cut in failed.cuts for key in cut.appointments})

    def is_blamed(self, a: Appointment) -> bool:
        return (a.patient, a.service) in self.blamed

    def end(self, a: Appointment) -> int:
        return a.start + (a.duration or 0)

    def who(self, patient: str) -> str:
        return patient

    def outcome(self, _: Appointment) -> None:
        """What became of an appointment, which is nothing, since none has taken place."""


def _side_by_side(rest: Sequence[Appointment], first: int, last: int) -> list[Appointment]:
    """Lay the appointments that have no room in further lanes of their care units.

    Those lanes' operators are blanks, which no real operator is called.
    """
    laid, ends = [], {a.care_unit: (1, first) for a in rest}
    for a in rest:
        lane, start = ends[a.care_unit]
        if start > first and start + (a.duration or 0) > last:
            lane, start = lane + 1, first
        laid.append(replace(a, operator=" " * lane, start=start))
        ends[a.care_unit] = lane, start + (a.duration or 0)
    return laid
