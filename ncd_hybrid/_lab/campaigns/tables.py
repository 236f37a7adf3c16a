"""A campaign's tables."""

from collections.abc import Sequence
from pathlib import Path
from statistics import fmean

from ..._formats.files import write_atomically
from ..._formats.sheets.grids import Sheet, csv_text
from ..._solver.workers.messages import PHASES
from ..layouts import TextTable, with_note, write_table
from ..paired import paired_note, paired_table, shifted_mean
from .rows import RunRow, by_configuration, by_instance

_SHIFT_SECONDS = 1
_NOTE = (
    f"Time is the geometric mean, shifted by {_SHIFT_SECONDS} s, with an unproved run counted at its limit. "
    "The gap is the mean, on each run's first open level. Rounds, cuts and the time in days and cuts are summed over "
    "the common runs, which every configuration proves."
)
_HEADER = (
    *("Configuration", "Runs", "Proved", "Failed", "Time (s)", "Rounds", "Cuts", "Cut size", "Price cuts", "Days (s)"),
    *("Common runs", "Gap (%)", "Proved by seed", "Time by seed (s)"),
)
_RUN_FIELDS = (
    *("instance", "configuration", "seed", "patients", "days", "services", "status", "cost", "bound", "seconds"),
    *("peak_mb", "rounds", "cuts", "mean_cut_size", "found_by", "proved_by", "message"),
)
_INSTANCES_NOTE = (
    f"A cell is the time over the seeds, as a geometric mean shifted by {_SHIFT_SECONDS} s, with an unproved run "
    "counted at its limit. Where not all runs are proved, it says how many are, and gives the best cost / bound."
)


def write_tables(rows: Sequence[RunRow], folder: Path) -> list[str]:
    """Write every table into the folder.

    Return the summary, and the first configuration's paired tests, as lines of text.
    """
    runs = [
        [*(getattr(row, name) for name in _RUN_FIELDS), *map(row.phases.get, PHASES), row.price_cuts, row.instance_set]
        for row in rows
    ]
    headings = [*_RUN_FIELDS, *(f"{phase}_seconds" for phase in PHASES), "price_cuts", "instance_set"]
    write_atomically(folder / "runs.csv", csv_text(Sheet("", headings, runs)))
    if sets := dict.fromkeys(row.instance_set for row in rows if row.instance_set):
        lines = [[name, *line] for name in sets for line in _summary([r for r in rows if r.instance_set == name])]
        write_table([["Set", *_HEADER], *lines], _NOTE, folder / "sets")
    write_table(_by_instance(rows), _INSTANCES_NOTE, folder / "instances")
    write_table(summary := [_HEADER, *_summary(rows)], _NOTE, folder / "summary")
    header, *pairs = paired_table(_times_by_instance(rows), _SHIFT_SECONDS, "Instances")
    note = paired_note(_SHIFT_SECONDS, "instance")
    write_table([header, *pairs], note, folder / "paired")
    with_first = [pair for pair in pairs if pair[0] == rows[0].configuration]
    return [*with_note(summary, _NOTE), *(["", *with_note([header, *with_first], note)] if with_first else [])]


def _times_by_instance(rows: Sequence[RunRow]) -> dict[str, dict[str, float]]:
    """For each configuration, each instance's time over its seeds."""
    return {
        name: {instance: _time(runs) for instance, runs in by_instance(own).items()}
        for name, own in by_configuration(rows).items()
    }


def _by_instance(rows: Sequence[RunRow]) -> TextTable:
    names = list(by_configuration(rows))
    lines = []
    for instance, own in by_instance(rows).items():
        runs = by_configuration(own)
        sizes = (own[0].patients, own[0].days, own[0].services)
        lines.append([instance, *map(str, sizes), *(_cell(runs[name]) if name in runs else "-" for name in names)])
    return [["Instance", "Patients", "Days", "Services", *names], *lines]


def _cell(rows: Sequence[RunRow]) -> str:
    if _proved(rows) == len(rows):
        return f"{_time(rows):.2f}"
    costs, bounds = [r.cost for r in rows if r.cost is not None], [r.bound for r in rows if r.bound is not None]
    best = f"{min(costs)} / {max(bounds)}" if costs and bounds else rows[0].status
    return f"{_time(rows):.2f} ({_proved(rows)} of {len(rows)}; {best})"


def _summary(rows: Sequence[RunRow]) -> TextTable:
    groups = by_configuration(rows)
    proofs = [{(row.instance, row.seed) for row in own if row.proved} for own in groups.values()]
    common = set.intersection(*proofs) if proofs else set()
    return [[name, *_line(own, common)] for name, own in groups.items()]


def _line(rows: Sequence[RunRow], common: set[tuple[str, int]]) -> list[str]:
    shared = [row for row in rows if (row.instance, row.seed) in common]
    seeds = [[row for row in rows if row.seed == seed] for seed in {row.seed for row in rows}]
    cuts = sum(row.cuts for row in shared)
    return [
        str(len(rows)),
        str(_proved(rows)),
        str(sum(row.status not in ("optimal", "feasible") for row in rows)),
        f"{_time(rows):.2f}",
        str(sum(row.rounds for row in shared)),
        str(cuts),
        f"{sum(row.cuts * row.mean_cut_size for row in shared) / cuts:.1f}" if cuts else "-",
        str(sum(row.price_cuts for row in shared)),
        f"{sum(row.phases.get(phase, 0) for row in shared for phase in ('days', 'cuts')):.1f}",
        str(len(shared)),
        f"{100 * fmean(map(_gap, rows)):.1f}",
        _span([_proved(own) for own in seeds], "d"),
        _span([_time(own) for own in seeds], ".2f"),
    ]


def _proved(rows: Sequence[RunRow]) -> int:
    return sum(row.proved for row in rows)


def _time(rows: Sequence[RunRow]) -> float:
    return shifted_mean([row.charged_seconds for row in rows], _SHIFT_SECONDS)


def _gap(row: RunRow) -> float:
    """A run's relative gap on its first open level. Without a schedule, that is 1."""
    if row.cost is None or row.bound is None:
        return 1
    return next((1 - bound / cost for cost, bound in zip(row.cost, row.bound, strict=True) if bound < cost), 0)


def _span(values: Sequence[float], style: str) -> str:
    return " to ".join(dict.fromkeys(format(value, style) for value in (min(values), max(values))))
