"""The restricted master problem: some packets are freed, and all others keep their dates.

The search solves it for each large neighbourhood. Its answers are only proposals, and prove nothing about the whole.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from cp_models.linear import Question, Terms, total

from ..master.master import Master
from ..master.user_rules import UserRules
from ..problem.capacity import Capacity
from ..problem.cuts import CutPool
from ..problem.problem import Agenda, Dates, Problem
from ..prover.linear_master import LinearMaster

FreedDays = Mapping[int, Sequence[int]]
"""The days that each freed packet may take."""

_RATIO, _MOST_WEIGHT = 30, 10**9


class RestrictedAnswer(NamedTuple):
    """The best dates found, for all packets. If the solver `finished`, the freed packets can do no better."""

    dates: Dates | None
    finished: bool


def _blend(linear: LinearMaster, first: int) -> Terms:
    """One objective for the levels from `first` on, in which each counts up to `_RATIO` times the next."""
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
    agendas: Mapping[int, Agenda],
) -> RestrictedAnswer:
    """Solve it with CP-SAT, starting from these dates and agendas.

    The first `held` levels are just kept from getting worse, which is much easier than trying to improve them.
    """
    from cp_models.linear_cpsat import minimise

    linear = LinearMaster(problem, options, dates)
    linear.limit(capacity, cuts)
    for level in problem.levels:
        linear.objective(level)  # visits bring variables and rows of their own
    hint = linear.values(dates, agendas)
    if hint:
        for terms, _ in map(linear.objective, problem.levels[:held]):
            linear.model.at_most(terms, total(terms, hint))
    objective = _blend(linear, held if hint else 0)
    answer = minimise(Question(linear.model, objective, effort, hint=hint, seed=seed))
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
