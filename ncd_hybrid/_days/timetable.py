"""A day's agenda that is built a task at a time, by moving other tasks out of the way. It never proves anything.

Sets of times are the bits of an integer.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from random import Random

from cp_models.data import Place, Shift, Task

from .._problem.problem import Agenda

Line = list[tuple[Task, int]]
"""One shift's tasks, with their starts."""

_MOST_TRIED = 12


class Timetable:
    def __init__(self, shifts: Sequence[Shift], random: Random, agenda: Agenda | None = None) -> None:
        self.shifts, self._random = shifts, random
        self.places: dict[Task, Place] = {}
        self.trouble: Counter[Task] = Counter()
        self._lines: list[Line] = [[] for _ in shifts]
        self._room = [shift.length for shift in shifts]
        self._busy: dict[int, int] = defaultdict(int)
        self._own: dict[int, list[Task]] = defaultdict(list)
        self._undo: dict[int, Line] = {}
        self.of_unit: dict[int, list[int]] = defaultdict(list)
        for index, shift in enumerate(shifts):
            self.of_unit[shift.unit].append(index)
        lines = defaultdict(list)
        for task, (index, start) in (agenda or {}).items():
            lines[index].append((task, start))
        for index, line in lines.items():
            self._set(index, line)

    def add(self, tasks: Iterable[Task], steps: int = 0) -> bool:
        """Add all of the tasks, or change nothing."""
        new = [task for task in tasks if task not in self.places]
        if not steps and any(self._most_room(task.unit) < task.duration for task in new):
            return False
        self._undo = {}
        if not self.settle(new, steps or 2 * len(new) - 2, others=bool(steps)):
            return True
        undo = self._undo.copy()
        for index in undo:
            self._set(index, [])
        for index, line in undo.items():
            self._set(index, line)
        return False

    def remove(self, task: Task) -> None:
        index = self.places[task].shift
        self._set(index, [entry for entry in self._lines[index] if entry[0] != task])

    def room(self, unit: int) -> int:
        return sum(map(self._room.__getitem__, self.of_unit[unit]))

    def put(self, task: Task, index: int, without: Sequence[Task] = ()) -> bool:
        """Add a task to one shift, taking some out and retiming the rest, if that can be done."""
        line = self._arrange(index, [*(t for t, _ in self._lines[index] if t not in without), task])
        if line is not None:
            self._set(index, line)
        return line is not None

    def settle(self, tasks: Iterable[Task], steps: int, others: bool = True) -> list[Task]:
        """Place tasks, ejecting those that were least trouble up to `steps` times. Return the ones left out."""
        pool = sorted(tasks, key=lambda task: (task.pinned, task.duration))
        while pool:
            task = pool.pop()
            if not self._insert(task):
                self.trouble[task] += 1
                if (steps := steps - 1) < 0:
                    return [*pool, task]
                pool += self._eject_for(task, others)
        return []

    def _most_room(self, unit: int) -> int:
        return max(map(self._room.__getitem__, self.of_unit[unit]), default=0)

    def _candidates(self, task: Task) -> Sequence[int]:
        return self.of_unit[task.unit] if task.shifts is None else task.shifts

    def _insert(self, task: Task) -> bool:
        """Best fit, trying one of each kind of shift."""
        room, shifts, duration = self._room, self.shifts, task.duration
        kinds = {(room[i], shifts[i]): i for i in self._candidates(task) if room[i] >= duration}
        return any(self.put(task, kinds[kind]) for kind in sorted(kinds))

    def _eject_for(self, task: Task, others: bool) -> list[Task]:
        """Make way for a task, and return what now has no place."""
        moves = list(self._ejections(task)) if others else []
        moves += [(-1, (sibling,)) for sibling in self._own[task.patient]]
        trouble, noise = self.trouble, self._random.random
        moves.sort(key=lambda m: sum([trouble[t] + 0.5 * t.duration / task.duration for t in m[1]]) + 1.5 * noise())
        for index, ejected in moves[:_MOST_TRIED]:
            if index < 0:
                self.remove(ejected[0])
                self.trouble[ejected[0]] += 1
                return [*ejected, task]
            if self.put(task, index, without=ejected):
                return list(ejected)
        return [task]

    def _ejections(self, task: Task) -> Iterator[tuple[int, tuple[Task, ...]]]:
        candidates = self._candidates(task)
        for index in self._random.sample(candidates, min(len(candidates), 2 * _MOST_TRIED)):
            short = task.duration - self._room[index]
            line = [other for other, _ in self._lines[index]]
            yield from ((index, (other,)) for other in line if other.duration >= short)
            small = [other for other in line if other.duration < short][:6]
            yield from (
                (index, pair) for pair in combinations(small, 2) if pair[0].duration + pair[1].duration >= short
            )

    def _set(self, index: int, line: Line) -> None:
        self._undo.setdefault(index, self._lines[index])
        for task, start in self._lines[index]:
            self._busy[task.patient] ^= ((1 << task.duration) - 1) << start
            self._own[task.patient].remove(task)
            self._room[index] += task.duration
            del self.places[task]
        for task, start in line:
            self._busy[task.patient] ^= ((1 << task.duration) - 1) << start
            self._own[task.patient].append(task)
            self._room[index] -= task.duration
            self.places[task] = Place(index, start)
        self._lines[index] = line

    def _arrange(self, index: int, tasks: list[Task]) -> Line | None:
        """Order a shift's tasks around their patients' other appointments, by a short depth-first search."""
        _, opens, closes = self.shifts[index]
        here: dict[int, int] = defaultdict(int)
        for task, start in self._lines[index]:
            here[task.patient] |= ((1 << task.duration) - 1) << start
        waiting = [
            (_starts(task, opens, closes, self._busy[task.patient] ^ here[task.patient]), task) for task in tasks
        ]
        waiting.sort(key=lambda entry: entry[0].bit_length() + entry[1].duration)
        stack: list[tuple[int, int, list[tuple[int, Task]], Line]] = [
            (opens, sum(t.duration for t in tasks), waiting, [])
        ]
        for _ in range(30 + 2 * len(tasks)):
            if not stack:
                break
            now, work, waiting, line = stack.pop()
            if not waiting:
                return line
            nexts = {}
            for position, (allowed, task) in enumerate(waiting):
                if not (later := allowed >> now):
                    break
                start = now + (later & -later).bit_length() - 1
                if start + work <= closes and (later, task.duration) not in nexts:
                    nexts[later, task.duration] = (start, position)
            else:
                for start, position in sorted(nexts.values(), reverse=True):
                    task, rest = waiting[position][1], waiting[:position] + waiting[position + 1 :]
                    stack.append((start + task.duration, work - task.duration, rest, [*line, (task, start)]))
        return None


def _starts(task: Task, opens: int, closes: int, busy: int) -> int:
    allowed = ((1 << max(0, closes - task.duration - opens + 1)) - 1) << opens
    width = 1
    while busy and width < task.duration:
        step = min(width, task.duration - width)
        busy, width = busy | busy >> step, width + step
    return allowed & ~busy if task.start is None else allowed & ~busy & 1 << task.start
