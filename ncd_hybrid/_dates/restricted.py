"""The master's problem with most dates held still: what search, mending and the user's rules all ask."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cp_models.linear import Engine, Question, Terms, total

from .._model.capacity import Capacity
from .._model.cuts import CutPool
from .._model.problem import Plan, Problem
from .master import Master
from .relaxation import Relaxation
from .rules import Rules

Options = Mapping[int, Sequence[int]]
"""The days that each freed packet may take."""

_MOST_WEIGHT = 10**9


class Step(NamedTuple):
    plan: Plan | None
    finished: bool


def blend(relaxation: Relaxation, ratio: int) -> Terms:
    """One objective in which each level counts up to `ratio` times the next. It guides; it proves nothing."""
    terms: dict[int, int] = {}
    for level in relaxation.problem.levels:
        own = relaxation.objective(level)[0]
        factor = min(ratio * max(map(abs, own.values()), default=0), sum(map(abs, own.values()))) + 1
        if max(map(abs, terms.values()), default=0) * factor > _MOST_WEIGHT:
            break
        terms = {v: terms.get(v, 0) * factor + own.get(v, 0) for v in sorted({*terms, *own})}
    return terms


def by_linear(
    problem: Problem,
    capacity: Capacity,
    cuts: CutPool,
    plan: Plan,
    options: Options,
    engine: Engine,
    effort: float,
    seed: int,
) -> Step:
    relaxation = Relaxation(problem, options, plan)
    relaxation.limit(capacity, cuts)
    objective = blend(relaxation, int(__import__("os").environ.get("RATIO", 30)))
    import os

    hint = relaxation.values(plan)
    mode = os.environ.get("MODE", "hint")
    if mode == "cap" or (mode == "mix" and seed % 2):
        if hint:
            relaxation.model.at_most(objective, total(objective, hint))
        hint = None
    if mode == "free":
        hint = None
    answer = engine(Question(relaxation.model, objective, effort, hint=hint, seed=seed))
    if answer.values is None:
        return Step(None, answer.infeasible)
    return Step(relaxation.plan(answer.values), answer.bound == total(objective, answer.values))


def by_clingo(
    problem: Problem, capacity: Capacity | None, cuts: CutPool, rules: Rules | None, plan: Plan, options: Options
) -> Step:
    """The one way that heeds a user's rules."""
    fixed = {k: [day] for k, day in plan.items() if k not in options}
    master = Master(problem.narrowed({**fixed, **options}, fixed), capacity, rules, ["--opt-heuristic=sign"])
    master.add(list(cuts.cuts))
    best, finished = master.solve(conflicts=3000)
    return Step(best.plan() if best else None, finished)
