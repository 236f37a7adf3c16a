"""Loading the files of asp/ into clingo, and the facts about agendas that days and whole programs share."""

import re
from collections.abc import Iterable, Iterator, Sequence
from functools import cache
from importlib.resources import files

import clingo
from clingo import ast

from cp_models.data import Day, Place, Task


@cache
def _encoding(name: str) -> str:
    return files("ncd_hybrid_asp").joinpath(f"{name}.lp").read_text(encoding="utf-8")


def fact(name: str, *arguments: int | str) -> str:
    return f"{name}({','.join(map(str, arguments))})."


def control_with(encodings: Iterable[str], facts: Iterable[str], arguments: Sequence[str]) -> clingo.Control:
    control = clingo.Control(["--warn=none", *arguments], logger=lambda *_: None)
    for name in encodings:
        control.add(_encoding(name))
    control.add("\n".join(facts))
    return control


def comment(text: str) -> str:
    """A text as one ASP comment. A line break in a name would end the comment, and %* would open a block of them."""
    return f"% {' '.join(text.split())}"


def standalone(encodings: Iterable[str], lines: Iterable[str]) -> str:
    """Files of asp/ and their facts, as one program that clingo grounds at once and without a warning."""
    return "\n".join([*map(_in_one_part, encodings), "% The facts.", *lines, ""])


@cache
def _in_one_part(name: str) -> str:
    """A file of asp/ without its program parts.

    Those are for each batch r of cuts, and a saved master has only batch 1.
    """
    text = _encoding(name)
    if "#program" in text:
        text = re.sub(r"(?<=\()r(?=,)", "1", re.sub(r"#program .*\n\n", "", text))
    predicates = _Predicates()
    ast.parse_string(text, predicates.collect)
    return f"{text}\n{' '.join(f'#defined {signature}.' for signature in sorted(predicates.found))}\n"


class _Predicates(ast.Transformer):
    def __init__(self) -> None:
        self.found: set[str] = set()

    def collect(self, statement: ast.AST) -> None:
        self.visit(statement)

    def visit_SymbolicAtom(self, atom: ast.AST) -> ast.AST:
        self.found |= {f"{each.symbol.name}/{len(each.symbol.arguments)}" for each in atom.unpool()}
        return atom


def agenda_facts(number: int, day: Day) -> Iterator[str]:
    """The shifts of a day, and the windows, distances and resources of its tasks."""
    for index, shift in enumerate(day.shifts):
        yield fact("shift", number, index, *shift)
    for pair in day.twin_shifts():
        yield fact("twin_shifts", number, *pair)
    restricted = {task for task, _ in day.restricted}
    for task in day.tasks:
        if task.pinned or task in restricted:
            yield fact("restricted", task.patient, task.service, number)
            yield from (fact("window", task.patient, task.service, number, *window) for window in day.windows(task))
    for first, second, offsets in day.distances:
        pair_of_day = (first.patient, first.service, second.service, number)
        yield fact("apart", *pair_of_day)
        yield from (fact("offsets", *pair_of_day, *way) for way in offsets)
    for index, (capacity, tasks) in enumerate(day.resources):
        yield fact("resource", number, index, capacity)
        yield from (fact("uses", task.patient, task.service, number, index) for task in tasks)


class Shown:
    """The shown atoms of an answer set."""

    def __init__(self, symbols: Iterable[clingo.Symbol]) -> None:
        self._values: dict[str, dict[tuple[int, ...], int]] = {"at": {}, "with": {}, "starts": {}}
        for symbol in symbols:
            *key, value = (argument.number for argument in symbol.arguments)
            self._values[symbol.name][tuple(key)] = value

    def dates(self) -> dict[int, int]:
        return {key[0]: day for key, day in sorted(self._values["at"].items())}

    def place(self, task: Task, day: int) -> Place:
        key = (task.patient, task.service, day)
        return Place(self._values["with"][key], self._values["starts"][key])
