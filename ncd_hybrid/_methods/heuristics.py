"""Construction, repair and search, as a method calls on them. They offer schedules, and prove nothing."""

import math
import time
from collections.abc import Iterable
from functools import cached_property
from random import Random

from .._days.days import Checked, Days
from .._problem.cuts import CutPool
from .._problem.problem import Plan, Schedule, by_day
from .._prover.fractional import lead
from .._prover.linear_master import MOST_MODELLED
from .._prover.restricted import by_clingo
from .._search.construction import construct, repair
from .._search.ranking import Ranking
from .._search.rounding import rounded
from .._search.search import Search
from . import plugins
from .context import Context

_MORE_STEPS = 8
_WIDE_GAP = 4
_LEAST_PATIENCE_SECONDS = 4.0
_PATIENCE_SECONDS = 4e-4
"""For each (packet, day) choice, how long the search may go without a gain before the prover has the core back."""


class Heuristics:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._problem = context.problem
        self._random = Random(context.settings.seed)
        self._steps = 0

    def construct(self) -> None:
        with self._context.timing("repair"):
            schedule = construct(self._ranking, self._random, {}, {}, lambda: True)
            self._context.incumbent.offer(self._within_user_rules(schedule), "construction")

    def offer(self, plan: Plan, checked: Checked) -> None:
        """Make what can be made of a plan: mend the days that do not fit, and add any packet that finds room."""
        self._context.incumbent.offer(self.repaired(plan, checked, range(len(self._problem.packets))), "repair")

    def repaired(self, plan: Plan, checked: Checked, refill: Iterable[int] | None) -> Schedule | None:
        with self._context.timing("repair"):
            return self._within_user_rules(repair(self._ranking, self._random, plan, checked.agendas, refill))

    def search(self) -> None:
        """With one worker, the search has its turn whenever the proof stalls. Each turn is longer than the last."""
        context = self._context
        if context.settings.search and context.settings.workers == 1:
            self._steps += _MORE_STEPS
            with context.timing("search"):
                for _ in range(self._steps):
                    if not context.incumbent.closed:
                        self._search.step()

    def before_proving(self, gave_way: bool) -> None:
        """On a large problem, find the fractional optimum. Then search, for as long as a wide gap narrows."""
        context, incumbent = self._context, self._context.incumbent
        leading = exact_solver_leads(context) and not context.rules
        if leading and incumbent.unguided:
            with context.timing("prover"):
                lead(context.capacity, incumbent, proving=True)
            self._round_guide()
        patience = max(_LEAST_PATIENCE_SECONDS, _PATIENCE_SECONDS * context.problem.size)
        narrow = 0 if gave_way else _WIDE_GAP if leading else math.inf
        gap, changed = incumbent.gap, time.monotonic()
        while incumbent.gap > narrow and time.monotonic() - changed < patience:
            with context.timing("search"):
                self._search.step(annealing=False)
            if incumbent.gap != gap:
                gap, changed = incumbent.gap, time.monotonic()

    def _round_guide(self) -> None:
        """With very many packets, this is far sooner than an annealing. A clinic's rules make it too slow."""
        problem, incumbent = self._problem, self._context.incumbent
        guide = incumbent.guide
        if guide and len(guide.shares) == len(problem.packets) and problem.rules.plain and not incumbent.closed:
            with self._context.timing("search"):
                incumbent.offer(rounded(problem, guide.shares, self._random), "search")

    @cached_property
    def _ranking(self) -> Ranking:
        return Ranking(self._problem)

    @cached_property
    def _search(self) -> Search:
        return new_search(self._context, 0)

    def _within_user_rules(self, schedule: Schedule | None) -> Schedule | None:
        """The best part of a schedule that obeys the user's rules, if one is found."""
        problem, rules = self._problem, self._context.rules
        if schedule is None or rules is None:
            return schedule
        options = {k: [day] for k, day in schedule.plan.items()}
        plan, _ = by_clingo(problem, None, CutPool(), rules, {}, options)
        if plan is None:
            return None
        agendas = {
            day: {task: schedule.agendas[day][task] for task in problem.tasks(packets, day)}
            for day, packets in by_day(plan).items()
        }
        return Schedule(plan, agendas, problem.cost(plan))


def new_search(context: Context, number: int) -> Search:
    settings = context.settings
    days = Days(context.problem, plugins.backend(settings), settings.quick, settings.cache, hurried=True)
    leading, proving = not exact_solver_leads(context), settings.bound != "none"
    seed, until = settings.seed + number, context.job.until
    return Search(days, context.capacity, context.rules, context.incumbent, seed, leading, proving, until)


def exact_solver_leads(context: Context) -> bool:
    """On a large problem the fractional optimum is the prover's best first step, and would hold up a search."""
    settings = context.settings
    large = context.large and context.problem.size <= MOST_MODELLED
    return large and settings.search and settings.bound != "none" and settings.workers > 1
