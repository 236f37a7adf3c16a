"""Appointments, loads and cuts as variables and rows of a linear program.

The dates are the real variables. Others are derived from them, such as "this patient gets this service on this day".
Rows only force a derived variable up, to 1 when its causes hold. So a row or an objective that gains by a high value
must also call `keep_down`.
"""

from collections import defaultdict
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple, TypeVar

from cp_models.linear import Linear, Row, Terms, total

from ..problem.cuts import Condition, Cut, Load, OnDay, Patients
from ..problem.problem import Dates, Problem

K = TypeVar("K")
Truth = int | bool
"""A 0/1 variable, or a truth that is already known."""


class Sum(NamedTuple):
    """A linear expression: 0/1 variables with positive weights, and a constant."""

    terms: Terms
    constant: int = 0

    @property
    def most(self) -> int:
        return self.constant + sum(self.terms.values())


def truths_sum(weighted: Iterable[tuple[Truth, int]]) -> Sum:
    terms: dict[int, int] = {}
    constant = 0
    for truth, weight in weighted:
        if truth is True:
            constant += weight
        elif truth is not False:
            terms[truth] = terms.get(truth, 0) + weight
    return Sum(terms, constant)


def weighted_sum(sums: Iterable[tuple[Sum, int]]) -> Sum:
    terms: dict[int, int] = {}
    constant = 0
    for part, factor in sums:
        constant += factor * part.constant
        for variable, weight in part.terms.items() if factor else ():
            terms[variable] = terms.get(variable, 0) + factor * weight
    return Sum(terms, constant)


