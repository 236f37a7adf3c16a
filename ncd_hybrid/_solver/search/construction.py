"""Valid schedules without a solver: from nothing, or from dates some of whose days do not fit."""

from collections.abc import Callable, Iterable, Mapping
from functools import cached_property

import numpy as np

from ..problem.problem import Agenda, Dates, Schedule
from .kernel.kernel import Kernel
from .kernel.prefill import prefill
from .penalties import penalties, per_choice, scarcity, time_prices

EJECTIONS = 6
"""How many tasks may be moved to let a packet in, where that is worth more trouble than a move of the annealing."""
_TIGHT_FIT = 3.0
"""The weight on filling a shift tightly, when a day that has failed is packed anew."""


class Construction:
    """The greedy steps on a kernel. The most urgent packets go first, each to the day where time is least scarce."""

    def __init__(self, kernel: Kernel) -> None:
        self.kernel = kernel
        self._problem = kernel.problem
        self._solution = kernel.solution
        self._prices = time_prices(kernel, scarcity(kernel))
        self._penalties = penalties(np.zeros(len(kernel.packets.day)), self._prices)

    def construct(self, earlier: Dates, in_time: Callable[[], bool] = lambda: True) -> Schedule | None:
        """Keep the `earlier` dates as far as they hold, and add packets while `in_time`. None if that misses a pin."""
        kernel = self.kernel
        kernel.book({})
        for k in self.ordered(earlier):
            if (choice := kernel.packets.choice(k, earlier[k])) >= 0 and self._solution.rival(choice) < 0:
                self._solution.book(choice)
        self.refit(kernel.dates(), self._problem.promised_places)
        self._drop_unmet(kernel.dates())
        self._solution.penalties = self._penalties
        self._keep_pins()
        self.fill(self.order, in_time=in_time)
        return kernel.schedule()

    def repair(self, dates: Dates, agendas: Mapping[int, Agenda], refill: Iterable[int] | None) -> Schedule | None:
        """Drop packets from the days whose agendas lack some task and cannot take it.

        Then try other days for them, and for the packets in `refill`, unless that is None.
        """
        dropped = self.refit(dates, agendas)
        if refill is not None:
            self._solution.penalties = self._penalties
            self.fill(self.ordered(dropped), EJECTIONS)
            self.fill(self.ordered(refill))
        return self.kernel.schedule()

    def _keep_pins(self) -> None:
        """For each pin that no booked packet gives, force one that does onto its day."""
        kernel = self.kernel
        for patient, service, day in self._problem.pins:
            givers = self._problem.givers(patient, service, day)
            for k in givers:
                choice = kernel.packets.choice(k, day)
                if all(self._solution.day[other] != day for other in givers) and self._solution.choice[k] < 0 <= choice:
                    kernel.moves.put(choice, 10 * EJECTIONS, 0)
        self._solution.commit()

    def fill(self, packets: Iterable[int], ejections: int = 0, in_time: Callable[[], bool] = lambda: True) -> None:
        """Give each of these packets a day, unless it has one or none takes it."""
        solution, moves, horizon = self._solution, self.kernel.moves, self._problem.horizon
        for k in packets:
            if not in_time():
                return
            if solution.choice[k] < 0:
                moves.insert(k, 0, horizon, ejections, 0)
            solution.commit()

    def refit(self, dates: Dates, agendas: Mapping[int, Agenda]) -> dict[int, int]:
        """Load some dates with these agendas, and then `fit` them."""
        self.kernel.load(dates, agendas)
        return self.fit()

    def fit(self) -> dict[int, int]:
        """Give every booked task a place. Return the packets that had to go for it, with their days."""
        dates, dropped = self.kernel.dates(), []
        for day, tasks in self.kernel.unplaced().items():
            dropped += self._fit_day(day, tasks)
        patients = dict.fromkeys(self._problem.packets[k].patient for k in dropped)
        dropped += self._drop_unmet([k for patient in patients for k in self._problem.packets_of[patient]])
        return {k: dates[k] for k in dropped}

    @cached_property
    def level(self) -> list[int]:
        """For each packet, the first of the kernel's levels on which it is worth anything."""
        first = {
            worth: next((i for i, price in enumerate(worth) if price), len(worth)) for worth in set(self._problem.worth)
        }
        return list(map(first.__getitem__, self._problem.worth))

    @cached_property
    def order(self) -> list[int]:
        """The packets that have days: by urgency, then those that need others, then by worth for their time."""
        begins = np.asarray(self.kernel.packets.choice_begin)
        packets = np.flatnonzero(np.diff(begins))
        times = np.minimum.reduceat(per_choice(self.kernel, self._prices), begins[packets])
        ranks = {
            k: (self.level[k], not self._problem.needs[k], time / (*self._problem.worth[k], 1)[self.level[k]])
            for k, time in zip(packets.tolist(), times.tolist(), strict=True)
        }
        return sorted(ranks, key=ranks.__getitem__)

    def ordered(self, packets: Iterable[int]) -> list[int]:
        """Those of these packets that have days, in `order`."""
        return list(filter(set(packets).__contains__, self.order))

    def _fit_day(self, day: int, tasks: list[int]) -> list[int]:
        """Place these tasks beside the day's others, or else pack the day anew. Drop packets until all have a place."""
        placer, rules = self.kernel.placer, self._problem.day_rules
        placer.begin(50 + 2 * len(tasks))
        prefill(rules, day, self.kernel.tasks, placer, tasks, packing=False)
        task = placer.place_all()
        if task >= 0 and rules.plain:
            task = self._pack_anew(day)
        dropped: list[int] = []
        while task >= 0:
            dropped.append(self._victim(day, task))
            self._solution.lift(dropped[-1])
            placer.add(task)
            placer.ejections = 30
            task = placer.place_all()
        self._solution.commit()
        return dropped

    def _pack_anew(self, day: int) -> int:
        """Place all of a day's tasks again, as in bin packing. Return one that finds no place, or -1."""
        kernel = self.kernel
        kernel.clear(day)
        usual_fit, kernel.parameters.fit = kernel.parameters.fit, _TIGHT_FIT
        tasks = [task for task in kernel.tasks.on(day) if kernel.agendas.uses[task]]
        kernel.placer.begin(200 + 4 * len(tasks))
        prefill(self._problem.day_rules, day, kernel.tasks, kernel.placer, tasks, packing=True)
        task = kernel.placer.place_all()
        kernel.parameters.fit = usual_fit
        return task

    def _victim(self, day: int, task: int) -> int:
        """The packet to give up for a task that finds no place.

        It is the one worth least, of those in the task's care unit that have had trouble finding a place themselves.
        """
        kernel = self.kernel
        names, trouble = kernel.tasks.names, kernel.placer.trouble
        near = (t for t in kernel.tasks.on(day) if kernel.agendas.uses[t] and names[t].unit == names[task].unit)
        users = [(self._solution.user(t), trouble(t)) for t in near if trouble(t)]
        return min(users, key=lambda user: (self._problem.worth[user[0]], -user[1]))[0]

    def _drop_unmet(self, packets: Iterable[int]) -> list[int]:
        """Drop each of these packets whose needs are not met, until all that remain are."""
        solution, needy, dropped = self._solution, [k for k in packets if self._problem.needs[k]], []
        while unmet := [k for k in needy if solution.choice[k] >= 0 and solution.unmet_need(k) >= 0]:
            for k in unmet:
                solution.lift(k)
            dropped += unmet
        solution.commit()
        return dropped
