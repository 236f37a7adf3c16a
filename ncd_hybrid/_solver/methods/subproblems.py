"""The days of some dates as Benders subproblems: whether they fit, and the cuts from those that do not."""

import time
from collections.abc import Callable

from ..cuts.failure import Failure
from ..days.days import Checked
from ..problem.cuts import Cut, OnDay, fewest_breaking
from ..problem.problem import Dates, Schedule, by_day
from ..settings import plugins
from ..workers.context import Context
from ..workers.messages import CutLearned, RoundEnded
from .audit import audit
from .narration import about_cut, tell_dates, tell_failed_days

_MOST_PACKETS_SIZED = 200


class Subproblems:
    def __init__(self, context: Context) -> None:
        settings = context.settings
        self._context = context
        self._problem = context.problem
        self._days = context.new_days(settings.workers)
        self._strategy = plugins.strategy(settings, context.problem)
        self._effort = context.tuning.efforts.day
        self._told: list[int] = []
        """The failed days of this round that the trace already has.

        More may fail when the undecided ones are tried harder.
        """

    def check(self, dates: Dates, effort: float | None = None) -> Checked:
        effort = self._effort if effort is None else effort
        known = self._context.incumbent.schedule
        with self._context.timing("days"):
            return self._days.check(dates, effort, known.agendas if known else None)

    def check_cheaply(self, dates: Dates) -> Checked:
        """Check dates that cannot be the answer.

        In a large problem that is searched too, only the quick pass is tried.
        """
        return self.check(dates, 0 if self._context.policy.large and self._context.settings.search else None)

    def decide(self, dates: Dates, checked: Checked, meanwhile: Callable[[], None] = lambda: None) -> Checked:
        """Try the undecided days with ever more effort, until all fit or some day is proved to fail."""
        effort = self._effort
        while checked.unknown and not checked.failed:
            meanwhile()
            effort *= 4
            checked = self.check(dates, effort)
        return checked

    def report_round(self, dates: Dates, source: str, checked: Checked) -> None:
        self._context.report(RoundEnded(self._problem.cost(dates), source, len(checked.failed), len(checked.unknown)))
        tell_dates(self._context, dates)
        tell_failed_days(self._context, dates, checked.failed)
        self._told = checked.failed

    def schedule(self, dates: Dates, checked: Checked) -> Schedule:
        return Schedule(dates, checked.agendas, self._problem.cost(dates))

    def cuts(self, dates: Dates, checked: Checked) -> list[Cut]:
        """The new cuts from the failed days. They always exclude these dates, whatever the strategy yields."""
        packets = by_day(dates)
        tell_failed_days(self._context, dates, (day for day in checked.failed if day not in self._told))
        with self._context.timing("cuts"):
            return [cut for day in checked.failed for cut in self._cuts_of(day, packets[day])]

    def _cuts_of(self, day: int, packets: list[int]) -> list[Cut]:
        context, problem = self._context, self._problem
        if context.cuts.broken(problem, day, packets):
            return []
        began = time.perf_counter()
        failure = Failure(self._days, day, packets, self._effort)
        cuts = list(self._strategy(failure))
        seconds = time.perf_counter() - began
        if context.settings.audit_cuts:
            audit(context, cuts)
        new = context.cuts.add(cuts)
        if not context.cuts.broken(problem, day, packets):
            new += context.cuts.add([Cut([day], map(OnDay, packets))])
        for cut in new:
            breaking = fewest_breaking(problem, cut, packets) if len(packets) < _MOST_PACKETS_SIZED else packets
            context.report(CutLearned(cut, day, len(breaking), seconds / len(new), about_cut(context, failure, cut)))
        return new
