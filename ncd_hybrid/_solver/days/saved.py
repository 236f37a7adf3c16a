"""A set of days with their verdicts, as a folder. docs/formats.md describes it."""

import json
import re
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

from cp_models.data import Day, Distance, Place, Resource, Shift, Task, Verdict, Window

from ..._formats.files import check_writable, make_folder, read_text, write_atomically
from ..._formats.json.nodes import Node, check_header, json_lines
from ..._model.errors import InputError
from .backends import day_program

FORMAT, VERSION, FILE = "ncd-hybrid-days", 1, "days.jsonl"
_PROGRAM = re.compile(r"day-\d+\.lp")
_MOST_NUMBER = 10**6


class SavedVerdict(NamedTuple):
    """A verdict, and who gave it: "quick pass" or "backend"."""

    verdict: Verdict
    by: str


def make_days_folder(folder: Path) -> None:
    """Make the folder before a solve. It may hold an earlier set of days, which is replaced, but nothing else."""
    make_folder(folder)
    check_writable(folder / FILE)
    if not (folder / FILE).exists() and any(folder.iterdir()):
        raise InputError(f"{folder}: it holds other files than saved days; choose a new or an empty folder")


def write_days(days: Mapping[Day, SavedVerdict], folder: Path) -> None:
    for path in folder.iterdir():
        if _PROGRAM.fullmatch(path.name):
            path.unlink()
    lines = [{"format": FORMAT, "version": VERSION}]
    for number, (day, answer) in enumerate(days.items(), 1):
        lines.append({"number": number, **_day_fields(day), **_answer_fields(answer)})
        said = {True: "It fits", False: "It does not fit", None: "It was left undecided"}[answer.verdict.fits]
        heading = f"% Day {number} of {FILE}. Each answer set is an agenda. {said}.\n"
        (folder / f"day-{number:05}.lp").write_text(heading + day_program(day), encoding="utf-8")
    write_atomically(folder / FILE, "".join(f"{json.dumps(line)}\n" for line in lines))


def _day_fields(day: Day) -> dict[str, Any]:
    position = {task: index for index, task in enumerate(day.tasks)}
    return {
        "shifts": [shift._asdict() for shift in day.shifts],
        "tasks": [
            {"patient": task.patient, "unit": task.unit, "duration": task.duration, "windows": day.windows(task)}
            for task in day.tasks
        ],
        "distances": [{"first": position[a], "second": position[b], "offsets": own} for a, b, own in day.distances],
        "resources": [{"capacity": n, "tasks": [position[task] for task in tasks]} for n, tasks in day.resources],
        "groups": day.groups,
    }


def _answer_fields(answer: SavedVerdict) -> dict[str, Any]:
    verdict = answer.verdict
    return {"fits": verdict.fits, "places": verdict.places, "core": verdict.core, "by": answer.by}


def read_days(path: Path) -> list[tuple[Day, SavedVerdict]]:
    """Read a set of days, from its folder or from its file."""
    path = path / FILE if path.is_dir() else path
    header, *lines = json_lines(read_text(path), path)
    check_header(header, FORMAT, VERSION)
    return [(_day(line), _answer(line)) for line in lines]


def _number(node: Node, least: int = 0, most: int = _MOST_NUMBER) -> int:
    return node.integer_in(least, most)


def _day(line: Node) -> Day:
    shifts = tuple(Shift(*(_number(row[key]) for key in Shift._fields)) for row in line["shifts"].elements())
    rows = line["tasks"].elements()
    tasks = tuple(
        Task(_number(row["patient"]), index, _number(row["unit"]), _number(row["duration"], 1))
        for index, row in enumerate(rows)
    )

    def position(node: Node) -> int:
        return _number(node, 0, len(tasks) - 1)

    def distance(row: Node) -> Distance:
        first, second = tasks[position(row["first"])], tasks[position(row["second"])]
        offsets = [offset.pair() for offset in row["offsets"].elements()]
        if first == second or first.patient != second.patient or len(offsets) > 2:
            row.fail("a distance joins two tasks of one patient, and has at most two offsets")
        return Distance(
            first, second, tuple((_number(a, -_MOST_NUMBER), _number(b, -_MOST_NUMBER)) for a, b in offsets)
        )

    bare = Day(shifts, tasks)
    windows = [
        tuple(_window(w, bare, t) for w in row["windows"].elements()) for row, t in zip(rows, tasks, strict=True)
    ]
    return Day(
        shifts,
        tasks,
        tuple(tuple(map(position, group.elements())) for group in line["groups"].elements()),
        tuple((task, own) for task, own in zip(tasks, windows, strict=True) if own != bare.windows(task)),
        tuple(map(distance, line["distances"].elements())),
        tuple(
            Resource(_number(row["capacity"], 1), tuple(tasks[position(task)] for task in row["tasks"].elements()))
            for row in line["resources"].elements()
        ),
    )


def _window(node: Node, bare: Day, task: Task) -> Window:
    numbers = [_number(number) for number in node.elements()]
    if len(numbers) != 3 or not any(
        own.shift == numbers[0] and own.first <= numbers[1] <= numbers[2] <= own.last for own in bare.windows(task)
    ):
        node.fail("a window is [shift, first start, last start], inside a shift of the task's unit")
    return Window(*numbers)


def _answer(line: Node) -> SavedVerdict:
    fits = node.boolean() if (node := line.get("fits")) else None
    places = tuple(Place(*map(_number, place.pair())) for place in line["places"].elements())
    core = tuple(map(_number, node.elements())) if (node := line.get("core")) else None
    return SavedVerdict(Verdict(fits, places, core), line["by"].name())
