"""Large-neighbourhood search: some packets are set free, and a solver chooses their dates."""

from collections import Counter
from random import Random

from ..cuts.failure import Failure
from ..cuts.strategy import cut_strategy
from ..days.days import Days
from ..master.user_rules import UserRules
from ..problem.capacity import Capacity
from ..problem.cuts import CutPool
from ..problem.incumbent import Incumbent
from ..problem.problem import Dates, Schedule, by_day
from ..prover.restricted import FreedDays, RestrictedAnswer, by_clingo, by_linear, by_loads
from ..tuning import EFFORTS, SIZES
from .clock import WorkClock
from .construction import Construction
from .neighbourhoods import Neighbourhoods
from .portfolio import LIGHT, THOROUGH, Portfolio, Recipe


class LargeNeighbourhoods:
    """Solves one neighbourhood at a time. Its days are checked as the master's are, and cut or repaired."""

    def __init__(
        self,
        days: Days,
        capacity: Capacity,
        rules: UserRules | None,
        incumbent: Incumbent,
        construction: Construction,
        seed: int,
        clock: WorkClock,
    ) -> None:
        self._problem = days.problem
        self._days = days
        self._capacity = capacity
        self._rules = rules
        self._incumbent = incumbent
        self._construction = construction
        self._clock = clock
        self._random = Random(seed)
        self._neighbourhoods = Neighbourhoods(self._problem, self._random)
        self._portfolio = Portfolio(self._problem.size, self._random)
        self._cuts = CutPool()
        self._failures: Counter[int] = Counter()

    def step(self, current: Schedule) -> Schedule:
        """A schedule that costs no more is kept, so that the search drifts across plateaus."""
        guide = self._incumbent.guide
        self._neighbourhoods.settled = self._incumbent.settled
        self._neighbourhoods.shares = guide.shares if guide else None
        recipe, breadth, size = self._portfolio.choose(LIGHT + THOROUGH if guide else LIGHT, guide is not None)
        options = self._neighbourhoods.choose(recipe.kind, current.dates, size, breadth)
        schedule, finished = self._improve(current, options, recipe)
        self._portfolio.record(recipe, breadth, finished, schedule is not None and schedule.cost < current.cost)
        self._clock.spend(recipe.effort)
        self._incumbent.offer(schedule, "search")
        return schedule if schedule and schedule.cost <= current.cost else current

    def _improve(self, current: Schedule, options: FreedDays, recipe: Recipe) -> tuple[Schedule | None, bool]:
        """A day that failed and gave no cut would only fail again, so it mostly takes no newcomers from then on."""
        best, shut = None, {day for day, times in self._failures.items() if self._random.random() * (1 + times) > 1}
        for _ in range(3):
            options = {
                k: [d for d in days if d not in shut or d == current.dates.get(k)] for k, days in options.items()
            }
            dates, finished = self._dates(current, options, recipe)
            if dates is None or self._problem.cost(dates) > current.cost:
                break
            checked = self._days.check(dates, EFFORTS.searched_day, current.agendas)
            if checked.fits:
                return Schedule(dates, checked.agendas, self._problem.cost(dates)), finished
            repaired = self._construction.repair(dates, {**current.agendas, **checked.agendas}, options)
            if repaired and not self._rules:
                best = min(best or repaired, repaired, key=lambda schedule: schedule.cost)
            uncut = [*checked.unknown, *self._learn(dates, checked.failed)]
            self._failures.update(uncut)
            shut.update(uncut)
            if (best and best.cost <= self._problem.cost(dates)) or self._problem.cost(dates) == current.cost:
                break
        return best, finished

    def _dates(self, current: Schedule, options: FreedDays, recipe: Recipe) -> RestrictedAnswer:
        dates = current.dates
        if self._rules:
            return by_clingo(self._problem, self._capacity, self._cuts, self._rules, dates, options)
        seed, held = self._random.randrange(1 << 30), self._neighbourhoods.settled
        if recipe.loads:
            return by_loads(self._problem, self._capacity, self._cuts, dates, options, recipe.effort, seed)
        return by_linear(
            self._problem, self._capacity, self._cuts, dates, options, held, recipe.effort, seed, current.agendas
        )

    def _learn(self, dates: Dates, failed: list[int]) -> list[int]:
        """Cut the failed days, but return those that are too large for it."""
        packets, strategy = by_day(dates), cut_strategy("quickxplain+all")
        large = [day for day in failed if len(packets[day]) > SIZES.day_packets]
        for day in failed:
            if day not in large:
                self._cuts.add(strategy(Failure(self._days, day, packets[day], EFFORTS.searched_day)))
        return large
