"""Rows on time windows, by which the master sees that a clinic's rules crowd appointments into the same hours.

Scheduling each packet alone gives its appointments an earliest start and a latest end with each operator. Those whose
window lies inside a span must fit into that span, on one operator's shift or on the copies of one resource. For
example, if blood tests end by 10:00, a nurse who works from 08:00 to 14:00 has two hours for them, and not six.
"""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import lru_cache
from typing import NamedTuple

from cp_models.data import Task

from . import bits
from .day_rules import Starts
from .packing import capacity, packing_rows
from .parts import sections
from .problem import Problem


class TimeWindow(NamedTuple):
    """In this shift, an appointment starts no sooner than `start` and ends no later than `end`."""

    shift: int
    start: int
    end: int


class TaskKind(NamedTuple):
    """All that the rows know of an appointment. Those of one kind need only be counted."""

    unit: int
    duration: int
    openings: tuple[TimeWindow, ...]
    resources: tuple[int, ...]


class WindowRow(NamedTuple):
    """A row on one span. Each (kind, shift) has a weight, and the appointments so placed sum to at most `most`."""

    weights: Mapping[tuple[TaskKind, int], int]
    most: int


class Fitting(NamedTuple):
    """A duration that lies within a time window, whatever the shift and the kind of appointment."""

    duration: int
    start: int
    end: int


class SpanRow(NamedTuple):
    weights: Mapping[Fitting, int]
    most: int


class Windows:
    """Finds the kinds of a problem's appointments, and the rows on them."""

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._kinds: dict[int, dict[tuple[int, int], TaskKind]] = {}
        self._alone: dict[object, list[TaskKind]] = {}
        units = [{problem.services[s].unit for s in services} for _, services in problem.day_rules.resources]
        self.section_of = sections((service.unit for service in problem.services), units)
        """A number for each care unit. Those that share a resource have the same one, and no row spans two numbers."""

    def kinds(self, day: int) -> Mapping[tuple[int, int], TaskKind]:
        """The kind of each (patient, service) that some packet may bring on the day.

        Its windows hold whichever packet does.
        """
        if day not in self._kinds:
            kinds = self._kinds[day] = {}
            for k in self._problem.candidates[day]:
                patient, services, _ = self._problem.packets[k]
                for service, kind in zip(services, self._of_packet(patient, services, day), strict=True):
                    other = kinds.get((patient, service))
                    kinds[patient, service] = kind if other is None else _widest(kind, other)
        return self._kinds[day]

    def rows(self, demand: Mapping[TaskKind, int]) -> list[WindowRow]:
        """The rows that could be broken by `demand`, a number of appointments of each kind."""
        return window_rows(demand, tuple(count for count, _ in self._problem.day_rules.resources))

    def _of_packet(self, patient: int, services: tuple[int, ...], day: int) -> list[TaskKind]:
        rules = self._problem.day_rules
        key = (services, rules.circumstances(patient, day))
        if key not in self._alone:
            tasks = self._problem.free_tasks(patient, services)
            self._alone[key] = [
                TaskKind(
                    task.unit,
                    task.duration,
                    time_windows(task, starts),
                    rules.held_by.get(task.service, ()),
                )
                for task, starts in zip(tasks, rules.together(tasks, day), strict=True)
            ]
        return self._alone[key]


def window_rows(demand: Mapping[TaskKind, int], copies: tuple[int, ...]) -> list[WindowRow]:
    """The rows that could be broken by `demand`, given the number of `copies` of each resource."""
    return [
        row
        for row in _rows(frozenset(demand), copies)
        if sum(weight * demand[kind] for kind, weight in {k: w for (k, _), w in row.weights.items()}.items()) > row.most
    ]


def _widest(one: TaskKind, other: TaskKind) -> TaskKind:
    spans: dict[int, TimeWindow] = {}
    for shift, start, end in sorted({*one.openings, *other.openings}):
        old = spans.get(shift, TimeWindow(shift, start, end))
        spans[shift] = TimeWindow(shift, old.start, max(old.end, end))
    return one._replace(openings=tuple(spans.values()))


@lru_cache(maxsize=4096)
def _rows(kinds: frozenset[TaskKind], counts: tuple[int, ...]) -> list[WindowRow]:
    of_shift, of_resource = defaultdict(list), defaultdict(list)
    for kind in sorted(kinds):
        for opening in kind.openings:
            of_shift[opening.shift].append((kind, opening))
            for resource in kind.resources:
                of_resource[resource].append((kind, opening))
    rows = [row for members in of_shift.values() for row in _span_rows(members, 1)]
    for resource, members in of_resource.items():
        if len({opening.shift for _, opening in members}) > counts[resource]:
            rows += _span_rows(members, counts[resource])
    return rows


def _span_rows(members: list[tuple[TaskKind, TimeWindow]], copies: int) -> Iterator[WindowRow]:
    fittings = {(kind, own.shift): Fitting(kind.duration, own.start, own.end) for kind, own in members}
    for weights, most in span_rows(frozenset(fittings.values()), copies):
        yield WindowRow({key: weights[own] for key, own in fittings.items() if own in weights}, most)


@lru_cache(maxsize=4096)
def span_rows(fittings: frozenset[Fitting], copies: int) -> list[SpanRow]:
    """The bin-packing rows of each span of one shift or resource, less those that a wider span's row implies."""
    found: list[SpanRow] = []
    for start, end in spans(fittings):
        inside = [own for own in fittings if start <= own.start and own.end <= end]
        durations = tuple(sorted({own.duration for own in inside}))
        for weights, _ in packing_rows(durations, (end - start,)):
            weight = dict(zip(durations, weights, strict=True))
            terms = {own: weight[own.duration] for own in inside if weight[own.duration]}
            row = SpanRow(terms, copies * capacity(durations, weights, [end - start]))
            if not any(_implies(other, row) for other in found):
                found.append(row)
    return found


def time_windows(task: Task, starts: Starts) -> tuple[TimeWindow, ...]:
    return tuple(TimeWindow(i, bits.lowest(own), own.bit_length() - 1 + task.duration) for i, own in starts.items())


def spans(openings: Iterable[TimeWindow | Fitting]) -> list[tuple[int, int]]:
    """The spans worth a row, the widest first. Each starts where some window starts, and ends where one ends."""
    own = {(opening.start, opening.end) for opening in openings}
    tight = {
        (start, end) for start, first_end in own for last_start, end in own if start <= last_start and first_end <= end
    }
    return sorted(tight, key=lambda span: (span[0] - span[1], span))


def _implies(row: SpanRow, other: SpanRow) -> bool:
    if row.most and not other.weights.keys() <= row.weights.keys():
        return False
    return all(weight * row.most <= row.weights.get(key, 0) * other.most for key, weight in other.weights.items())
