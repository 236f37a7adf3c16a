"""The steps of a solve in a background task."""

from collections.abc import Callable, Collection
from dataclasses import replace
from typing import TypeVar

from ..._model.instance import Instance
from ..._model.records import Pin
from ..._model.result import Result
from ..._solver.local.impact import Impact
from ..._solver.local.replan import replanned_locally
from ..._solver.settings.settings import settings_from
from ..._solver.stages.keeping.outset import Outset
from ..._solver.stages.sequence import solved
from ..._solver.workers.deadline import FIRST_SCHEDULE_GRACE, Deadline
from ..replanning.handover import Handover
from ..solving import prepared_after
from .pins import giving_way
from .progress import Reporter
from .tasks import Pipe

T = TypeVar("T")


class SolveSteps:
    """Steps that share one deadline, and tell the server how far they are."""

    def __init__(self, time_limit: float, pipe: Pipe) -> None:
        self._reporter = Reporter(pipe)
        self._settings = settings_from({"time_limit": time_limit})
        self.deadline = replace(Deadline.after(time_limit, self._reporter.on_tick), interrupt=pipe.interrupt)

    def _preparing(self, work: Callable[[], T]) -> T:
        return self.deadline.with_grace(FIRST_SCHEDULE_GRACE).run("preparing the clinic", work)

    def handed_over(
        self, instance: Instance, kept: Result | None, today: int | None, new_pins: Collection[Pin]
    ) -> tuple[Instance, Handover | None, list[Pin]]:
        """The instance without the pins that have to give way, the kept result restated for it, and those pins.

        A visit that has lost its pin has lost its exemption from the notice too, so that may take another round.
        """

        def in_rounds(clinic: Instance, unpinned: list[Pin]) -> tuple[Instance, Handover | None, list[Pin]]:
            handover = Handover(clinic, kept, None, {}, today) if kept else None
            if dropped := giving_way(clinic, handover, new_pins):
                pins = tuple(pin for pin in clinic.pins if pin not in dropped)
                return in_rounds(replace(clinic, pins=pins), [*unpinned, *dropped])
            return clinic, handover, unpinned

        return self._preparing(lambda: in_rounds(instance, []))

    def local(self, to_book: Instance, outset: Outset, impact: Impact) -> Result | None:
        """The local replan's schedule of the days to come, if it keeps the pins."""
        return replanned_locally(to_book, outset, impact, replace(self._settings, local=True), self.deadline, None)

    def full(self, instance: Instance, handover: Handover | None) -> Result:
        """The full solve's schedule of the days to come."""
        prepared = self._preparing(lambda: prepared_after(handover, instance, self._settings))
        return solved(prepared, self.deadline, self._reporter.on_event, self._reporter.on_progress)
