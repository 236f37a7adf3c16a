"""A problem's packets, their choices of a day, and their costs, numbered and laid out for the kernel."""

from array import array
from bisect import bisect_left
from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import Any

import numpy as np

from cp_models.data import Task

from ...problem.capacity import Capacity
from ...problem.levels import Goal, Level
from ...problem.problem import Problem
from .arrays import IntVector, begins, distinct, grouped, ints, spans
from .data import Packets, PackingRows

Link = tuple[int, int, int]


class PacketTable:
    """Numbers a problem's choices, each a (packet, day), and fills the kernel's `Packets`.

    `days` has each day's tasks. `levels` are the problem's own, after one that counts the broken pins.
    """

    def __init__(self, problem: Problem) -> None:
        self._problem = problem
        self._windows = [packet.days for packet in problem.packets]
        self.choice_begin = begins(self._windows)
        self.packet: IntVector = np.repeat(np.arange(len(self._windows)), np.diff(self.choice_begin))
        self.day: IntVector = np.fromiter(chain.from_iterable(self._windows), np.int64, len(self.packet))
        pins = tuple(tuple((k, pin[2]) for k in problem.givers(*pin)) for pin in problem.pins)
        self.levels = problem.levels.plus(Level(Goal.PINS, "pins", dict.fromkeys(problem.required, 1), follow_ups=pins))
        self.days: dict[int, list[Task]] = {}
        self.units = 1 + max((service.unit for service in problem.services), default=0)
        self.packets = Packets(
            **self._tasks(),
            **_Links(problem, self._windows).fields(),
            **self._costs(),
            choice_begin=self.choice_begin,
            packet=ints(self.packet),
            day=ints(self.day),
            horizon=problem.horizon,
        )

    def choice(self, packet: int, day: int) -> int:
        """The number of this (packet, day), or -1 if the packet may not have that day."""
        days = self._windows[packet]
        position = bisect_left(days, day)
        return self.choice_begin[packet] + position if position < len(days) and days[position] == day else -1

    def rows(self, capacity: Capacity) -> PackingRows:
        """The packing rows that the tasks could break."""
        cells = np.asarray(self.packets.cell)
        kinds, which, counts = np.unique(
            np.stack([cells, self.duration]), axis=1, return_inverse=True, return_counts=True
        )
        demands: dict[int, dict[int, int]] = defaultdict(dict)
        for (cell, duration), count in zip(kinds.T.tolist(), counts.tolist(), strict=True):
            demands[cell][duration] = count
        limits = [
            capacity.limits(*divmod(cell, self.units), demands[cell]) if cell in demands else []
            for cell in range(len(self.packets.caller_begin) - 1)
        ]
        weights = [[limit.weights[duration] for limit in limits[cell]] for cell, duration in kinds.T.tolist()]
        return PackingRows(
            row_begin=begins(limits),
            most=array("i", [limit.most for own in limits for limit in own]),
            weight_begin=ints(np.asarray(begins(weights))[which.ravel()]),
            weights=array("i", chain.from_iterable(weights)),
        )

    def _tasks(self) -> dict[str, Any]:
        """The tasks that each choice brings.

        Two choices that bring a patient the same service on one day share that task.
        """
        problem = self._problem
        pairs = sorted({(packet.patient, service) for packet in problem.packets for service in packet.services})
        numbers = {pair: number for number, pair in enumerate(pairs)}
        own = np.array([numbers[p.patient, service] for p in problem.packets for service in p.services], np.int64)
        own_begin = np.asarray(begins(packet.services for packet in problem.packets), np.int64)
        counts = np.diff(own_begin)[self.packet]
        choices = np.repeat(np.arange(len(counts)), counts)
        keys = self.day[choices] * len(pairs) + own[spans(own_begin[self.packet], counts)]
        keys, tasks = np.unique(keys, return_inverse=True)
        day, pair = np.divmod(keys, max(1, len(pairs)))
        names = [Task(patient, service, *problem.services[service]) for patient, service in pairs]
        for today, todays in enumerate(np.split(pair, np.searchsorted(day, range(1, problem.horizon + 1)))):
            self.days[today] = list(map(names.__getitem__, todays.tolist()))
        for (patient, service, today), pinned in problem.pins.items():
            position = bisect_left(self.days[today], (patient, service))
            if [task[:2] for task in self.days[today][position : position + 1]] == [(patient, service)]:
                self.days[today][position] = pinned
        self.duration: IntVector = np.array([task.duration for task in names], np.int64)[pair]
        cell = day * self.units + np.array([task.unit for task in names], np.int64)[pair]
        calls = np.divmod(distinct(cell[tasks] * len(counts) + choices), max(1, len(counts)))
        user_begin, users = grouped(tasks, choices, len(keys))
        caller_begin, callers = grouped(*calls, (problem.horizon + 1) * self.units)
        return {
            **{"task_begin": ints(np.append(0, np.cumsum(counts))), "tasks": ints(tasks), "cell": ints(cell)},
            **{"user_begin": user_begin, "users": users, "caller_begin": caller_begin, "callers": callers},
        }

    def _costs(self) -> dict[str, Any]:
        levels = list(enumerate(self.levels))
        prices: list[list[tuple[int, int]]] = [[] for _ in self._windows]
        for index, level in levels:
            for k, price in level.missed.items():
                prices[k].append((index, price))
        dated_levels = [index for index, level in levels if level.dated]
        dated = np.zeros((len(self.day), len(dated_levels)), np.int64)
        for column, index in enumerate(dated_levels):
            dates = zip(self.packet.tolist(), self.day.tolist(), strict=True)
            dated[:, column] = [self.levels[index].dated.get(date, 0) for date in dates]
        duties = [(index, ways) for index, level in levels for ways in level.follow_ups]
        ways = np.array([(self.choice(*way), duty) for duty, (_, own) in enumerate(duties) for way in own], np.int64)
        choices, met = ways.reshape(-1, 2).T
        duty_begin, duties_met = grouped(choices[choices >= 0], met[choices >= 0], len(self.day))
        return {
            "empty_cost": array("q", [sum(level.missed.values()) + len(level.follow_ups) for level in self.levels]),
            "price_begin": begins(prices),
            "price_level": array("i", [index for own in prices for index, _ in own]),
            "price": array("q", [price for own in prices for _, price in own]),
            "dated_levels": array("i", dated_levels),
            "dated": ints(dated),
            "visit_level": next((index for index, level in levels if level.visit), -1),
            "duty_begin": duty_begin,
            "duties": duties_met,
            "duty_level": array("i", [index for index, _ in duties]),
        }


