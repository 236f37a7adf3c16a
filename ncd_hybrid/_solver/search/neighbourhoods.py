"""Large neighbourhoods: which packets are set free, and which days each of them is offered.

A neighbourhood is drawn around a *centre*, a packet that costs something. Each kind of neighbourhood lists packets by
their nearness to the centre, and as many are freed as its size allows.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator
from random import Random

from ..problem.problem import Dates, Problem, Shares
from ..tuning import NeighbourhoodTuning
from .restricted import FreedDays

_BOOST = 10
"""A day's chance of being offered grows by this many times its share in the guide. So a tenth makes it certain."""


class Neighbourhoods:
    """Draws neighbourhoods of three kinds. A kind's size grows while the solver finishes its neighbourhoods."""

    def __init__(self, problem: Problem, random: Random, tuning: NeighbourhoodTuning) -> None:
        self._problem, self._random, self._tuning = problem, random, tuning
        self._open = [k for k, packet in enumerate(problem.packets) if packet.days]
        self._units = [{problem.services[s].unit for s in packet.services} for packet in problem.packets]
        self._kinds: list[Callable[[Dates, int], Iterator[int]]] = [self._window, self._care_unit, self._patients]
        self._sizes = [tuning.first_size] * len(self._kinds)
        self._kind = 0

    def draw(self, dates: Dates, settled: int = 0, shares: Shares | None = None) -> FreedDays:
        """A neighbourhood of some dates, whose first `settled` levels can improve no more.

        With a guide's `shares`, a packet is mostly offered just the days that it has a share of. So more are freed.
        """
        self._kind = self._random.randrange(len(self._kinds))
        size, breadth = self._sizes[self._kind], 1 if shares is None else self._tuning.breadth
        options: dict[int, list[int]] = {}
        for packet in self._kinds[self._kind](dates, self._centre(dates, settled)):
            own = shares.get(packet, {}) if shares else {}
            options[packet] = [
                day
                for day in self._problem.packets[packet].days
                if day == dates.get(packet) or self._random.random() < breadth + _BOOST * own.get(day, 0)
            ]
            if (size := size - len(options[packet])) <= 0:
                break
        return options

    def record(self, finished: bool) -> None:
        """Hear whether the solver finished the last neighbourhood, and adapt the size of its kind."""
        tuning = self._tuning
        size = self._sizes[self._kind] * (tuning.growth if finished else tuning.shrinkage)
        self._sizes[self._kind] = min(max(size, tuning.least_size), self._problem.size)

    def _centre(self, dates: Dates, settled: int) -> int:
        """A packet that costs something on an open level. Each such level is as likely, however few its packets."""
        levels = []
        for level in self._problem.levels[settled:]:
            missed = [k for k in self._open if k not in dates and level.missed.get(k)]
            unmet = (ways for ways in level.follow_ups if not any(dates.get(k) == day for k, day in ways))
            missed += [k for ways in unmet for k, _ in ways]
            if costly := missed + [k for k, day in dates.items() if level.dated and level.dated.get((k, day))]:
                levels.append(costly)
        return self._random.choice(self._random.choice(levels or [self._open]))

    def _distance(self, dates: Dates, centre: int, blur: float) -> Callable[[int], float]:
        """How many days a packet is from one of the centre's days, with up to `blur` days added at random."""
        packets, noise = self._problem.packets, self._random.random
        day = self._random.choice(packets[centre].days)

        def distance(k: int) -> float:
            days = packets[k].days
            return -1 if k == centre else abs(dates.get(k, (days[0] + days[-1]) / 2) - day) + blur * noise()

        return distance

    def _window(self, dates: Dates, centre: int) -> Iterator[int]:
        """All packets, the nearest in time first, so that a run of days is freed."""
        return iter(sorted(self._open, key=self._distance(dates, centre, self._random.choice((1, 8)))))

    def _care_unit(self, dates: Dates, centre: int) -> Iterator[int]:
        """The packets that share a care unit or the patient with the centre, the nearest in time first."""
        packets, distance = self._problem.packets, self._distance(dates, centre, self._random.choice((1, 8)))
        units, patient = self._units[centre], packets[centre].patient
        rivals = (k for k in self._open if self._units[k] & units or packets[k].patient == patient)
        return iter(sorted(rivals, key=distance))

    def _patients(self, dates: Dates, centre: int) -> Iterator[int]:
        """All packets of some weeks, patient by patient: the centre's, then those who use its care units."""
        packets, distance = self._problem.packets, self._distance(dates, centre, 1)
        reach = self._random.choice((7, 14, 28))
        own = defaultdict(list)
        for k in self._open:
            if distance(k) <= reach:
                own[packets[k].patient].append(k)
        rivals = {packets[k].patient for mine in own.values() for k in mine if self._units[k] & self._units[centre]}
        order = sorted(own, key=lambda p: (p != packets[centre].patient, p not in rivals, self._random.random()))
        return (k for patient in order for k in own[patient])
