"""The agendas of all days: which shift and time each task has. This file keeps every rule within a day."""

from array import array

from .data import Ints, Tasks, filled

_EARLIER, _LATER = -1, 1
_PLACED, _LINKED, _UNLINKED = 0, 1, 2
_ENTRY = 6
"""The numbers in an entry of the journal: its kind, its task or node, and what that had before."""


class Agendas:
    """The places of all tasks. They are valid after every call, and a journal lets each change be undone.

    A line is a shift or one copy of a resource, and its tasks form a linked ring of nodes in the order of time. A
    placed task has a `shift` and a `start`, and may be pushed as far as its `first` and `last` start.
    """

    def __init__(self, tasks: Tasks) -> None:
        count, nodes, visits = len(tasks.duration), len(tasks.owner), len(tasks.task_begin) - 1
        self.tasks = tasks
        self.uses = filled(count)
        """How many scheduled packets bring the task."""
        self.shift = filled(count, -1)
        self.start = filled(count)
        self.first = filled(count)
        self.last = filled(count)
        self.before = array("i", range(nodes))
        self.after = array("i", range(nodes))
        self.room = array("i", tasks.length)
        self.surcharge = filled(len(tasks.length) * tasks.kinds)
        """At `kinds * shift + kind`, the penalty for giving such a task this shift."""
        self.sliver = 0.0
        """The most that a shift's *sliver* costs: room that is too short for the longest task of its care unit."""
        self.penalty = 0
        """The sum of the surcharges and the slivers' penalties, from wherever those were last set."""
        self.blocker = -1
        """The task that was most in the way of the last insertion."""
        self.mark = 0
        """The length of the journal."""
        self.changed = filled(visits + 1)
        """The visits that have changed since `Waits` last read them. Only the first `changes` entries count."""
        self.changes = 0
        self.is_changed = filled(visits)
        self._journal: Ints = filled(256 * _ENTRY)
        self._pushes = 0

    def pause(self, earlier: int, later: int) -> int:
        return self.tasks.pause[self.tasks.kinds * self.tasks.kind[earlier] + self.tasks.kind[later]]

    def surcharge_on(self, task: int, shift: int) -> int:
        return self.surcharge[self.tasks.kinds * shift + self.tasks.kind[task]]

    def sliver_change(self, shift: int, room: int) -> int:
        """By how much the penalty on a shift's sliver would rise, if it had this much room."""
        return self._sliver_penalty(shift, room) - self._sliver_penalty(shift, self.room[shift])

    def _sliver_penalty(self, shift: int, room: int) -> int:
        """It is highest for half of the longest task, so it pays both to fill a sliver and to widen one."""
        if room <= 0 or room >= self.tasks.longest[shift]:
            return 0
        share = 1.0 * room / self.tasks.longest[shift]
        return int(4 * self.sliver * share * (1 - share))

    def end(self, task: int) -> int:
        return self.start[task] + self.tasks.duration[task]

    def insert(self, task: int, shift: int, previous: int, start: int, first: int, last: int, pushes: int) -> bool:
        """Put a task after a node of a shift, as near to `start` as pushing the others aside allows.

        After False, some tasks may have been pushed in vain.
        """
        own = self.tasks.node_begin[task]
        self.start[task] = start
        self.before[own] = previous
        self.after[own] = self.after[previous]
        for node in range(own + 1, self.tasks.node_begin[task + 1]):
            self._choose_copy(task, node)
        self._pushes = pushes
        start += self._clear(task, _EARLIER, start)
        if start > last:
            return False
        overlap = self._clear(task, _LATER, start)
        start -= overlap
        if start < first or (overlap > 0 and self._clear(task, _EARLIER, start) > 0):
            return False
        self._pushes = 0  # a push on one side can have moved a task on the other
        if self._clear(task, _EARLIER, start) > 0 or self._clear(task, _LATER, start) > 0:
            return False
        for node in range(own, self.tasks.node_begin[task + 1]):
            self._record(_LINKED, node)
            self._link(node, self.before[node])
        self._record(_PLACED, task)
        self._place(task, shift, start, first, last)
        return True

    def eject(self, task: int) -> None:
        for node in range(self.tasks.node_begin[task], self.tasks.node_begin[task + 1]):
            self._record(_UNLINKED, node)
            self._unlink(node)
        self._record(_PLACED, task)
        self._place(task, -1, 0, 0, 0)

    def undo(self, mark: int) -> None:
        while self.mark > mark:
            self.mark -= _ENTRY
            at = self.mark
            kind, subject, old = self._journal[at], self._journal[at + 1], self._journal[at + 2]
            if kind == _PLACED:
                self._place(subject, old, self._journal[at + 3], self._journal[at + 4], self._journal[at + 5])
            elif kind == _LINKED:
                self._unlink(subject)
            else:
                self._link(subject, old)

    def spring_back(self, shift: int) -> None:
        """Move the tasks of a shift towards their promised starts, as far as that pushes no other."""
        node = self.after[shift]
        while node != shift:
            self._towards_promise(self.tasks.owner[node], _EARLIER)
            node = self.after[node]
        node = self.before[shift]
        while node != shift:
            self._towards_promise(self.tasks.owner[node], _LATER)
            node = self.before[node]

    def _towards_promise(self, task: int, side: int) -> None:
        if self.tasks.promised_start[task] >= 0:
            self._pushes = 1
            self._push(task, side, side * (self.tasks.promised_start[task] - self.start[task]))

    def position(self, line: int, task: int, start: int) -> int:
        """The node of a line that a task with this start would come after."""
        node = line
        while self.after[node] != line and self._is_sooner(self.tasks.owner[self.after[node]], task, start):
            node = self.after[node]
        return node

    def precedes(self, sibling: int, task: int, start: int) -> bool:
        """Would another task of its visit come first, if a task had this start?"""
        if self.pause(task, sibling) == self.tasks.never:
            return True
        return self.pause(sibling, task) != self.tasks.never and self._is_sooner(sibling, task, start)

    def overlap(self, other: int, side: int, task: int, start: int) -> int:
        """How far a neighbour on one side reaches into a task with this start. It is negative if there is a gap."""
        if other < 0:
            return -self.tasks.never
        if side == _EARLIER:
            return self.end(other) - start
        return start + self.tasks.duration[task] - self.start[other]

    def earliest(self, task: int, depth: int) -> int:
        """The first start that the orders and the stay leave a task, wherever the other tasks of its visit are."""
        tasks = self.tasks
        earliest = tasks.earliest[task]
        for other in range(tasks.task_begin[tasks.visit[task]], tasks.task_begin[tasks.visit[task] + 1]):
            if depth > 0 and other != task and self.uses[other] > 0:
                end = tasks.duration[other]
                if self.pause(task, other) == tasks.never:
                    earliest = max(earliest, self.earliest(other, depth - 1) + end + self.pause(other, task))
                earliest = max(earliest, tasks.earliest[other] + end - tasks.stay[task])
        return earliest

    def latest(self, task: int, depth: int) -> int:
        tasks = self.tasks
        latest, duration = tasks.latest[task], tasks.duration[task]
        for other in range(tasks.task_begin[tasks.visit[task]], tasks.task_begin[tasks.visit[task] + 1]):
            if depth > 0 and other != task and self.uses[other] > 0:
                if self.pause(other, task) == tasks.never:
                    latest = min(latest, self.latest(other, depth - 1) - self.pause(task, other) - duration)
                latest = min(latest, tasks.latest[other] + tasks.stay[task] - duration)
        return latest

    def after_siblings(self, task: int) -> int:
        """The first start that a task's siblings, the placed tasks of its visit, leave it if they are pushed aside."""
        tasks = self.tasks
        bound = 0
        for other in range(tasks.task_begin[tasks.visit[task]], tasks.task_begin[tasks.visit[task] + 1]):
            if self.shift[other] >= 0:
                bound = max(bound, self.end(other) - tasks.stay[task])
                if self.pause(task, other) == tasks.never:
                    start = max(self.first[other], self.start[other] - self.room[self.shift[other]])
                    bound = max(bound, start + tasks.duration[other] + self.pause(other, task))
        return bound

    def before_siblings(self, task: int) -> int:
        tasks = self.tasks
        end = tasks.never
        for other in range(tasks.task_begin[tasks.visit[task]], tasks.task_begin[tasks.visit[task] + 1]):
            if self.shift[other] >= 0:
                end = min(end, self.start[other] + tasks.stay[task])
                if self.pause(other, task) == tasks.never:
                    start = min(self.last[other], self.start[other] + self.room[self.shift[other]])
                    end = min(end, start - self.pause(task, other))
        return end - tasks.duration[task]

    def strain(self, task: int, start: int) -> int:
        """How far the other tasks of its visit would have to be pushed."""
        tasks = self.tasks
        strain = 0
        for other in range(tasks.task_begin[tasks.visit[task]], tasks.task_begin[tasks.visit[task] + 1]):
            if self.shift[other] < 0:
                continue
            if self.precedes(other, task, start):
                strain += max(0, self.end(other) + self.pause(other, task) - start)
            else:
                strain += max(0, start + tasks.duration[task] + self.pause(task, other) - self.start[other])
        return strain

    def _is_sooner(self, other: int, task: int, start: int) -> bool:
        return self.start[other] + self.end(other) < 2 * start + self.tasks.duration[task]

    def _choose_copy(self, task: int, node: int) -> None:
        """Give a task's node the copy of its resource on which the least must be pushed."""
        start, least = self.start[task], self.tasks.never
        for line in range(self.tasks.copy_begin[node], self.tasks.copy_end[node]):
            previous = self.position(line, task, start)
            overlap = max(0, self.overlap(self.tasks.owner[previous], _EARLIER, task, start))
            overlap += max(0, self.overlap(self.tasks.owner[self.after[previous]], _LATER, task, start))
            if overlap < least:
                least = overlap
                self.before[node] = previous
                self.after[node] = self.after[previous]

    def _clear(self, task: int, side: int, start: int) -> int:
        """Push what lies on one side of a task out of the way of this start. Return the overlap that is left."""
        tasks = self.tasks
        worst, blocker = 0, -1
        for node in range(tasks.node_begin[task], tasks.node_begin[task + 1]):
            other = tasks.owner[self.before[node] if side == _EARLIER else self.after[node]]
            left = self._push(other, side, self.overlap(other, side, task, start))
            if left > worst:
                worst, blocker = left, other
        visit = tasks.visit[task]
        for other in range(tasks.task_begin[visit], tasks.task_begin[visit + 1]):
            if other == task or self.shift[other] < 0:
                continue
            if self.precedes(other, task, self.start[task]) != (side == _EARLIER):
                left = self.overlap(other, side, task, start) - tasks.stay[task]  # the visit's span, less its limit
            else:
                pause = self.pause(other, task) if side == _EARLIER else self.pause(task, other)
                left = self._push(other, side, self.overlap(other, side, task, start) + pause)
            if left > worst:
                worst, blocker = left, other
        self.blocker = blocker
        return worst

    def _push(self, task: int, side: int, distance: int) -> int:
        """Move a task towards one side, with whatever is in its way. Return the distance that it falls short."""
        if distance <= 0 or self._pushes == 0:
            return distance
        self._pushes -= 1
        start = self.start[task]
        way = min(distance, start - self.first[task] if side == _EARLIER else self.last[task] - start)
        if way > 0:
            way -= self._clear(task, side, start + side * way)
        if way > 0:
            self._record(_PLACED, task)
            self.start[task] = start + side * way
            self.touch(self.tasks.visit[task])
        return distance - way

    def touch(self, visit: int) -> None:
        if not self.is_changed[visit]:
            self.is_changed[visit] = 1
            self.changed[self.changes] = visit
            self.changes += 1

    def _place(self, task: int, shift: int, start: int, first: int, last: int) -> None:
        if self.shift[task] >= 0:
            self._add_room(self.shift[task], self.tasks.duration[task])
            self.penalty -= self.surcharge_on(task, self.shift[task])
        if shift >= 0:
            self._add_room(shift, -self.tasks.duration[task])
            self.penalty += self.surcharge_on(task, shift)
        self.shift[task] = shift
        self.start[task] = start
        self.first[task] = first
        self.last[task] = last
        self.touch(self.tasks.visit[task])

    def _add_room(self, shift: int, time: int) -> None:
        if self.sliver > 0:
            self.penalty += self.sliver_change(shift, self.room[shift] + time)
        self.room[shift] += time

    def _link(self, node: int, previous: int) -> None:
        following = self.after[previous]
        self.before[node] = previous
        self.after[node] = following
        self.after[previous] = node
        self.before[following] = node

    def _unlink(self, node: int) -> None:
        self.after[self.before[node]] = self.after[node]
        self.before[self.after[node]] = self.before[node]

    def _record(self, kind: int, subject: int) -> None:
        at = self.mark
        if at == len(self._journal):
            self._grow()
        self.mark += _ENTRY
        self._journal[at] = kind
        self._journal[at + 1] = subject
        if kind == _PLACED:
            self._journal[at + 2] = self.shift[subject]
            self._journal[at + 3] = self.start[subject]
            self._journal[at + 4] = self.first[subject]
            self._journal[at + 5] = self.last[subject]
        else:
            self._journal[at + 2] = self.before[subject]

    def _grow(self) -> None:
        self._journal = array("i", self._journal) * 2
