"""For each packet, the few others of its patient that its date can concern."""

from typing import NamedTuple

from .._problem import bits
from .._problem.problem import Problem


class Want(NamedTuple):
    """On any of the `days`, a packet needs one of the `givers` from `lo` to `hi` days later."""

    days: frozenset[int]
    givers: list[int]
    lo: int
    hi: int


class Relations:
    """`sharers` can share an appointment with it, and `rivals` may not be from lo to hi days after it.

    `dependants` are the packets that have it among their givers. `services` are its own, as bits.
    """

    def __init__(self, problem: Problem) -> None:
        packets = problem.packets
        self.days = [() if problem.clash(k, k) else packet.days for k, packet in enumerate(packets)]
        self.services = [bits.of(packet.services) for packet in packets]
        self.units = [tuple({problem.services[s].unit for s in packet.services}) for packet in packets]
        self.sharers: list[list[int]] = [[] for _ in packets]
        self.rivals: list[list[tuple[int, int, int]]] = [[] for _ in packets]
        self.wants: list[list[Want]] = [[] for _ in packets]
        self.dependants: list[list[int]] = [[] for _ in packets]
        for own in problem.packets_of.values():
            possible = [k for k in own if self.days[k]]
            for k in possible:
                self._relate(problem, k, [other for other in possible if other != k])

    def _relate(self, problem: Problem, k: int, others: list[int]) -> None:
        days = self.days

        def may_lie(other: int, lo: int, hi: int) -> bool:
            return days[other][0] - days[k][-1] <= hi and days[other][-1] - days[k][0] >= lo

        for other in others:
            if self.services[k] & self.services[other] and may_lie(other, 0, 0):
                self.sharers[k].append(other)
            near = may_lie(other, -problem.reach, problem.reach)
            if near and (clash := problem.clash(k, other)) and may_lie(other, clash[0], clash[-1]):
                self.rivals[k].append((other, clash[0], clash[-1]))
        for need in problem.needs[k]:
            givers = [o for o in others if self.services[o] >> need.service & 1 and may_lie(o, need.lo, need.hi)]
            open_days = frozenset(day for day in days[k] if problem.is_open(problem.packets[k].patient, need, day))
            self.wants[k].append(Want(open_days, givers, need.lo, need.hi))
            for giver in givers:
                self.dependants[giver].append(k)
