"""A problem and its cuts as the facts that asp/ reads."""

from collections.abc import Iterator, Sequence

from cp_models.data import Day

from .._problem.capacity import Capacity, demands
from .._problem.cuts import Condition, Cut, Load, OnDay, Patients
from .._problem.encodings import agenda_facts, fact
from .._problem.problem import Problem


def date_facts(problem: Problem) -> Iterator[str]:
    yield fact("horizon", problem.horizon)
    yield from (fact("service", s, *service) for s, service in enumerate(problem.services))
    yield from (fact("interdiction", *rule) for rule in problem.interdictions)
    yield from (fact("necessity", *rule) for rule in problem.necessities)
    yield from (fact("required", k) for k in sorted(problem.required))
    yield from (fact("pinned", *pin) for pin in problem.pins)
    for k, (patient, services, days) in enumerate(problem.packets):
        if days:
            yield f"packet({k},{patient})."
            yield from (f"includes({k},{service})." for service in services)
            yield from (f"option({k},{day})." for day in days)


def objective_facts(problem: Problem) -> Iterator[str]:
    for rank, level in enumerate(reversed(problem.levels)):
        yield fact("level", rank)
        yield from (fact("miss_cost", k, rank, cost) for k, cost in level.missed.items() if cost)
        yield from (fact("date_cost", *date, rank, cost) for date, cost in level.dated.items() if cost)
        if level.visit:
            yield fact("visit_cost", rank, level.visit)


def capacity_facts(problem: Problem, capacity: Capacity) -> Iterator[str]:
    rows: dict[tuple[tuple[int, int], ...], int] = {}
    for (day, unit), demand in demands(problem).items():
        for weights, most in capacity.limits(day, unit, demand):
            yield fact("limit", day, unit, rows.setdefault(tuple(weights.items()), len(rows)), most)
    for pairs, row in rows.items():
        yield from (fact("weight", row, duration, weight) for duration, weight in pairs if weight)


def shift_facts(problem: Problem) -> Iterator[str]:
    for day, shifts in enumerate(problem.shifts):
        yield from agenda_facts(day, Day(shifts, tuple(task for key, task in problem.pins.items() if key[2] == day)))


def cut_facts(batch: int, cuts: Sequence[Cut]) -> Iterator[str]:
    numbers: dict[object, int] = {}

    def number(thing: object) -> int:
        return numbers.setdefault(thing, len(numbers))

    def weights(load: Load) -> Iterator[str]:
        return (fact("weighs", batch, number(load), *pair) for pair in load.weights)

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
        yield from (fact("cut", batch, x, day) for day in cut.days)
        for condition in cut.conditions:
            yield fact("condition", batch, x, number(condition))
            yield from describe(condition)
