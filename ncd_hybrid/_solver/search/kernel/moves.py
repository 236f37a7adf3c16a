"""The move: a packet is forced onto a day, and those in its way look for other places, other days, or go without."""

from array import array

from .data import filled
from .parameters import Parameters
from .placing import Placer
from .random import Random
from .solution import Solution

_MOST_EVICTED, _MOST_VICTIMS_SEEN = 4, 5
_MOST_LIFTED = 40
"""A move that lifts more packets than this is given up."""
_DATED, _DUTY, _VISIT = 100_000, 100_000_000, 1_000_000
"""The weights by which a day's effect on the cost outranks its penalties, when a packet chooses among days."""


class Moves:
    """The ways to change a solution that keep every rule.

    To lift a packet is to take it off its day. Only `active` packets are offered room that becomes free.
    """

    def __init__(self, solution: Solution, placer: Placer, parameters: Parameters, random: Random) -> None:
        self.active = filled(len(solution.choice), 1)
        self.solution = solution
        self._packets = solution.packets
        self._agendas = solution.agendas
        self._placer = placer
        self.parameters = parameters
        self.random = random
        self._lifted = filled(_MOST_LIFTED)
        self._count = 0
        ranks = parameters.days_tried * (parameters.deepest_need + 2)
        self._best = filled(ranks)
        self._prices = array("d", [0.0]) * ranks

    def put(self, choice: int, ejections: int, depth: int) -> bool:
        """Give a packet a day with the packets that it needs, and send none away. After False nothing has changed."""
        solution = self.solution
        if choice < 0 or solution.rival(choice) >= 0:
            return False
        mark = solution.mark()
        solution.book(choice)
        if self._overfull(choice) < 0:
            self._placer.begin(ejections)
            self._add_tasks(choice)
            if self._placer.place_all() < 0 and self._bring_needs(self._packets.packet[choice], ejections, depth):
                return True
        solution.undo(mark)
        return False

    def insert(self, packet: int, first: int, last: int, ejections: int, depth: int) -> bool:
        """Put a packet on the best day from `first` to `last` that takes it."""
        packets = self._packets
        tried = self.parameters.days_tried
        top, found = depth * tried, 0
        for choice in range(packets.choice_begin[packet], packets.choice_begin[packet + 1]):
            if first <= packets.day[choice] <= last and self._has_room(choice) and self.solution.rival(choice) < 0:
                price = self._price(choice)
                rank = found
                found = min(found + 1, tried)
                while rank > 0 and price < self._prices[top + rank - 1]:
                    if rank < tried:
                        self._prices[top + rank] = self._prices[top + rank - 1]
                        self._best[top + rank] = self._best[top + rank - 1]
                    rank -= 1
                if rank < tried:
                    self._prices[top + rank] = price
                    self._best[top + rank] = choice
        for rank in range(found):  # noqa: SIM110 (a generator would allocate)
            if self.put(self._best[top + rank], ejections, depth):
                return True
        return False

    def move(self, choice: int, alone: bool) -> bool:
        """Force a packet onto a day, or if `alone` only one of its tasks to another place. After False, undo."""
        solution, packets = self.solution, self._packets
        packet = packets.packet[choice]
        self._count = 0
        if alone:
            if not self._retime(choice):
                return False
        else:
            if solution.choice[packet] >= 0:
                self._lift_with_sharers(packet)
            if not self._force(choice, 0):
                return False
        forcings = self.random.below(self.parameters.forcings + 1)
        done = checked = 0
        while done < self._count or checked < solution.length:
            if self._count == _MOST_LIFTED:
                return False
            if done < self._count:
                other = self._next_lifted(done)
                done += 1
                if solution.choice[other] < 0 and not self.insert(other, 0, packets.horizon, 0, 0) and forcings > 0:
                    forcings -= 1
                    self._try_forcing(other)
            elif not self._mend_needs(solution.journal[checked]):
                checked += 1
        return True

    def refill(self) -> None:
        """Offer unscheduled packets the room that the last move has freed, and its appointments to share."""
        for i in range(self.solution.length):
            self._refill(self.solution.journal[i])

    def spring_back(self, day: int) -> None:
        """Return pushed tasks to their promised times, on this day and on any that the last move has left."""
        self._spring_back_on(day)
        for i in range(self.solution.length):
            entry = self.solution.journal[i]
            if entry < 0 and self._packets.day[~entry] != day:
                self._spring_back_on(self._packets.day[~entry])

    def _spring_back_on(self, day: int) -> None:
        tasks = self._agendas.tasks
        for _ in range(2):  # a task may have been held by another of its visit, in a later shift
            for shift in range(tasks.line_begin[day], tasks.line_begin[day + 1]):
                if tasks.length[shift] > 0:
                    self._agendas.spring_back(shift)

    def _retime(self, choice: int) -> bool:
        packets = self._packets
        task = packets.tasks[self.random.between(packets.task_begin[choice], packets.task_begin[choice + 1])]
        self._agendas.eject(task)
        self._placer.begin(1 + self.parameters.ejections)
        self._placer.add(task)
        return self._place_or_lift(choice)

    def _force(self, choice: int, depth: int) -> bool:
        solution, packets = self.solution, self._packets
        packet = packets.packet[choice]
        while (rival := solution.rival(choice)) >= 0:
            self._lift(rival)
        solution.book(choice)
        for _ in range(_MOST_EVICTED):
            if (task := self._overfull(choice)) < 0 or not self._evict(packet, task):
                break
        if solution.choice[packet] != choice or self._overfull(choice) >= 0:
            return False
        self._placer.begin(self.parameters.ejections)
        self._add_tasks(choice)
        self._placer.ejections += self._placer.waiting
        if not self._place_or_lift(choice):
            return False
        while solution.choice[packet] == choice and not self._bring_needs(packet, 0, 0):
            depth += 1
            giver = self._any_giver(packet, solution.unmet_need(packet))
            if giver < 0 or depth > self.parameters.deepest_need:
                return False
            if solution.choice[packets.packet[giver]] >= 0:
                self._lift(packets.packet[giver])
            if not self._force(giver, depth):
                return False
        return True

    def _try_forcing(self, packet: int) -> None:
        mark, count = self.solution.mark(), self._count
        if not self._force(self.likely_choice(packet), 0):
            self.solution.undo(mark)
            self._count = count

    def likely_choice(self, packet: int) -> int:
        """The better of two of a packet's days, drawn at random."""
        begin, end = self._packets.choice_begin[packet], self._packets.choice_begin[packet + 1]
        one, other = self.random.between(begin, end), self.random.between(begin, end)
        return one if self._date_price(one) <= self._date_price(other) else other

    def _place_or_lift(self, choice: int) -> bool:
        """Place the waiting tasks, and lift the packets of those that find no place. False if that is this choice."""
        solution = self.solution
        if self._placer.waiting > 0 and self.random.chance(self.parameters.swapping):
            self._placer.swap_in()
        while (task := self._placer.place_all()) >= 0:
            while (user := solution.user(task)) >= 0:
                if user == self._packets.packet[choice]:
                    return False
                self._lift(user)
        return True

    def _add_tasks(self, choice: int) -> None:
        """Stack a choice's new tasks. The one with the least room comes last, and so is placed first."""
        packets, placer = self._packets, self._placer
        if not self.solution.timed[packets.day[choice]]:
            return
        tightest, least = -1, 1e9
        for i in range(packets.task_begin[choice], packets.task_begin[choice + 1]):
            task = packets.tasks[i]
            if self._agendas.shift[task] < 0:
                room = (1 + placer.room(task)) * (0.5 + self.random.fraction()) / self._agendas.tasks.duration[task]
                if room < least:
                    least = room
                    task, tightest = tightest, task
                if task >= 0:
                    placer.add(task)
        if tightest >= 0:
            placer.add(tightest)

    def _has_room(self, choice: int) -> bool:
        """Would each of a choice's new tasks find room, if it were added alone?"""
        packets, solution = self._packets, self.solution
        for i in range(packets.task_begin[choice], packets.task_begin[choice + 1]):
            task = packets.tasks[i]
            if self._agendas.uses[task] == 0:
                if solution.broken_row(task, 1) >= 0:
                    return False
                if solution.timed[packets.day[choice]] and self._placer.room(task) < self._agendas.tasks.duration[task]:
                    return False
        return True

    def _overfull(self, choice: int) -> int:
        """One of a choice's tasks in whose care unit a packing row is broken."""
        for i in range(self._packets.task_begin[choice], self._packets.task_begin[choice + 1]):
            if self.solution.broken_row(self._packets.tasks[i], 0) >= 0:
                return self._packets.tasks[i]
        return -1

    def _evict(self, packet: int, task: int) -> bool:
        """Lift another packet from a task's care unit.

        A few tries look for one that frees enough and is worth no more.
        """
        solution, packets = self.solution, self._packets
        row, cell = solution.broken_row(task, 0), packets.cell[task]
        begin, end = packets.caller_begin[cell], packets.caller_begin[cell + 1]
        at, victim = self.random.between(begin, end), -1
        for _ in range(_MOST_VICTIMS_SEEN):
            for _ in range(end - begin):
                at = at + 1 if at + 1 < end else begin
                other = packets.packet[packets.callers[at]]
                if solution.choice[other] == packets.callers[at] and other != packet:
                    victim = other
                    break
            if victim < 0:
                return False
            freed, choice = 0, solution.choice[victim]
            for i in range(packets.task_begin[choice], packets.task_begin[choice + 1]):
                if packets.cell[packets.tasks[i]] == cell:
                    freed += solution.weight(packets.tasks[i], row)
            if freed + solution.slack[row] >= 0 and (not self._outranks(victim, packet) or self.random.chance(0.5)):
                break
            at = self.random.between(begin, end)
        self._lift_with_sharers(victim)
        return True

    def _outranks(self, packet: int, other: int) -> bool:
        """Does it cost more to miss the first?"""
        packets = self._packets
        mine, theirs = packets.price_begin[packet], packets.price_begin[other]
        if mine == packets.price_begin[packet + 1] or theirs == packets.price_begin[other + 1]:
            return mine < packets.price_begin[packet + 1]
        if packets.price_level[mine] != packets.price_level[theirs]:
            return packets.price_level[mine] < packets.price_level[theirs]
        return packets.price[mine] > packets.price[theirs]

    def _lift(self, packet: int) -> None:
        self.solution.lift(packet)
        if self._count < _MOST_LIFTED:
            self._lifted[self._count] = packet
            self._count += 1

    def _lift_with_sharers(self, packet: int) -> None:
        """Lift a packet, and those that share an appointment with it, since that is freed only when all have gone."""
        packets, choice = self._packets, self.solution.choice[packet]
        self._lift(packet)
        for i in range(packets.task_begin[choice], packets.task_begin[choice + 1]):
            while self._agendas.uses[packets.tasks[i]] > 0:
                self._lift(self.solution.user(packets.tasks[i]))

    def _next_lifted(self, done: int) -> int:
        """Of the lifted packets that have not had their turn, the one that is worth most."""
        for i in range(done + 1, self._count):
            if self._outranks(self._lifted[i], self._lifted[done]):
                self._lifted[i], self._lifted[done] = self._lifted[done], self._lifted[i]
        return self._lifted[done]

    def _bring_needs(self, packet: int, ejections: int, depth: int) -> bool:
        """Meet a packet's needs with packets that have no day."""
        solution, packets = self.solution, self._packets
        while (link := solution.unmet_need(packet)) >= 0:
            group, day = packets.link_group[link], solution.day[packet]
            first, last = day + packets.link_lo[link], day + packets.link_hi[link]
            tries = self.parameters.days_tried if depth <= self.parameters.deepest_need else 0
            brought = False
            for i in range(packets.member_begin[group], packets.member_begin[group + 1]):
                giver = packets.members[i]
                if tries > 0 and not brought and self._may_lie(giver, first, last) and solution.choice[giver] < 0:
                    tries -= 1
                    brought = self.insert(giver, first, last, ejections, depth + 1)
            if not brought:
                return False
        return True

    def _may_lie(self, packet: int, first: int, last: int) -> bool:
        """Does a packet's window reach into these days? One of the history has none."""
        packets = self._packets
        if packet >= len(self.active):
            return False
        return (
            packets.day[packets.choice_begin[packet]] <= last
            and packets.day[packets.choice_begin[packet + 1] - 1] >= first
        )

    def _any_giver(self, packet: int, link: int) -> int:
        """A random choice that would meet a packet's need."""
        packets, day = self._packets, self.solution.day[packet]
        group, found, seen = packets.link_group[link], -1, 0
        for i in range(packets.member_begin[group], packets.member_begin[group + 1]):
            giver = packets.members[i]
            if giver != packet and self._may_lie(giver, day + packets.link_lo[link], day + packets.link_hi[link]):
                for choice in range(packets.choice_begin[giver], packets.choice_begin[giver + 1]):
                    if self.solution.reaches(link, day, packets.day[choice]):
                        seen += 1
                        if self.random.below(seen) == 0:
                            found = choice
        return found

    def _mend_needs(self, entry: int) -> bool:
        """If the journal's entry has left a packet without what it needs, bring that or lift it, and return True."""
        packet = self.solution.stranded(~entry) if entry < 0 else -1
        if packet >= 0 and not self._bring_needs(packet, 0, 0):
            self._lift(packet)
        return packet >= 0

    def _refill(self, entry: int) -> None:
        """Offer unscheduled packets what an entry of the journal brings: appointments to share, or room."""
        solution, packets = self.solution, self._packets
        choice = entry if entry >= 0 else ~entry
        if (solution.choice[packets.packet[choice]] == choice) != (entry >= 0):
            return
        for i in range(packets.task_begin[choice], packets.task_begin[choice + 1]):
            task = packets.tasks[i]
            if entry >= 0:
                for j in range(
                    packets.user_begin[task],
                    min(packets.user_begin[task + 1], packets.user_begin[task] + self.parameters.callers_seen),
                ):
                    self._offer(packets.users[j])
                continue
            begin, end = packets.caller_begin[packets.cell[task]], packets.caller_begin[packets.cell[task] + 1]
            at = self.random.between(begin, end)
            for _ in range(min(end - begin, self.parameters.callers_seen)):
                at = at + 1 if at + 1 < end else begin
                if self._offer(packets.callers[at]):
                    break

    def _offer(self, choice: int) -> bool:
        """Put a packet on this day, if it has none. Return whether it was worth trying."""
        packet = self._packets.packet[choice]
        if self.solution.choice[packet] >= 0 or not self.active[packet] or not self._has_room(choice):
            return False
        self.put(choice, 0, 0)
        return True

    def _date_price(self, choice: int) -> float:
        solution, packets = self.solution, self._packets
        price, dated = 1.0 * solution.penalties.choice[choice], len(packets.dated_levels)
        for i in range(dated):
            price += _DATED * packets.dated[dated * choice + i]
        for i in range(packets.duty_begin[choice], packets.duty_begin[choice + 1]):
            if solution.met[packets.duties[i]] == 0:
                price -= _DUTY
        if packets.visit_level >= 0 and solution.attending[solution.visit(choice)] == 0:
            price += _VISIT
        return price

    def _price(self, choice: int) -> float:
        """The date's price, and that of the time that its new tasks take."""
        price = self._date_price(choice) + self.parameters.noise * self.random.fraction()
        for i in range(self._packets.task_begin[choice], self._packets.task_begin[choice + 1]):
            if self._agendas.uses[self._packets.tasks[i]] == 0:
                price += self.solution.penalties.task[self._packets.tasks[i]]
        return price
