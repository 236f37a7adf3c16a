"""The bound prover: it solves the master's linear relaxation of the days, one part and one cost level at a time."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field

from cp_models.linear import Engine, Question, Row, total

from .._model.board import Board
from .._model.capacity import Capacity
from .._model.parts import connected
from .._model.problem import Cost, Plan, Problem, by_day
from .._problem.errors import InfeasibleError
from .relaxation import Relaxation
from .restricted import by_linear

import os, time, sys
_FEWEST_CHOICES = 300
"""Parts smaller than this are solved together, since each call to a solver has its price."""


def engine(name: str) -> Engine:
    if name == "highs":
        from cp_models.linear_highs import minimise
    else:
        from cp_models.linear_cpsat import minimise
    return minimise


@dataclass
class _Part:
    """Packets that interact with no others, their proved bound, and the best dates known for them."""

    packets: list[int]
    bound: Cost
    plan: Plan | None = None
    effort: float = field(default=float(os.environ.get("EFF", 20)))


class Prover:
    def __init__(self, problem: Problem, capacity: Capacity, board: Board, engines: Sequence[str], seed: int) -> None:
        self._problem, self._capacity, self._board, self._engines, self._seed = problem, capacity, board, engines, seed
        self._parts: list[_Part] = []
        self._calls = 0

    def propose(self) -> Plan | None:
        """The best dates found under the cuts so far. Each call works harder on the parts that are still open."""
        whole = self._relax(range(len(self._problem.packets)))
        self._split(whole)
        for part in self._parts:
            self._solve(part, whole if len(self._parts) == 1 else None)
        if any(part.plan is None for part in self._parts):
            return None
        return {k: day for part in self._parts for k, day in (part.plan or {}).items()}

    def _relax(self, packets: Iterable[int]) -> Relaxation:
        relaxation = Relaxation(self._problem, {k: self._problem.packets[k].days for k in packets}, {})
        relaxation.limit(self._capacity, self._board.cuts)
        for level in self._problem.levels:
            relaxation.objective(level)  # visits bring variables and rows of their own
        return relaxation

    def _split(self, whole: Relaxation) -> None:
        """Cuts only ever join parts, and a joined part starts from the sum of their bounds."""
        links: list[Iterable[int]] = [row.terms for row in whole.model.rows]
        links += [[~k, *at.values()] for k, at in whole.at.items()]
        links += [[~k for k in part.packets] for part in self._parts]
        groups: list[list[int]] = []
        for linked in sorted(connected(links), key=len):
            if not groups or sum(len(whole.at[k]) for k in groups[-1]) >= _FEWEST_CHOICES:
                groups.append([])
            groups[-1] += [~item for item in linked if item < 0]
        self._parts = [self._joined(sorted(packets)) for packets in groups if packets]

    def _joined(self, packets: list[int]) -> _Part:
        members = set(packets)
        old = [part for part in self._parts if part.packets[0] in members]
        if not old:
            return _Part(packets, self._problem.floor(packets))
        plan = {k: day for part in old for k, day in (part.plan or {}).items()}
        known = all(part.plan is not None for part in old)
        return _Part(packets, _add(part.bound for part in old), plan if known else None, max(p.effort for p in old))

    def _solve(self, part: _Part, relaxation: Relaxation | None) -> None:
        problem = self._problem
        if part.plan is not None:
            part.plan = self._mended(part, part.plan)
        self._adopt(part)
        if part.plan is not None and problem.cost(part.plan, part.packets) == part.bound:
            return
        relaxation = relaxation or self._relax(part.packets)
        caps: list[Row] = []
        for index, level in enumerate(problem.levels):
            self._solve_level(part, relaxation, caps, index)
            if part.plan is None:
                break
            objective, constant = relaxation.objective(level)
            caps.append(Row(objective, problem.cost(part.plan, part.packets)[index] - constant))
        if part.plan is None or problem.cost(part.plan, part.packets) != part.bound:
            part.effort *= 3

    def _solve_level(self, part: _Part, relaxation: Relaxation, caps: list[Row], index: int) -> None:
        """Hold the levels above at the best cost known. That is no less than their bound, so the result is a bound."""
        problem = self._problem
        objective, constant = relaxation.objective(problem.levels[index])
        start = None if part.plan is None else problem.cost(part.plan, part.packets)
        tight = not index or (start is not None and start[:index] == part.bound[:index])

        def on_bound(bound: int) -> None:
            if bound + constant > part.bound[index]:
                part.bound = (*part.bound[:index], bound + constant, *problem.floor(part.packets)[index + 1 :])
                self._board.prove(_add(each.bound for each in self._parts), "prover")

        def overtaken() -> bool:
            """The search beside us has reached this level's bound, or has bettered a level above."""
            if not self._board.best:
                return False
            cost = problem.cost(self._board.best.plan, part.packets)
            return cost[: index + 1] == part.bound[: index + 1] or (start is not None and cost[:index] < start[:index])

        if start is not None and tight and start[index] == part.bound[index]:
            return
        self._calls += 1
        question = Question(
            relaxation.model.having(caps),
            objective,
            part.effort if tight else part.effort / 4,
            floor=part.bound[index] - constant if tight else None,
            hint=None if part.plan is None or os.environ.get("NOHINT") else relaxation.values(part.plan),
            seed=self._seed + self._calls,
            on_bound=on_bound,
            enough=overtaken,
        )
        t0=time.time()
        answer = engine(self._engines[0])(question)
        if answer.infeasible and part.plan is None:
            raise InfeasibleError
        if answer.bound is not None:
            on_bound(answer.bound)
        if answer.values is not None:
            self._keep(part, relaxation.plan(answer.values))
        self._adopt(part)
        if os.environ.get("DBG"): print("  level", index, len(part.packets), part.bound, start, answer.values and total(objective, answer.values)+constant, f"{time.time()-t0:.2f}", file=sys.stderr)

    def _adopt(self, part: _Part) -> None:
        if best := self._board.best:
            self._keep(part, {k: best.plan[k] for k in part.packets if k in best.plan}, ties=True)

    def _keep(self, part: _Part, plan: Plan, ties: bool = False) -> None:
        if part.plan is not None:
            new, old = (self._problem.cost(each, part.packets) for each in (plan, part.plan))
            if new > old or (new == old and not ties):
                return
        part.plan = plan

    def _mended(self, part: _Part, plan: Plan) -> Plan | None:
        """The last proposal, changed only around the days on which it breaks a new cut."""
        problem, cuts = self._problem, self._board.cuts
        broken = [day for day, packets in by_day(plan).items() if cuts.broken(problem, day, packets)]
        if not broken:
            return plan
        for reach in (0, 3):
            near = {day + offset for day in broken for offset in range(-reach, reach + 1)}
            free = (k for k in part.packets if plan.get(k) in near or (k not in plan and near & {*problem.packets[k].days}))
            options = {k: problem.packets[k].days for k in free}
            mended, _ = by_linear(problem, self._capacity, cuts, plan, options, engine("cpsat"), 0.2 + 0.1 * reach, self._seed)
            if mended is not None and problem.cost(mended, part.packets) <= problem.cost(plan, part.packets):
                break
        return mended


def _add(costs: Iterable[Cost]) -> Cost:
    return tuple(map(sum, zip(*costs, strict=True)))
