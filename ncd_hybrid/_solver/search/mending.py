"""The annealing of a local replan, which weighs the patients that it upsets against the packets that it saves.

A patient is *upset* if an appointment that they were promised changes its day or time, or is cancelled. That is the
unit of all penalties here. Only the objective's last level is weighed against them: no upper level is ever worsened.
"""

import time
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from statistics import fmean
from typing import NamedTuple, Self

import numpy as np

from ..problem.forced_waits import wait_for_pauses, wait_for_shifts
from ..problem.levels import Cost
from ..problem.problem import Agenda, Dates, Problem, Schedule
from ..tuning import MendingTuning, Tuning
from .clock import WorkClock
from .construction import EJECTIONS, Construction
from .cooling import TIMED_RATE, Cooling
from .kernel.kernel import Kernel
from .kernel.waits import Waits
from .penalties import FloatVector, days_off, penalties, wait_penalties


class Mending(NamedTuple):
    """A problem, and the `dates` that can stay. Moves start from the packets that are `wanted` or `offered` room."""

    problem: Problem
    dates: Dates
    wanted: Sequence[int]
    offered: Sequence[int]
    worth: Sequence[Cost]
    """A key by which to rank the offered packets, which cost nothing in the problem."""
    lost_places: Mapping[int, Agenda]
    """The promised places of the bookings that could not stay."""


def mended(mending: Mending, seed: int, until: float, in_time: Callable[[], bool], tuning: Tuning) -> Schedule | None:
    """The best schedule found, or None if it misses a pin.

    It aims to end by `until` on the monotonic clock, and stops at once when it is no longer `in_time`.

    An anneal keeps the first way that it finds to save an urgent packet, which may upset many patients. So if more are
    upset than are tolerated, it starts again.
    """
    best = _Mender(mending, seed, tuning).mend(until, in_time)
    for restart in range(1, tuning.mending.restarts + 1):
        if not best.upsets_too_many() or time.monotonic() > until or not in_time():
            break
        best = min(best, _Mender(mending, seed + restart, tuning).mend(until, in_time), key=_Mender.rank)
    return best.kernel.schedule()


class _Mender:
    """A kernel with the dates that can stay, to which the wanted packets have been added where they find room."""

    def __init__(self, mending: Mending, seed: int, tuning: Tuning) -> None:
        self._mending, self._tuning, problem = mending, tuning.mending, mending.problem
        days = {*problem.promised_places, *mending.lost_places}
        wishes = {day: {**mending.lost_places.get(day, {}), **problem.promised_places.get(day, {})} for day in days}
        self.kernel = kernel = Kernel(replace(problem, promised_places=wishes), seed)
        kernel.load(mending.dates, problem.promised_places)
        kernel.parameters.for_mending()
        dates = _date_penalties(kernel, mending, tuning.mending)
        kernel.solution.penalties = penalties(dates, np.zeros(len(kernel.packets.duration)))
        kernel.activate([k for k, packet in enumerate(problem.packets) if packet.days and k not in problem.required])
        self._waits = _waits(kernel, mending, tuning)
        self._step = fmean(problem.levels[-1].missed.values() or [1]) / tuning.mending.packet
        self._construction = Construction(kernel)
        self._construction.fill(self._construction.ordered(mending.wanted))

    def mend(self, until: float, in_time: Callable[[], bool]) -> Self:
        self._anneal(until, in_time)
        if self._clear_days_for_the_urgent(in_time):
            self._anneal(until, in_time)
        return self

    def upsets_too_many(self) -> bool:
        self._waits.update()
        return self._waits.upsets > self._waits.tolerated

    def rank(self) -> tuple[float, ...]:
        """The cost of the pins and the upper levels, and then the sum that is annealed."""
        *upper, last = self.kernel.solution.cost
        return *upper, last / self._step + (self.kernel.solution.penalty + self._waits.penalty()) / 1000

    def _anneal(self, until: float, in_time: Callable[[], bool]) -> None:
        """Anneal once, and leave the kernel at the best solution seen."""
        kernel, tuning, wanted, offered = self.kernel, self._tuning, self._mending.wanted, self._mending.offered
        annealer = kernel.mending_annealer(self._construction.ordered([*wanted, *offered]), self._step, self._waits)
        moves = tuning.moves_per_packet * len(wanted) + tuning.moves_per_offer * len(offered)
        moves += min(tuning.extra_moves, tuning.extra_moves_per_packet * (len(wanted) + len(offered)))
        cooling = Cooling(tuning.hottest, tuning.coldest, moves / TIMED_RATE, until)
        best, least = kernel.snapshot(), self.rank()
        for _ in cooling.run(annealer, WorkClock(real=False)):
            if self.rank() < least:
                best, least = kernel.snapshot(), self.rank()
            if not in_time():
                break
        if least < self.rank():
            kernel.restore(best)

    def _clear_days_for_the_urgent(self, in_time: Callable[[], bool]) -> bool:
        """Let each packet that still costs on an upper level go first on its days. Return whether that gained.

        A move ejects only a few tasks, which may be too few for a long packet or a pin.
        """
        solution, problem, before = self.kernel.solution, self._mending.problem, self.rank()
        level = self._construction.level
        for k in self._construction.ordered(range(len(problem.packets))):
            upper = level[k] < len(problem.levels) and k not in problem.required
            for day in problem.packets[k].days if upper else ():
                owed = any(solution.cost[: level[k] + 1]) and (solution.choice[k] < 0 or k in self._mending.wanted)
                if owed and in_time():
                    self._clear_day_for(k, day)
        return self.rank() < before

    def _clear_day_for(self, packet: int, day: int) -> None:
        """Lift all that may move from a packet's care units, put it there, and then put back what fits.

        That is undone unless it lowers an upper level.
        """
        kernel, solution, problem = self.kernel, self.kernel.solution, self._mending.problem
        units = {problem.services[service].unit for service in problem.packets[packet].services}
        present = (k for k in problem.candidates[day] if solution.day[k] == day and k not in problem.required)
        lifted = [k for k in present if any(problem.services[s].unit in units for s in problem.packets[k].services)]
        before, days = self.rank()[:-1], {k: solution.day[k] for k in (*lifted, packet) if solution.choice[k] >= 0}
        mark = solution.mark()
        for k in days:
            solution.lift(k)
        if kernel.moves.put(kernel.packets.choice(packet, day), EJECTIONS, 0):
            for k in self._construction.ordered(days):
                if solution.choice[k] < 0:
                    kernel.moves.insert(k, 0, problem.horizon, 0, 0)
        theirs = (k for each in days for k in problem.packets_of[problem.packets[each].patient])
        if self.rank()[:-1] >= before or any(solution.choice[k] >= 0 <= solution.unmet_need(k) for k in theirs):
            solution.undo(mark)
        solution.commit()


