"""From an instance and settings to the job that solvers are given."""

from dataclasses import dataclass, replace
from functools import cached_property
from pathlib import Path

from ..._model.errors import InputError
from ..._model.instance import Instance
from ..master.user_rules import UserRules
from ..problem.history import follow_up_level
from ..problem.names import Names
from ..problem.problem import Cost, Level, Plan, Problem
from ..problem.pruning import pruned
from ..problem.translation import Translation
from ..settings.plugins import try_out
from ..settings.settings import Settings
from ..workers.context import Job
from .keeping.first_days import translated
from .keeping.kept_plan import KeptPlan
from .keeping.outset import Outset
from .saving import check_saving

MAX_CHOICES = 20_000_000


@dataclass(frozen=True)
class Prepared:
    """A job and its instance. Before the objective's `levels` come follow-ups, and after, promises.

    Unless it is `whole`, the job's problem lacks some of the instance's schedules, and its optimum proves nothing.
    """

    job: Job
    instance: Instance
    translation: Translation
    promised: Plan
    """The day that an earlier plan gave each packet."""
    levels: slice
    whole: bool = True

    @cached_property
    def ranked(self) -> Problem:
        """The job's problem, with a level just below the cost for the packets that cannot wait for the next plan."""
        problem, instance = self.job.problem, self.instance
        waits = {k: instance._can_wait(packet) for k, packet in enumerate(instance.packets) if problem.packets[k].days}
        if not any(waits.values()):
            return problem
        levels, after = problem.levels, self.levels.stop
        prices = {k: price for level in levels[self.levels] for k, price in level.missed.items()}
        buying = Level("to buy", {k: prices.get(k, 0) for k, can_wait in waits.items() if not can_wait})
        return replace(problem, levels=(*levels[:after], buying, *levels[after:]))

    def objective(self, cost: Cost) -> Cost:
        return cost[self.levels]

    def bound(self, bound: Cost, cost: Cost | None) -> Cost:
        """A bound holds for the objective only among schedules that meet as many follow-ups as it allows."""
        ahead = slice(self.levels.start)
        settled = not self.levels.start or (cost is not None and bound[ahead] == cost[ahead])
        return self.objective(bound if settled else self.job.problem.floor())


def prepare(instance: Instance, settings: Settings, outset: Outset | None = None) -> Prepared:
    """The job of booking the instance's packets: in a first plan, or from a replan's outset."""
    _check_size(instance)
    try_out(settings)
    check_saving(settings)
    rules = UserRules(Path(settings.rules), instance, settings.clingo) if settings.rules else None
    translation = translated(instance, outset)
    problem = translation.problem(settings.objective, settings.relaxation == "packing")
    levels = len(problem.levels)
    kept = KeptPlan(translation, outset) if outset else None
    if kept:
        problem = kept.restrict(problem)
    if problem.packing:
        problem = pruned(problem)
    ahead = [level] if (level := follow_up_level(problem)) else []
    job = Job(replace(problem, levels=(*ahead, *problem.levels)), settings, rules, Names(translation))
    return Prepared(job, instance, translation, kept.plan if kept else {}, slice(len(ahead), len(ahead) + levels))


def _check_size(instance: Instance) -> None:
    choices = sum(packet.latest - packet.earliest + 1 for packet in instance.packets)
    if choices > MAX_CHOICES:
        raise InputError(
            f"the packets' windows add up to {choices:,} (packet, day) choices, more than the limit of "
            f"{MAX_CHOICES:,}; narrow the tolerances, or plan fewer days at a time"
        )
