"""A campaign's rows as CSV, Markdown and LaTeX tables."""

import re
from collections.abc import Sequence
from pathlib import Path
from statistics import fmean, geometric_mean

from .._formats.files import write_atomically
from .._formats.sheets.grids import Sheet, csv_text
from .._workers.messages import PHASES
from .rows import Row, by_configuration

Table = Sequence[Sequence[str]]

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
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"}


def write_tables(rows: Sequence[Row], folder: Path) -> list[str]:
    """Return the summary as lines of text."""
    runs = [
        [*(getattr(row, name) for name in _RUN_FIELDS), *map(row.phases.get, PHASES), row.price_cuts, row.instance_set]
        for row in rows
    ]
    headings = [*_RUN_FIELDS, *(f"{phase}_seconds" for phase in PHASES), "price_cuts", "instance_set"]
    write_atomically(folder / "runs.csv", csv_text(Sheet("", headings, runs)))
    if sets := dict.fromkeys(row.instance_set for row in rows if row.instance_set):
        lines = [[name, *line] for name in sets for line in _summary([r for r in rows if r.instance_set == name])]
        _write([["Set", *_HEADER], *lines], folder / "sets")
    return _write([_HEADER, *_summary(rows)], folder / "summary")


def _write(table: Table, stem: Path) -> list[str]:
    text = [*markdown(table), "", _NOTE]
    write_atomically(stem.with_suffix(".md"), "\n".join([*text, ""]))
    write_atomically(stem.with_suffix(".tex"), "\n".join([f"% {_NOTE}", *_latex(table), ""]))
    write_atomically(stem.with_suffix(".csv"), csv_text(Sheet("", list(table[0]), [list(line) for line in table[1:]])))
    return text


def _summary(rows: Sequence[Row]) -> Table:
    groups = by_configuration(rows)
    proofs = [{(row.instance, row.seed) for row in own if row.proved} for own in groups.values()]
    common = set.intersection(*proofs) if proofs else set()
    return [[name, *_line(own, common)] for name, own in groups.items()]


def _line(rows: Sequence[Row], common: set[tuple[str, int]]) -> list[str]:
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


def _proved(rows: Sequence[Row]) -> int:
    return sum(row.proved for row in rows)


def _time(rows: Sequence[Row]) -> float:
    seconds = (row.seconds if row.proved else row.time_limit for row in rows)
    return geometric_mean(each + _SHIFT_SECONDS for each in seconds) - _SHIFT_SECONDS


def _gap(row: Row) -> float:
    """A run without a schedule has all of its gap left."""
    if row.cost is None or row.bound is None:
        return 1
    return next((1 - bound / cost for cost, bound in zip(row.cost, row.bound, strict=True) if bound < cost), 0)


def _span(values: Sequence[float], style: str) -> str:
    return " to ".join(dict.fromkeys(format(value, style) for value in (min(values), max(values))))


def markdown(table: Table) -> list[str]:
    header, *lines = [[_as_text(cell) for cell in line] for line in table]
    widths = [max(3, *map(len, column)) for column in zip(header, *lines, strict=True)]
    lines = [header, ["-" * width for width in widths], *lines]
    return [f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines]


def _as_text(cell: str) -> str:
    """Markdown would read these as markup, links or formulas. A list of numbers, such as a cost, is none of those."""
    if re.fullmatch(r"\[[\d, ]*\]", cell):
        return cell
    return re.sub(r"[|<>*`\\\[\]_~&$@]|:(?=\S)|(?<=www)\.", r"\\\g<0>", " ".join(cell.split()))


def _latex(table: Table) -> list[str]:
    def escaped(cell: str) -> str:
        return re.sub(r"[\\~^<>|\[\]&%$#_{}]", lambda found: _LATEX.get(found[0], f"\\{found[0]}"), cell)

    header, *lines = (" & ".join(map(escaped, line)) + r" \\" for line in table)
    opening = rf"\begin{{tabular}}{{l{'r' * (len(table[0]) - 1)}}}"
    return [opening, r"\hline", header, r"\hline", *lines, r"\hline", r"\end{tabular}"]