def _waits(kernel: Kernel, mending: Mending, tuning: Tuning) -> Waits:
    """The prices of the changed visits.

    A wait that is too long costs about as much as a packet. So where a packet must wait long wherever it goes, only
    a part of that counts.
    """
    problem, own = mending.problem, tuning.mending
    prices = wait_penalties(problem, tuning.comfort, own.comfort_day)
    prices.upset, prices.crowding = 1000, int(1000 * own.packet)
    prices.new_operator, prices.excess = int(1000 * own.new_operator), int(1000 * own.too_long)
    waits = Waits(kernel.agendas, prices, kernel.placer.familiar)
    hit = {problem.packets[k].patient for k in mending.wanted}
    waits.tolerated = waits.upsets + len(hit) + own.extra_upsets
    for k in (k for k in (*mending.wanted, *mending.offered) if len(problem.packets[k].services) > 1):
        days = problem.packets[k].days
        forced = max(wait_for_pauses(problem, k), min((wait_for_shifts(problem, k, day) for day in days), default=0))
        for visit in (kernel.solution.visit(kernel.packets.choice(k, day)) for day in days):
            waits.excused[visit] = max(waits.excused[visit], forced - prices.too_long // 2)
    return waits


def _date_penalties(kernel: Kernel, mending: Mending, tuning: MendingTuning) -> FloatVector:
    """For each choice: nothing on the promised day, and elsewhere its days from the ideal, less any reward."""
    problem, table = mending.problem, kernel.packets
    promised = np.array([problem.promised_days.get(k, 0) for k in range(len(problem.packets))])[table.packet]
    rewards = np.zeros(len(problem.packets))
    rewards[[k for k in mending.wanted if k not in problem.can_wait]] = tuning.not_to_buy
    ranks = sorted({mending.worth[k] for k in mending.offered})
    for k in mending.offered:
        rewards[k] = np.interp(ranks.index(mending.worth[k]), (0, len(ranks)), (tuning.least_offer, 1))
    moved = tuning.comfort_day * days_off(kernel) + tuning.new_day * (promised > 0)
    found: FloatVector = np.where(table.day == promised, 0, moved) - rewards[table.packet]
    return found
