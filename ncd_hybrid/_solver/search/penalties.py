"""Penalties: small terms beside the cost, which steer the kernel among moves that cost the same."""

from statistics import fmean

import numpy as np
from numpy.typing import NDArray

from ..problem.incumbent import Guide
from ..problem.problem import Problem
from ..tuning import AnnealingTuning, ComfortTuning
from .kernel.arrays import ints
from .kernel.data import Penalties, WaitPenalties
from .kernel.kernel import Kernel

FloatVector = NDArray[np.float64]

_USUAL_MINUTES = 20
"""In an instance without a calendar, a service of mean length is taken to last this long."""


def penalties(choices: FloatVector, tasks: FloatVector) -> Penalties:
    """The kernel's penalties, from one number for each choice and each task. 1 is a usual step of the cost."""
    return Penalties(choice=ints(np.clip(1000 * choices, -1e9, 1e9)), task=ints(np.clip(1000 * tasks, -1e9, 1e9)))


def days_off(kernel: Kernel) -> FloatVector:
    """For each choice, its distance from the packet's ideal date."""
    days: FloatVector = np.abs(kernel.packets.day - np.array(kernel.problem.ideals, float)[kernel.packets.packet])
    return days


def scarcity(kernel: Kernel) -> FloatVector:
    """For each task, the time that is asked of its care unit on its day, over the time that the shifts have."""
    table, packets = kernel.packets, kernel.packets.packets
    cells, tasks = np.asarray(packets.cell), np.asarray(packets.tasks)
    chances = np.repeat(1 / np.diff(table.choice_begin)[table.packet], np.diff(packets.task_begin))
    supply = np.zeros(len(packets.caller_begin) - 1)
    for day, shifts in enumerate(kernel.problem.shifts):
        for unit, start, end in shifts:
            supply[day * table.units + unit] += end - start
    demand = np.bincount(cells[tasks], chances * table.duration[tasks], len(supply))
    ratios: FloatVector = (demand / np.maximum(1, supply))[cells]
    return ratios


def per_choice(kernel: Kernel, tasks: FloatVector) -> FloatVector:
    """For each choice, the sum of a number over its tasks."""
    packets = kernel.packets.packets
    sums = np.append(0, np.cumsum(tasks[np.asarray(packets.tasks)]))
    totals: FloatVector = np.diff(sums[np.asarray(packets.task_begin)])
    return totals


def time_prices(kernel: Kernel, weights: FloatVector | float = 1) -> FloatVector:
    """For each task its weighted duration, scaled so that a mean packet has the price 1."""
    prices = kernel.packets.duration * weights * 1.0
    return prices / per_choice(kernel, prices).mean() if prices.any() else prices


def follow(kernel: Kernel, guide: Guide | None, tuning: AnnealingTuning, day_off: float = 0) -> None:
    """Set the penalties for annealing the cost.

    The guide's days have a reward, and a scarce shift has its surcharge. Without surcharges, all of the operators' time
    has one price. Each day from the ideal date costs `day_off`.
    """
    shares, surcharges = (guide.shares, guide.surcharges) if guide else ({}, {})
    table = kernel.packets
    choices = day_off * days_off(kernel) if day_off else np.zeros(len(table.day))
    for k, own in shares.items():
        for day, share in own.items():
            if (choice := table.choice(k, day)) >= 0:
                choices[choice] -= tuning.share_reward * share**0.5
    tasks = np.zeros(len(table.duration)) if surcharges else tuning.time_penalty * time_prices(kernel)
    kernel.solution.penalties = penalties(choices, tasks)
    kernel.surcharge({key: int(1000 * tuning.surcharge * price) for key, price in surcharges.items() if price})


def wait_penalties(problem: Problem, tuning: ComfortTuning, day: float = 1) -> WaitPenalties:
    """The penalties on waits, for each slot of time, where a day from the ideal date costs `day`."""
    minutes = problem.minutes or _USUAL_MINUTES / fmean([service.duration for service in problem.services] or [1])
    return WaitPenalties(
        wait=1000 * day * minutes / tuning.minutes_per_day,
        patience=int(tuning.patience_minutes / minutes),
        long_wait=1000 * day * minutes / tuning.long_minutes_per_day,
        too_long=int(tuning.too_long_minutes / minutes),
        excess=int(1000 * day * tuning.too_long_days),
        stranger=int(1000 * day * min(tuning.stranger_days, 0.9 * minutes / tuning.minutes_per_day)),
        upset=0,
        crowding=0,
        new_operator=0,
    )
