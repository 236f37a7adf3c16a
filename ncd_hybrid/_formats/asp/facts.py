"""The facts of an ASP file.

Plain facts, pools, ranges and constants are read here, ten times faster than through clingo's symbols and with
their size known before they are expanded. A file that needs more, such as rules, is grounded by clingo first.
"""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from operator import itemgetter, methodcaller
from pathlib import Path
from typing import Any

from ..._model.errors import InputError
from .text import STRING, line_of, unquoted, without_comments

MAX_RANGE = 1_000_000
MAX_EXPANDED = 5_000_000

Facts = dict[tuple[str, int], dict[tuple[Any, ...], int]]
"""For each predicate and arity, its argument tuples with their lines (0 if derived by rules)."""

_UNREAD = ("esistenza", "existence")
"""Predicates that are skipped. They list every day on which a packet exists, which follows from the other facts."""
_NAME = r"_*[a-z][A-Za-z0-9_']*"
_SIMPLE = rf"(?:{_NAME}|-?[0-9]{{1,10}})"
_ARGUMENTS = r"\([\w, -]*+\)\.(?!\.)"
_STATEMENTS = re.compile(
    rf'(\s*+)(?:({_NAME})({_ARGUMENTS}(?:\n\2{_ARGUMENTS})*+)|((?:[^."]|\.\.|{STRING})*+\.)|(\S)[\s\S]*|\Z)'
)
"""Matches a run of plain facts of one predicate, or any other statement, or the start of a rest that is neither."""
_ENDS_IN_SHORT_RANGE = re.compile(rf"({_NAME})\(([\w, -]+), ?\((-?[0-9]{{1,4}})\.\.(-?[0-9]{{1,4}})\)\)")
_IS_SIMPLE = re.compile(_SIMPLE).fullmatch
_CONST = re.compile(rf"#const\s+({_NAME})\s*=\s*({_SIMPLE})\s*\.")
_TOKEN = re.compile(rf"{STRING}|{_SIMPLE}|\.\.|\S")


class _NeedsClingoError(Exception):
    pass


def read_facts(text: str, path: Path) -> Facts:
    text = without_comments(text, path)
    if (body := text.rstrip()) and body[-1] not in ".]":
        raise InputError(f"{path}, line {line_of(text, len(body))}: the last statement has no end; is it truncated?")
    try:
        return _FactReader(text, path).read()
    except _NeedsClingoError:
        from .grounding import ground_apart

    try:
        return {key: dict.fromkeys(rows, 0) for key, rows in _FactReader(ground_apart(text, path), path).read().items()}
    except _NeedsClingoError:
        raise InputError(f"{path}: its facts hold terms that no instance format uses") from None


class _Values(dict[str, int | str]):
    """The value of each simple term, worked out once."""

    def __missing__(self, spelling: str) -> int | str:
        if (word := spelling.strip()) != spelling:
            self[spelling] = self[word]
        elif _IS_SIMPLE(word):
            self[word] = int(word) if word[0] in "-0123456789" else word
        else:
            raise _NeedsClingoError
        return self[spelling]


class _FactReader:
    def __init__(self, text: str, path: Path) -> None:
        self._text, self._path = text, path
        self._values = _Values()
        self._line = 1
        self._expanded = 0
        self._tokens: list[str] = []
        for name, value in _CONST.findall(re.sub(STRING, "", text)) if "#const" in text else ():
            if name in self._values or isinstance(self._values[value], str):
                raise _NeedsClingoError
            self._values[name] = self._values[value]

    def read(self) -> Facts:
        facts: Facts = defaultdict(dict)
        plain: dict[tuple[str, int], tuple[list[str], list[int]]] = defaultdict(lambda: ([], []))
        line = 1
        for space, name, run, other, rest in _STATEMENTS.findall(self._text):
            line += space.count("\n")
            if name:
                rows_of_run = run[1:-2].split(f").\n{name}(")
                for arity, alike in itertools.groupby(rows_of_run, methodcaller("count", ",")):
                    texts, lines = plain[name, arity + 1]
                    texts += alike
                    count = len(texts) - len(lines)
                    lines += range(line, line + count)
                    line += count
                line -= 1
            elif rest:
                raise _NeedsClingoError
            elif other:
                self._line = line
                name, rows = ("", []) if _CONST.fullmatch(other) else self._fact(other[:-1])
                for arity, same in itertools.groupby(rows, len):
                    facts[name, arity].update(zip(same, itertools.repeat(line)))
                line += other.count("\n")
        for (name, arity), (texts, lines) in plain.items():
            values = map(self._values.__getitem__, ",".join(texts).split(","))
            rows_in_order = zip(zip(*[values] * arity, strict=True), lines, strict=True)
            others = facts[name, arity].items()
            facts[name, arity] = dict(sorted([*others, *rows_in_order], key=itemgetter(1)) if others else rows_in_order)
        return dict(facts)

    def _fact(self, statement: str) -> tuple[str, list[tuple[Any, ...]]]:
        if found := _ENDS_IN_SHORT_RANGE.fullmatch(statement):
            head = tuple(map(self._values.__getitem__, found[2].split(",")))
            last = range(int(found[3]), int(found[4]) + 1)
            self._count(len(last))
            return found[1], [] if found[1] in _UNREAD else [(*head, number) for number in last]
        self._tokens = ["", *reversed(_TOKEN.findall(statement))]
        name = self._tokens.pop()
        if not re.fullmatch(_NAME, name) or self._tokens.count("(") > 100:
            raise _NeedsClingoError
        rows = self._arguments() if self._take("(") else [()]
        if self._tokens != [""]:
            raise _NeedsClingoError
        return name, rows

    def _take(self, token: str) -> bool:
        return self._tokens[-1] == token and bool(self._tokens.pop())

    def _arguments(self) -> list[tuple[Any, ...]]:
        """The argument tuples of a pool, up to its closing bracket."""
        rows: list[tuple[Any, ...]] = []
        while True:
            terms = [self._term()]
            while self._take(",") and self._tokens[-1] != ")":
                terms.append(self._term())
            self._count(math.prod(map(len, terms)))
            rows += itertools.product(*terms)
            if self._take(")"):
                return rows
            if not self._take(";"):
                raise _NeedsClingoError

    def _term(self) -> Sequence[Any]:
        if self._take("("):
            if self._take(")"):
                return [()]
            return [row[0] if len(row) == 1 else row for row in self._arguments()]
        token = self._tokens.pop()
        if token.startswith('"'):
            return [unquoted(token)]
        low = self._values[token]
        if isinstance(low, str) and self._take("("):
            return [f"{low}({','.join(map(str, row))})" for row in self._arguments()]
        if not self._take(".."):
            return [low]
        high = self._values[self._tokens.pop()]
        if isinstance(low, str) or isinstance(high, str):
            raise InputError(f"{self._path}, line {self._line}: the range {low}..{high} has an end that is no number")
        if high - low >= MAX_RANGE:
            raise self._too_large(f"the range {low}..{high} is wider than the limit of {MAX_RANGE:,}")
        return range(low, high + 1)

    def _count(self, rows: int) -> None:
        self._expanded += rows - 1
        if self._expanded > MAX_EXPANDED:
            raise self._too_large(f"pools and ranges expand to more than the limit of {MAX_EXPANDED:,} facts")

    def _too_large(self, cause: str) -> InputError:
        return InputError(f"{self._path}, line {self._line}: {cause}")
