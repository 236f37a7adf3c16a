"""A campaign's rows as CSV, Markdown and LaTeX tables."""

import math
import re
from collections.abc import Sequence
from pathlib import Path

from .._formats.files import write_atomically
from .._formats.sheets.grids import Sheet, csv_text
from .._workers.messages import PHASES
from .rows import Row, by_configuration

Table = Sequence[Sequence[str]]

_SHIFT_SECONDS = 1
_NOTE = (
    f"Time is the geometric mean, shifted by {_SHIFT_SECONDS} s, with an unproved run counted at its limit. "
    "Rounds and cuts are summed over the runs that every configuration proves ({})."
)
_RUN_FIELDS = (
    *("instance", "configuration", "seed", "patients", "days", "services", "status", "cost", "bound", "seconds"),
    *("peak_mb", "rounds", "cuts", "mean_cut_size", "found_by", "proved_by", "message"),
)
_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"}


def write_tables(rows: Sequence[Row], folder: Path) -> list[str]:
    """Return the summary as lines of text."""
    groups = by_configuration(rows)
    proofs = [{(row.instance, row.seed) for row in own if row.proved} for own in groups.values()]
    common = set.intersection(*proofs) if proofs else set()
    header = ["Configuration", "Runs", "Proved", "Failed", "Time (s)", "Rounds", "Cuts", "Cut size"]
    table = [header, *([name, *_summary(own, common)] for name, own in groups.items())]
    text = [*markdown(table), "", _NOTE.format(len(common))]
    write_atomically(folder / "summary.md", "\n".join([*text, ""]))
    write_atomically(folder / "summary.tex", "\n".join([f"% {_NOTE.format(len(common))}", *_latex(table), ""]))
    write_atomically(folder / "summary.csv", csv_text(Sheet("", header, [list(line) for line in table[1:]])))
    runs = [[*(getattr(row, name) for name in _RUN_FIELDS), *map(row.phases.get, PHASES)] for row in rows]
    headings = [*_RUN_FIELDS, *(f"{phase}_seconds" for phase in PHASES)]
    write_atomically(folder / "runs.csv", csv_text(Sheet("", headings, runs)))
    return text


def _summary(rows: Sequence[Row], common: set[tuple[str, int]]) -> list[str]:
    shared = [row for row in rows if (row.instance, row.seed) in common]
    logs = [math.log((row.seconds if row.proved else row.time_limit) + _SHIFT_SECONDS) for row in rows]
    cuts = sum(row.cuts for row in shared)
    return [
        str(len(rows)),
        str(sum(row.proved for row in rows)),
        str(sum(row.status not in ("optimal", "feasible") for row in rows)),
        f"{math.exp(sum(logs) / len(logs)) - _SHIFT_SECONDS:.2f}",
        str(sum(row.rounds for row in shared)),
        str(cuts),
        f"{sum(row.cuts * row.mean_cut_size for row in shared) / cuts:.1f}" if cuts else "-",
    ]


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
