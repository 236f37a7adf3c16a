"""Our own cut strategies: a finder of cores, and any of the lifts."""

from collections.abc import Iterator
from dataclasses import dataclass

from .._instance.errors import InputError, unknown
from .._problem.cuts import Cut, OnDay
from .failure import Failure, Strategy
from .finders import FINDERS, deletion
from .lifts import anonymous, named, valid_days
from .packing_cuts import packing_cuts

LIFTS = ("appointments", "dominated", "longer", "patients", "packing")


def cut_strategy(name: str) -> Strategy:
    """One of our strategies by name, such as "minimal+dominated+packing". The lift "all" stands for every lift."""
    finder, *lifts = name.split("+")
    if finder not in FINDERS:
        raise InputError(f"--cuts: {unknown('strategy', finder, FINDERS)} (choose from {', '.join(FINDERS)})")
    for lift in lifts:
        if lift not in (*LIFTS, "all"):
            raise InputError(f"--cuts: {unknown('lift', lift, LIFTS)} (choose from {', '.join(LIFTS)}, all)")
    return _Lifted(finder, frozenset(LIFTS if "all" in lifts else lifts))


@dataclass(frozen=True)
class _Lifted:
    finder: str
    lifts: frozenset[str]

    def __call__(self, failure: Failure) -> Iterator[Cut]:
        if "packing" in self.lifts:
            units = sorted({task.unit for task in failure.tasks(failure.packets)})
            rows = {unit: cuts for unit in units if (cuts := packing_cuts(failure, unit))}
            yield from (cut for cuts in rows.values() for cut in cuts)
            rest = [k for k in failure.packets if not any(task.unit in rows for task in failure.tasks([k]))]
            if rows and not failure.fails(rest):
                return
            failure = failure._narrowed(rest)
        for core in failure.cores(self.finder):
            yield self._lift(failure, core)

    def _lift(self, failure: Failure, core: list[int]) -> Cut:
        tasks = failure.tasks(core)
        if self.lifts & {"appointments", "longer", "patients"} and self.finder not in ("day", "raw"):
            (tasks,) = deletion(tasks, failure._of_tasks())
        pinned = any(task.pinned for task in tasks)  # a pin belongs to one patient and one day
        alone = pinned or (self.finder == "day" and "dominated" not in self.lifts)
        days = [failure.day] if alone else valid_days(failure, tasks, "dominated" in self.lifts)
        if not self.lifts & {"appointments", "longer", "patients"}:
            return Cut(days, map(OnDay, core))
        describe = anonymous if "patients" in self.lifts and not pinned else named
        return Cut(days, describe(tasks, failure.services, "longer" in self.lifts and not pinned))
