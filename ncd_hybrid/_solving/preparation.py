"""From an instance and settings to the job that solvers are given."""

from dataclasses import dataclass
from pathlib import Path

from .._instance.errors import InputError
from .._instance.instance import Instance
from .._master.user_rules import UserRules
from .._methods.context import Job
from .._methods.plugins import try_out
from .._methods.settings import Settings
from .._problem.names import Names
from .._problem.problem import Cost
from .._problem.pruning import pruned
from .._problem.translation import Translation
from .._replanning.kept_plan import KeptPlan

MAX_CHOICES = 20_000_000


@dataclass(frozen=True)
class Prepared:
    """The first `levels` of a cost are the objective's. Any after them are preferences."""

    job: Job
    translation: Translation
    kept: KeptPlan
    levels: int

    def objective(self, cost: Cost) -> Cost:
        return cost[: self.levels]


def prepare(instance: Instance, settings: Settings) -> Prepared:
    _check_size(instance)
    try_out(settings)
    rules = UserRules(Path(settings.rules), instance, settings.clingo) if settings.rules else None
    translation = Translation(instance, (a.start for a in settings.keep.appointments) if settings.keep else ())
    problem = translation.problem(settings.objective, settings.relaxation == "packing")
    levels = len(problem.levels)
    kept = KeptPlan(translation, settings.keep, settings.keep_from)
    problem = kept.restrict(problem)
    job = Job(pruned(problem) if problem.packing else problem, settings, rules, Names(instance, kept.start))
    return Prepared(job, translation, kept, levels)


def _check_size(instance: Instance) -> None:
    choices = sum(packet.latest - packet.earliest + 1 for packet in instance.packets)
    if choices > MAX_CHOICES:
        raise InputError(
            f"the packets' windows add up to {choices:,} (packet, day) choices, more than the limit of "
            f"{MAX_CHOICES:,}; narrow the tolerances, or plan fewer days at a time"
        )
