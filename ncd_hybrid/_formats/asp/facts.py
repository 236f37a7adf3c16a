"""The facts of an ASP file.

Plain facts, pools, ranges and constants are read here, ten times faster than through clingo's symbols and with
their size known before they are expanded. A file that needs more, such as rules, is grounded by clingo first.
"""

import itertools
import math
import re
from collections import defaultdict
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from ..._instance.errors import InputError
from .text import STRING, line_of, unquoted, without_comments

MAX_RANGE = 1_000_000
MAX_EXPANDED = 5_000_000

Facts = dict[tuple[str, int], dict[tuple[Any, ...], int]]
"""For each predicate and arity, its argument tuples with their lines (0 if derived by rules)."""

_NAME = r"_*[a-z][A-Za-z0-9_']*"
_SIMPLE = rf"(?:{_NAME}|-?[0-9]{{1,10}})"
_STATEMENT = re.compile(rf'\s*(?:({_NAME})\(([\w, -]*)\)|((?:[^."]|\.\.|{STRING})*+))\.(?!\.)')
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
        return _Reader(text, path).read()
    except _NeedsClingoError:
        from .grounding import ground_apart

    try:
        return {key: dict.fromkeys(rows, 0) for key, rows in _Reader(ground_apart(text, path), path).read().items()}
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


class _Reader:
    def __init__(self, text: str, path: Path) -> None:
        self._text, self._path = text, path
        self._values = _Values()
        self._line = 1
        self._expanded = 0
        self._tokens: list[str] = []
        for name, value in _CONST.findall(re.sub(STRING, "", text)):
            if name in self._values or isinstance(self._values[value], str):
                raise _NeedsClingoError
            self._values[name] = self._values[value]

    def read(self) -> Facts:
        facts: Facts = defaultdict(dict)
        text, value, position, counted = self._text, self._values.__getitem__, 0, 0
        while statement := _STATEMENT.match(text, position):
            name, arguments, other = statement.groups()
            start, position = statement.start(1 if name else 3), statement.end()
            self._line += text.count("\n", counted, start)
            counted = start
            if name:
                row = tuple(map(value, arguments.split(",")))
                facts[name, len(row)].setdefault(row, self._line)
            elif not _CONST.fullmatch(other + "."):
                name, rows = self._fact(other)
                for row in rows:
                    facts[name, len(row)].setdefault(row, self._line)
        if text[position:].strip():
            raise _NeedsClingoError
        return dict(facts)

    def _fact(self, statement: str) -> tuple[str, list[tuple[Any, ...]]]:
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
            self._expanded += math.prod(map(len, terms)) - 1
            if self._expanded > MAX_EXPANDED:
                raise self._too_large(f"pools and ranges expand to more than the limit of {MAX_EXPANDED:,} facts")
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

    def _too_large(self, cause: str) -> InputError:
        return InputError(f"{self._path}, line {self._line}: {cause}")
