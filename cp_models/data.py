"""One day's agenda problem and its answer. Importing this loads no solver."""

from dataclasses import dataclass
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
    """The position of a shift in the day's list, and a time inside it."""

    shift: int
    start: int


@dataclass(frozen=True)
class Day:
    """The question to a backend: do all the tasks fit?

    `groups`, if there are any, ask for a core as well. Each lists positions in `tasks`, and together they cover it.
    """

    shifts: tuple[Shift, ...]
    tasks: tuple[Task, ...]
    groups: tuple[tuple[int, ...], ...] = ()

    def starts(self, task: Task) -> dict[int, range]:
        """For each shift that can take the task, the times at which it may start there."""
        found = {}
        for index, shift in enumerate(self.shifts):
            if shift.unit == task.unit and (task.shifts is None or index in task.shifts):
                times = range(shift.start, shift.end - task.duration + 1)
                if task.start is not None:
                    times = range(task.start, task.start + (task.start in times))
                if times:
                    found[index] = times
        return found

    def twin_shifts(self) -> list[tuple[int, int]]:
        """Pairs of shifts whose agendas can be exchanged, as a chain through each class of them."""
        named = {index for task in self.tasks for index in task.shifts or ()}
        return _chains({index: shift for index, shift in enumerate(self.shifts) if index not in named})

    def twin_patients(self) -> list[tuple[int, int]]:
        """Likewise for patients with the same demands, each named by the position of their first task."""
        own: dict[int, list[int]] = {}
        for index in sorted(range(len(self.tasks)), key=lambda i: (self.tasks[i].unit, self.tasks[i].duration)):
            own.setdefault(self.tasks[index].patient, []).append(index)
        return _chains({mine[0]: tuple(self.tasks[i][2:] for i in mine) for mine in own.values()})


@dataclass(frozen=True)
class Verdict:
    """`fits` is True with a place for each task, False only when that is proved, and None when effort ran out.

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
