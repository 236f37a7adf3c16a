"""From an instance and settings to the job that solvers are given."""

from dataclasses import dataclass, replace
from pathlib import Path

from ..._model.errors import InputError
from ..._model.instance import Instance
from ..master.user_rules import UserRules
from ..problem.history import follow_up_level
from ..problem.names import Names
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
    """A job, with the instance that it comes from and the translation between their names and numbers."""

    job: Job
    instance: Instance
    translation: Translation


def prepare(instance: Instance, settings: Settings, outset: Outset | None = None) -> Prepared:
    """The job of booking the instance's packets: in a first plan, or from a replan's outset."""
    _check_size(instance)
    try_out(settings)
    check_saving(settings)
    rules = UserRules(Path(settings.rules), instance, settings.clingo) if settings.rules else None
    translation = translated(instance, outset)
    problem = translation.problem(settings.objective, settings.relaxation == "packing")
    if outset:
        problem = KeptPlan(translation, outset).restrict(problem)
    if problem.packing:
        problem = pruned(problem)
    if follow_ups := follow_up_level(problem):
        problem = replace(problem, levels=problem.levels.plus(follow_ups))
    return Prepared(Job(problem, settings, rules, Names(translation)), instance, translation)


def _check_size(instance: Instance) -> None:
    choices = sum(packet.latest - packet.earliest + 1 for packet in instance.packets)
    if choices > MAX_CHOICES:
        raise InputError(
            f"the packets' windows add up to {choices:,} (packet, day) choices, more than the limit of "
            f"{MAX_CHOICES:,}; narrow the tolerances, or plan fewer days at a time"
        )
