"""The lift `windows`.

If too many appointments are confined to the same hours of the same operators, one row says so.
"""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from ..problem.cuts import Cut, Load
from ..problem.packing import capacity
from ..problem.windows import TaskKind, Windows, spans
from .failure import Failure


class _Region(NamedTuple):
    """A span of some shifts, or of one resource."""

    start: int
    end: int
    shifts: frozenset[int] = frozenset()
    resource: int | None = None

    def confines(self, kind: TaskKind) -> bool:
        if self.resource is not None and self.resource not in kind.resources:
            return False
        return bool(kind.openings) and all(
            self.start <= start and end <= self.end and (self.resource is not None or shift in self.shifts)
            for shift, start, end in kind.openings
        )


def window_cuts(failure: Failure) -> Iterator[tuple[set[int], list[Cut]]]:
    """For each care unit or resource that has an overfull region, its care units and the cuts from the fullest."""
    windows = failure._days.windows
    known = windows.kinds(failure.day)
    pairs = ((task.patient, task.service) for task in failure.tasks(failure.packets))
    kinds = [known[pair] for pair in pairs if pair in known]
    for regions in _regions(kinds):
        region = max(regions, key=lambda each: _excess(failure, each, kinds), default=None)
        if region and _excess(failure, region, kinds) > 0:
            yield {kind.unit for kind in kinds if region.confines(kind)}, list(_cuts(failure, windows, region, kinds))


def _regions(kinds: Sequence[TaskKind]) -> Iterator[list[_Region]]:
    for unit in sorted({kind.unit for kind in kinds}):
        own = [kind for kind in kinds if kind.unit == unit]
        teams = {frozenset(opening.shift for opening in kind.openings) for kind in own}
        teams |= {frozenset().union(*teams), *(a | b for a in teams for b in teams if a & b)}
        times = spans(opening for kind in own for opening in kind.openings)
        yield [_Region(*span, team) for team in sorted(teams, key=sorted) for span in times]
    for resource in sorted({resource for kind in kinds for resource in kind.resources}):
        openings = (opening for kind in kinds if resource in kind.resources for opening in kind.openings)
        yield [_Region(*span, resource=resource) for span in spans(openings)]


def _excess(failure: Failure, region: _Region, kinds: Sequence[TaskKind]) -> int:
    inside = [kind.duration for kind in kinds if region.confines(kind)]
    return sum(inside) - _room(failure, region, set(inside))


def _room(failure: Failure, region: _Region, durations: set[int]) -> int:
    """The most time that appointments of these durations can fill."""
    if region.resource is None:
        shifts = (failure.shifts(failure.day)[index] for index in region.shifts)
        lengths = [max(0, min(shift.end, region.end) - max(shift.start, region.start)) for shift in shifts]
    else:
        lengths = [region.end - region.start] * failure._problem.day_rules.resources[region.resource][0]
    return capacity(tuple(sorted(durations)), tuple(sorted(durations)), lengths)


def _cuts(failure: Failure, windows: Windows, region: _Region, kinds: Sequence[TaskKind]) -> Iterator[Cut]:
    """One cut for each day that has the same shifts as the failed one.

    Other appointments may be confined to the region there.
    """
    durations = {kind.duration for kind in kinds if region.confines(kind)}
    room = _room(failure, region, durations)
    for day in failure.days:
        if failure.shifts(day) == failure.shifts(failure.day):
            inside: Mapping[tuple[int, int], int] = {
                pair: kind.duration
                for pair, kind in windows.kinds(day).items()
                if kind.duration in durations and region.confines(kind)
            }
            if sum(inside.values()) > room:
                yield Cut([day], [Load({service: n for (_, service), n in inside.items()}, room + 1, among=inside)])
