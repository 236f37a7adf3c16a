"""Large-neighbourhood search: some packets are set free, and a solver chooses their dates."""

from random import Random

from ..cuts.failure import Failure
from ..cuts.strategy import cut_strategy
from ..days.days import Days
from ..master.user_rules import UserRules
from ..problem.capacity import Capacity
from ..problem.cuts import CutPool
from ..problem.incumbent import Incumbent
from ..problem.problem import Dates, Schedule, by_day
from ..tuning import Tuning
from .clock import WorkClock
from .construction import Construction
from .neighbourhoods import Neighbourhoods
from .restricted import FreedDays, RestrictedAnswer, by_clingo, by_linear

_TRIES = 3
"""How often one neighbourhood is solved, at the most, if its days fail."""


class LargeNeighbourhoods:
    """Solves one neighbourhood at a time. Its days are checked as the master's are, and yield cuts of its own."""

    def __init__(
        self,
        days: Days,
        capacity: Capacity,
        rules: UserRules | None,
        incumbent: Incumbent,
        construction: Construction,
        seed: int,
        clock: WorkClock,
        tuning: Tuning,
    ) -> None:
        self._problem = days.problem
        self._days = days
        self._capacity = capacity
        self._rules = rules
        self._incumbent = incumbent
        self._construction = construction
        self._clock = clock
        self._random = Random(seed)
        self._tuning = tuning
        self._neighbourhoods = Neighbourhoods(self._problem, self._random, tuning.neighbourhoods)
        self._cuts = CutPool()

    def step(self, current: Schedule) -> Schedule:
        """Solve one neighbourhood of a schedule. Return what it finds if that costs no more, or else the schedule."""
        guide = self._incumbent.guide
        options = self._neighbourhoods.draw(current.dates, self._incumbent.settled, guide.shares if guide else None)
        schedule, finished = self._improve(current, options)
        self._neighbourhoods.record(finished)
        self._clock.spend(self._tuning.efforts.neighbourhood)
        self._incumbent.offer(schedule, "search")
        return schedule if schedule and schedule.cost <= current.cost else current

    def _improve(self, current: Schedule, options: FreedDays) -> tuple[Schedule | None, bool]:
        """A small Benders loop on one neighbourhood. Return the best schedule, and whether the solver finished.

        Dates whose days do not all fit are repaired, and their failed days are cut. A day that gives no cut would only
        fail again, so it takes no further packets.
        """
        best = None
        for _ in range(_TRIES):
            dates, finished = self._dates(current, options)
            if dates is None or (cost := self._problem.cost(dates)) > current.cost:
                break
            checked = self._days.check(dates, self._tuning.efforts.searched_day, current.agendas)
            if checked.fits:
                return Schedule(dates, checked.agendas, cost), finished
            repaired = self._construction.repair(dates, {**current.agendas, **checked.agendas}, options)
            if repaired and not self._rules:
                best = min(best or repaired, repaired, key=lambda schedule: schedule.cost)
            uncut = {*checked.unknown, *self._learn(dates, checked.failed)}
            if (best and best.cost <= cost) or cost == current.cost:
                break
            options = {
                k: [d for d in days if d not in uncut or d == current.dates.get(k)] for k, days in options.items()
            }
        return best, finished

    def _dates(self, current: Schedule, options: FreedDays) -> RestrictedAnswer:
        problem, capacity, dates = self._problem, self._capacity, current.dates
        if self._rules:
            return by_clingo(problem, capacity, self._cuts, self._rules, dates, options)
        held, effort, seed = (
            self._incumbent.settled,
            self._tuning.efforts.neighbourhood,
            self._random.randrange(1 << 30),
        )
        return by_linear(problem, capacity, self._cuts, dates, options, held, effort, seed, current.agendas)

    def _learn(self, dates: Dates, failed: list[int]) -> list[int]:
        """Learn cuts from the failed days, and return those days that are too large for it."""
        packets, strategy = by_day(dates), cut_strategy("quickxplain+all")
        large = [day for day in failed if len(packets[day]) > self._tuning.sizes.day_packets]
        for day in failed:
            if day not in large:
                self._cuts.add(strategy(Failure(self._days, day, packets[day], self._tuning.efforts.searched_day)))
        return large
