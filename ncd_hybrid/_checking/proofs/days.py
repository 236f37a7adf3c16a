"""The rules within a day, and an exhaustive search for an agenda. A set of times is a number with a bit for each."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import combinations, permutations
from typing import NamedTuple

from ..._model.clock import Clock
from ..._model.records import Shift
from ..demand import Demand
from .dates import DateRules
from .refusal import Steps

_MOST_ORDERED = 6
_ALL_DAY = 1 << 15

Arc = tuple[int, int, int]
"""(a, b, lag): task b starts at least the lag after task a does."""


class VisitTask(NamedTuple):
    """An appointment without its patient. `starts` has, for each shift that can take it, the times to begin."""

    service: str
    duration: int
    starts: tuple[tuple[int, int], ...]


class VisitTasks(NamedTuple):
    """One patient's tasks on a day, and their longest stay."""

    tasks: tuple[VisitTask, ...]
    stay: int


class DaySearch:
    """Decides whether packets fit on a day, without any solver.

    A day's shifts are numbered from 0, in the order of their care units, operators and times.
    """

    def __init__(self, dates: DateRules, steps: Steps) -> None:
        self._instance = instance = dates.instance
        self._dates, self._steps = dates, steps
        self.services = {service.name: service for service in instance.services}
        self.shifts: dict[int, dict[int, Shift]] = defaultdict(dict)
        for shift in sorted(instance.shifts, key=lambda s: (s.care_unit, s.operator, s.start, s.end)):
            self.shifts[shift.day][len(self.shifts[shift.day])] = shift
        self._guests_of = Demand(instance).guests()
        self._orders = {(order.service, order.before): order.gap for order in instance.orders}
        self._walks = {frozenset((walk.care_unit, walk.other)): walk.minutes for walk in instance.walks}
        self._providers, self._hours, self._free = defaultdict(set), defaultdict(list), defaultdict(list)
        self._away, self._pins = defaultdict(list), defaultdict(list)
        for provider in instance.providers:
            self._providers[provider.service, provider.patient].add(provider.operator)
        for hours in instance.service_hours:
            self._hours[hours.service].append(hours)
        for free in instance.availabilities:
            self._free[free.patient].append(free)
        for absence in instance.absences:
            self._away[absence.patient].append(absence)
        for pin in instance.pins:
            self._pins[pin.patient, pin.service, pin.day].append(pin)
        self._visits: dict[tuple[int, tuple[int, ...]], VisitTasks] = {}
        self._usable: dict[VisitTasks, list[int]] = {}
        self._fitting: dict[tuple[VisitTasks, ...], bool] = {}

    def visit(self, day: int, packets: tuple[int, ...]) -> VisitTasks:
        """The tasks of some packets of one patient on a day.

        Further packets could only add tasks, and take operators away.
        """
        if (day, packets) not in self._visits:
            own, tasks = [self._dates.packets[k] for k in packets], []
            patient = own[0].patient
            for service in sorted({service for packet in own for service in packet.services}):
                guests = (self._guests_of.get((patient, p.id, service), set()) for p in own if service in p.services)
                tasks.append(self._task(patient, service, day, set.intersection(*guests)))
            stay = self._instance._patients[patient].longest_stay
            self._visits[day, packets] = VisitTasks(tuple(tasks), stay or _ALL_DAY)
        return self._visits[day, packets]

    def _task(self, patient: str, name: str, day: int, guests: set[str]) -> VisitTask:
        self._steps.take(50 + len(self.shifts[day]))
        duration, weekday = self.services[name].duration, Clock(self._instance.start_date).weekday(day)

        def inside(spans: Iterable[tuple[int, int]]) -> int:
            return _union(_times(start, end - duration) for start, end in spans)

        times = -1  # every bit is set
        if self._hours[name]:
            times &= inside((row.start, row.end) for row in self._hours[name])
        if self._free[patient]:
            times &= inside((row.start, row.end) for row in self._free[patient] if row.weekday == weekday)
        for row in self._away[patient]:
            if row.first <= day <= row.last:
                times &= ~_times((row.start or 0) - duration + 1, (_ALL_DAY if row.end is None else row.end) - 1)
        pins = self._pins[patient, name, day]
        for pin in pins:
            times &= -1 if pin.start is None else _times(pin.start, pin.start)
        providers = self._providers[name, patient] or self._providers[name, None]
        starts = [
            (number, times & inside([(shift.start, shift.end)]))
            for number, shift in self.shifts[day].items()
            if shift.care_unit == self.services[name].care_unit
            and (not providers or shift.operator in providers or shift.operator in guests)
            and all(pin.operator in (None, shift.operator) for pin in pins)
        ]
        return VisitTask(name, duration, tuple((number, own) for number, own in starts if own))

    def _lag(self, first: VisitTask, second: VisitTask) -> int:
        """The least time from one start to the other, if one patient has the tasks in this order."""
        units = frozenset(self.services[task.service].care_unit for task in (first, second))
        return first.duration + max(self._orders.get((first.service, second.service), 0), self._walks.get(units, 0))

    def _fixed_arcs(self, visit: VisitTasks) -> list[Arc]:
        """The arcs that hold in any agenda: those of the orders, and of the longest stay."""
        pairs = list(permutations(enumerate(visit.tasks), 2))
        arcs = [(a, b, self._lag(x, y)) for (a, x), (b, y) in pairs if (x.service, y.service) in self._orders]
        return arcs + [(a, b, x.duration - visit.stay) for (a, x), (b, _) in pairs if visit.stay < _ALL_DAY]

    def usable(self, visit: VisitTasks) -> list[int]:
        """For each task, the starts that are left once every order of the visit has been tried."""
        if visit not in self._usable:
            tasks, fixed = visit.tasks, self._fixed_arcs(visit)
            starts = [_union(own for _, own in task.starts) if task.duration <= visit.stay else 0 for task in tasks]
            usable = [0] * len(tasks)
            for order in permutations(range(min(len(tasks), _MOST_ORDERED))):
                arcs = [(a, b, self._lag(tasks[a], tasks[b])) for a, b in combinations(order, 2)]
                for index, own in enumerate(self._narrowed(starts, fixed + arcs)):
                    usable[index] |= own
            self._usable[visit] = usable
        return self._usable[visit]

    def openings(self, patient: str, service: str, day: int) -> dict[int, int]:
        """For each shift, the times at which the appointment could start, whichever packet brings it."""
        found: dict[int, int] = defaultdict(int)
        for k, _ in self._dates.givers(patient, service, day, day):
            visit = self.visit(day, (k,))
            for task, usable in zip(visit.tasks, self.usable(visit), strict=True):
                for shift, own in task.starts if task.service == service else ():
                    found[shift] |= own & usable
        return {shift: own for shift, own in found.items() if own}

    def fits(self, day: int, packets: Iterable[int]) -> bool:
        """Is there an agenda for just these packets? If not, there is none for any more."""
        own = defaultdict(list)
        for k in sorted(packets):
            own[self._dates.packets[k].patient].append(k)
        visits = tuple(sorted(self.visit(day, tuple(each)) for each in own.values()))
        self._steps.take(20 * len(visits))
        if visits not in self._fitting:
            self._fitting[visits] = self._search(visits)
        return self._fitting[visits]

    def _search(self, visits: Sequence[VisitTasks]) -> bool:
        """Is there an agenda for these visits? This is a depth-first search with precedence branching.

        A node has some shifts and arcs, and starts every task as early as those allow. If tasks then collide, any
        agenda has one of them before another, so it branches on which. If none do, it branches on a task's shift. If
        all have shifts, it is an agenda.
        """
        tasks: list[VisitTask] = []
        starts: list[int] = []
        arcs: list[Arc] = []
        lags: dict[tuple[int, int], int] = {}
        for visit in visits:
            arcs += [(len(tasks) + a, len(tasks) + b, lag) for a, b, lag in self._fixed_arcs(visit)]
            pairs = permutations(enumerate(visit.tasks, len(tasks)), 2)
            lags |= {(a, b): self._lag(x, y) for (a, x), (b, y) in pairs}
            starts += self.usable(visit)
            tasks += visit.tasks
        nodes = [(starts, {a: task.starts[0][0] for a, task in enumerate(tasks) if len(task.starts) == 1}, arcs)]
        while nodes:
            starts, shifts, arcs = nodes.pop()
            self._steps.take(50 + 3 * len(tasks) ** 2)
            starts = self._narrowed(starts, arcs)
            if len(starts) < len(tasks) or _overbooked(tasks, starts, shifts):
                continue
            if ways := self._collision(tasks, starts, shifts, lags):
                nodes += [(starts, shifts, [*arcs, arc]) for arc in ways]
            elif len(shifts) < len(tasks):
                a = max(set(range(len(tasks))) - shifts.keys(), key=lambda a: (tasks[a].duration, a))
                for shift, own in tasks[a].starts:
                    nodes.append(([*starts[:a], starts[a] & own, *starts[a + 1 :]], {**shifts, a: shift}, arcs))
            else:
                return True
        return False

    def _collision(
        self, tasks: list[VisitTask], starts: list[int], shifts: dict[int, int], lags: dict[tuple[int, int], int]
    ) -> list[Arc]:
        """The ways out of the collision that leaves the least slack, or none if there is no collision."""
        early, found = list(map(earliest, starts)), []
        for a, b in combinations(range(len(tasks)), 2):
            if (a, b) in lags or (a in shifts and shifts[a] == shifts.get(b)):
                ways = [(x, y, lags.get((x, y), tasks[x].duration)) for x, y in ((a, b), (b, a))]
                if all(early[y] - early[x] < lag for x, y, lag in ways):
                    found.append(ways)
        for kind in self._instance.equipment:
            users = [a for a, task in enumerate(tasks) if task.service in kind.services]
            for time in {early[a] for a in users}:
                running = [a for a in users if 0 <= time - early[a] < tasks[a].duration]
                if len(running) > kind.count:  # intervals that overlap in pairs all share a moment
                    found.append([(a, b, tasks[a].duration) for a, b in permutations(running[: kind.count + 1], 2)])

        def slack(arc: Arc) -> int:
            return latest(starts[arc[1]]) - early[arc[0]] - arc[2]

        return min((sorted(ways, key=slack) for ways in found), key=lambda ways: slack(ways[-1]), default=[])

    def _narrowed(self, starts: list[int], arcs: list[Arc]) -> list[int]:
        """The starts without those that are too early or too late for the arcs. Empty if a task has none left."""
        before, starts = None, list(starts)
        while starts != before and all(starts):
            self._steps.take(10 * len(arcs))
            before = list(starts)
            for a, b, lag in arcs:
                starts[b] &= -1 << max(0, earliest(starts[a]) + lag)
                starts[a] &= _times(0, latest(starts[b]) - lag)
        return starts if all(starts) else []


def _overbooked(tasks: list[VisitTask], starts: list[int], shifts: dict[int, int]) -> bool:
    """Do one shift's tasks take longer than from their first start to their last end?"""
    for shift in set(shifts.values()):
        own = [(starts[a], tasks[a].duration) for a in shifts if shifts[a] == shift]
        if sum(duration for _, duration in own) > span(own):
            return True
    return False


def span(tasks: Sequence[tuple[int, int]]) -> int:
    """The time from the first start to the last end of some (starts, duration) pairs."""
    return max(latest(starts) + duration for starts, duration in tasks) - min(earliest(starts) for starts, _ in tasks)


def earliest(times: int) -> int:
    return (times & -times).bit_length() - 1


def latest(times: int) -> int:
    return times.bit_length() - 1


def _times(first: int, last: int) -> int:
    return ((1 << max(0, last + 1)) - 1) & (-1 << max(0, first))


def _union(sets: Iterable[int]) -> int:
    union = 0
    for each in sets:
        union |= each
    return union
