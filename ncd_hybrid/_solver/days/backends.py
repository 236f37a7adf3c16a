"""The two exact backends. A backend takes a day and an effort, of about that many seconds, and gives a verdict."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import clingo

from cp_models.data import Day, Verdict

from ..problem.encodings import Shown, agenda_facts, control_with, fact, standalone
from .renaming import renamed

Backend = Callable[[Day, float], Verdict]

CONFLICTS_PER_EFFORT = 30_000
"""The conflicts that clingo is given for one unit of effort."""


def cpsat(day: Day, effort: float) -> Verdict:
    """Intervals and NoOverlap, in CP-SAT."""
    from cp_models.agenda import solve_day  # slower to import than most instances are to solve

    return solve_day(day, effort)


def asp(day: Day, effort: float) -> Verdict:
    """The time-indexed encoding of asp/agenda.lp, in clingo."""
    day = _numbered(day)
    conflicts = max(1, int(min(effort * CONFLICTS_PER_EFFORT, 2**31)))
    control = control_with(("agenda", "day"), _facts(day), [f"--solve-limit={conflicts}"])
    control.ground([("base", [])])
    assumed = {
        atom.literal: atom.symbol.arguments[0].number for atom in control.symbolic_atoms.by_signature("assumed", 1)
    }
    symbols: list[clingo.Symbol] = []
    blamed: list[int] = []
    result = control.solve(
        list(assumed), on_model=lambda m: symbols.extend(m.symbols(shown=True)), on_core=blamed.extend
    )
    if result.satisfiable:
        shown = Shown(symbols)
        return Verdict(True, tuple(shown.place(task, 0) for task in day.tasks))
    if result.unsatisfiable:
        return Verdict(False, core=tuple(sorted({assumed[lit] for lit in blamed if lit in assumed})) or None)
    return Verdict(None)


def day_program(day: Day) -> str:
    """The program that `asp` gives clingo, as a file. It has no groups, since a file cannot hold their assumptions."""
    return standalone(("agenda", "day"), _facts(_numbered(replace(day, groups=()))))


def _numbered(day: Day) -> Day:
    """The day with a service of its own for each task, since the encoding tells tasks apart by their services."""
    return renamed(day, {task: task._replace(service=i) for i, task in enumerate(day.tasks)}, range(len(day.shifts)))


def _facts(day: Day) -> Iterator[str]:
    yield from agenda_facts(0, day)
    for task in day.tasks:
        yield fact("task", task.patient, task.service)
        yield fact("service", task.service, task.unit, task.duration)
    for index, group in enumerate(day.groups):
        yield from (fact("member", index, task) for task in group)
    if not day.groups:
        yield from (fact("twin_tasks", *pair) for pair in day.twin_patients())


BACKENDS: dict[str, Backend] = {"cpsat": cpsat, "asp": asp}
