"""A problem in the kernel, and the way between its arrays and a `Schedule`."""

from array import array
from collections.abc import Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from ...problem.levels import Cost, Level
from ...problem.problem import Agenda, Dates, Problem, Schedule
from .agendas import Agendas
from .annealing import Annealer
from .data import Ints, Penalties, filled
from .moves import Moves
from .packet_table import PacketTable
from .parameters import Parameters
from .placing import Placer
from .random import Random
from .solution import Solution
from .task_table import TaskTable
from .waits import Waits


class Snapshot(NamedTuple):
    """A copy of what a solution is made of, which is far quicker to take than a `Schedule`."""

    choice: Ints
    shift: Ints
    start: Ints
    cost: Cost
    keeps_pins: bool


class Kernel:
    """One schedule in flat arrays, with the moves that change it. It is empty at first."""

    def __init__(self, problem: Problem, seed: int) -> None:
        self.problem = problem
        self.packets = PacketTable(problem)
        self.tasks = TaskTable(problem.day_rules, self.packets.days, problem.promised_places, problem.operators)
        self.parameters = Parameters()
        self.random = Random(seed)
        self.agendas = Agendas(self.tasks.tasks)
        penalties = Penalties(choice=filled(len(self.packets.day)), task=filled(len(self.tasks.names)))
        self.solution = Solution(self.packets.packets, self.agendas, penalties)
        self.placer = Placer(self.agendas, self.parameters, self.random)
        self.moves = Moves(self.solution, self.placer, self.parameters, self.random)
        self._known: dict[int, tuple[Agenda, bytes]] = {}
        """For each day, its last agenda and the kernel's places that went with it."""

    def book(self, dates: Dates) -> None:
        """Give every packet the day that these dates have for it, or none. Tasks that stay keep their places."""
        wanted = np.full(len(self.problem.packets), -1)
        wanted[list(dates)] = [self.packets.choice(k, day) for k, day in dates.items()]
        now = np.array(self.solution.choice)
        for k in np.flatnonzero((now != wanted) & (now >= 0)).tolist():
            self.solution.lift(k)
        for choice in wanted[(now != wanted) & (wanted >= 0)].tolist():
            self.solution.book(choice)
        self.solution.commit()

    def load(self, dates: Dates, agendas: Mapping[int, Agenda]) -> None:
        """Book some dates, and give their tasks the places that the agendas have for them, wherever the rules allow."""
        self.book(dates)
        for day, agenda in agendas.items():
            known = self._known.get(day)
            if not (
                known and known[0] is agenda and known[1] == self._places(day, self.agendas.shift, self.agendas.start)
            ):
                self.clear(day)
                self._keep(day, agenda)

    def clear(self, day: int) -> None:
        """Take away the places of a day's tasks."""
        own = self.tasks.on(day)
        for task in np.flatnonzero(np.asarray(self.agendas.shift)[own.start : own.stop] >= 0).tolist():
            self.agendas.eject(own.start + task)
        self.solution.commit()

    def unplaced(self) -> dict[int, list[int]]:
        """For each day that has any, the tasks that are booked and have no place."""
        tasks = np.flatnonzero((np.asarray(self.agendas.uses) > 0) & (np.asarray(self.agendas.shift) < 0))
        days, firsts = np.unique(np.asarray(self.tasks.tasks.day)[tasks], return_index=True)
        return {day: own.tolist() for day, own in zip(days.tolist(), np.split(tasks, firsts[1:]), strict=False)}

    def dates(self, choices: Iterable[int] | None = None) -> dict[int, int]:
        chosen = np.asarray(self.solution.choice if choices is None else choices)
        packets = np.flatnonzero(chosen >= 0)
        return dict(zip(packets.tolist(), self.packets.day[chosen[packets]].tolist(), strict=True))

    def activate(self, packets: Sequence[int]) -> None:
        """Let only these packets be brought in by the moves of others."""
        active = np.asarray(self.moves.active)
        active[:] = False
        active[list(packets)] = True

    def surcharge(self, penalties: Mapping[tuple[int, int, int], int]) -> None:
        """Give each (day, shift, service) this penalty."""
        tasks, kinds = self.tasks.tasks, self.tasks.kinds
        for (day, shift, service), penalty in penalties.items():
            if service in kinds:
                self.agendas.surcharge[tasks.kinds * (tasks.line_begin[day] + shift) + kinds[service]] = penalty

    def annealer(self, movers: Sequence[int], level: Level, step: float) -> Annealer:
        """One that lowers a level of the cost, whose usual price is `step`, by moving these packets."""
        return Annealer(self.moves, self._in_turn(movers), self.packets.levels.index(level), step, None)

    def promise_annealer(self, movers: Sequence[int], waits: Waits) -> Annealer:
        """One that holds the cost, and lowers the number of appointments that are off their promised places."""
        return Annealer(self.moves, self._in_turn(movers), len(self.packets.levels), 1, waits)

    def comfort_annealer(self, movers: Sequence[int], waits: Waits) -> Annealer:
        """One that holds the cost and the promises, and lowers just the penalties and the waits."""
        return Annealer(self.moves, self._in_turn(movers), len(self.packets.levels) + 1, 1, waits)

    def mending_annealer(self, movers: Sequence[int], step: float, waits: Waits) -> Annealer:
        """One that lowers the sum of the cost's last level, in these steps, the penalties and the waits."""
        return Annealer(self.moves, self._in_turn(movers), len(self.packets.levels) - 1, step, waits)

    def _in_turn(self, movers: Sequence[int]) -> list[int]:
        """The movers by week and services, so that one move after another looks at the same few shifts.

        Those then stay in the processor's cache. In a hospital that makes a move more than twice as quick.
        """
        packets = self.problem.packets
        return sorted(movers, key=lambda k: (packets[k].days[0] // 7, packets[k].services))

    def cost(self) -> Cost:
        return tuple(self.solution.cost)[1:]

    def restore(self, snapshot: Snapshot) -> None:
        self.load(self.dates(snapshot.choice), {day: self._agenda(day, snapshot) for day in self.packets.days})

    def snapshot(self) -> Snapshot:
        choice, shift, start = (
            array("i", bytes(each)) for each in (self.solution.choice, self.agendas.shift, self.agendas.start)
        )
        return Snapshot(choice, shift, start, self.cost(), keeps_pins=self.solution.cost[0] == 0)

    def schedule(self, snapshot: Snapshot | None = None) -> Schedule | None:
        """The present solution, or a snapshot, as a `Schedule`. None if it misses a pin or a required packet.

        All of its tasks must have places.
        """
        snapshot = snapshot or self.snapshot()
        dates = self.dates(snapshot.choice)
        agendas = {day: self._agenda(day, snapshot) for day in sorted(set(dates.values()))}
        return Schedule(dates, agendas, snapshot.cost) if snapshot.keeps_pins else None

    def _agenda(self, day: int, snapshot: Snapshot) -> Agenda:
        """A day's agenda in a snapshot.

        If it has not changed it is the very same object, so a channel need not send it again.
        """
        places = self._places(day, snapshot.shift, snapshot.start)
        if day not in self._known or self._known[day][1] != places:
            self._known[day] = self.tasks.agenda(day, snapshot.shift, snapshot.start), places
        return self._known[day][0]

    def _keep(self, day: int, agenda: Agenda) -> None:
        numbers, uses = self.tasks.numbers(day), self.agendas.uses
        kept = 0
        for task, (shift, start) in sorted(agenda.items(), key=lambda entry: entry[1].start):
            if task in numbers and uses[numbers[task]]:
                kept += self.placer.keep(numbers[task], shift, start)
        if kept == len(agenda):
            self._known[day] = agenda, self._places(day, self.agendas.shift, self.agendas.start)
        self.solution.commit()

    def _places(self, day: int, shift: Ints, start: Ints) -> bytes:
        own = self.tasks.on(day)
        shifts, starts = np.asarray(shift)[own.start : own.stop], np.asarray(start)[own.start : own.stop]
        return shifts.tobytes() + starts[shifts >= 0].tobytes()