class Indicators:
    """Makes derived variables as they are asked for.

    `at` has the variable of each (packet, day), and `fixed` the other dates.
    """

    def __init__(self, problem: Problem, model: Linear, at: Mapping[int, Mapping[int, int]], fixed: Dates) -> None:
        self._problem, self._model, self._at, self._fixed = problem, model, at, fixed
        self._derived: dict[int, tuple[Terms, int | None]] = {}
        self._known: dict[object, Truth] = {}
        self._causes: dict[int, dict[tuple[int, int], list[int]]] = defaultdict(lambda: defaultdict(list))
        for packet, days in at.items():
            patient, services, _ = problem.packets[packet]
            for day, variable in days.items():
                for service in services:
                    self._causes[day][patient, service].append(variable)
        self.days = sorted(self._causes)
        self._given: dict[int, list[int]] = defaultdict(list)
        for packet, day in fixed.items():
            self._given[day].append(packet)
        self._gets: dict[int, dict[int, dict[int, Truth]]] = {}

    def on_day(self, packet: int, day: int) -> Truth:
        return self._at.get(packet, {}).get(day, self._fixed.get(packet) == day)

    def gets(self, day: int) -> Mapping[int, Mapping[int, Truth]]:
        """For each service, the patients who may get it on the day, each with the truth of that."""
        if day not in self._gets:
            gets = self._gets[day] = defaultdict(dict)
            for patient, services, _ in map(self._problem.packets.__getitem__, self._given[day]):
                for service in services:
                    gets[service][patient] = True
            for (patient, service), causes in self._causes[day].items():
                if patient not in gets[service]:
                    gets[service][patient] = self.any_of(causes)
        return self._gets[day]

    def counts(self, day: int, kind: Callable[[int, int], K]) -> dict[K, Sum]:
        """The number of appointments of each kind, which is a function of the patient and the service."""
        truths: dict[K, list[tuple[Truth, int]]] = defaultdict(list)
        for service, patients in self.gets(day).items():
            for patient, truth in patients.items():
                truths[kind(patient, service)].append((truth, 1))
        return {own: truths_sum(weighted) for own, weighted in truths.items()}

    def named(self, count: Sum) -> Sum:
        """The same sum as one whole-number variable, which makes rows short and is good to branch on."""
        if len(count.terms) < 2 and sum(count.terms.values()) < 2:
            return count
        variable = self._model.variable(count.most - count.constant)
        self._model.rows.append(Row({**count.terms, variable: -1}, 0, exact=True))
        self._derived[variable] = count.terms, None
        return Sum({variable: 1}, count.constant)

    def any_of(self, variables: Sequence[int]) -> int:
        return variables[0] if len(variables) == 1 else self._reaches(Sum(dict.fromkeys(variables, 1)), 1)

    def none_of(self, variables: Sequence[int]) -> int:
        terms = dict.fromkeys(variables, -1)
        if (key := (tuple(terms.items()), 0)) not in self._known:
            self._known[key] = variable = self._model.variable()
            self._derived[variable] = terms, 0
            self._model.at_most({**terms, variable: -1}, -1)
        return self._known[key]

    def _reaches(self, load: Sum, at_least: int) -> Truth:
        if load.constant >= at_least or load.most < at_least:
            return load.constant >= at_least
        terms, needed = load.terms, at_least - load.constant
        if len(terms) == 1:
            return next(iter(terms))
        if (key := (tuple(terms.items()), needed)) not in self._known:
            self._known[key] = variable = self._model.variable()
            self._derived[variable] = terms, needed
            if min(terms.values()) >= needed:
                for cause in terms:
                    self._model.at_most({cause: 1, variable: -1}, 0)
            else:
                self._model.at_most({**terms, variable: at_least - 1 - load.most}, needed - 1)
        return self._known[key]

    def _load(self, load: Load, day: int, patient: int | None) -> Sum:
        gets = self.gets(day)
        if patient is None:
            return truths_sum((t, w) for s, w in load.weights for p, t in gets.get(s, {}).items() if load._counts(p, s))
        return truths_sum((gets.get(s, {}).get(patient, False), w) for s, w in load.weights if load._counts(patient, s))

    def _measure(self, condition: Condition, day: int) -> tuple[Sum, int]:
        match condition:
            case OnDay(packet):
                return truths_sum([(self.on_day(packet, day), 1)]), 1
            case Load():
                return self._load(condition, day, condition.patient), condition.at_least
            case Patients():
                meets = defaultdict(list)
                for demand in condition.demands:
                    for patient, truth in self._meeting(demand, day).items():
                        meets[patient].append((truth, 1))
                return truths_sum(
                    (self._reaches(truths_sum(ways), 1), 1) for ways in meets.values()
                ), condition.at_least

    def _meeting(self, demand: Sequence[Load], day: int) -> dict[int, Truth]:
        gets = self.gets(day)
        patients = set.intersection(*({p for s, _ in load.weights for p in gets.get(s, ())} for load in demand))
        return {
            patient: self._reaches(
                truths_sum((self._reaches(self._load(load, day, patient), load.at_least), 1) for load in demand),
                len(demand),
            )
            for patient in sorted(patients)
        }

    def forbid(self, cut: Cut, day: int) -> None:
        """Add a cut's row for one day: if all its other conditions hold, the one with the most slack must not."""
        measures = []
        for condition in cut.conditions:
            load, at_least = self._measure(condition, day)
            if load.most < at_least:
                return
            if load.constant < at_least:
                measures.append((load, at_least))
        *others, (widest, at_least) = sorted(measures, key=lambda m: m[0].most - m[1]) or [(Sum({}), 0)]
        excess = widest.most - at_least + 1
        row = truths_sum([*widest.terms.items(), *((self._reaches(*other), excess) for other in others)])
        self._model.at_most(row.terms, at_least - 1 - widest.constant + excess * len(others))

    def demand(self, cut: Cut, day: int) -> None:
        """Demand that all of a cut's conditions hold on a day, so that the audit can look for a day that it removes."""
        for load, at_least in [self._measure(condition, day) for condition in cut.conditions]:
            self._model.at_most({v: -weight for v, weight in load.terms.items()}, load.constant - at_least)
        self.keep_down(self._derived)

    def keep_down(self, variables: Iterable[int]) -> None:
        """Add the rows by which none of these derived variables can be 1 without its causes."""
        for variable in variables:
            terms, needed = self._derived.get(variable, ({}, None))
            if needed:
                self._model.at_most({v: -weight for v, weight in terms.items()} | {variable: needed}, 0)

    def complete(self, values: list[int]) -> None:
        """Fill in the derived variables from the dates."""
        for variable, (terms, needed) in self._derived.items():
            found = total(terms, values)
            values[variable] = found if needed is None else int(found >= needed)
