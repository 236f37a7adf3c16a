"""Large-neighbourhood search: free some packets, solve for their dates, check the days that changed."""

from collections import Counter, defaultdict
from random import Random

from .._cuts.failure import Failure
from .._cuts.strategy import cut_strategy
from .._days.days import Days
from .._master.user_rules import UserRules
from .._problem.capacity import Capacity
from .._problem.cuts import CutPool
from .._problem.incumbent import Incumbent
from .._problem.problem import Cost, Plan, Schedule, by_day
from .._prover.fractional import fractional
from .._prover.linear_master import MOST_MODELLED
from .._prover.restricted import Options, Step, by_clingo, by_linear
from .construction import repair
from .neighbourhoods import Neighbourhoods
from .ranking import Ranking
from .rounding import rounded

_EFFORT, _DAY_EFFORT = 0.15, 0.02
_FIRST_SIZE, _LEAST_SIZE = 400.0, 40.0
_BREADTHS = (0, 0, 0.2, 0.2, 1)
_MOST_CROSSED = 3000
_PATIENCE = 5
"""The moves in vain before a restart, with one more for each hundred (packet, day) choices."""
_MOST_PACKETS_CUT = 30
"""Finding the core of a larger day takes longer than repairing it."""
_UNGUIDED_STEPS, _MOST_UNGUIDED_CHOICES = 8, 6000
"""A small problem is often finished by a few steps, sooner than its fractional optimum is found."""


