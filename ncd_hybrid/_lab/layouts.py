"""A table as Markdown, LaTeX and CSV."""

import re
from collections.abc import Sequence
from pathlib import Path

from .._formats.files import write_atomically
from .._formats.sheets.grids import Sheet, csv_text

TextTable = Sequence[Sequence[str]]
"""Lines of cells, of which the first is the header."""

_LATEX = {"\\": r"\textbackslash{}", "~": r"\textasciitilde{}", "^": r"\textasciicircum{}"}
_LATEX |= {"<": r"\textless{}", ">": r"\textgreater{}", "|": r"\textbar{}", "[": "{[}", "]": "{]}"}


def write_table(table: TextTable, note: str, stem: Path) -> None:
    write_atomically(stem.with_suffix(".md"), "\n".join([*with_note(table, note), ""]))
    write_atomically(stem.with_suffix(".tex"), "\n".join([f"% {note}", *_latex(table), ""]))
    write_atomically(stem.with_suffix(".csv"), csv_text(Sheet("", list(table[0]), [list(line) for line in table[1:]])))


def with_note(table: TextTable, note: str) -> list[str]:
    return [*markdown(table), "", note]


def markdown(table: TextTable) -> list[str]:
    header, *lines = [[_as_text(cell) for cell in line] for line in table]
    widths = [max(3, *map(len, column)) for column in zip(header, *lines, strict=True)]
    lines = [header, ["-" * width for width in widths], *lines]
    return [f"| {' | '.join(map(str.ljust, line, widths))} |" for line in lines]


def _as_text(cell: str) -> str:
    """Escape what Markdown would read as markup, a link or a formula.

    A list of numbers, such as a cost, is left alone.
    """
    if re.fullmatch(r"\[[\d, ]*\]", cell):
        return cell
    return re.sub(r"[|<>*`\\\[\]_~&$@]|:(?=\S)|(?<=www)\.", r"\\\g<0>", " ".join(cell.split()))


def _latex(table: TextTable) -> list[str]:
    def escaped(cell: str) -> str:
        return re.sub(r"[\\~^<>|\[\]&%$#_{}]", lambda found: _LATEX.get(found[0], f"\\{found[0]}"), cell)

    header, *lines = (" & ".join(map(escaped, line)) + r" \\" for line in table)
    opening = rf"\begin{{tabular}}{{l{'r' * (len(table[0]) - 1)}}}"
    return [opening, r"\hline", header, r"\hline", *lines, r"\hline", r"\end{tabular}"]
