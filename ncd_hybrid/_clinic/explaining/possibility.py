"""Whether any schedule at all has a packet in it."""

from collections.abc import Mapping
from dataclasses import replace

from ..._solver.methods.conflicts import clashing_pins, has_schedule
from ..._solver.problem.names import Names
from ..._solver.problem.problem import Agenda, Dates, Pinned, Problem
from ..._solver.problem.pruning import pruned
from ..._solver.search.construction import EJECTIONS
from ..._solver.search.kernel.kernel import Kernel
from ..._solver.settings.settings import Settings
from ..._solver.workers.context import Job

_MOST_ROUNDS = 30


class Possibility:
    """Decides whether a packet could be scheduled if everything else were given up for it, except the pins."""

    def __init__(self, problem: Problem, dates: Dates, agendas: Mapping[int, Agenda], names: Names) -> None:
        self._problem, self._names = pruned(problem), names
        self._kernel = Kernel(self._problem, 0)
        self._kernel.load(_promised(problem, dates), agendas)
        self._keeps_pins = self._kernel.schedule() is not None and not self._kernel.unplaced()

    def of(self, packet: int) -> bool | None:
        if not self._problem.packets[packet].days:
            return False
        kernel = self._kernel
        if self._keeps_pins and kernel.moves.insert(packet, 0, self._problem.horizon, EJECTIONS, 0):
            kernel.solution.undo(0)
            return True
        return has_schedule(self._requiring(packet), _MOST_ROUNDS)

    def pins_against(self, packet: int) -> list[Pinned]:
        """The pins that make a packet impossible. There are none if it is impossible without pins too."""
        return clashing_pins(self._requiring(packet), _MOST_ROUNDS) if self._problem.packets[packet].days else []

    def _requiring(self, packet: int) -> Job:
        problem = replace(self._problem, required=self._problem.required | {packet})
        return Job(problem, Settings(workers=1), None, self._names)


def _promised(problem: Problem, dates: Dates) -> Dates:
    """The part of some dates that keeps the pins, with all that may have to follow it."""
    waiting = [k for pin in problem.pins for k in problem.givers(*pin) if dates.get(k) == pin[2]]
    kept: dict[int, int] = {}
    while waiting:
        if (k := waiting.pop()) not in kept:
            kept[k] = dates[k]
            waiting += [
                other
                for service, lo, hi in problem.needs[k]
                for other in problem.packets_of[problem.packets[k].patient]
                if other in dates and lo <= dates[other] - dates[k] <= hi and service in problem.packets[other].services
            ]
    return kept
