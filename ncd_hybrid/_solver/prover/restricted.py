"""The master's problem with most dates held still. The search's neighbourhoods and the repairs both solve it."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cp_models.linear import Answer, Question, Terms, total

from ..master.master import Master
from ..master.user_rules import UserRules
from ..problem.capacity import Capacity
from ..problem.cuts import CutPool
from ..problem.problem import Agenda, Dates, Problem
from .linear_master import LinearMaster
from .loads import choose_loads

FreedDays = Mapping[int, Sequence[int]]
"""The days that each freed packet may take."""

_RATIO, _MOST_WEIGHT = 30, 10**9


class RestrictedAnswer(NamedTuple):
    dates: Dates | None
    finished: bool


def _blend(linear: LinearMaster, first: int) -> Terms:
    """One objective in which each level counts up to `_RATIO` times the next. It guides; it proves nothing."""
    terms: dict[int, int] = {}
    for level in linear.problem.levels[first:]:
        own = linear.objective(level)[0]
        factor = min(_RATIO * max(map(abs, own.values()), default=0), sum(map(abs, own.values()))) + 1
        if max(map(abs, terms.values()), default=0) * factor > _MOST_WEIGHT:
            break
        terms = {v: terms.get(v, 0) * factor + own.get(v, 0) for v in sorted({*terms, *own})}
    return terms


def by_linear(
    problem: Problem,
    capacity: Capacity,
    cuts: CutPool,
    dates: Dates,
    options: FreedDays,
    held: int,
    effort: float,
    seed: int,
    agendas: Mapping[int, Agenda] | None = None,
) -> RestrictedAnswer:
    """The first `held` levels only may not get worse, which is much easier to solve for than trying to better them."""
    from cp_models.linear_cpsat import minimise

    linear = LinearMaster(problem, options, dates)
    linear.limit(capacity, cuts)
    for level in problem.levels:
        linear.objective(level)  # visits bring variables and rows of their own
    hint = linear.values(dates, agendas or {})
    if hint:
        for terms, _ in map(linear.objective, problem.levels[:held]):
            linear.model.at_most(terms, total(terms, hint))
    objective = _blend(linear, held if hint else 0)
    hint = hint if seed % 2 else None  # without one, a solver ends up elsewhere on a plateau
    return _step(linear, objective, minimise(Question(linear.model, objective, effort, hint=hint, seed=seed)))


def by_loads(
    problem: Problem, capacity: Capacity, cuts: CutPool, dates: Dates, options: FreedDays, effort: float, seed: int
) -> RestrictedAnswer:
    """For large neighbourhoods: with the choice of loads, presolve and no hint, the LP leads to the optimum."""
    from cp_models.linear_cpsat import minimise

    linear = LinearMaster(problem, options, dates)
    linear.limit(capacity, cuts, counted=False)
    choose_loads(linear)
    objective = _blend(linear, 0)
    return _step(linear, objective, minimise(Question(linear.model, objective, effort, seed=seed, aim="find")))


def _step(linear: LinearMaster, objective: Terms, answer: Answer) -> RestrictedAnswer:
    if answer.values is None:
        return RestrictedAnswer(None, answer.infeasible)
    return RestrictedAnswer(linear.dates(answer.values), answer.bound == total(objective, answer.values))


def by_clingo(
    problem: Problem,
    capacity: Capacity | None,
    cuts: CutPool,
    rules: UserRules | None,
    dates: Dates,
    options: FreedDays,
) -> RestrictedAnswer:
    """Solve it with clingo, which is the only solver that can heed a user's rules."""
    fixed = {k: [day] for k, day in dates.items() if k not in options}
    master = Master(problem.narrowed({**fixed, **options}, fixed), capacity, rules, ["--opt-heuristic=sign"])
    master.add(list(cuts.cuts))
    best, finished = master.solve(conflicts=3000)
    return RestrictedAnswer(best.dates() if best else None, finished)
