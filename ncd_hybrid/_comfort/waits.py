"""Short waits within each visit of one day, by simulated annealing on its agenda.

A move puts a task at a new time, pushes its neighbours aside, and gives its old place to one that must make room.
"""

import math
from collections import defaultdict
from collections.abc import Mapping
from random import Random
from statistics import fmean

from cp_models.data import Place, Task

from .._problem import bits
from .._problem.day_rules import DayRules
from .._problem.problem import Agenda

_HOTTEST, _COLDEST = 1.0, 0.03
_LONG_WAIT = 4
"""These three are in mean durations. A wait of this length counts double, so that none grows extreme."""
_STRANGER = 0.4
"""The price of another operator than last time. It is less than the least wait."""


class Waits:
    """Tasks are numbers here. `familiar` gives the shifts of the operator whom a task's patient had last time."""

    def __init__(
        self, rules: DayRules, day: int, agenda: Agenda, familiar: Mapping[Task, set[int]], random: Random
    ) -> None:
        tasks = self._tasks = list(agenda)
        self._shifts = rules.shifts[day]
        self._random = random
        self._start = [place.start for place in agenda.values()]
        self._shift = [place.shift for place in agenda.values()]
        self._length = [task.duration for task in tasks]
        self._windows = [rules.starts(task, day) for task in tasks]
        self._familiar = [familiar.get(task) for task in tasks]
        self._lines: list[list[int]] = [[] for _ in self._shifts]
        for i in sorted(range(len(tasks)), key=self._start.__getitem__):
            self._lines[self._shift[i]].append(i)
        visits = defaultdict(list)
        for i, task in enumerate(tasks):
            visits[task.patient].append(i)
        self._visit = [visits[task.patient] for task in tasks]
        self._siblings = [
            [(j, rules.offsets(tasks[j], task)) for j in visits[task.patient] if j != i] for i, task in enumerate(tasks)
        ]
        resources = [(n, [i for i, t in enumerate(tasks) if t.service in services]) for n, services in rules.resources]
        self._resources = [[resources[r] for r in rules.held_by.get(task.service, ())] for task in tasks]
        self._unit = fmean(self._length)
        self._old_places: dict[int, tuple[int, int]] = {}
        self._old_lines: dict[int, list[int]] = {}
        self._costs = {visit[0]: self._cost(visit) for visit in visits.values()}

    def shortened(self, moves: int) -> tuple[Agenda, float]:
        """The best agenda seen in this many moves for each task that could be better off, and its cost."""
        concerned = (i for i in range(len(self._tasks)) if self._siblings[i] or self._familiar[i])
        movers = [i for i in concerned if not self._tasks[i].pinned]
        cost = least = sum(self._costs.values())
        best = list(self._shift), list(self._start)
        count = moves * len(movers)
        for step in range(count):
            if least < _STRANGER / 2:
                break
            temperature = self._unit * _HOTTEST * (_COLDEST / _HOTTEST) ** (step / count)
            cost += self._try(self._random.choice(movers), temperature if step < 0.9 * count else 0)
            if cost < least - 1e-9:
                least, best = cost, (list(self._shift), list(self._start))
        return dict(zip(self._tasks, map(Place, *best), strict=True)), least

    def _cost(self, visit: list[int]) -> float:
        start, length = self._start, self._length
        strangers = sum([self._shift[i] not in own for i in visit if (own := self._familiar[i])])
        if len(visit) == 1:
            return _STRANGER * strangers
        wait = max([start[i] + length[i] for i in visit]) - min([start[i] for i in visit])
        wait -= sum([length[i] for i in visit])
        return wait + wait * wait / (_LONG_WAIT * self._unit) + _STRANGER * strangers

    def _try(self, i: int, temperature: float) -> float:
        """Move a task, or its whole visit. Return the change in cost, which is 0 if the move was undone."""
        random = self._random
        self._old_places.clear()
        self._old_lines.clear()
        whole = random.random() < 0.4
        moved = self._move(i, None if whole or not self._siblings[i] else random.choice(self._siblings[i])[0])
        placed = [i]
        for j, _ in self._siblings[i] if whole else ():
            moved = moved and self._move(j, random.choice(placed))
            placed.append(j)
        if moved and all(map(self._is_allowed, self._old_places)):
            visits = {self._visit[j][0]: self._visit[j] for j in self._old_places}
            costs = {first: self._cost(visit) for first, visit in visits.items()}
            change = sum([cost - self._costs[first] for first, cost in costs.items()])
            if change <= -temperature * math.log(1 - random.random()):
                self._costs.update(costs)
                return change
        for j, (shift, start) in self._old_places.items():
            self._shift[j], self._start[j] = shift, start
        for shift, line in self._old_lines.items():
            self._lines[shift] = line
        return 0

    def _move(self, i: int, beside: int | None) -> bool:
        """To a time next to another task of its visit, or else to any time."""
        random, windows = self._random, self._windows[i]
        if beside is None:
            shift = random.choice(list(windows))
            time = random.randint(bits.lowest(windows[shift]), windows[shift].bit_length() - 1)
        else:
            least, most = random.choice(next(offsets for j, offsets in self._siblings[i] if j == beside))
            time = self._start[beside] + (least if least > 0 else most)
            if not (shifts := [shift for shift, times in windows.items() if time >= 0 and times >> time & 1]):
                shifts = list(windows)
            shift = random.choice(shifts)
        old_shift, old_time = self._shift[i], self._start[i]
        self._take_out(i)
        line = self._lines[shift]
        full = sum([self._length[j] for j in line]) + self._length[i] > self._shifts[shift].length
        if not full and (not line or random.random() < 0.5):
            return self._insert(i, shift, time)
        other = min(line, key=lambda j: abs(self._start[j] - time))
        self._take_out(other)
        return self._insert(i, shift, time) and self._insert(other, old_shift, old_time)

    def _take_out(self, i: int) -> None:
        shift = self._shift[i]
        self._old_places.setdefault(i, (shift, self._start[i]))
        self._old_lines.setdefault(shift, self._lines[shift])
        self._lines[shift] = [j for j in self._lines[shift] if j != i]

    def _insert(self, i: int, shift: int, time: int) -> bool:
        """As near to the time as the shift's other tasks allow, when they are pushed aside."""
        start, length, line = self._start, self._length, self._lines[shift]
        if not (times := self._windows[i].get(shift)):
            return False
        position = sum([2 * start[j] + length[j] < 2 * time + length[i] for j in line])
        before, after = line[:position], line[position:]
        first = max(bits.lowest(times), self._shifts[shift].start + sum([length[j] for j in before]))
        last = min(times.bit_length() - 1, self._shifts[shift].end - length[i] - sum([length[j] for j in after]))
        if first > last:
            return False
        self._old_lines.setdefault(shift, line)
        self._lines[shift] = [*before, i, *after]
        self._shift[i] = shift
        start[i] = edge = min(max(time, first), last)
        for j in reversed(before):
            edge = self._push(j, min(start[j], edge - length[j]))
        edge = start[i] + length[i]
        for j in after:
            edge = self._push(j, max(start[j], edge)) + length[j]
        return True

    def _push(self, i: int, time: int) -> int:
        if time != self._start[i]:
            self._old_places.setdefault(i, (self._shift[i], self._start[i]))
            self._start[i] = time
        return time

    def _is_allowed(self, i: int) -> bool:
        start, length = self._start, self._length
        if not self._windows[i][self._shift[i]] >> start[i] & 1:
            return False
        for j, offsets in self._siblings[i]:
            if not any(least <= start[i] - start[j] <= most for least, most in offsets):
                return False
        for capacity, holders in self._resources[i]:
            rivals = [j for j in holders if -length[j] < start[j] - start[i] < length[i]]
            times = (max(start[i], start[j]) for j in rivals)
            if any(sum(0 <= time - start[j] < length[j] for j in rivals) > capacity for time in times):
                return False
        return True
