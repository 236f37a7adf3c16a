"""Every method on one instance."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

from ..._formats import read
from ..layouts import markdown
from .campaign import MEMORY_LIMIT, trials
from .configurations import configuration, from_flag
from .executors import on_this_machine
from .rows import RunRow
from .sources import NamedInstance

_METHODS: dict[str, dict[str, Any]] = {
    "hybrid": {},
    "hybrid, no prover": {"bound": "none"},
    "pure ASP": {"sub": "asp", "bound": "none"},
    "paper, multi-shot": {"paper": True},
    "paper, restart": {"paper": True, "method": "lbbd-restart"},
    "paper, monolithic": {"paper": True, "method": "monolithic"},
    "branch-and-check": {"method": "branch-and-check"},
    "monolithic CP-SAT": {"method": "monolithic-cpsat"},
    "split": {"method": "split"},
}


def comparison(path: Path, seconds: float, objective: str, seed: int, flags: Sequence[str]) -> Iterator[RunRow]:
    shared = {"objective": objective}
    configurations = [configuration(name, options | shared, Path()) for name, options in _METHODS.items()]
    configurations += [from_flag(flag, shared) for flag in flags]
    source = NamedInstance(path.stem, read(path))
    return on_this_machine(trials([source], configurations, [seed], seconds, MEMORY_LIMIT), jobs=1)


def side_by_side(rows: Sequence[RunRow]) -> list[str]:
    header = ["Method", "Status", "Cost", "Bound", "Seconds", "Rounds", "Cuts"]
    cells = [
        [r.configuration, r.status, r.cost or "-", r.bound or "-", f"{r.seconds:.2f}", r.rounds, r.cuts] for r in rows
    ]
    notes = [f"{row.configuration}: {row.message}" for row in rows if row.message]
    return [*markdown([header, *([str(cell) for cell in line] for line in cells)]), *notes]
