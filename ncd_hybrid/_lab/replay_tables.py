"""The tables of a replay."""

from collections.abc import Sequence
from pathlib import Path

from .._formats.files import write_atomically
from .._formats.sheets.grids import Sheet, csv_text
from .campaigns.rows import grouped
from .layouts import TextTable, with_note, write_table
from .paired import paired_note, paired_table, shifted_mean
from .replay import Reply

_SHIFT_SECONDS = 0.001
_HEADER = ("Backend", "Days", "Fit", "Do not fit", "Undecided", "Total (s)", "Time (ms)", "Fitting", "Failing")
_NOTE = (
    "Time is a day's geometric mean, shifted by 1 ms, with an undecided day counted at the limit. Fitting and Failing "
    "are the same mean over the days that are known to fit, and known not to."
)


def replay_tables(replies: Sequence[Reply], limit: float, folder: Path | None) -> list[str]:
    """Write all the tables into the folder, if there is one.

    Return the summary and the paired tests as lines of text.
    """
    replies = [reply._replace(seconds=limit) if reply.fits is None else reply for reply in replies]
    sets = grouped(replies, lambda reply: reply.set)
    summary = [_HEADER, *_summary(replies)]
    case = "set" if len(sets) > 1 else "day"
    times = {backend: _times(own, case) for backend, own in grouped(replies, lambda reply: reply.backend).items()}
    pairs, note = paired_table(times, _SHIFT_SECONDS, f"{case.title()}s"), paired_note(_SHIFT_SECONDS, case)
    if folder:
        write_atomically(folder / "days.csv", csv_text(Sheet("", list(Reply._fields), list(map(list, replies)))))
        write_table(summary, _NOTE, folder / "summary")
        by_set = [[name, *line] for name, own in sets.items() for line in _summary(own)]
        write_table([["Set", *_HEADER], *by_set], _NOTE, folder / "sets")
        write_table(pairs, note, folder / "paired")
    return [*with_note(summary, _NOTE), *(["", *with_note(pairs, note)] if len(pairs) > 1 else [])]


def _summary(replies: Sequence[Reply]) -> TextTable:
    known = {(r.set, r.number): fits for r in replies for fits in (r.saved, r.fits) if fits is not None}
    lines = []
    for backend, own in grouped(replies, lambda reply: reply.backend).items():
        counts = [len(own), *(sum(reply.fits is fits for reply in own) for fits in (True, False, None))]
        kinds = [own, *([r for r in own if known.get((r.set, r.number)) is fits] for fits in (True, False))]
        means = [f"{1000 * _time(days):.1f}" if days else "-" for days in kinds]
        lines.append([backend, *map(str, counts), f"{sum(reply.seconds for reply in own):.2f}", *means])
    return lines


def _times(replies: Sequence[Reply], case: str) -> dict[str, float]:
    """One backend's time on each case.

    A case is a set if there are several, since the days of one run are much alike.
    """
    cases = grouped(replies, lambda reply: reply.set if case == "set" else str(reply.number))
    return {name: _time(days) for name, days in cases.items()}


def _time(replies: Sequence[Reply]) -> float:
    return shifted_mean([reply.seconds for reply in replies], _SHIFT_SECONDS)
