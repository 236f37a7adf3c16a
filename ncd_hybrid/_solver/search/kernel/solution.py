"""A schedule that is being changed: the day of each packet, over the agendas.

This file keeps the rules between days.
"""

from array import array

from .agendas import Agendas
from .data import Ints, Packets, PackingRows, Penalties, filled

_NEVER = -(1 << 30)
"""The day of a packet that has none."""


class Solution:
    """The packets' days and their cost. `book` and `lift` keep the cost up to date, and can be undone.

    It is their callers who must see to the rules. A day that is not `timed` has no agenda, and is only held to its
    packing rows.
    """

    def __init__(self, packets: Packets, agendas: Agendas, penalties: Penalties) -> None:
        count = len(packets.choice_begin) - 1
        self.packets = packets
        self.agendas = agendas
        self.choice = filled(count, -1)
        self.day = filled(count, _NEVER) + array("i", packets.past_day)
        self.cost = array("q", packets.empty_cost)
        self.penalty = 0
        """The sum of the `penalties`, from wherever it was last set."""
        self.penalties = penalties
        self.timed = filled(packets.horizon + 1, 1)
        self.rows = PackingRows(row_begin=filled(len(packets.caller_begin)), weight_begin=filled(len(packets.cell)))
        self.slack = filled(0)
        self.met = filled(len(packets.duty_level))
        """For each pin and follow-up, the number of packets that meet it."""
        self.attending = filled(len(agendas.is_changed))
        """For each visit, the number of its packets."""
        self.length = 0
        self.journal: Ints = filled(256)
        """The choices that were booked, and as complements those that were lifted. Only the first `length` count."""

    def limit(self, rows: PackingRows) -> None:
        """Keep these packing rows from now on."""
        self.rows = rows
        self.slack = array("i", rows.most)
        for task in range(len(self.agendas.uses)):
            if self.agendas.uses[task] > 0:
                self._load(task, 1)

    def book(self, choice: int) -> None:
        """Give a packet that has no day this one. Its new tasks have no places yet."""
        self._record(choice)
        self._count(choice, 1)

    def lift(self, packet: int) -> None:
        """Take a packet off its day, with the tasks that no other packet shares."""
        choice = self.choice[packet]
        self._record(~choice)
        self._count(choice, -1)
        for i in range(self.packets.task_begin[choice], self.packets.task_begin[choice + 1]):
            task = self.packets.tasks[i]
            if self.agendas.uses[task] == 0 and self.agendas.shift[task] >= 0:
                self.agendas.eject(task)

    def mark(self) -> int:
        """A point to undo to: the lengths of both journals, in one number."""
        mark = self.length
        return mark << 32 | self.agendas.mark

    def undo(self, mark: int) -> None:
        length = mark >> 32
        while self.length > length:
            self.length -= 1
            entry = self.journal[self.length]
            self._count(entry if entry >= 0 else ~entry, -1 if entry >= 0 else 1)
        self.agendas.undo(mark - (length << 32))

    def commit(self) -> None:
        """Forget the journals, so that nothing done so far can be undone."""
        self.length = 0
        self.agendas.mark = 0

    def rival(self, choice: int) -> int:
        """A scheduled packet that an interdiction or a least gap keeps from going with this choice."""
        packet, day = self.packets.packet[choice], self.packets.day[choice]
        for link in range(self.packets.rival_begin[packet], self.packets.need_begin[packet]):
            other = self.member(link, packet, day)
            if other >= 0:
                return other
        return -1

    def unmet_need(self, packet: int) -> int:
        """A link of a scheduled packet that no other meets. A need that may be met past the horizon is waived."""
        packets, day = self.packets, self.day[packet]
        for link in range(packets.need_begin[packet], packets.dependant_begin[packet]):
            if day + packets.link_hi[link] <= packets.horizon and self.member(link, packet, day) < 0:
                return link
        return -1

    def stranded(self, choice: int) -> int:
        """A scheduled packet whose need was met by this choice, and is not any more."""
        packets = self.packets
        packet, day = packets.packet[choice], packets.day[choice]
        for link in range(packets.dependant_begin[packet], packets.link_end[packet]):
            group = packets.link_group[link]
            for i in range(packets.member_begin[group], packets.member_begin[group + 1]):
                other = packets.members[i]
                if self.reaches(link, day, self.day[other]) and self.unmet_need(other) >= 0:
                    return other
        return -1

    def member(self, link: int, packet: int, day: int) -> int:
        """Another packet of a link's group that lies within the link's days."""
        packets = self.packets
        group = packets.link_group[link]
        for i in range(packets.member_begin[group], packets.member_begin[group + 1]):
            other = packets.members[i]
            if self.reaches(link, day, self.day[other]) and other != packet:
                return other
        return -1

    def reaches(self, link: int, day: int, then: int) -> bool:
        return self.packets.link_lo[link] <= then - day <= self.packets.link_hi[link]

    def user(self, task: int) -> int:
        """A scheduled packet that brings the task."""
        packets = self.packets
        for i in range(packets.user_begin[task], packets.user_begin[task + 1]):
            if self.choice[packets.packet[packets.users[i]]] == packets.users[i]:
                return packets.packet[packets.users[i]]
        return -1

    def broken_row(self, task: int, extra: int) -> int:
        """A packing row of a task's cell that is broken, or with `extra` 1 would be if the task were added."""
        rows, cell = self.rows, self.packets.cell[task]
        offset = rows.weight_begin[task] - rows.row_begin[cell]
        for row in range(rows.row_begin[cell], rows.row_begin[cell + 1]):
            if self.slack[row] < extra * rows.weights[offset + row]:
                return row
        return -1

    def weight(self, task: int, row: int) -> int:
        return self.rows.weights[self.rows.weight_begin[task] + row - self.rows.row_begin[self.packets.cell[task]]]

    def _count(self, choice: int, sign: int) -> None:
        """Add a choice to every total, or with the sign -1 take it out."""
        packets, agendas = self.packets, self.agendas
        packet = packets.packet[choice]
        self.choice[packet] = choice if sign > 0 else -1
        self.day[packet] = packets.day[choice] if sign > 0 else _NEVER
        self.penalty += sign * self.penalties.choice[choice]
        for i in range(packets.price_begin[packet], packets.price_begin[packet + 1]):
            self.cost[packets.price_level[i]] -= sign * packets.price[i]
        dated = len(packets.dated_levels)
        for i in range(dated):
            self.cost[packets.dated_levels[i]] += sign * packets.dated[dated * choice + i]
        turning = 1 if sign > 0 else 0  # what a count is just after it has left 0, or come back to it
        for i in range(packets.duty_begin[choice], packets.duty_begin[choice + 1]):
            duty = packets.duties[i]
            self.met[duty] += sign
            if self.met[duty] == turning:
                self.cost[packets.duty_level[duty]] -= sign
        for i in range(packets.task_begin[choice], packets.task_begin[choice + 1]):
            task = packets.tasks[i]
            agendas.uses[task] += sign
            if agendas.uses[task] == turning:
                self.penalty += sign * self.penalties.task[task]
                self._load(task, sign)
        if packets.visit_level >= 0:
            visit = self.visit(choice)
            self.attending[visit] += sign
            if self.attending[visit] == turning:
                self.cost[packets.visit_level] += sign

    def visit(self, choice: int) -> int:
        return self.agendas.tasks.visit[self.packets.tasks[self.packets.task_begin[choice]]]

    def _load(self, task: int, sign: int) -> None:
        rows, cell = self.rows, self.packets.cell[task]
        offset = rows.weight_begin[task] - rows.row_begin[cell]
        for row in range(rows.row_begin[cell], rows.row_begin[cell + 1]):
            self.slack[row] -= sign * rows.weights[offset + row]

    def _record(self, entry: int) -> None:
        if self.length == len(self.journal):
            self._grow()
        self.journal[self.length] = entry
        self.length += 1

    def _grow(self) -> None:
        self.journal = array("i", self.journal) * 2