class _Links:
    """The rules between days, as links from a packet to groups of others.

    A patient's packets that have the same services, and the same series, have the same links.
    """

    def __init__(self, problem: Problem, windows: Sequence[Sequence[int]]) -> None:
        self._problem = problem
        self._groups: dict[tuple[int, ...], int] = {}
        self._links: list[Link] = []
        self._past_days: list[int] = []
        self._past: dict[tuple[int, int], range] = {}
        self._bounds = np.zeros((len(windows), 4), np.int64)
        if problem.reach or any(problem.blocks) or any(problem.needs):
            for patient, own in problem.packets_of.items():
                alike = defaultdict(list)
                for k in own:
                    if windows[k]:
                        alike[problem.packets[k].services, problem.repeats.get(k)].append(k)
                for packets in alike.values():
                    self._relate(patient, packets, list(alike.values()))

    def fields(self) -> dict[str, Any]:
        links = np.array(self._links, np.int64).reshape(-1, 3).T
        return {
            **dict(
                zip(
                    ("rival_begin", "need_begin", "dependant_begin", "link_end"), map(ints, self._bounds.T), strict=True
                )
            ),
            **dict(zip(("link_group", "link_lo", "link_hi"), map(ints, links), strict=True)),
            "member_begin": begins(self._groups),
            "members": array("i", chain.from_iterable(self._groups)),
            "past_day": array("i", self._past_days),
        }

    def _relate(self, patient: int, packets: list[int], everyone: list[list[int]]) -> None:
        problem, k = self._problem, packets[0]
        rivals = [
            self._link(others, gaps[0], gaps[-1]) for others in everyone if (gaps := problem.clash(k, others[-1]))
        ]
        needs = []
        for service, lo, hi in problem.needs[k]:
            givers = (o for others in everyone if service in problem.packets[others[0]].services for o in others)
            needs.append(self._link([*givers, *self._given(patient, service)], lo, hi))
        dependants = [
            self._link(others, -hi, -lo)
            for others in everyone
            for service, lo, hi in problem.needs[others[0]]
            if service in problem.packets[k].services
        ]
        self._bounds[packets] = [len(self._links) + begin for begin in begins([rivals, needs, dependants])]
        self._links += [*rivals, *needs, *dependants]

    def _link(self, packets: Iterable[int], lo: int, hi: int) -> Link:
        return self._groups.setdefault(tuple(packets), len(self._groups)), lo, hi

    def _given(self, patient: int, service: int) -> range:
        """The packets that stand for a patient's history of a service."""
        if (patient, service) not in self._past:
            first = len(self._problem.packets) + len(self._past_days)
            self._past_days += self._problem.history.get((patient, service), ())
            self._past[patient, service] = range(first, len(self._problem.packets) + len(self._past_days))
        return self._past[patient, service]
