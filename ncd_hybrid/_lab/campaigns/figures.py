"""A campaign's figures: the paper's two, a performance profile, and cost and bound over time."""

import io
from collections.abc import Sequence
from importlib.util import find_spec
from itertools import cycle
from pathlib import Path
from typing import Any

from ..._formats.files import write_atomically
from ..._model.errors import missing_extra
from .rows import RunRow, by_configuration

_PARTS = {"grounding": ("grounding",), "master and prover": ("master", "prover"), "days and cuts": ("days", "cuts")}
_MOST_PROGRESS_PANELS = 3
_DASHES = ("-", "--", "-.", ":")


def write_figures(rows: Sequence[RunRow], folder: Path) -> None:
    if not find_spec("matplotlib"):
        raise missing_extra("drawing the figures", "plots")
    import matplotlib

    with matplotlib.rc_context({"text.parse_math": False, "axes.grid": True, "grid.alpha": 0.3, "font.size": 9}):
        figures = {"solved": _solved, "profile": _profile, "time": _time, "progress": _progress}
        for name, draw in figures.items() if rows else ():
            figure = draw(rows)
            for kind in ("png", "pdf"):
                figure.savefig(data := io.BytesIO(), format=kind, dpi=130)
                write_atomically(folder / f"{name}.{kind}", data.getvalue())


def _panels(down: int, across: int, width: float, height: float, **shared: bool) -> tuple[Any, Any]:
    from matplotlib.figure import Figure

    figure: Any = Figure(figsize=(width * across, height * down + 0.6), layout="constrained")
    return figure, figure.subplots(down, across, squeeze=False, **shared)


def _logarithmic(axis: Any) -> None:
    getattr(axis.axes, f"set_{axis.axis_name}scale")("log")
    low, high = axis.get_view_interval()
    axis.get_major_locator().set_params(subs=(1, 2, 5) if high < 1000 * low else (1,))
    axis.set_major_formatter("{x:g}")
    axis.set_minor_formatter("")


def _solved(rows: Sequence[RunRow]) -> Any:
    figure, ((axes,),) = _panels(1, 1, 7.5, 3.6)
    first = 0.8 * min((row.seconds for row in rows if row.proved), default=0.1)
    for (name, own), dashes in zip(by_configuration(rows).items(), cycle(_DASHES)):
        times = sorted(row.seconds for row in own if row.proved)
        last = max(own[0].time_limit, first, *times)
        label = f"{name} ({len(times)} of {len(own)})"
        axes.step([first, *times, last], [*range(len(times) + 1), len(times)], dashes, where="post", label=label)
    _logarithmic(axes.xaxis)
    axes.set(xlabel="seconds", ylabel="runs proved optimal", title="Solved against time")
    axes.yaxis.get_major_locator().set_params(integer=True)
    figure.legend(loc="outside right upper")
    return figure


def performance_ratios(rows: Sequence[RunRow]) -> tuple[dict[str, list[float]], int]:
    """For each configuration, its proofs' times over the quickest proof of the same instance and seed.

    Only the runs that every configuration has made are taken, and their number is returned too.
    """
    runs = {name: {(row.instance, row.seed): row for row in own} for name, own in by_configuration(rows).items()}
    ratios: dict[str, list[float]] = {name: [] for name in runs}
    common = set.intersection(*map(set, runs.values()))
    for run in common:
        proofs = {name: max(own[run].seconds, 1e-3) for name, own in runs.items() if own[run].proved}
        for name, seconds in proofs.items():
            ratios[name].append(seconds / min(proofs.values()))
    return {name: sorted(own) for name, own in ratios.items()}, len(common)


def _profile(rows: Sequence[RunRow]) -> Any:
    """The performance profile, as Dolan and More (2002) draw it."""
    figure, ((axes,),) = _panels(1, 1, 7.5, 3.6)
    ratios, runs = performance_ratios(rows)
    last = 1.1 * max(2, *(own[-1] for own in ratios.values() if own), 0)
    for (name, own), dashes in zip(ratios.items(), cycle(_DASHES)):
        shares = [count / max(runs, 1) for count in (*range(len(own) + 1), len(own))]
        axes.step([1, *own, last], shares, dashes, where="post", label=name)
    axes.set(xlim=(1, last), ylim=(0, 1.02), title=f"Performance profile of {runs} runs")
    _logarithmic(axes.xaxis)
    axes.set(xlabel="times as long as the quickest configuration", ylabel="share of the runs proved")
    figure.legend(loc="outside right upper")
    return figure


def _time(rows: Sequence[RunRow]) -> Any:
    groups = by_configuration(rows)
    across = min(len(groups), 2 if len(groups) <= 4 else 4)
    figure, grid = _panels(-(-len(groups) // across), across, 6.5 if across == 1 else 4, 2.8, sharex=True, sharey=True)
    for axes, (name, own) in zip(grid.flat, groups.items(), strict=False):
        for (part, phases), marker in zip(_PARTS.items(), "s^v", strict=True):
            seconds = [max(1e-3, sum(row.phases.get(phase, 0) for phase in phases)) for row in own]
            axes.scatter([row.services for row in own], seconds, 12, marker=marker, alpha=0.7, label=part)
        for proved, marker, label in ((True, ".", "total, proved"), (False, "x", "total, not proved")):
            chosen = [row for row in own if row.proved == proved]
            axes.scatter([r.services for r in chosen], [r.seconds for r in chosen], 22, "k", marker=marker, label=label)
        _logarithmic(axes.yaxis)
        axes.set(title=name, xlabel="services requested", ylabel="seconds")
    for axes in grid.flat[len(groups) :]:
        axes.remove()
    figure.legend(*grid[0, 0].get_legend_handles_labels(), loc="outside lower center", ncols=5)
    return figure


def _progress(rows: Sequence[RunRow]) -> Any:
    """Cost and bound over time on the instances that took longest, with a panel for each level."""
    runs: dict[str, dict[str, RunRow]] = {}
    for row in rows:
        if row.cost:
            runs.setdefault(row.question, {}).setdefault(row.configuration, row)
    slowest = sorted(runs.values(), key=lambda own: -sum(row.seconds for row in own.values()))[:_MOST_PROGRESS_PANELS]
    levels = max((len(row.cost or ()) for own in slowest for row in own.values()), default=1)
    figure, grid = _panels(len(slowest) or 1, levels, 7 if levels == 1 else 3.6, 2.4)
    colours, lines = {name: f"C{index}" for index, name in enumerate(by_configuration(rows))}, {}
    for panels, own in zip(grid, slowest, strict=False):
        for name, row in own.items():
            for level, axes in enumerate(panels[: len(row.cost or ())]):
                lines[name] = _staircase(axes, row, "cost", level, color=colours[name])
                _staircase(axes, row, "bound", level, color=colours[name], linestyle="--")
                _logarithmic(axes.xaxis)
                axes.yaxis.get_major_locator().set_params(integer=True)
                axes.set(title=f"{row.instance}, level {level + 1}", xlabel="seconds")
    figure.suptitle("Cost (solid) and bound (dashed) over time")
    figure.legend(lines.values(), lines.keys(), loc="outside lower center", ncols=4)
    return figure


def _staircase(axes: Any, row: RunRow, field: str, level: int, **style: Any) -> Any:
    points = [(event["seconds"], event[field][level]) for event in row.history if field in event]
    points.append((row.phases.get("total", row.seconds), getattr(row, field)[level]))
    return axes.step(*zip(*points, strict=True), where="post", marker="o", markersize=3, markevery=[-1], **style)[0]
