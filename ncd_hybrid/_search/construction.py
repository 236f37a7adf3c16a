"""Valid schedules without a solver: from nothing, or from a plan some of whose days do not fit."""

from collections.abc import Callable, Iterable, Mapping
from random import Random

from .._problem.problem import Agenda, Plan, Problem, Schedule, by_day
from .builder import Builder
from .ranking import Ranking

_STEPS = 6
"""How many tasks may be moved to let one packet in, where a little more time is affordable."""


def construct(
    ranking: Ranking, random: Random, earlier: Plan, agendas: Mapping[int, Agenda], in_time: Callable[[], bool]
) -> Schedule | None:
    """Keep an earlier plan as far as it still holds, then add packets greedily. None if that misses a pin."""
    problem = ranking.problem
    builder = _keeping(ranking, random, earlier, agendas)
    keep_pins(builder)
    for packet in ranking.order(range(len(problem.packets))):
        if not in_time():
            break
        if packet not in builder.plan:
            builder.place(packet)
    return builder.schedule()


def keep_pins(builder: Builder) -> None:
    for pin in builder.problem.pins:
        for giver in builder.problem.givers(*pin):
            if not builder.keeps(pin) and giver not in builder.plan:
                builder.place(giver, [pin[2]], _STEPS)


def _keeping(ranking: Ranking, random: Random, earlier: Plan, agendas: Mapping[int, Agenda]) -> Builder:
    problem = ranking.problem
    plan: dict[int, int] = {}
    for packet in ranking.order(k for k, day in earlier.items() if day in problem.packets[k].days):
        others = (k for k in problem.packets_of[problem.packets[packet].patient] if k in plan or k == packet)
        if not any(earlier[k] - earlier[packet] in problem.clash(packet, k) for k in others):
            plan[packet] = earlier[packet]
    whole = still_serving(problem, plan, agendas)
    builder = Builder(ranking, random, plan, whole)
    for day in sorted(set(plan.values()) - whole.keys()):
        builder.fit(day, agendas.get(day))
    builder.drop_unmet(problem.packets_of)
    return builder


def repair(
    ranking: Ranking,
    random: Random,
    plan: Plan,
    agendas: Mapping[int, Agenda],
    refill: Iterable[int] | None = (),
    earlier: Mapping[int, Agenda] | None = None,
) -> Schedule | None:
    """Drop packets from the days that have no agenda, keeping necessities true.

    Then try other days for them, and for the packets in `refill`, unless that is None. `earlier` agendas are starts.
    """
    builder = Builder(ranking, random, plan, agendas)
    dropped = [
        k for day in sorted(set(plan.values()) - agendas.keys()) for k in builder.fit(day, (earlier or {}).get(day))
    ]
    builder.drop_unmet(dict.fromkeys(ranking.problem.packets[k].patient for k in dropped))
    if refill is not None:
        for packet in ranking.order(sorted({*plan, *refill} - builder.plan.keys())):
            if packet not in builder.plan:
                builder.place(packet, steps=_STEPS if packet in plan else 0)
    return builder.schedule()


def still_serving(problem: Problem, plan: Plan, agendas: Mapping[int, Agenda]) -> dict[int, Agenda]:
    tasks = {day: problem.tasks(packets, day) for day, packets in by_day(plan).items() if day in agendas}
    return {day: {t: agendas[day][t] for t in own} for day, own in tasks.items() if agendas[day].keys() >= set(own)}
