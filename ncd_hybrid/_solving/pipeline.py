"""A solve from end to end: instance, problem, supervised solvers, checked result."""

import math
from collections.abc import Callable
from dataclasses import replace
from functools import partial
from pathlib import Path
from random import Random

from .._dates.master import Master
from .._dates.relaxation import MOST_MODELLED
from .._dates.rules import Rules
from .._model.capacity import Capacity
from .._model.problem import Schedule
from .._model.pruning import pruned
from .._model.translation import Translation
from .._problem.changes import as_revision, identified
from .._problem.checker import verify
from .._problem.errors import Error, InfeasibleError, InvalidCutError, NoScheduleError
from .._problem.instance import Instance
from .._problem.result import Event, Result
from .._search.appeal import Appeal
from .._search.construction import construct
from .conflicts import describe_conflict, name_conflict
from .lanes import method_lane, search_lane
from .ledger import Ledger
from .names import Names
from .polish import journey_levels, polish
from .replan import Earlier
from .run import Job
from .settings import Settings
from .supervisor import Deadline, supervise
from .worker import Lane

_FINISHING_SECONDS_PER_PACKET = 1e-4
"""Kept back from the time limit, for checking and writing the result."""
_SHARE_BEFORE_JOURNEYS, _SHARE_BEFORE_POLISH = 0.75, 0.92


def solved(instance: Instance, settings: Settings, on_event: Callable[[Event], None] | None, began: float) -> Result:
    limit = math.inf if settings.time_limit is None else settings.time_limit
    deadline = Deadline(began, limit - min(limit / 2, len(instance.packets) * _FINISHING_SECONDS_PER_PACKET))
    with deadline.catching_signals():
        return _Solve(instance, settings, on_event, deadline).result()


class _Solve:
    def __init__(
        self, instance: Instance, settings: Settings, on_event: Callable[[Event], None] | None, deadline: Deadline
    ) -> None:
        self.instance, self.settings, self.deadline = instance, settings, deadline
        settings.try_out()
        rules = Rules(Path(settings.rules), instance) if settings.rules else None
        self.words = Translation(instance, (a.start for a in settings.keep.appointments) if settings.keep else ())
        problem = self.words.problem(settings.objective, settings.relaxation == "packing")
        self.ledger = Ledger(len(problem.levels), deadline.began, on_event)
        self.earlier = Earlier(self.words, settings.keep, settings.keep_from)
        problem = self.earlier.restrict(problem)
        names = Names(instance, self.earlier.start)
        self.job = Job(pruned(problem) if problem.packing else problem, settings, rules, names)
        self.ledger.bound = self.job.problem.floor()
        self.ledger.warnings.update(dict.fromkeys(self.earlier.warnings))

    def result(self) -> Result:
        try:
            stopped = self._optimise()
        except InfeasibleError:
            self.deadline.share, self.deadline.grace = 1, 1
            if self.job.problem.pins or self.job.problem.required:
                self.ledger.best = None
                supervise({"search for the cause": name_conflict}, self.job, self.ledger, self.deadline, False)
            raise InfeasibleError(describe_conflict(self.job, None)) from None
        if self.ledger.best is None:
            cause = f"the run ended ({stopped}) before any schedule kept the pins and rules. One may exist."
            raise NoScheduleError("\n".join([cause, *self.ledger.warnings]))
        if self.settings.keep or self.settings.fewer_journeys:
            self.deadline.share, self.deadline.grace, self.deadline.interrupted = 1, 1, False
            lane = partial(polish, self.earlier.agendas, self.ledger.found_by)
            supervise({"retiming": lane}, self.job, self.ledger, self.deadline, False)
        return self._checked(self.ledger.best, stopped)

    def _optimise(self) -> str:
        problem, settings, ledger, earlier = self.job.problem, self.settings, self.ledger, self.earlier
        ways = [problem.givers(*pin) for pin in problem.pins] + [problem.packets[k].days for k in problem.required]
        if not all(ways):
            raise InfeasibleError
        if not settings.rules:
            first = construct(Appeal(problem), Random(settings.seed), earlier.plan, earlier.agendas, self.deadline.soon)
            if first:
                ledger.take(first, "construction")
        if settings.fewer_journeys or settings.keep:
            self.deadline.share = _SHARE_BEFORE_JOURNEYS if settings.fewer_journeys else _SHARE_BEFORE_POLISH
        stopped = self._run_lanes()
        if not settings.fewer_journeys:
            return stopped
        problem = replace(problem, levels=(*problem.levels, *journey_levels(self.instance)))
        self.job, ledger.bound = replace(self.job, problem=problem), (*ledger.bound, 0, 0)
        ledger.best = ledger.best and replace(ledger.best, cost=problem.cost(ledger.best.plan))
        self.deadline.share = _SHARE_BEFORE_POLISH
        return self._run_lanes()

    def _run_lanes(self) -> str:
        settings = self.settings
        if settings.search and self.ledger.closed:
            return "finished"
        lanes: dict[str, Lane] = {"exact solver": method_lane}
        if settings.search:
            lanes |= {f"search worker {n}": partial(search_lane, n) for n in range(1, settings.workers)}
        if settings.search and self.job.problem.size > MOST_MODELLED and not settings.rules and self.ledger.best:
            lanes = {"search worker": partial(search_lane, 1)}
            self.ledger.record("warning", "The instance is too large to attempt a proof; --no-search attempts one.")
        return supervise(lanes, self.job, self.ledger, self.deadline, until_closed=settings.search)

    def _checked(self, best: Schedule, stopped: str) -> Result:
        ledger, problem, main = self.ledger, self.job.problem, self.ledger.levels
        if ledger.bound > best.cost:
            raise InvalidCutError(f"a bound of {list(ledger.bound)} excludes a valid schedule; try --audit-cuts")
        if self.settings.has_plugins and not self.settings.audit_cuts:
            ledger.warnings["The bound trusts your own cuts or backend; --audit-cuts checks them."] = None
        result = replace(
            self.words.result(best),
            status="optimal" if best.cost[:main] == ledger.bound[:main] else "feasible",
            objective=self.settings.objective,
            cost=best.cost[:main],
            bound=ledger.bound[:main],
            found_by=ledger.found_by,
            proved_by=ledger.proved_by,
            stopped=stopped,
            preferences={level.name: cost for level, cost in zip(problem.levels[main:], best.cost[main:], strict=True)},
            preferences_proved=best.cost == ledger.bound if len(best.cost) > main else None,
            warnings=tuple(ledger.warnings),
        )
        if self.settings.keep:
            result = as_revision(self.instance, result, self.settings.keep, self.earlier.start)
        result = identified(self.instance, result)
        if broken := verify(self.instance, result):
            raise Error("\n".join(["the checker rejects the schedule, so it is withheld:", *broken[:10]]))
        self._certify(best)
        return replace(result, statistics=ledger.statistics())

    def _certify(self, best: Schedule) -> None:
        """Whoever found the schedule, it must be an answer set of the master, with every no-good."""
        problem = self.job.problem
        narrowed = replace(problem.narrowed({k: [day] for k, day in best.plan.items()}, best.plan), levels=())
        master = Master(narrowed, Capacity(problem), self.job.rules)
        master.add(list(self.ledger.cuts.cuts))
        if master.solve().best is None:
            raise InvalidCutError("the master's no-goods exclude a valid schedule; try --audit-cuts")
