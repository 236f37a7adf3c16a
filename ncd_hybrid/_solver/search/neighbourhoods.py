"""Which packets a step of the search sets free. Each kind yields them nearest first, and the step takes its fill."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from random import Random

from ..problem.problem import Dates, Problem, Shares
from ..prover.restricted import FreedDays

WINDOW, CARE_UNIT, PATIENTS = KINDS = range(3)

_LEAST_REGRET = 0.2
_BOOST = 10
"""A day with a tenth of a packet's share is always offered to it."""


class Neighbourhoods:
    """Draws neighbourhoods. `shares` say which days are likely, and the first `settled` levels can improve no more."""

    def __init__(self, problem: Problem, random: Random) -> None:
        self._problem, self._random = problem, random
        self._open = [k for k, packet in enumerate(problem.packets) if packet.days]
        self._units = [{problem.services[s].unit for s in packet.services} for packet in problem.packets]
        self._kinds: list[Callable[[Dates, int], Iterator[int]]] = [self._window, self._care_unit, self._patients]
        self.shares: Shares | None = None
        self.settled = 0

    def choose(self, kind: int, dates: Dates, size: float, breadth: float) -> FreedDays:
        """About `size` choices, around a packet that costs something. `breadth` is the chance of an unlikely day."""
        options: dict[int, list[int]] = {}
        for packet in self._kinds[kind](dates, self._centre(dates)):
            shares = self.shares.get(packet, {}) if self.shares else {}
            options[packet] = [
                day
                for day in self._problem.packets[packet].days
                if day == dates.get(packet) or self._random.random() < breadth + _BOOST * shares.get(day, 0)
            ]
            if (size := size - len(options[packet])) <= 0:
                break
        return options

    def _centre(self, dates: Dates) -> int:
        """Each level that can still improve is as likely as any other, however few its packets."""
        levels = []
        for level in self._problem.levels[self.settled :]:
            missed = [k for k in self._open if k not in dates and level.missed.get(k)]
            unmet = (ways for ways in level.follow_ups if not any(dates.get(k) == day for k, day in ways))
            missed += [k for ways in unmet for k, _ in ways]
            if costly := missed + [k for k, day in dates.items() if level.dated and level.dated.get((k, day))]:
                levels.append(costly)
        costly = self._random.choice(levels or [self._open])
        return self._random.choices(costly, self._regrets(dates, costly))[0]

    def _regrets(self, dates: Dates, costly: list[int]) -> list[float] | None:
        """Packets are likelier if more of those with their services are missed than the fractional optimum misses."""
        if not self.shares:
            return None
        packets = self._problem.packets
        excess: dict[tuple[int, ...], float] = defaultdict(float)
        for k, own in self.shares.items():
            excess[packets[k].services] += sum(own.values()) - (k in dates)
        alike = Counter(packets[k].services for k in costly)
        return [max(_LEAST_REGRET, excess[packets[k].services]) / alike[packets[k].services] for k in costly]

    def _distance(self, dates: Dates, centre: int, blur: float) -> Callable[[int], float]:
        packets, noise = self._problem.packets, self._random.random
        day = self._random.choice(packets[centre].days)

        def distance(k: int) -> float:
            days = packets[k].days
            return -1 if k == centre else abs(dates.get(k, (days[0] + days[-1]) / 2) - day) + blur * noise()

        return distance

    def _window(self, dates: Dates, centre: int) -> Iterator[int]:
        """Everything in a run of days."""
        return iter(sorted(self._open, key=self._distance(dates, centre, self._random.choice((1, 8)))))

    def _care_unit(self, dates: Dates, centre: int) -> Iterator[int]:
        """What competes for the same care units, over a longer run, and the patient's own packets."""
        packets, distance = self._problem.packets, self._distance(dates, centre, self._random.choice((1, 8)))
        units, patient = self._units[centre], packets[centre].patient
        rivals = (k for k in self._open if self._units[k] & units or packets[k].patient == patient)
        return iter(sorted(rivals, key=distance))

    def _patients(self, dates: Dates, centre: int) -> Iterator[int]:
        """A group of patients who meet in those care units, each with all of their packets in some weeks."""
        packets, distance = self._problem.packets, self._distance(dates, centre, 1)
        reach = self._random.choice((7, 14, 28))
        own = defaultdict(list)
        for k in self._open:
            if distance(k) <= reach:
                own[packets[k].patient].append(k)
        rivals = {packets[k].patient for mine in own.values() for k in mine if self._units[k] & self._units[centre]}
        order = sorted(own, key=lambda p: (p != packets[centre].patient, p not in rivals, self._random.random()))
        return (k for patient in order for k in own[patient])
