"""How a method turns dates whose days do not all fit into a valid schedule.

The work is done by `search/construction.py`.
"""

from collections.abc import Iterable
from functools import cached_property

from ..days.days import Checked
from ..problem.cuts import CutPool
from ..problem.problem import Dates, Schedule, by_day
from ..search.construction import Construction
from ..search.kernel.kernel import Kernel
from ..search.restricted import by_clingo
from ..workers.context import Context


class Repairs:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._problem = context.problem

    def construct(self) -> None:
        with self._context.timing("repair"):
            self._context.incumbent.offer(self._within_user_rules(self._construction.construct({})), "construction")

    def offer(self, dates: Dates, checked: Checked) -> None:
        """Mend the failed days of some dates, add any packet that finds room, and offer that to the incumbent."""
        self._context.incumbent.offer(self.repaired(dates, checked, range(len(self._problem.packets))), "repair")

    def repaired(self, dates: Dates, checked: Checked, refill: Iterable[int] | None) -> Schedule | None:
        with self._context.timing("repair"):
            return self._within_user_rules(self._construction.repair(dates, checked.agendas, refill))

    @cached_property
    def _construction(self) -> Construction:
        return Construction(Kernel(self._problem, self._context.settings.seed))

    def _within_user_rules(self, schedule: Schedule | None) -> Schedule | None:
        """The best part of a schedule that obeys the user's rules, if one is found."""
        problem, rules = self._problem, self._context.user_rules
        if schedule is None or rules is None:
            return schedule
        options = {k: [day] for k, day in schedule.dates.items()}
        dates, _ = by_clingo(problem, None, CutPool(), rules, {}, options)
        if dates is None:
            return None
        agendas = {
            day: {task: schedule.agendas[day][task] for task in problem.tasks(packets, day)}
            for day, packets in by_day(dates).items()
        }
        return Schedule(dates, agendas, problem.cost(dates))
