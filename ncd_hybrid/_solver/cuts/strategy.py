"""Cut strategies by name: a finder of cores, and any of the lifts."""

from collections.abc import Iterator
from dataclasses import dataclass

from ..._model.errors import InputError, unknown
from ..._model.phrases import function_name
from ..problem.cuts import Condition, Cut, Load, OnDay
from .failure import Failure, Finder, Strategy, as_cut
from .finders import FINDERS, deletion
from .lifts import Lift, by_conditions, similar_days
from .packing_cuts import packing_cuts
from .window_cuts import window_cuts

LIFTS = ("appointments", "dominated", "longer", "patients", "packing", "windows")


def cut_strategy(name: str, finder: Finder | None = None) -> Strategy:
    """One of our strategies by name, such as "minimal+dominated+packing". The lift "all" stands for every lift.

    With a `finder` of your own, the name has only the lifts.
    """
    lifts = name.split("+")
    chosen = finder or lifts.pop(0)
    if isinstance(chosen, str) and chosen not in FINDERS:
        raise InputError(f"--cuts: {unknown('strategy', chosen, FINDERS)} (choose from {', '.join(FINDERS)})")
    for lift in lifts:
        if lift not in (*LIFTS, "all"):
            raise InputError(f"--cuts: {unknown('lift', lift, LIFTS)} (choose from {', '.join(LIFTS)}, all)")
    return Lifted(chosen, frozenset(LIFTS if "all" in lifts else lifts))


@dataclass(frozen=True)
class Lifted:
    """A cut strategy that is made of a finder and some lifts.

    The lifts `packing` and `windows` need no core, so they go first. The finder gets only what still fails without the
    care units that they have cut.
    """

    finder: str | Finder
    lifts: frozenset[str]

    def __str__(self) -> str:
        finder = self.finder if isinstance(self.finder, str) else function_name(self.finder)
        return "+".join([finder, *sorted(self.lifts)])

    def __call__(self, failure: Failure) -> Iterator[Cut]:
        for lift, rows in (("packing", _packing_rows), ("windows", window_cuts)):
            if lift in self.lifts and (found := list(rows(failure))):
                cuts = [cut for _, own in found for cut in own]
                failure._sources.update(dict.fromkeys(cuts, lift))
                yield from cuts
                units = {unit for own, _ in found for unit in own}
                rest = [k for k in failure.packets if not any(task.unit in units for task in failure.tasks([k]))]
                if not failure.fails(rest):
                    return
                failure = failure._narrowed(rest)
        if isinstance(self.finder, str):
            for core in failure.cores(self.finder):
                yield from self._lifted(failure, core)
        else:
            for own in self.finder(failure):
                yield from self._lifted_if_core(failure, as_cut(failure, own))

    def _lifted_if_core(self, failure: Failure, cut: Cut) -> Iterator[Cut]:
        """Lift a user's cut if it names packets that fail. Any other may hold for a reason that no lift preserves."""
        packets = [condition.packet for condition in cut.conditions if isinstance(condition, OnDay)]
        is_core = len(packets) == len(cut.conditions) and failure.fails(packets)
        if is_core:
            yield from self._lifted(failure, packets)
        if not is_core or cut.days != (failure.day,):
            yield cut

    def _lifted(self, failure: Failure, core: list[int]) -> list[Cut]:
        by_appointments = bool(self.lifts & {"appointments", "longer", "patients"})
        tasks = failure.tasks(core)
        if by_appointments and self.finder not in ("day", "raw"):
            (tasks,) = deletion(tasks, failure._of_tasks())
        pinned = any(task.pinned for task in tasks)  # a pin belongs to one patient and one day
        days = similar_days(failure, tasks, "dominated" in self.lifts)
        if pinned or (self.finder == "day" and "dominated" not in self.lifts):
            days = {failure.day: days[failure.day]}

        def conditions(day: int) -> list[Condition] | None:
            if pinned and by_appointments:
                return [Load({task.service: 1}, 1, task.patient) for task in tasks]
            lift = Lift(failure, tasks, day, days[day], "longer" in self.lifts)
            if not by_appointments:
                return [*map(OnDay, core)] if pinned or lift.carries_over() else None
            return lift.anonymous() if "patients" in self.lifts else lift.named()

        if failure.plain:
            cuts = [Cut(days, conditions(failure.day) or ())]
        else:
            cuts = [Cut(*each) for each in by_conditions((day, conditions(day)) for day in days)]
        failure._sources.update(dict.fromkeys(cuts, (core, tasks)))
        return cuts


def _packing_rows(failure: Failure) -> Iterator[tuple[set[int], list[Cut]]]:
    for unit in sorted({task.unit for task in failure.tasks(failure.packets)}):
        if cuts := packing_cuts(failure, unit):
            yield {unit}, cuts
