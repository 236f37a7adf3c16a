"""Simulated annealing: which move is tried next, and whether it is kept."""

from array import array
from collections.abc import Iterable

from .data import filled
from .moves import Moves
from .waits import Waits

_E = 2.718281828459045


class Annealer:
    """Makes moves that lower one `level` of the cost together with the penalties, and never worsen a level above it.

    `step` is the usual price on that level. With `waits` there are two further levels after the cost's own: the broken
    promises, and then one on which only the penalties and the waits count. `Kernel` makes each kind.

    The `movers` take turns to start a move, except in the share `focus`, which start from a packet that costs.
    """

    def __init__(self, moves: Moves, movers: Iterable[int], level: int, step: float, waits: Waits | None) -> None:
        self.focus = moves.parameters.focus
        self._moves = moves
        self._solution = moves.solution
        self._packets = moves.solution.packets
        self._random = moves.random
        self._level = level
        self._step = step
        self._waits = waits
        self._movers = array("i", movers)
        self._turn = self._random.below(len(self._movers))
        self._costly = filled(len(moves.active))
        self._is_costly = filled(len(moves.active))
        self._count = 0
        for i in range(len(self._movers)):
            self._notice(self._movers[i])
        self._cost = array("q", [0]) * (level + 1)
        self._penalty = 0
        self._remember()
        self._best = array("q", self._cost)

    def run(self, moves: int, temperature: float) -> int:
        """Try this many moves, but stop at one that brings the least cost so far. Return how many were tried."""
        solution = self._solution
        solution.commit()
        self._remember()
        for tried in range(moves if len(self._movers) > 0 else 0):
            if not (self._try() and self._accepts(temperature)):
                solution.undo(0)
                continue
            for i in range(solution.length):
                entry = solution.journal[i]
                self._notice(self._packets.packet[entry if entry >= 0 else ~entry])
            solution.commit()
            self._remember()
            if self._is_best():
                return tried + 1
        return moves

    def _try(self) -> bool:
        solution, moves = self._solution, self._moves
        packet = self._draw()
        own = solution.choice[packet]
        timed = own >= 0 and solution.timed[solution.day[packet]] > 0
        if timed and self._random.chance(moves.parameters.retiming):
            moved = moves.move(own, self._random.chance(0.5))
        else:
            choice = moves.likely_choice(packet)
            moved = (timed or choice != own) and moves.move(choice, False)
        if moved and moves.parameters.springing and solution.choice[packet] >= 0:
            moves.spring_back(solution.day[packet])
        if moved and (self._is_on_the_cost() or self._has_worsened()):
            moves.refill()
        return moved

    def _is_on_the_cost(self) -> bool:
        """Is the annealed level one of the cost's own?"""
        return self._level < len(self._solution.cost)

    def _has_worsened(self) -> bool:
        for level in range(min(self._level + 1, len(self._solution.cost))):
            if self._solution.cost[level] != self._cost[level]:
                return self._solution.cost[level] > self._cost[level]
        return False

    def _draw(self) -> int:
        while self._count > 0 and self._random.chance(self.focus):
            at = self._random.below(self._count)
            packet = self._costly[at]
            if self._costs(packet):
                return packet
            self._count -= 1
            self._costly[at] = self._costly[self._count]
            self._is_costly[packet] = 0
        self._turn = self._turn + 1 if self._turn + 1 < len(self._movers) else 0
        packet = self._movers[self._turn]
        self._notice(packet)
        return packet

    def _notice(self, packet: int) -> None:
        if self._moves.active[packet] and not self._is_costly[packet] and self._costs(packet):
            self._is_costly[packet] = 1
            self._costly[self._count] = packet
            self._count += 1

    def _costs(self, packet: int) -> bool:
        """Is the packet missed, on a day that has a price, or in a visit with a long wait or a broken promise?"""
        packets, choice = self._packets, self._solution.choice[packet]
        if choice < 0:
            return self._is_on_the_cost() and packets.price_begin[packet] < packets.price_begin[packet + 1]
        dated = len(packets.dated_levels)
        for i in range(dated):
            if packets.dated[dated * choice + i] > 0:
                return True
        return self._waits is not None and self._waits.is_troubled(self._solution.visit(choice))

    def _now(self, level: int) -> int:
        """The present value of a level: one of the cost's own, or the broken promises after the last of those."""
        levels = len(self._solution.cost)
        if level < levels:
            return self._solution.cost[level]
        if level > levels or self._waits is None:
            return 0
        self._waits.update()
        return self._waits.broken

    def _penalty_now(self) -> int:
        penalty = self._solution.penalty + self._solution.agendas.penalty
        return penalty if self._waits is None else penalty + self._waits.penalty()

    def _accepts(self, temperature: float) -> bool:
        for level in range(self._level):
            if self._now(level) != self._cost[level]:
                return self._now(level) < self._cost[level]
        rise = (self._now(self._level) - self._cost[self._level]) / self._step + (
            self._penalty_now() - self._penalty
        ) / 1000.0
        return rise <= 0 or self._random.chance(_E ** (-rise / temperature))

    def _remember(self) -> None:
        for level in range(self._level + 1):
            self._cost[level] = self._now(level)
        self._penalty = self._penalty_now()

    def _is_best(self) -> bool:
        level = 0
        while level < self._level and self._cost[level] == self._best[level]:
            level += 1
        if self._cost[level] >= self._best[level]:
            return False
        for level in range(self._level + 1):
            self._best[level] = self._cost[level]
        return True
