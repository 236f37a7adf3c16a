"""Finding a place for a task on its day, and chains of ejections where there is none. It never proves anything."""

from array import array

from .agendas import Agendas
from .data import filled
from .parameters import Parameters
from .random import Random

_PLACE = 6
"""The numbers that describe a place: shift, node before it, tasks to eject, start, and first and last start."""
_NO_PLACE = 1e9
"""The score of no place at all."""
_MOST_BLOCKERS = 2
_DEEPEST_ORDER = 2
_PROMISE = 3.0
"""The price of ejecting a task that is pinned or has its promised time, in ordinary ejections."""


class Placer:
    """A stack of tasks, and the search for their places."""

    def __init__(self, agendas: Agendas, parameters: Parameters, random: Random) -> None:
        count = len(agendas.shift)
        self.familiar = filled(count, -1)
        """For each task, the operator to prefer."""
        self.waiting = 0
        """How many tasks are on the stack."""
        self.ejections = 0
        """How many more tasks may make their way by ejecting others."""
        self._agendas = agendas
        self._tasks = agendas.tasks
        self._parameters = parameters
        self._random = random
        self._stack = filled(count + 1)
        self._trouble = filled(count)
        self._troubled = filled(count)
        self._troubles = 0
        longest = max(agendas.tasks.length, default=0) + 2
        self._nodes = filled(longest)
        self._ends = filled(longest)
        self._starts = filled(longest)
        self._places = filled(_PLACE * parameters.trials)
        self._scores = array("d", [0.0]) * parameters.trials
        self._only = -1
        self._shift_score = 0.0
        self._wish = 0
        self._firm = False
        """Whether others are pushed aside for the wish, even where the task would fit between them."""

    def begin(self, ejections: int) -> None:
        """Empty the stack, and forget which tasks were hard to place."""
        self.waiting = 0
        self.ejections = ejections
        for i in range(self._troubles):
            self._trouble[self._troubled[i]] = 0
        self._troubles = 0

    def add(self, task: int) -> None:
        self._stack[self.waiting] = task
        self.waiting += 1

    def place_all(self) -> int:
        """Work through the stack. Return the first task that finds no place, or -1 once it is empty."""
        while self.waiting > 0:
            self.waiting -= 1
            task = self._stack[self.waiting]
            if self._agendas.uses[task] == 0 or self._place(task, False):
                continue
            if self._trouble[task] == 0:
                self._troubled[self._troubles] = task
                self._troubles += 1
            self._trouble[task] += 1
            if self.ejections == 0:
                return task
            self.ejections -= 1
            if not self._place(task, True):
                return task
        return -1

    def swap_in(self) -> None:
        """Let the task on top of the stack take the place of others, whether or not one is free."""
        self.waiting -= 1
        task = self._stack[self.waiting]
        if not self._place(task, True):
            self.add(task)

    def trouble(self, task: int) -> int:
        """How often the task has found no free place."""
        return self._trouble[task]

    def keep(self, task: int, shift: int, start: int) -> bool:
        """Place a task at just this time of a shift of its day, if every rule allows that."""
        agendas, tasks = self._agendas, self._tasks
        line = tasks.line_begin[tasks.day[task]] + shift
        for window in range(tasks.window_begin[task], tasks.window_end[task]):
            if tasks.window_shift[window] == shift:
                first = max(tasks.window_first[window], agendas.earliest(task, _DEEPEST_ORDER))
                last = min(tasks.window_last[window], agendas.latest(task, _DEEPEST_ORDER))
                mark = agendas.mark
                if first <= start <= last:
                    placed = agendas.insert(task, line, agendas.position(line, task, start), start, first, last, 0)
                    if placed and agendas.start[task] == start:
                        return True
                    agendas.undo(mark)
        return False

    def place_in(self, task: int, shift: int) -> bool:
        """Place a task anywhere in one shift of its day, and eject nothing."""
        self._only = shift
        placed = self._place(task, False)
        self._only = -1
        return placed

    def room(self, task: int) -> int:
        """The most idle time that any of the task's shifts has, or any that is enough for it."""
        tasks = self._tasks
        lines, most = tasks.line_begin[tasks.day[task]], 0
        for window in range(tasks.window_begin[task], tasks.window_end[task]):
            most = max(most, self._agendas.room[lines + tasks.window_shift[window]])
            if most >= tasks.duration[task] and window > tasks.window_begin[task] + 4:
                break
        return most

    def _place(self, task: int, ejecting: bool) -> bool:
        agendas = self._agendas
        if not self._find_places(task, ejecting):
            return False
        mark, waiting = agendas.mark, self.waiting
        for rank in range(self._parameters.trials):
            if self._scores[rank] < _NO_PLACE and self._try(task, _PLACE * rank, ejecting):
                if self.waiting == waiting + 1 and self._random.chance(self._parameters.following):
                    self._eject_visit(self._stack[waiting], task)
                return True
            agendas.undo(mark)
            self.waiting = waiting
        return False

    def _try(self, task: int, at: int, ejecting: bool) -> bool:
        """Take a place. If `ejecting`, a few tasks that cannot be pushed far enough go too."""
        agendas = self._agendas
        shift, previous, start = self._places[at], self._places[at + 1], self._places[at + 3]
        first, last = self._places[at + 4], self._places[at + 5]
        for _ in range(self._places[at + 2]):
            self._eject(self._tasks.owner[agendas.after[previous]])
        for _ in range(_MOST_BLOCKERS + 1):
            mark = agendas.mark
            if agendas.insert(task, shift, previous, start, first, last, self._parameters.pushes):
                return True
            if not ejecting:
                break
            agendas.undo(mark)
            if self._tasks.owner[previous] == agendas.blocker:
                previous = agendas.before[previous]
            self._eject(agendas.blocker)
        return False

    def _eject_visit(self, task: int, placed: int) -> None:
        """Eject the rest of the visit of the task on top of the stack, to be placed after it."""
        tasks = self._tasks
        if tasks.visit[task] != tasks.visit[placed]:
            self.waiting -= 1
            for other in range(tasks.task_begin[tasks.visit[task]], tasks.task_begin[tasks.visit[task] + 1]):
                if self._agendas.shift[other] >= 0:
                    self._eject(other)
            self.add(task)

    def _eject(self, task: int) -> None:
        self._agendas.eject(task)
        self.add(task)

    def _find_places(self, task: int, ejecting: bool) -> bool:
        """Rank the places that each shift alone would allow. Other lines may still refuse them."""
        agendas, tasks = self._agendas, self._tasks
        lines, duration = tasks.line_begin[tasks.day[task]], tasks.duration[task]
        windows = tasks.window_end[task] - tasks.window_begin[task]
        turn = self._random.below(windows) if windows > 1 else 0
        scanned = earliest = latest = least = most = 0
        for i in range(windows):
            window = tasks.window_begin[task] + (i + turn if i + turn < windows else i + turn - windows)
            shift = lines + tasks.window_shift[window]
            if self._only >= 0 and self._only != tasks.window_shift[window]:
                continue
            if not ejecting and agendas.room[shift] < duration:
                continue
            if scanned == 0:
                earliest, latest = agendas.earliest(task, _DEEPEST_ORDER), agendas.latest(task, _DEEPEST_ORDER)
                least = max(earliest, agendas.after_siblings(task))
                most = min(latest, agendas.before_siblings(task))
                self._make_wish(task, least, most)
                for rank in range(self._parameters.trials):
                    self._scores[rank] = _NO_PLACE
            first, last = max(tasks.window_first[window], earliest), min(tasks.window_last[window], latest)
            if max(first, least) <= min(last, most):
                self._scan(task, shift, first, last, max(first, least), min(last, most), ejecting)
            scanned += 1
            if scanned >= self._parameters.shifts_scanned and self._scores[0] < _NO_PLACE:
                break
        return scanned > 0 and self._scores[0] < _NO_PLACE

    def _scan(self, task: int, shift: int, first: int, last: int, least: int, most: int, ejecting: bool) -> None:
        """Consider the places in one shift at which a task would start from `least` to `most`.

        One pass each way gives the earliest end before each position, and the latest start after it.
        """
        agendas, tasks = self._agendas, self._tasks
        self._shift_score = self._score_shift(task, shift)
        if self._shift_score >= self._scores[self._parameters.trials - 1]:
            return
        count, node = 0, agendas.after[shift]
        self._nodes[0] = shift
        self._ends[0] = 0
        while node != shift:
            other = tasks.owner[node]
            self._ends[count + 1] = max(self._ends[count], agendas.first[other]) + tasks.duration[other]
            count += 1
            self._nodes[count] = node
            node = agendas.after[node]
        self._nodes[count + 1] = shift
        self._starts[count] = tasks.never
        for i in range(count - 1, -1, -1):
            other = tasks.owner[self._nodes[i + 1]]
            self._starts[i] = min(self._starts[i + 1] - tasks.duration[other], agendas.last[other])
        longest = self._parameters.longest_run if ejecting else 0
        for i in range(count + 1):
            lo = max(least, self._ends[i])
            if lo > most:
                break
            for j in range(i, min(count, i + longest) + 1):
                hi = min(most, self._starts[j] - tasks.duration[task])
                if lo <= hi:
                    self._consider(task, shift, i, j, lo, hi, first, last, ejecting)
                    break

    def _score_shift(self, task: int, shift: int) -> float:
        """The part of a place's score that is the same throughout its shift."""
        tasks, parameters = self._tasks, self._parameters
        score = parameters.skill * tasks.skills[shift]
        score += parameters.thrift * self._agendas.surcharge_on(task, shift) / 1000.0
        if self.familiar[task] >= 0 and self.familiar[task] != tasks.operator[shift]:
            score += 1
        if tasks.promised_shift[task] >= 0 and tasks.promised_shift[task] != shift:
            score += _PROMISE
        return score

    def _consider(
        self, task: int, shift: int, i: int, j: int, lo: int, hi: int, first: int, last: int, ejecting: bool
    ) -> None:
        """Score the place of a shift's tasks from position i up to j, with a start from `lo` to `hi`."""
        agendas, tasks, parameters = self._agendas, self._tasks, self._parameters
        duration = tasks.duration[task]
        score, per_duration = self._shift_score + self._random.fraction(), 1.0 / duration
        room = agendas.room[shift] - duration
        for position in range(i + 1, j + 1):
            other = tasks.owner[self._nodes[position]]
            room += tasks.duration[other]
            score += self._trouble[other] + 0.5 * tasks.duration[other] * per_duration
            if agendas.first[other] == agendas.last[other] or agendas.start[other] == tasks.promised_start[other]:
                score += _PROMISE
        if ejecting and i == j:
            score += 2 if parameters.compact else 0.5  # something else was in the way, and will have to go
        score += parameters.fit * min(room, 3 * duration) * per_duration
        if agendas.sliver > 0:
            score += parameters.thrift * agendas.sliver_change(shift, room) / 1000.0
        if score >= self._scores[parameters.trials - 1]:
            return
        previous, following = tasks.owner[self._nodes[i]], tasks.owner[self._nodes[j + 1]]
        opens = agendas.end(previous) if previous >= 0 else lo
        closes = agendas.start[following] - duration if following >= 0 else hi
        start = self._wish if self._firm else min(max(self._wish, min(opens, closes)), max(opens, closes))
        start = min(max(start, lo), hi)
        score += parameters.strain * (max(0, opens - start) + max(0, start - closes)) * per_duration
        if (
            parameters.compact
            or tasks.promised_shift[task] >= 0
            or tasks.node_begin[task + 1] > tasks.node_begin[task] + 1
        ):
            score += parameters.distance * abs(start - self._wish) * per_duration
        if score >= self._scores[parameters.trials - 1]:
            return
        score += parameters.strain * agendas.strain(task, start) * per_duration
        rank = self._rank(score)
        if rank >= 0:
            at = _PLACE * rank
            self._places[at] = shift
            self._places[at + 1] = self._nodes[i]
            self._places[at + 2] = j - i
            self._places[at + 3] = start
            self._places[at + 4] = first
            self._places[at + 5] = last

    def _rank(self, score: float) -> int:
        """Make room for a score among the best few."""
        rank = self._parameters.trials - 1
        if score >= self._scores[rank]:
            return -1
        while rank > 0 and score < self._scores[rank - 1]:
            self._scores[rank] = self._scores[rank - 1]
            for at in range(_PLACE * rank, _PLACE * (rank + 1)):
                self._places[at] = self._places[at - _PLACE]
            rank -= 1
        self._scores[rank] = score
        return rank

    def _make_wish(self, task: int, least: int, most: int) -> None:
        """Choose the time at which a task would like to start.

        That is its promised time, a time when its resource is free, a time next to another task of its visit, or any.
        """
        agendas, tasks = self._agendas, self._tasks
        if tasks.promised_start[task] >= 0:
            self._wish, self._firm = tasks.promised_start[task], True
            return
        sibling, seen = -1, 0
        for other in range(tasks.task_begin[tasks.visit[task]], tasks.task_begin[tasks.visit[task] + 1]):
            if agendas.shift[other] >= 0:
                seen += 1
                if seen == 1 or self._random.below(seen) == 0:
                    sibling = other
        self._wish = self._random.between(least, max(least, most) + 1)
        if sibling >= 0:
            if agendas.precedes(sibling, task, agendas.start[sibling] + self._random.between(-1, 1) * tasks.never):
                self._wish = agendas.end(sibling) + agendas.pause(sibling, task)
            else:
                self._wish = agendas.start[sibling] - agendas.pause(task, sibling) - tasks.duration[task]
        self._firm = sibling >= 0 and self._parameters.compact and self._random.chance(0.5)
        nodes = tasks.node_begin[task + 1] - tasks.node_begin[task]
        if nodes > 1:
            self._wish_for_gap(task, tasks.node_begin[task] + self._random.between(1, nodes), least, most)

    def _wish_for_gap(self, task: int, node: int, least: int, most: int) -> None:
        """Move the wish into a gap of a resource: one that needs little pushing, and is near."""
        agendas, tasks = self._agendas, self._tasks
        duration, wish, best = tasks.duration[task], self._wish, _NO_PLACE
        for line in range(tasks.copy_begin[node], tasks.copy_end[node]):
            previous = line
            while True:
                before, after = tasks.owner[previous], tasks.owner[agendas.after[previous]]
                opens = max(least, agendas.end(before)) if before >= 0 else least
                closes = min(most, agendas.start[after] - duration) if after >= 0 else most
                start = min(max(wish, opens), closes) if opens <= closes else (opens + closes) // 2
                score = max(0, opens - closes) + 0.05 * abs(start - wish) + duration * self._random.fraction()
                if score < best:
                    best, self._wish = score, start
                if after < 0:
                    break
                previous = agendas.after[previous]
