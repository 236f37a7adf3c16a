"""The row that each reason gives. Every row is true of every schedule, when its variables mean this:

    on D K...       1 if any of the packets K... is on day D, else 0
    missed K        1 if packet K is left out
    unmet F         1 if follow-up F is not met
    count G         how many of group G's appointments take place
    shift S of G    how many of those are in shift S
    load N of C     1 if N is the first load of choice C that covers the counts

Any other name is a variable that is always 0.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations
from math import gcd
from operator import add, le, mul
from typing import NamedTuple

from ..._model import proof
from ..._model.proof import Choice, Counts, Group, PacketDay
from .dates import DateRules
from .days import DaySearch, span
from .refusal import Steps, require


class Inequality(NamedTuple):
    """The terms sum to at most `most`, or to just that if the row is `exact`."""

    terms: dict[str, int]
    most: int
    exact: bool = False


def on(day: int, *packets: int) -> str:
    return f"on {day} {' '.join(map(str, packets))}"


def _sum(*parts: tuple[int, Iterable[str]]) -> dict[str, int]:
    """The terms of a row, from parts that are each a coefficient and the variables that have it."""
    terms: dict[str, int] = defaultdict(int)
    for coefficient, variables in parts:
        for variable in variables:
            terms[variable] += coefficient
    return {variable: coefficient for variable, coefficient in terms.items() if coefficient}


def _taken(dates: Iterable[PacketDay]) -> list[str]:
    return [on(day, k) for k, day in dates]


def cost_terms(dates: DateRules, objective: str) -> list[dict[str, int]]:
    """The terms of each level of the cost. Follow-ups come first, if any is due."""
    levels = [{f"missed {k}": price for k, price in level.items()} for level in dates.prices(objective)]
    return [{f"unmet {number}": 1 for number in dates.follow_ups}, *levels] if dates.follow_ups else levels


class Inequalities:
    """Works out the row of each reason, for one level. `supposed` has the rows on the cost that are to be refuted."""

    def __init__(self, dates: DateRules, days: DaySearch, steps: Steps, supposed: dict[int, Inequality]) -> None:
        self._dates, self._days, self._steps, self._supposed = dates, days, steps, supposed
        self._groups: dict[str, Group] = {}
        self.choices: dict[str, Choice] = {}
        self._knapsacks: dict[tuple[frozenset[tuple[int, int]], int], int] = {}
        self.upper: dict[str, int] = {}
        """The upper bound of each variable, which is 1 if it is not listed. All are whole numbers from 0."""

    def add_group(self, name: str, group: Group) -> None:
        require(len(set(group.appointments)) == len(group.appointments), "it has an appointment twice")
        self._groups[name] = group
        variables = [f"count {name}", *(f"shift {shift} of {name}" for shift in self._days.shifts[group.day])]
        self._steps.take(len(variables))
        self.upper |= dict.fromkeys(variables, len(group.appointments))

    def row(self, reason: proof.Reason) -> Inequality:
        dates = self._dates
        match reason:
            case proof.OneDay(k):
                return Inequality(_sum((1, [f"missed {k}", *(on(day, k) for day in sorted(dates.open[k]))])), 1, True)
            case proof.CostCap(level):
                return self._supposed[level]
            case proof.FollowUpMet(number):
                ways = [(k, day) for k, day in dates.follow_ups[number] if day in dates.open[k]]
                return Inequality(_sum((-1, [f"unmet {number}", *_taken(ways)])), -1)
            case proof.PinKept(patient, service, day):
                pins = {(pin.patient, pin.service, pin.day) for pin in dates.instance.pins}
                self._steps.take(len(pins))
                require(day >= 1 and (patient, service, day) in pins, "there is no such pin")
                return Inequality(_sum((-1, _taken(dates.givers(patient, service, day, day)))), -1)
            case proof.Clash(own):
                self._require_exclusive(own)
                return Inequality(_sum((1, _taken(own))), 1)
            case proof.NeedMet(own, service, earliest, latest):
                self._require_exclusive(own)
                need = (service, earliest, latest)
                require(all(need in dates.needs(*date) for date in own), "a date does not have this need")
                offers = [offer for date in own for offer in dates.offers(*date, need)]
                self._steps.take(100 * len(own) + 10 * len(offers))
                return Inequality(_sum((1, _taken(own)), (-1, _taken(sorted(set(offers))))), 0)
            case proof.Brings(k, service, day):
                require(service in dates.packets[k].services, "the packet lacks this service")
                return Inequality(
                    _sum((1, [on(day, k)]), (-1, self._given([(dates.packets[k].patient, service)], day))), 0
                )
            case proof.Count(name):
                day, appointments = self._groups[name]
                return Inequality(_sum((1, [f"count {name}"]), (-1, self._given(appointments, day))), 0, True)
            case proof.Shifts(name):
                shifts = sorted({shift for _, openings in self._openings(name) for shift in openings})
                return Inequality(_sum((1, [f"count {name}"]), (-1, [f"shift {s} of {name}" for s in shifts])), 0, True)
            case proof.Knapsack(weights):
                return Inequality(_sum(*((weight, [f"count {name}"]) for name, weight in weights)), self._held(weights))
            case proof.SpanKnapsack(placed, equipment):
                terms = _sum(*((weight, [f"shift {shift} of {name}"]) for name, shift, weight in placed))
                return Inequality(terms, self._held_in_span(placed, equipment))
            case proof.OneLoad(name):
                return Inequality({f"load {n} of {name}": 1 for n in range(len(self.choices[name].loads))}, 1, True)
            case proof.Covers(name, group):
                groups, _, loads = self.choices[name]
                require(group in groups, "the choice lacks this group")
                covered = ((-load[groups.index(group)], [f"load {n} of {name}"]) for n, load in enumerate(loads))
                return Inequality(_sum((1, [f"count {group}"]), *covered), 0)
            case proof.Core(day, packets, most):
                require(most >= 0 and not self.more_fit(day, packets, most), f"more than {most} of the packets fit")
                return Inequality({on(day, k): 1 for k in packets}, most)
        raise AssertionError("a lemma has no row until it is proved")

    def _require_exclusive(self, dates: Sequence[PacketDay]) -> None:
        self._steps.take(2 * len(dates) ** 2)
        require(all(self._dates.exclusive(*pair) for pair in combinations(dates, 2)), "two of the dates go together")

    def _given(self, appointments: Sequence[tuple[str, str]], day: int) -> list[str]:
        """The variable of each appointment that some packet can bring."""
        self._steps.take(30 * len(appointments))
        givers = ([k for k, _ in self._dates.givers(*appointment, day, day)] for appointment in appointments)
        return [on(day, *packets) for packets in givers if packets]

    def _openings(self, name: str) -> list[tuple[tuple[str, str], dict[int, int]]]:
        day, appointments = self._groups[name]
        self._steps.take(100 * len(appointments))
        return [(appointment, self._days.openings(*appointment, day)) for appointment in appointments]

    def _day_of(self, groups: Iterable[str]) -> int:
        days = {self._groups[name].day for name in groups}
        require(len(days) == 1, "its groups are not of one day")
        return days.pop()

    def _held(self, weights: Sequence[tuple[str, int]]) -> int:
        """The most weight that the day's shifts can hold, each filled with the services of its care unit."""
        day, weight_of = self._day_of(name for name, _ in weights), Counter[tuple[str, str]]()
        for name, weight in weights:
            self._steps.take(5 * len(self._groups[name].appointments))
            weight_of.update(dict.fromkeys(self._groups[name].appointments, weight))
        items = defaultdict(set)
        for (_, name), weight in weight_of.items():
            items[self._days.services[name].care_unit].add((self._days.services[name].duration, weight))
        return sum(self._knapsack(items[s.care_unit], s.end - s.start) for s in self._days.shifts[day].values())

    def _held_in_span(self, placed: Sequence[tuple[str, int, int]], equipment: str | None) -> int:
        """The most weight that fits in the span that these appointments cover, on one shift or on some equipment.

        Tasks that never need more than n copies of the equipment at once can be shared out among n copies.
        """
        self._day_of(name for name, _, _ in placed)
        weight_of, tasks = Counter[tuple[str, str, int]](), []
        for name, shift, weight in placed:
            for (patient, service), openings in self._openings(name):
                if shift in openings:
                    weight_of[patient, service, shift] += weight
                    tasks.append((openings[shift], self._days.services[service].duration))
        if equipment is None:
            require(len({shift for _, shift, _ in placed}) == 1, "it has several shifts, and no equipment")
            copies = 1
        else:
            kind = {kind.name: kind for kind in self._dates.instance.equipment}[equipment]
            require(all(service in kind.services for _, service, _ in weight_of), "a service lacks the equipment")
            copies = kind.count
        items = {(self._days.services[service].duration, weight) for (_, service, _), weight in weight_of.items()}
        return copies * self._knapsack(items, span(tasks)) if tasks else 0

    def _knapsack(self, items: set[tuple[int, int]], length: int) -> int:
        """The most weight that fits in a length, from any number of each (duration, weight)."""
        if (key := (frozenset(items), length)) not in self._knapsacks:
            unit = gcd(*(duration for duration, _ in items)) or 1
            best = [0] * (max(0, length) // unit + 1)
            self._steps.take(2 * len(items) * len(best))
            for duration, weight in items:
                for room in range(duration // unit, len(best)):
                    best[room] = max(best[room], best[room - duration // unit] + weight)
            self._knapsacks[key] = best[-1]
        return self._knapsacks[key]

    def add_choice(self, name: str, choice: Choice) -> None:
        """Check and add a choice of loads. Every load that packets can make within its limits must be covered."""
        groups, limits, loads = choice
        require(all(len(each) == len(groups) for each in (*limits, *loads)), "it needs a number for each group")
        require(all(weight >= 0 for limit in limits for weight in limit), "a weight is negative")
        held = [(limit, self._held(list(zip(groups, limit, strict=True)))) for limit in limits]
        reached: set[Counts] = {(0,) * len(groups)}
        seen = set(reached)
        for demands in self.demands(groups):
            self._steps.take((5 + len(groups)) * len(reached) * len(demands))
            new = {tuple(map(add, load, demand)) for load in reached for demand in demands} - seen
            self._steps.take((5 + len(groups)) * len(new) * len(limits))
            seen |= new
            reached |= {load for load in new if all(sum(map(mul, limit, load)) <= most for limit, most in held)}
        self._steps.take(len(groups) * len(reached) * len(loads))
        require(all(any(all(map(le, each, load)) for load in loads) for each in reached), "a load is not covered")
        self.choices[name] = choice

    def demands(self, groups: Sequence[str]) -> list[set[Counts]]:
        """For each patient, the groups' counts under every set of their packets in which no two clash."""
        day, members = self._day_of(groups), [set(self._groups[name].appointments) for name in groups]
        self._steps.take(30 * sum(map(len, members)))
        own: dict[str, set[int]] = defaultdict(set)
        for patient, service in sorted(set().union(*members)):
            own[patient] |= {k for k, _ in self._dates.givers(patient, service, day, day)}
        found = []
        for patient, packets in own.items():
            sets: list[list[int]] = [[]]
            for k in packets:
                self._steps.take(len(sets) * (50 + 5 * len(groups)))
                sets += [[*each, k] for each in sets if not any(0 in self._dates.clash(j, k) for j in each)]
            given = ({(patient, s) for k in each for s in self._dates.packets[k].services} for each in sets[1:])
            found.append({tuple(len(each & group) for group in members) for each in given})
        return found

    def more_fit(self, day: int, packets: Sequence[int], most: int) -> bool:
        """Do more than `most` of the packets fit together?

        Of packets that no rule tells apart, only the first are tried.
        """
        patients = Counter(self._dates.packets[k].patient for k in packets)
        twins = defaultdict(list)
        for k in packets:
            twins[self._days.visit(day, (k,)) if patients[self._dates.packets[k].patient] == 1 else k].append(k)
        kinds = list(twins.values())
        nodes: list[tuple[list[int], int]] = [([], 0)]
        while nodes:
            taken, kind = nodes.pop()
            self._steps.take(20 + len(kinds) + len(taken) ** 2)
            if len(taken) + sum(map(len, kinds[kind:])) <= most:
                continue
            if any(j != k and 0 in self._dates.clash(j, k) for j, k in combinations(taken, 2)):
                continue
            if self._days.fits(day, taken):
                if len(taken) > most:
                    return True
                nodes += [
                    (taken + kinds[kind][:n], kind + 1) for n in range(min(len(kinds[kind]), most + 1 - len(taken)) + 1)
                ]
        return False
