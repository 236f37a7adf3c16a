"""Rounding a guide, in which packets are split over days, into a solution with one day for each packet.

It works by error diffusion: what rounding one packet adds to a day's load counts against that day for the next packet.
"""

from collections import defaultdict
from collections.abc import Iterable

from ..problem.problem import NumberedService, Shares
from .construction import EJECTIONS, Construction


def round_shares(construction: Construction, shares: Shares, packets: Iterable[int]) -> None:
    """Give days to the packets that the shares schedule.

    Packets that are alike get in as their shares add up: of two that are each half scheduled, one gets a day.
    """
    kernel, problem = construction.kernel, construction.kernel.problem
    owed_packets: dict[object, float] = defaultdict(float)
    owed_time: dict[tuple[int, NumberedService], float] = defaultdict(float)

    def rank(k: int) -> tuple[int, bool, float]:
        return construction.level[k], not problem.needs[k], -max(shares[k].values())

    for k in sorted((k for k in packets if shares.get(k)), key=rank):
        own, services = shares[k], [problem.services[service] for service in problem.packets[k].services]
        kind, share = (problem.worth[k], problem.packets[k].services), sum(own.values())
        owed_packets[kind] += share
        wanted = share > 0.98 or (share > 0.02 and share + owed_packets[kind] > 1)
        if wanted and kernel.solution.choice[k] < 0:
            appeal = {day: part + min(owed_time[day, service] for service in services) for day, part in own.items()}
            for day in sorted(own, key=appeal.__getitem__, reverse=True):
                if kernel.moves.put(kernel.packets.choice(k, day), EJECTIONS, 0):
                    break
            kernel.solution.commit()
        owed_packets[kind] -= wanted
        if kernel.solution.choice[k] >= 0:
            for service in services:
                owed_time[kernel.solution.day[k], service] -= 1
                for day, part in own.items():
                    owed_time[day, service] += part
