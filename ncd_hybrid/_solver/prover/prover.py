"""The prover solves the master's problem as an integer program, one part and one level of the cost at a time.

A *part* is a set of packets that shares no row with the others, so that it can be solved on its own.
"""

import math
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass, field

from cp_models.linear import Engine, Question, Row

from ..._model.errors import InfeasibleError
from ..policy import Attempt, Policy
from ..problem.capacity import Capacity
from ..problem.cuts import CutPool
from ..problem.incumbent import Incumbent
from ..problem.levels import Cost
from ..problem.parts import connected
from ..problem.problem import Dates, by_day
from .linear_master import LinearMaster
from .loads import choose_loads


def _engine(name: str) -> Engine:
    if name == "highs":
        from cp_models.linear_highs import minimise
    else:
        from cp_models.linear_cpsat import minimise
    return minimise


@dataclass
class _Part:
    """The packets of one part, their proved bound, and the best dates known for them."""

    packets: list[int]
    bound: Cost
    attempts: dict[int, Attempt]
    """The next attempt on each level that has withstood one."""
    dates: Dates | None = None
    models: dict[tuple[bool, int], LinearMaster] = field(default_factory=dict)
    """The models made so far, by whether they choose loads and by their number of packets."""


class Prover:
    """Proposes dates to the Benders loop, and proves bounds. It cannot read a user's rules.

    It may `split` the problem into parts only if every bound that it is told of holds for the master's relaxation. The
    parts share such a bound out among them, which would be wrong if real days joined what the relaxation does not.
    """

    def __init__(
        self,
        capacity: Capacity,
        cuts: CutPool,
        incumbent: Incumbent,
        engine: str,
        seed: int,
        policy: Policy,
        split: bool,
    ) -> None:
        self._problem = capacity.problem
        self._capacity = capacity
        self._cuts = cuts
        self._incumbent = incumbent
        self._engine = engine
        self._seed = seed
        self._policy = policy
        self._least_part = policy.tuning.sizes.part if split else math.inf
        self._parts: list[_Part] = []
        self._cuts_known = -1
        self._priced_known = 0

    def propose(self, interrupted: Callable[[], bool] = lambda: False) -> Dates | None:
        """Make one attempt on the first open level of each part, and return the best dates under the cuts so far.

        An attempt that is `interrupted` is made again the next time.
        """
        if self._priced_known < len(self._cuts.priced):
            self._priced_known, self._cuts_known = len(self._cuts.priced), -1
            for part in self._parts:
                part.dates = None
        if self._cuts_known < len(self._cuts.cuts):
            self._cuts_known = len(self._cuts.cuts)
            self._split(self._relax(range(len(self._problem.packets)), loads=False))
        for part in self._parts:
            self._advance(part, interrupted)
        self._publish_bound()
        if any(part.dates is None for part in self._parts):
            return None
        return {k: day for part in self._parts for k, day in (part.dates or {}).items()}

    def _relax(self, packets: Iterable[int], loads: bool) -> LinearMaster:
        linear = LinearMaster(self._problem, {k: self._problem.packets[k].days for k in packets}, {})
        linear.limit(self._capacity, self._cuts, counted=False)
        if loads:
            choose_loads(linear)
        for level in self._problem.levels:
            linear.objective(level)  # visits bring variables and rows of their own
        return linear

    def _split(self, whole: LinearMaster) -> None:
        """Find a model's parts. Cuts only ever join parts, and a joined part starts from the sum of their bounds."""
        links: list[Iterable[int]] = [row.terms for row in whole.model.rows]
        links += [[~k, *at.values()] for k, at in whole.at.items()]
        links += [[~k for k in part.packets] for part in self._parts]
        groups: list[list[int]] = []
        for linked in sorted(connected(links), key=len):
            if not groups or sum(len(whole.at[k]) for k in groups[-1]) >= self._least_part:
                groups.append([])
            groups[-1] += [~item for item in linked if item < 0]
        self._parts = [self._joined(sorted(packets)) for packets in groups if packets]
        if len(self._parts) == 1:
            self._parts[0].models[False, len(self._problem.packets)] = whole

    def _joined(self, packets: list[int]) -> _Part:
        members = set(packets)
        old = [part for part in self._parts if part.packets[0] in members]
        if not old:
            return _Part(packets, self._problem.floor(packets), {})
        dates = {k: day for part in old for k, day in (part.dates or {}).items()}
        known = all(part.dates is not None for part in old)
        attempts = dict(
            sorted((each for part in old for each in part.attempts.items()), key=lambda each: each[1].effort)
        )
        return _Part(packets, _add(part.bound for part in old), attempts, dates if known else None)

    def _advance(self, part: _Part, interrupted: Callable[[], bool]) -> None:
        """Make the next attempt on a part's first open level. Its dates are dropped first if they break a new cut.

        If that fails to find the optimum and there is no search, the levels below are improved too.
        """
        days = by_day(part.dates or {})
        if any(self._cuts.broken(self._problem, day, packets) for day, packets in days.items()):
            part.dates = None
        self._adopt(part)
        levels = range(len(self._problem.levels))
        first = next((i for i in levels if not self._settled(part, i)), None)
        if first is None or interrupted():
            return
        attempt = part.attempts.pop(first, None) or self._policy.first_attempt(last_level=first == levels[-1])
        self._solve_level(part, first, attempt, interrupted)
        if self._settled(part, first):
            return
        part.attempts[first] = attempt if interrupted() else self._policy.next_attempt(attempt)
        if not self._policy.search and attempt.aim == "find" and part.dates:
            for index in levels[first + 1 :]:
                self._solve_level(part, index, attempt, interrupted)

    def _settled(self, part: _Part, index: int) -> bool:
        """Are the part's dates proved best on this level and those above?"""
        cost = self._problem.cost(part.dates or {}, part.packets)
        return part.dates is not None and cost[: index + 1] == part.bound[: index + 1]

    def _solve_level(self, part: _Part, index: int, attempt: Attempt, interrupted: Callable[[], bool]) -> None:
        """Minimise one level of a part, and keep the bound and any better dates.

        Each level above is held at its bound, or at the cost of the best dates if that is more. So no dates that meet
        the bounds above are left out, and the solver's bound holds for them all.
        """
        problem, loads = self._problem, attempt.aim == "refute"
        packets = part.packets if self._policy.user_rules else sorted({*part.packets} & {*problem.concerned(index)})
        if (loads, len(packets)) not in part.models:
            part.models[loads, len(packets)] = self._relax(packets, loads)
        linear = part.models[loads, len(packets)]
        objective, constant = linear.objective(problem.levels[index])
        start = problem.cost(part.dates or {}, part.packets)
        caps = linear.caps(list(map(max, start[:index], part.bound[:index])))

        def on_bound(bound: int) -> None:
            bound = bound + constant if part.dates is None else min(bound + constant, start[index])
            if bound > part.bound[index]:
                part.bound = (*part.bound[:index], bound, *problem.floor(part.packets)[index + 1 :])
                self._publish_bound()

        until = time.monotonic() + attempt.seconds

        def enough() -> bool:
            return time.monotonic() > until or interrupted() or self._met_by_search(part, index)

        if part.dates is not None:  # only better dates are of interest, and proving that there are none is quicker
            caps.append(Row(objective, start[index] - 1 - constant))
        self._seed += 1
        question = Question(
            linear.model.having(caps),
            objective,
            attempt.effort,
            seed=self._seed,
            aim=attempt.aim,
            on_bound=on_bound,
            enough=enough if self._policy.beside_search else None,
        )
        answer = _engine(self._engine)(question)
        if answer.infeasible and part.dates is None:
            raise InfeasibleError
        if answer.infeasible or answer.bound is not None:
            on_bound(start[index] - constant if answer.bound is None or answer.infeasible else answer.bound)
        if answer.values is not None:
            self._keep(part, linear.dates(answer.values))
        self._adopt(part)

    def _met_by_search(self, part: _Part, index: int) -> bool:
        """Does the incumbent's schedule meet the part's bound, down to this level?"""
        if (best := self._incumbent.schedule) is None:
            return False
        return self._problem.cost(best.dates, part.packets)[: index + 1] <= self._bound(part, best.dates)[: index + 1]

    def _publish_bound(self) -> None:
        self._incumbent.prove(_add(part.bound for part in self._parts), "prover")

    def _adopt(self, part: _Part) -> None:
        """Take over the incumbent's dates and bound for a part, where they are no worse than its own."""
        if best := self._incumbent.schedule:
            self._keep(part, {k: best.dates[k] for k in part.packets if k in best.dates}, ties=True)
            part.bound = self._bound(part, best.dates)

    def _bound(self, part: _Part, valid: Dates) -> Cost:
        """A part's bound, raised to the whole's bound less what the other parts cost under some `valid` dates.

        That does not hold under a user's rules, which may link the parts.
        """
        problem, floor = self._problem, self._problem.floor(part.packets)
        if self._policy.user_rules:
            return part.bound
        costs = zip(self._incumbent.bound, problem.cost(valid), problem.cost(valid, part.packets), strict=True)
        share = [bound - whole + own for bound, whole, own in costs]
        useful = next((i for i, least in enumerate(floor) if share[i] < least), len(floor))
        return max(part.bound, (*share[:useful], *floor[useful:]))

    def _keep(self, part: _Part, dates: Dates, ties: bool = False) -> None:
        if part.dates is not None:
            new, old = (self._problem.cost(each, part.packets) for each in (dates, part.dates))
            if new > old or (new == old and not ties):
                return
        part.dates = dates


def _add(costs: Iterable[Cost]) -> Cost:
    return tuple(map(sum, zip(*costs, strict=True)))
