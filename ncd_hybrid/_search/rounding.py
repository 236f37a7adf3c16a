"""From packets split over days to a schedule.

By error diffusion: what rounding one packet adds to a day's load counts against that day for the next packet.
"""

from collections import defaultdict
from collections.abc import Iterable
from random import Random

from .._problem.problem import Problem, Schedule, Shares
from .builder import Builder
from .construction import keep_pins
from .ranking import Ranking

_STEPS = 10
"""How many tasks may be moved to let one packet in."""


class _Guided(Ranking):
    def __init__(self, problem: Problem, shares: Shares) -> None:
        super().__init__(problem)
        self._shares = shares
        self._owed: dict[object, float] = defaultdict(float)

    def price(self, packet: int, day: int, services: Iterable[int]) -> tuple[float, ...]:
        """A day on which it shares its appointments with another packet takes no room at all."""
        share, kinds = self._shares[packet].get(day, 0), [self.problem.services[service] for service in services]
        return (-share - min((self._owed[day, kind] for kind in kinds), default=2) - (share > 0),)

    def wanted(self, packet: int) -> bool:
        """Packets that are alike are let in as often as their shares add up to one."""
        kind, share = (self.worth[packet], self.problem.packets[packet].services), sum(self._shares[packet].values())
        self._owed[kind] += share
        wanted = share > 0.98 or (share > 0.02 and share + self._owed[kind] > 1)
        self._owed[kind] -= wanted
        return wanted

    def book(self, packet: int, chosen: int) -> None:
        for service in self.problem.packets[packet].services:
            self._owed[chosen, self.problem.services[service]] -= 1
            for day, share in self._shares[packet].items():
                self._owed[day, self.problem.services[service]] += share


def rounded(problem: Problem, shares: Shares, random: Random) -> Schedule | None:
    guide = _Guided(problem, shares)
    builder = Builder(guide, random, {}, {})
    keep_pins(builder)

    def rank(k: int) -> tuple[object, ...]:
        return guide.level[k], not problem.needs[k], -max(shares[k].values(), default=0)

    order = sorted(range(len(problem.packets)), key=rank)
    for packet in order:
        if packet not in builder.plan and guide.wanted(packet):
            for added in builder.place(packet, steps=_STEPS):
                guide.book(added, builder.plan[added])
    for packet in order:
        if packet not in builder.plan:
            builder.place(packet)
    return builder.schedule()
