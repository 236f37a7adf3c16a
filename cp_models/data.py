"""One day's agenda problem and its answer. Importing this loads no solver."""

from collections import defaultdict
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple


class Shift(NamedTuple):
    """An operator of care unit `unit` works from `start` up to `end`."""

    unit: int
    start: int
    end: int

    @property
    def length(self) -> int:
        return self.end - self.start


class Task(NamedTuple):
    """An appointment to be placed. A pin limits it to some of the day's `shifts`, or to one `start`."""

    patient: int
    service: int
    unit: int
    duration: int
    shifts: tuple[int, ...] | None = None
    start: int | None = None

    @property
    def pinned(self) -> bool:
        return self.shifts is not None or self.start is not None


class Place(NamedTuple):
    """Where and when a task is given: the position of a shift in the day's list, and a start time inside it."""

    shift: int
    start: int


class Window(NamedTuple):
    """A task may start in this shift at any time from `first` to `last`."""

    shift: int
    first: int
    last: int


class Distance(NamedTuple):
    """A rule on two tasks of one patient. The second's start less the first's lies in one of the `offsets`."""

    first: Task
    second: Task
    offsets: tuple[tuple[int, int], ...]


class Resource(NamedTuple):
    """A kind of room or machine. At most `capacity` of these tasks run at a time."""

    capacity: int
    tasks: tuple[Task, ...]


@dataclass(frozen=True)
class Day:
    """The question to a backend: do all the tasks fit?

    `groups`, if there are any, ask for a core as well. Each lists positions in `tasks`, and together they cover it.
    A clinic's rules come as `restricted`, the tasks that have windows of their own, `distances` and `resources`.
    """

    shifts: tuple[Shift, ...]
    tasks: tuple[Task, ...]
    groups: tuple[tuple[int, ...], ...] = ()
    restricted: tuple[tuple[Task, tuple[Window, ...]], ...] = ()
    distances: tuple[Distance, ...] = ()
    resources: tuple[Resource, ...] = ()

    def windows(self, task: Task) -> tuple[Window, ...]:
        """Exactly where and when the task may start."""
        if (own := self._restricted.get(task)) is not None:
            return own
        found = []
        for index, shift in enumerate(self.shifts):
            if shift.unit == task.unit and (task.shifts is None or index in task.shifts):
                first, last = shift.start, shift.end - task.duration
                if task.start is not None:
                    first, last = max(first, task.start), min(last, task.start)
                if first <= last:
                    found.append(Window(index, first, last))
        return tuple(found)

    def starts(self, task: Task) -> dict[int, range]:
        """For each shift that can take the task, its first to its last start there. `windows` has the holes too."""
        found: dict[int, range] = {}
        for shift, first, last in self.windows(task):
            found[shift] = range(found[shift].start if shift in found else first, last + 1)
        return found

    def twin_shifts(self) -> list[tuple[int, int]]:
        """Pairs of shifts whose agendas can be exchanged, as a chain through each class of them."""
        named = {index for task in self.tasks for index in task.shifts or ()}
        offered = defaultdict(list)
        for number, (_, windows) in enumerate(self.restricted):
            for shift, first, last in windows:
                offered[shift].append((number, first, last))
        return _chains({i: (shift, *offered[i]) for i, shift in enumerate(self.shifts) if i not in named})

    def twin_patients(self) -> list[tuple[int, int]]:
        """Pairs of patients whose agendas can be exchanged, each patient given by the position of their first task."""
        own: dict[int, list[int]] = {}
        for index in sorted(range(len(self.tasks)), key=lambda i: (self.tasks[i].unit, self.tasks[i].duration)):
            own.setdefault(self.tasks[index].patient, []).append(index)
        offsets = {(first, second): allowed for first, second, allowed in self.distances}
        holders = [set(resource.tasks) for resource in self.resources]

        def kind(tasks: list[Task]) -> object:
            alone = ((t[2:], self._restricted.get(t), *(t in each for each in holders)) for t in tasks)
            return (*alone, *(offsets.get((a, b)) for a in tasks for b in tasks))

        return _chains({mine[0]: kind([self.tasks[i] for i in mine]) for mine in own.values()})

    @cached_property
    def _restricted(self) -> Mapping[Task, tuple[Window, ...]]:
        return dict(self.restricted)


@dataclass(frozen=True)
class Verdict:
    """A backend's answer.

    `fits` is True with a place for each task, False if that is proved, and None if effort ran out.

    A `core` lists positions in the day's `groups` that do not fit together. It need not be minimal, or be given.
    """

    fits: bool | None
    places: tuple[Place, ...] = ()
    core: tuple[int, ...] | None = None


def _chains(kinds: dict[int, object]) -> list[tuple[int, int]]:
    last: dict[object, int] = {}
    pairs = []
    for index, kind in kinds.items():
        if kind in last:
            pairs.append((last[kind], index))
        last[kind] = index
    return pairs
