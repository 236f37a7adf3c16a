"""A day's agenda that is built a task at a time, by moving other tasks out of the way. It never proves anything.

Sets of times are the bits of an integer.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from random import Random

from cp_models.data import Place, Task

from .._problem import bits
from .._problem.day_rules import DayRules, Starts, reached
from .._problem.problem import Agenda
from .sequencing import Line, sequenced

_MOST_TRIED = 12


class Timetable:
    def __init__(self, rules: DayRules, day: int, random: Random, agenda: Agenda | None = None) -> None:
        self.rules = rules
        self.shifts = rules.shifts[day]
        self.places: dict[Task, Place] = {}
        self.trouble: Counter[Task] = Counter()
        self.of_unit: dict[int, list[int]] = defaultdict(list)
        for index, shift in enumerate(self.shifts):
            self.of_unit[shift.unit].append(index)
        self._day = day
        self._random = random
        self._lines: list[Line] = [[] for _ in self.shifts]
        self._room = [shift.length for shift in self.shifts]
        self._booked = [0] * len(self.shifts)
        self._own: dict[int, list[Task]] = defaultdict(list)
        self._holders: dict[int, list[Task]] = defaultdict(list)
        self._starts: dict[Task, Starts] = {}
        self._journal: list[tuple[int, Line]] = []
        self._stuck: Task | None = None
        for task, (index, start) in (agenda or {}).items():
            self._lines[index].append((task, start))
            self._enter(task, index, start)

    def add(self, tasks: Iterable[Task], steps: int = 0) -> bool:
        """Add all of the tasks, or change nothing."""
        new = [task for task in tasks if task not in self.places]
        for task in () if steps else new:
            if max(map(self._room.__getitem__, self._windows(task)), default=0) < task.duration:
                self._stuck = task
                return False
        mark = self.mark()
        left = self._into_gaps(new) if self.rules.plain else new
        if not left or not (left := self.settle(left, steps or 2 * len(new) - 2, others=bool(steps))):
            return True
        self._stuck = left[-1]
        self.restore(mark)
        for patient in {task.patient for task in new}:
            self._narrow(self._own[patient])
        return False

    def mark(self) -> int:
        return len(self._journal)

    def restore(self, mark: int) -> None:
        """Undo all that was done since the mark."""
        lines = dict(reversed(self._journal[mark:]))
        now = {entry for index in lines for entry in self._lines[index]}
        for index, line in lines.items():
            for task, _ in set(self._lines[index]).difference(line):
                self._leave(task)
        for index, line in lines.items():
            for task, start in line:
                if task not in self.places:
                    self._enter(task, index, start)
            self._lines[index] = line
        del self._journal[mark:]
        for task in {task for task, _ in now} ^ {task for line in lines.values() for task, _ in line}:
            self._narrow(self._own[task.patient])

    def commit(self) -> None:
        """No earlier mark will be restored."""
        self._journal.clear()

    def rival(self) -> Task | None:
        """At random, a task that takes a time or a resource that the last one to find no place could use."""
        if (task := self._stuck) is None:
            return None
        windows = self._windows(task)
        rivals = [
            other
            for index, times in windows.items()
            for other, start in self._lines[index]
            if times & bits.between(start - task.duration + 1, start + other.duration - 1)
        ]
        rivals += [other for resource in self.rules.held_by.get(task.service, ()) for other in self._holders[resource]]
        return self._random.choice(rivals) if rivals else None

    def remove(self, task: Task) -> None:
        self._take_out(task)
        self._narrow(self._own[task.patient])

    def keep(self, task: Task, place: Place) -> bool:
        """Add a task at just this place, if every rule allows that."""
        self._starts[task] = self.rules.starts(task, self._day)
        if not self._gaps(task, place.shift) >> place.start & 1:
            return False
        self._append(task, *place)
        return True

    def put(self, task: Task, index: int, without: Sequence[Task] = ()) -> bool:
        """Add a task to one shift, taking some out and retiming the rest, if that can be done."""
        if not without and (gaps := self._gaps(task, index)):
            self._append(task, index, bits.lowest(gaps))
            return True
        tasks = [*(other for other, _ in self._lines[index] if other not in without), task]
        if not (own := self._allowed(task, index, index)):
            return False
        allowed = [*(self._allowed(other, index, index) for other in tasks[:-1]), own]
        line = sequenced(self.rules, self.shifts[index], tasks, allowed)
        if line is not None:
            self._set(index, line)
        return line is not None

    def settle(self, tasks: Iterable[Task], steps: int, others: bool = True) -> list[Task]:
        """Place tasks, ejecting those that were least trouble up to `steps` times. Return the ones left out."""
        pool = list(tasks)
        if self.rules.plain:
            pool.sort(key=lambda task: (task.pinned, task.duration))
        else:
            visits = defaultdict(list)
            for task in pool:
                visits[task.patient].append(task)
            for patient, new in visits.items():
                self._narrow([*self._own[patient], *new])
            pool.sort(key=lambda task: (task.pinned, -len(self._starts[task]), task.duration))
        while pool:
            task = pool.pop()
            if not self._insert(task):
                self.trouble[task] += 1
                if (steps := steps - 1) < 0:
                    return [*pool, task]
                pool += self._eject_for(task, others)
        return []

    def _into_gaps(self, tasks: list[Task]) -> list[Task]:
        """Without a clinic's rules, most tasks find a gap in the fullest shift that has the room. Return the rest."""
        room, booked, places = self._room, self._booked, self.places
        for count, task in enumerate(tasks):
            duration, windows = task.duration, self._windows(task)
            busy = 0
            for other in self._own[task.patient]:
                busy |= (1 << other.duration) - 1 << places[other].start
            index = min([i for i in windows if room[i] >= duration], key=room.__getitem__, default=None)
            if index is None or not (gaps := windows[index] & ~bits.shifted(booked[index] | busy, 1 - duration, 0)):
                return tasks[count:]
            self._append(task, index, bits.lowest(gaps))
        return []

    def _narrow(self, visit: list[Task]) -> None:
        """Leave each of a patient's tasks only the starts that leave room for the others."""
        if visit and not self.rules.plain:
            visit = sorted(visit, key=lambda task: task.service)
            self._starts.update(zip(visit, self.rules.together(visit, self._day), strict=True))

    def _windows(self, task: Task) -> Starts:
        if (starts := self._starts.get(task)) is None:
            starts = self._starts[task] = self.rules.starts(task, self._day)
        return starts

    def _allowed(self, task: Task, index: int, ignored: int = -1) -> int:
        """The starts in a shift that the patient's other tasks and the resources allow, but for one shift's tasks."""
        times = self._windows(task).get(index, 0)
        for other in self._own[task.patient]:
            shift, start = self.places[other]
            if shift != ignored:
                times &= reached(1 << start, self.rules.offsets(other, task))
        for resource in self.rules.held_by.get(task.service, ()):
            in_use = [0] * self.rules.resources[resource][0]  # the times with more than 0, 1, ... holders
            for other in self._holders[resource]:
                shift, start = self.places[other]
                span = bits.between(start, start + other.duration - 1) if shift != ignored else 0
                for depth, used in enumerate(in_use):
                    in_use[depth], span = used | span, used & span
            times &= ~bits.shifted(in_use[-1], 1 - task.duration, 0)
        return times

    def _gaps(self, task: Task, index: int) -> int:
        """The starts in a shift that need nothing moved."""
        free = self._windows(task).get(index, 0) & ~bits.shifted(self._booked[index], 1 - task.duration, 0)
        return free and free & self._allowed(task, index)

    def _insert(self, task: Task) -> bool:
        """Best fit, trying one of each kind of shift, and first those whose operators can give the fewest services."""
        room, skills = self._room, self.rules.skills(self._day)
        kinds = {(skills[i], room[i], times): i for i, times in self._windows(task).items() if room[i] >= task.duration}
        return any(self.put(task, kinds[kind]) for kind in sorted(kinds))

    def _eject_for(self, task: Task, others: bool) -> list[Task]:
        """Make way for a task, and return what now has no place."""
        moves = list(self._ejections(task)) if others else []
        moves += [(-1, (sibling,)) for sibling in self._own[task.patient]]
        for resource in self.rules.held_by.get(task.service, ()) if others else ():
            moves += [(-1, (rival,)) for rival in self._holders[resource] if rival.unit != task.unit]
        trouble, noise = self.trouble, self._random.random
        moves.sort(key=lambda m: sum([trouble[t] + 0.5 * t.duration / task.duration for t in m[1]]) + 1.5 * noise())
        for index, ejected in moves[:_MOST_TRIED]:
            if index < 0:
                self._take_out(ejected[0])
                self.trouble[ejected[0]] += 1
                return [*ejected, task]
            if self.put(task, index, without=ejected):
                return list(ejected)
        return [task]

    def _ejections(self, task: Task) -> Iterator[tuple[int, tuple[Task, ...]]]:
        candidates = list(self._windows(task))
        for index in self._random.sample(candidates, min(len(candidates), 2 * _MOST_TRIED)):
            short = task.duration - self._room[index]
            line = [other for other, _ in self._lines[index]]
            yield from ((index, (other,)) for other in line if other.duration >= short)
            small = [other for other in line if other.duration < short][:6]
            yield from (
                (index, pair) for pair in combinations(small, 2) if pair[0].duration + pair[1].duration >= short
            )

    def _append(self, task: Task, index: int, start: int) -> None:
        self._journal.append((index, self._lines[index]))
        self._lines[index] = [*self._lines[index], (task, start)]
        self._enter(task, index, start)

    def _take_out(self, task: Task) -> None:
        index = self.places[task].shift
        self._journal.append((index, self._lines[index]))
        self._lines[index] = [entry for entry in self._lines[index] if entry[0] != task]
        self._leave(task)

    def _set(self, index: int, line: Line) -> None:
        self._journal.append((index, self._lines[index]))
        for task, _ in self._lines[index]:
            self._leave(task)
        for task, start in line:
            self._enter(task, index, start)
        self._lines[index] = line

    def _enter(self, task: Task, index: int, start: int) -> None:
        self.places[task] = Place(index, start)
        self._booked[index] ^= ((1 << task.duration) - 1) << start
        self._room[index] -= task.duration
        self._own[task.patient].append(task)
        for resource in self.rules.held_by.get(task.service, ()):
            self._holders[resource].append(task)

    def _leave(self, task: Task) -> None:
        index, start = self.places.pop(task)
        self._booked[index] ^= ((1 << task.duration) - 1) << start
        self._room[index] += task.duration
        self._own[task.patient].remove(task)
        for resource in self.rules.held_by.get(task.service, ()):
            self._holders[resource].remove(task)
