"""Whether any schedule at all has a packet in it."""

from collections.abc import Mapping
from dataclasses import replace
from random import Random

from .._methods.conflicts import has_schedule
from .._methods.context import Job
from .._methods.settings import Settings
from .._problem.names import Names
from .._problem.problem import Agenda, Plan, Problem, by_day
from .._problem.pruning import pruned
from .._search.builder import Builder
from .._search.ranking import Ranking

_MOST_ROUNDS = 30


class Possibility:
    """Everything else may be given up for the packet, except the pins."""

    def __init__(self, problem: Problem, plan: Plan, agendas: Mapping[int, Agenda], names: Names) -> None:
        self._problem, self._names = pruned(problem), names
        promised = _promised(problem, plan)
        tasks = {day: problem.tasks(packets, day) for day, packets in by_day(promised).items()}
        kept = {day: {task: agendas[day][task] for task in own} for day, own in tasks.items()}
        self._builder = Builder(Ranking(self._problem), Random(0), promised, kept)

    def of(self, packet: int) -> bool | None:
        if not self._problem.packets[packet].days:
            return False
        if added := self._builder.place(packet, steps=4):
            for each in added:
                self._builder.drop(each)
            return True
        problem = replace(self._problem, required=self._problem.required | {packet})
        return has_schedule(Job(problem, Settings(workers=1), None, self._names), _MOST_ROUNDS)


def _promised(problem: Problem, plan: Plan) -> Plan:
    """The part of a plan that keeps the pins, with all that may have to follow it."""
    waiting = [k for pin in problem.pins for k in problem.givers(*pin) if plan.get(k) == pin[2]]
    kept: dict[int, int] = {}
    while waiting:
        if (k := waiting.pop()) not in kept:
            kept[k] = plan[k]
            waiting += [
                other
                for service, lo, hi in problem.needs[k]
                for other in problem.packets_of[problem.packets[k].patient]
                if other in plan and lo <= plan[other] - plan[k] <= hi and service in problem.packets[other].services
            ]
    return kept