class Search:
    """With `proving`, the bounds of the fractional optimum go on the incumbent too."""

    def __init__(
        self, days: Days, capacity: Capacity, rules: UserRules | None, incumbent: Incumbent, seed: int, proving: bool
    ) -> None:
        self._problem, self._days, self._capacity, self._rules, self._incumbent = (
            days.problem,
            days,
            capacity,
            rules,
            incumbent,
        )
        self._random, self._proving = Random(seed), proving
        self._ranking = Ranking(self._problem)
        self._neighbourhoods = Neighbourhoods(self._problem, self._random)
        self._sizes: dict[tuple[int, float], float] = defaultdict(lambda: _FIRST_SIZE)
        self._cuts = CutPool()
        self._failures: Counter[int] = Counter()
        self._unguided = _UNGUIDED_STEPS if self._problem.size <= _MOST_UNGUIDED_CHOICES else 0
        self._stalled = 0
        self._guides_cost: Cost = ()
        self._current: Schedule | None = None
        self._last_best: Schedule | None = None

    def step(self) -> None:
        if (best := self._incumbent.schedule) is None:
            return
        if self._current is None:
            self._current = best
        elif best is not self._last_best and best.cost < self._current.cost:
            self._stalled, self._current = 0, self._crossed(best, self._current)
        self._last_best, self._unguided = best, self._unguided - 1
        pairs = enumerate(zip(self._current.cost, self._incumbent.bound, strict=True))
        settled = self._neighbourhoods.settled = next((i for i, (cost, bound) in pairs if cost != bound), 0)
        outdated = self._unguided == -1 or self._current.cost[:settled] > self._guides_cost[:settled]
        if self._unguided < 0 and outdated and not self._rules and self._problem.size <= MOST_MODELLED:
            self._find_guide(self._current, settled)
        elif self._stalled > _PATIENCE + self._problem.size // 100:
            self._restart(best, self._current)
        else:
            self._move(self._current)

    def _move(self, current: Schedule) -> None:
        """A move that costs no more is kept, so that the search drifts across plateaus."""
        breadth = self._random.choice(_BREADTHS) if self._neighbourhoods.shares else 1
        way = kind, _ = self._random.randrange(len(self._neighbourhoods.kinds)), breadth
        options = self._neighbourhoods.choose(kind, current.plan, self._sizes[way], breadth)
        schedule, finished = self._improve(current, options)
        self._sizes[way] = min(max(self._sizes[way] * (1.15 if finished else 0.8), _LEAST_SIZE), self._problem.size)
        self._stalled = 0 if schedule and schedule.cost < current.cost else self._stalled + 1
        if schedule and schedule.cost <= current.cost:
            self._current = schedule
            self._incumbent.offer(schedule, "search")

    def _restart(self, best: Schedule, current: Schedule) -> None:
        """Some local optima are too deep to drift out of. Take what this one has to give, and start afresh."""
        self._stalled, self._current = 0, self._crossed(best, current)
        if self._current.cost == best.cost and (shares := self._neighbourhoods.shares):
            self._current = rounded(self._problem, shares, self._random) or self._current

    def _crossed(self, best: Schedule, own: Schedule) -> Schedule:
        """Another's schedule may be better on one level and far worse below it, so each packet may keep either date."""
        differing = (k for k in sorted({*best.plan, *own.plan}) if best.plan.get(k) != own.plan.get(k))
        options = {k: sorted({plan[k] for plan in (best.plan, own.plan) if k in plan}) for k in differing}
        schedule, _ = self._improve(best, options) if len(options) < _MOST_CROSSED else (None, False)
        self._incumbent.offer(schedule, "search")
        return schedule if schedule and schedule.cost <= best.cost else best

    def _find_guide(self, current: Schedule, settled: int) -> None:
        """A rounded schedule that misses fewer packets in all is the better start, even where it costs more."""
        found = fractional(self._problem, self._capacity, current.cost[:settled], self._prove)
        if found is None:
            self._guides_cost = current.cost
            return
        self._neighbourhoods.shares, self._guides_cost = found
        if schedule := rounded(self._problem, found.shares, self._random):
            self._incumbent.offer(schedule, "search")
            if self._unguided == -1 and sum(schedule.cost) < sum(current.cost):
                self._current = schedule

    def _prove(self, bound: Cost) -> None:
        if self._proving:
            self._incumbent.prove(bound, "prover")

    def _improve(self, current: Schedule, options: Options) -> tuple[Schedule | None, bool]:
        """A day that failed and gave no cut would only fail again, so it mostly takes no newcomers from then on."""
        best, shut = None, {day for day, times in self._failures.items() if self._random.random() * (1 + times) > 1}
        for _ in range(3):
            options = {k: [d for d in days if d not in shut or d == current.plan.get(k)] for k, days in options.items()}
            plan, finished = self._dates(current, options)
            if plan is None or self._problem.cost(plan) > current.cost:
                break
            checked = self._days.check(plan, _DAY_EFFORT, current.agendas)
            if checked.fits:
                return Schedule(plan, checked.agendas, self._problem.cost(plan)), finished
            repaired = repair(self._ranking, self._random, plan, checked.agendas, options, current.agendas)
            if repaired and not self._rules:
                best = min(best or repaired, repaired, key=lambda schedule: schedule.cost)
            uncut = [*checked.unknown, *self._learn(plan, checked.failed)]
            self._failures.update(uncut)
            shut.update(uncut)
            if (best and best.cost <= self._problem.cost(plan)) or self._problem.cost(plan) == current.cost:
                break
        return best, finished

    def _dates(self, current: Schedule, options: Options) -> Step:
        plan = current.plan
        if self._rules:
            return by_clingo(self._problem, self._capacity, self._cuts, self._rules, plan, options)
        seed, held = self._random.randrange(1 << 30), self._neighbourhoods.settled
        return by_linear(self._problem, self._capacity, self._cuts, plan, options, held, _EFFORT, seed, current.agendas)

    def _learn(self, plan: Plan, failed: list[int]) -> list[int]:
        """Cut the failed days, but return those that are too large for it."""
        packets, strategy = by_day(plan), cut_strategy("quickxplain+all")
        large = [day for day in failed if len(packets[day]) > _MOST_PACKETS_CUT]
        for day in failed:
            if day not in large:
                self._cuts.add(strategy(Failure(self._days, day, packets[day], _DAY_EFFORT)))
        return large
