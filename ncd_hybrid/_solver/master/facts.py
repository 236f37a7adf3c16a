"""A problem and its cuts as the facts that asp/ reads."""

from collections import Counter
from collections.abc import Iterator, Sequence

from ..problem.capacity import Capacity, demands
from ..problem.cuts import Condition, Cut, Load, OnDay, Patients
from ..problem.encodings import agenda_facts, fact
from ..problem.price_cuts import PriceCut
from ..problem.problem import Problem
from ..problem.windows import TaskKind, Windows
from .user_rules import UserRules

_MOST_WEIGHT = 2**29


def master_parts(
    problem: Problem, capacity: Capacity | None, rules: UserRules | None, agendas: bool = False
) -> dict[str, Iterator[str]]:
    """The files of asp/ that make up a master before it has cuts, each with its facts."""
    parts = {"dates": _date_facts(problem), "objective": _objective_facts(problem)}
    if capacity:
        parts["capacity"] = _capacity_facts(problem, capacity)
    if capacity and capacity.windows and not agendas:
        parts["windows"] = _window_facts(problem, capacity.windows)
    if agendas:
        parts["agenda"] = _shift_facts(problem)
    if rules:
        parts["names"] = iter(rules.facts)
    return parts


def _date_facts(problem: Problem) -> Iterator[str]:
    yield fact("horizon", problem.horizon)
    yield from (fact("service", s, *service) for s, service in enumerate(problem.services))
    yield from (fact("interdiction", *rule) for rule in problem.interdictions)
    yield from (fact("necessity", *rule) for rule in problem.necessities)
    yield from (fact("prerequisite", *rule) for rule in problem.prerequisites)
    required = {b for _, b, _, _ in (*problem.necessities, *problem.prerequisites)}
    for (patient, service), past in problem.history.items():
        yield from (fact("had", patient, service, day) for day in past if service in required)
    yield from (fact("repeat", k, *series) for k, series in problem.repeats.items())
    yield from (fact("required", k) for k in sorted(problem.required))
    yield from (fact("pinned", *pin) for pin in problem.pins)
    for k, (patient, services, days) in enumerate(problem.packets):
        if days:
            yield f"packet({k},{patient})."
            yield from (f"includes({k},{service})." for service in services)
            yield from (f"option({k},{day})." for day in days)


def _objective_facts(problem: Problem) -> Iterator[str]:
    for rank, level in enumerate(reversed(problem.levels)):
        yield fact("level", rank)
        yield from (fact("miss_cost", k, rank, cost) for k, cost in level.missed.items() if cost)
        yield from (fact("date_cost", *date, rank, cost) for date, cost in level.dated.items() if cost)
        if level.visit:
            yield fact("visit_cost", rank, level.visit)
        for number, ways in enumerate(level.follow_ups):
            yield fact("follow_up", number, rank)
            yield from (fact("brings", number, *way) for way in ways)


def _capacity_facts(problem: Problem, capacity: Capacity) -> Iterator[str]:
    rows: dict[tuple[tuple[int, int], ...], int] = {}
    for (day, unit), demand in demands(problem).items():
        for weights, most in capacity.limits(day, unit, demand):
            yield fact("limit", day, unit, rows.setdefault(tuple(weights.items()), len(rows)), most)
    for pairs, row in rows.items():
        yield from (fact("weight", row, duration, weight) for duration, weight in pairs if weight)


def _window_facts(problem: Problem, windows: Windows) -> Iterator[str]:
    numbers: dict[TaskKind, int] = {}
    count = 0
    for day, packets in enumerate(problem.candidates):
        kinds = {(t.patient, t.service): windows.kinds(day)[t.patient, t.service] for t in problem.tasks(packets, day)}
        rows = windows.rows(Counter(kinds.values()))
        limited = {kind for row in rows for kind, _ in row.weights}
        for pair, kind in kinds.items():
            if kind in limited:
                yield fact("kind", *pair, day, numbers.setdefault(kind, len(numbers)))
        for weights, most in rows:
            count += 1
            yield fact("span_limit", day, count, most)
            yield from (f"span_weight({count},{numbers[kind]},{shift},{w})." for (kind, shift), w in weights.items())
    for kind, number in numbers.items():
        yield from (fact("opens", number, opening.shift) for opening in kind.openings)


def _shift_facts(problem: Problem) -> Iterator[str]:
    for day, packets in enumerate(problem.candidates):
        yield from agenda_facts(day, problem.day_rules.question(day, problem.tasks(packets, day)))


def cut_facts(batch: int, cuts: Sequence[Cut]) -> Iterator[list[str]]:
    """The facts of each cut in turn, for one batch of asp/cuts.lp."""
    numbers: dict[object, int] = {}

    def number(thing: object) -> int:
        return numbers.setdefault(thing, len(numbers))

    def weights(load: Load) -> Iterator[str]:
        yield from (fact("weighs", batch, number(load), *pair) for pair in load.weights)
        if load.among is not None:
            yield fact("exclusive", batch, number(load))
            yield from (fact("among", batch, number(load), *pair) for pair in sorted(load.among))

    def describe(condition: Condition) -> Iterator[str]:
        c = number(condition)
        match condition:
            case OnDay():
                yield fact("on_day", batch, c, condition.packet)
            case Load(patient=int(patient)):
                yield fact("own_load", batch, c, patient, condition.at_least)
                yield from weights(condition)
            case Load():
                yield fact("load", batch, c, condition.at_least)
                yield from weights(condition)
            case Patients():
                yield fact("patients", batch, c, condition.at_least)
                for demand in condition.demands:
                    yield fact("demand", batch, c, number(demand))
                    for load in demand:
                        yield fact("part", batch, number(demand), number(load), load.at_least)
                        yield from weights(load)

    for x, cut in enumerate(cuts):
        facts = [fact("cut", batch, x, day) for day in cut.days]
        for condition in cut.conditions:
            facts += [fact("condition", batch, x, number(condition)), *describe(condition)]
        yield facts


def price_facts(batch: int, cuts: Sequence[PriceCut]) -> Iterator[str]:
    """The facts of some price cuts.

    Prices too large for clingo are divided, and rounding both sides up keeps a cut valid.
    """
    for x, cut in enumerate(cuts):
        divisor = 1 + sum(map(abs, [*cut.dates.values(), *cut.appointments.values(), cut.at_least])) // _MOST_WEIGHT
        yield fact("at_least", batch, x, -(-cut.at_least // divisor))
        for name, prices in (("date_price", cut.dates), ("appointment_price", cut.appointments)):
            yield from (fact(name, batch, x, *each, -(-price // divisor)) for each, price in prices.items())
