"""The master's problem as an integer linear program: the same rules, rows and cuts, for a solver with an LP."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from itertools import chain, combinations

from cp_models.linear import Linear, Row, Terms, total

from ..problem.capacity import Capacity, Limit
from ..problem.cuts import CutPool
from ..problem.levels import Level
from ..problem.price_cuts import PriceCut
from ..problem.problem import Agenda, Dates, Problem
from .date_sets import clashing_days, needing_days
from .indicators import Indicators, Sum, truths_sum, weighted_sum
from .window_rows import WindowRows

_MOST_WEIGHT = 2**45


class LinearMaster:
    """A model that chooses among `options`, which are some days for each of some packets.

    Every other packet stays as `dates` has it, so the same model serves the whole problem and a neighbourhood.
    """

    def __init__(self, problem: Problem, options: Mapping[int, Sequence[int]], dates: Dates) -> None:
        self.problem, self.model = problem, Linear()
        self.fixed = {k: day for k, day in dates.items() if k not in options}
        self.at = {k: {day: self.model.variable() for day in self._open(k, days)} for k, days in options.items()}
        self.indicators = Indicators(problem, self.model, self.at, self.fixed)
        self.limited: dict[tuple[int, int], tuple[dict[int, Sum], list[Limit]]] = {}
        self.missed: dict[int, int] = {}
        self.of_day: dict[int, list[int]] = defaultdict(list)
        """The variables that each day's rows have added."""
        self._window_rows: WindowRows | None = None
        self._one_day_each()
        for patient in dict.fromkeys(problem.packets[k].patient for k in options):
            own = problem.packets_of[patient]
            self._interdictions([k for k in own if self.at.get(k)])
            self._needs(own)
        self._pins()

    def _open(self, packet: int, days: Sequence[int]) -> Sequence[int]:
        problem = self.problem
        for other in problem.packets_of[problem.packets[packet].patient] if self.fixed else ():
            if other in self.fixed and (clash := problem.clash(packet, other)):
                days = [day for day in days if self.fixed[other] - day not in clash]
        return days

    def _one_day_each(self) -> None:
        """Each packet has one day or is missed.

        Being missed has its own variable, which is far better to branch on than the days.
        """
        for packet, at in self.at.items():
            if at and packet not in self.problem.required:
                self.missed[packet] = self.model.variable()
            if at or packet in self.problem.required:
                choices = [*at.values(), *([self.missed[packet]] if packet in self.missed else [])]
                self.model.rows.append(Row(dict.fromkeys(choices, 1), 1, exact=True))

    def _interdictions(self, own: Sequence[int]) -> None:
        for first, second in combinations(own, 2):
            mine, theirs, clash = self.at[first], self.at[second], self.problem.clash(first, second)
            if not clash or min(theirs) - max(mine) > clash[-1] or max(theirs) - min(mine) < clash[0]:
                continue
            for run, others in clashing_days(list(mine), list(theirs), clash):
                self.model.at_most({mine[day]: 1 for day in run} | {theirs[day]: 1 for day in others}, 1)

    def _needs(self, own: Sequence[int]) -> None:
        problem = self.problem
        patient = problem.packets[own[0]].patient
        for packet in own:
            for need in problem.needs[packet]:
                service, lo, hi = need
                givers = [k for k in own if k != packet and service in problem.packets[k].services]
                given = [self.fixed[k] for k in givers if k in self.fixed]
                days = [self.fixed[packet]] if packet in self.fixed else self.at.get(packet, ())
                offers = {
                    day: frozenset(
                        variable
                        for k in givers
                        for then, variable in self.at.get(k, {}).items()
                        if lo <= then - day <= hi and then - day not in problem.clash(packet, k)
                    )
                    for day in days
                    if problem.is_open(patient, need, day) and not any(lo <= then - day <= hi for then in given)
                }
                for run, union in needing_days(offers):
                    terms = dict.fromkeys(sorted(union), -1)
                    if packet in self.fixed:
                        self.model.at_most(terms, -1)
                    else:
                        self.model.at_most(terms | {self.at[packet][day]: 1 for day in run}, 0)

    def _pins(self) -> None:
        for patient, service, day in self.problem.pins:
            givers = self.problem.givers(patient, service, day)
            if any(k in self.at for k in givers) and not any(self.fixed.get(k) == day for k in givers):
                self.model.at_most({self.at[k][day]: -1 for k in givers if day in self.at.get(k, ())}, -1)

    def limit(self, capacity: Capacity, cuts: CutPool, counted: bool = True) -> None:
        """Add the rows that relax the days, and the cuts.

        If `counted`, the rows share a variable for each duration's count.
        """
        if capacity.windows:
            self._window_rows = WindowRows(capacity.windows, self.model, self.indicators)
        services = self.problem.services
        for day in self.indicators.days:
            first = len(self.model.upper)
            if self._window_rows:
                self._window_rows.add(day)
            units: dict[int, dict[int, Sum]] = defaultdict(dict)
            for (unit, duration), count in self.indicators.counts(day, lambda _, service: services[service]).items():
                units[unit][duration] = count
            for unit, counts in units.items():
                if any(count.terms for count in counts.values()):
                    self._limit_unit(capacity, day, unit, counts, counted)
            for cut in cuts.on[day]:
                self.indicators.forbid(cut, day)
            self.of_day[day] += range(first, len(self.model.upper))
        for terms, at_least in map(self.priced, cuts.priced):
            if terms:
                self.indicators.keep_down(variable for variable, price in terms.items() if price > 0)
                self.model.at_most({variable: -price for variable, price in terms.items()}, -at_least)

    def priced(self, cut: PriceCut) -> tuple[Terms, int]:
        """A price cut as a row: its terms, and what they must come to beside the packets that are held still."""
        gets = self.indicators.gets
        dates = ((self.indicators.on_day(*date), price) for date, price in cut.dates.items())
        given = ((gets(day).get(s, {}).get(p, False), price) for (p, s, day), price in cut.appointments.items())
        paid = truths_sum(chain(dates, given))
        return {variable: price for variable, price in paid.terms.items() if price}, cut.at_least - paid.constant

    def _limit_unit(self, capacity: Capacity, day: int, unit: int, counts: dict[int, Sum], counted: bool) -> None:
        limits = capacity.limits(day, unit, {duration: count.most for duration, count in counts.items()})
        if len(limits) > 1 and counted:
            counts = {duration: self.indicators.named(count) for duration, count in counts.items()}
        if limits:
            self.limited[day, unit] = counts, limits
        for weights, most in limits:
            load = weighted_sum((count, weights[duration]) for duration, count in counts.items())
            self.model.at_most(load.terms, most - load.constant)

    def objective(self, level: Level) -> tuple[Terms, int]:
        """The level's cost for the packets being chosen, as terms and a constant."""
        terms = Counter({variable: level.missed.get(k, 0) for k, variable in self.missed.items()})
        visits = defaultdict(list)
        for packet, at in self.at.items():
            for day, variable in at.items():
                terms[variable] = level.dated.get((packet, day), 0)
                if level.visit:
                    visits[self.problem.packets[packet].patient, day].append(variable)
        for (patient, day), variables in visits.items():
            if all(self.fixed.get(k) != day for k in self.problem.packets_of[patient]):
                terms[self.indicators.any_of(variables)] += level.visit
        lost = sum(level.missed.get(k, 0) for k, at in self.at.items() if not at)
        for ways in level.follow_ups:
            if any(k in self.at for k, _ in ways) and not any(self.fixed.get(k) == day for k, day in ways):
                terms[self.indicators.none_of([self.at[k][day] for k, day in ways if day in self.at.get(k, ())])] += 1
        return {v: weight for v, weight in terms.items() if weight}, lost

    def caps(self, costs: Sequence[int]) -> list[Row]:
        """The rows that hold the first levels at these costs."""
        objectives = map(self.objective, self.problem.levels[: len(costs)])
        return [Row(terms, cost - constant) for (terms, constant), cost in zip(objectives, costs, strict=True)]

    def dates(self, values: Sequence[int]) -> dict[int, int]:
        return self.fixed | {k: day for k, at in self.at.items() for day, variable in at.items() if values[variable]}

    def values(self, dates: Dates, agendas: Mapping[int, Agenda]) -> list[int] | None:
        """The variables' values under some dates, or None if those break a row."""
        values = [0] * len(self.model.upper)
        for packet, at in self.at.items():
            if dates.get(packet) in at:
                values[at[dates[packet]]] = 1
            elif packet in self.missed:
                values[self.missed[packet]] = 1
        self.indicators.complete(values)
        if self._window_rows:
            self._window_rows.complete(values, agendas)
        for terms, most, exact in self.model.rows:
            if (found := total(terms, values)) > most or (exact and found < most):
                return None
        return values


def weighted_levels(objectives: Sequence[tuple[Terms, int]]) -> tuple[Terms, int, list[int]]:
    """Weigh the first levels into one sum, as many as it can hold exactly.

    Return its terms, its constant and the weights.
    """
    terms: dict[int, int] = {}
    weights: list[int] = []
    constant, span = 0, 1
    for own, own_constant in objectives:
        values = own_constant + sum(weight for weight in own.values() if weight > 0) + 1
        if weights and span * values > _MOST_WEIGHT:
            break
        terms = {v: terms.get(v, 0) * values + own.get(v, 0) for v in sorted({*terms, *own})}
        constant, span = constant * values + own_constant, span * values
        weights = [*(weight * values for weight in weights), 1]
    return terms, constant, weights
