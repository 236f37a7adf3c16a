"""The best-known costs of the public instances, and a campaign's rows beside them."""

import csv
from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from importlib.resources import files
from pathlib import Path
from typing import NamedTuple

from ..._formats.files import write_atomically
from ..._formats.sheets.grids import Sheet, csv_text
from ..._formats.tables import version_needed
from ..._model.instance import Instance
from ..layouts import markdown
from .rows import RunRow, digest

_HEADER = ("Instance", "Public", "Configuration", "Seed", "Cost", "Best known", "Proved", "Verdict")


class Known(NamedTuple):
    cost: list[int]
    proved: bool


@cache
def _table() -> list[dict[str, str]]:
    return list(csv.DictReader(files(__package__).joinpath("best-known.csv").read_text().splitlines()))


def signature(instance: Instance) -> str:
    """A digest of an instance's problem. It does not depend on the file's name, or on the order of its facts."""
    tables = (
        [(p.patient, sorted(p.services), p.earliest, p.latest) for p in instance.packets],
        [(s.day, s.care_unit, s.start, s.end) for s in instance.shifts],
        [(s.name, s.care_unit, s.duration) for s in instance.services],
        [(key, p.priority) for key, p in instance._patients.items()],
        [(r.service, r.forbids, r.days) for r in instance.interdictions if r.days],
        [(r.service, r.requires, r.earliest, r.latest) for r in instance.necessities],
    )
    additions = version_needed(instance) > 1 or bool(instance.pins or instance.absences or instance.start_date)
    return digest([instance.horizon, additions, *(sorted(map(str, table)) for table in tables)])


def public_name(instance: Instance) -> str | None:
    own = signature(instance)
    return next((row["instance"] for row in _table() if row["signature"] == own), None)


def _known(row: RunRow, public: Mapping[str, str]) -> Known | None:
    objective = row.options.get("objective", "count" if row.options.get("paper") else "priority")
    for entry in () if row.options.get("rules") else _table():
        if (entry["instance"], entry["objective"]) == (public.get(row.instance), objective):
            return Known([int(level) for level in entry["best"].split()], entry["proved"] == "yes")
    return None


def write_comparison(rows: Sequence[RunRow], public: Mapping[str, str], folder: Path) -> list[str]:
    """Write the rows beside the best-known costs, and return that table as lines of text.

    There are no lines if no row is of a public instance.
    """
    lines = [
        [
            *(row.instance, public[row.instance], row.configuration, str(row.seed), str(row.cost or "-")),
            *(str(known.cost), "yes" if known.proved else "no", _verdict(row, known)),
        ]
        for row in rows
        if (known := _known(row, public))
    ]
    if not lines:
        return []
    write_atomically(folder / "best-known.csv", csv_text(Sheet("", _HEADER, [list(line) for line in lines])))
    reached = sum(line[-1] != "worse" for line in lines)
    others = len({row.instance for row in rows} - public.keys())
    total = f"{reached} of {len(lines)} runs reach the best-known cost."
    return [*markdown([_HEADER, *lines]), "", total + (f" Instances not in our table: {others}." if others else ""), ""]


def _verdict(row: RunRow, known: Known) -> str:
    return "worse" if row.cost is None or row.cost > known.cost else "equal" if row.cost == known.cost else "better"


def contradictions_with_known(rows: Sequence[RunRow], public: Mapping[str, str]) -> Iterator[str]:
    for row in rows:
        if row.cost is None or row.bound is None or (known := _known(row, public)) is None:
            continue
        if row.bound > known.cost or (known.proved and row.cost < known.cost):
            yield (
                f"CONTRADICTION on {row.instance}: '{row.configuration}' has cost {row.cost} and bound "
                f"{row.bound}, but {known.cost} is known{' to be optimal' * known.proved}"
            )
