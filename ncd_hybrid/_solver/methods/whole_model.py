"""A whole problem as one CP-SAT model, in the problem's own terms."""

import math
from collections.abc import Callable, Container, Sequence

from cp_models.data import Day
from cp_models.monolithic import Monolithic, MonolithicSolution

from ..._model.errors import InfeasibleError
from ..problem.capacity import Capacity
from ..problem.cuts import CutPool
from ..problem.levels import Cost
from ..problem.problem import Problem, Schedule, by_day
from ..prover.linear_master import LinearMaster, weighted_levels


class WholeModel:
    """One model of the date rules, every day's intervals, and the packing rows too where the problem asks for them.

    Given `days`, only those have intervals.
    """

    def __init__(self, problem: Problem, days: Container[int] | None = None) -> None:
        self._problem = problem
        self.linear = LinearMaster(problem, {k: packet.days for k, packet in enumerate(problem.packets)}, {})
        if problem.packing:
            self.linear.limit(Capacity(problem, windows=False), CutPool())
        self._objectives = [self.linear.objective(level) for level in problem.levels]
        self._days: dict[int, tuple[Day, list[int]]] = {}
        for day in (day for day in self.linear.indicators.days if days is None or day in days):
            gets = self.linear.indicators.gets(day)
            tasks = tuple(problem.task(p, s, day) for s, patients in gets.items() for p in patients)
            self._days[day] = (
                problem.day_rules.question(day, tasks),
                [gets[task.service][task.patient] for task in tasks],
            )

    def any_schedule(self, effort: float) -> Schedule | bool:
        """A schedule, or False if there is none, or True if the effort ran out."""
        solution, finished = self._model().minimise({}, effort)
        return self._schedule(solution) if solution else not finished

    def optimise(
        self, workers: int, seed: int, on_schedule: Callable[[Schedule], None], on_bound: Callable[[Cost], None]
    ) -> None:
        """Minimise the cost.

        Its levels are weighted into one sum, as many at a time as CP-SAT's integers can hold exactly.
        """
        model, best = self._model(), None
        settled: Cost = ()
        while best is None or len(settled) < len(self._objectives):
            terms, constant, weights = weighted_levels(self._objectives[len(settled) :])

            def decode(
                bound: int, settled: Cost = settled, weights: Sequence[int] = weights, base: int = constant
            ) -> None:
                rest, levels = max(0, bound + base), []
                for weight in weights:
                    level, rest = divmod(rest, weight)
                    levels.append(level)
                on_bound((*settled, *levels, *[0] * len(self._objectives))[: len(self._objectives)])

            solution, _ = model.minimise(
                terms, math.inf, workers, seed, lambda s: on_schedule(self._schedule(s)), decode
            )
            if solution is None:
                raise InfeasibleError
            best = self._schedule(solution)
            settled = best.cost[: len(settled) + len(weights)]
        on_schedule(best)
        on_bound(best.cost)

    def _model(self) -> Monolithic:
        return Monolithic(self.linear.model, self._days)

    def _schedule(self, solution: MonolithicSolution) -> Schedule:
        dates = self.linear.dates(solution.values)
        agendas = {
            day: {task: solution.places[day][task] for task in self._problem.tasks(packets, day)}
            for day, packets in by_day(dates).items()
            if day in self._days
        }
        return Schedule(dates, agendas, self._problem.cost(dates))
