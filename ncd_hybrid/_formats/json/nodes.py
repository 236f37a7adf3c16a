"""JSON values that know where they stand, so that a wrong one is reported by its place."""

import json
from collections.abc import Collection, Iterator, Mapping
from pathlib import Path
from typing import Any, NoReturn

from ..._model.errors import InputError, unknown


class Node:
    """A JSON value with its file and its place. Each method reads it as one type, or raises InputError."""

    __slots__ = ("path", "place", "value")

    def __init__(self, value: Any, path: Path, place: str = "") -> None:
        self.value, self.path, self.place = value, path, place

    def fail(self, cause: str) -> NoReturn:
        raise InputError(f"{self.path}, {self.place or 'top level'}: {cause}")

    def _expect(self, kind: type, words: str) -> Any:
        if type(self.value) is not kind:
            self.fail(f"expected {words}, found {json.dumps(self.value, ensure_ascii=False, default=str)[:60]}")
        return self.value

    def get(self, key: str) -> "Node | None":
        value = self._expect(dict, "an object").get(key)
        return None if value is None else self._child(key, value)

    def _child(self, key: str, value: Any) -> "Node":
        return Node(value, self.path, f"{self.place}.{key}" if self.place else key)

    def __getitem__(self, key: str) -> "Node":
        return self.get(key) or self.fail(f"'{key}' is missing")

    def items(self) -> Iterator[tuple[str, "Node"]]:
        return ((key, self._child(key, value)) for key, value in self._expect(dict, "an object").items())

    def only(self, keys: Collection[str]) -> None:
        for key in self._expect(dict, "an object"):
            if key not in keys:
                self.fail(unknown("field", key, keys))

    def elements(self) -> list["Node"]:
        return [Node(value, self.path, f"{self.place}[{i}]") for i, value in enumerate(self._expect(list, "a list"))]

    def columns(self, types: Mapping[str, Collection[type]]) -> list[list[Any]] | None:
        """Some fields of a list of objects, as a list for each. None unless every value is valid just as it stands."""
        if type(self.value) is not list or any(type(row) is not dict for row in self.value):
            return None
        columns = [[row.get(field) for row in self.value] for field in types]
        for column, allowed in zip(columns, types.values(), strict=True):
            if not set(map(type, column)).issubset(allowed):
                return None
            if not all(value and _is_whole(value) for value in set(column) if type(value) is str):
                return None
        return columns

    def pair(self) -> tuple["Node", "Node"]:
        elements = self.elements()
        return (elements[0], elements[1]) if len(elements) == 2 else self.fail("expected a list of two")

    def integer(self) -> int:
        if type(self.value) is float and self.value.is_integer():
            return int(self.value)
        return int(self._expect(int, "a whole number"))

    def integer_in(self, least: int, most: int) -> int:
        value = self.integer()
        return (
            value if least <= value <= most else self.fail(f"expected a number from {least} to {most}, found {value}")
        )

    def number(self) -> float:
        return float(self.value if type(self.value) is int else self._expect(float, "a number"))

    def boolean(self) -> bool:
        return bool(self._expect(bool, "true or false"))

    def text(self) -> str:
        return str(self._expect(str, "a text"))

    def name(self) -> str:
        text = str(self.value if type(self.value) is int else self._expect(str, "a text"))
        if not _is_whole(text):
            self.fail("the text holds half of a surrogate pair")
        return text or self.fail("the text is empty")

    def day_key(self, key: str, offset: int = 0) -> int:
        if not key.isdecimal() or len(key) > 9 or int(key) + offset < 1:
            self.fail(f"'{key}' is not a day; days count from {1 - offset}")
        return int(key) + offset


def _is_whole(text: str) -> bool:
    """Is a text free of halves of surrogate pairs, which JSON can state and no file can hold?"""
    return text.isascii() or not any("\ud800" <= letter <= "\udfff" for letter in text)


def parse(text: str, path: Path) -> Node:
    def without_repeats(pairs: list[tuple[str, Any]]) -> dict[str, Any]:
        if len(result := dict(pairs)) < len(pairs):
            seen: set[str] = set()
            for key, _ in pairs:
                if key in seen:
                    raise InputError(
                        f"{path}: the key '{key}' is repeated in the object that opens with '{pairs[0][0]}'"
                    )
                seen.add(key)
        return result

    try:
        return Node(json.loads(text, object_pairs_hook=without_repeats), path)
    except json.JSONDecodeError as error:
        early = error.pos >= len(text.rstrip()) or error.msg.startswith("Unterminated")
        cause = "the JSON ends too soon; is the file truncated?" if early else f"not valid JSON: {error.msg}"
        raise InputError(f"{path}, line {error.lineno}, column {error.colno}: {cause}") from None
    except (RecursionError, ValueError):
        raise InputError(f"{path}: the JSON is nested too deeply, or holds a number too long to read") from None


def json_lines(text: str, path: Path) -> list[Node]:
    """The values of a JSON Lines file, which has at least one."""
    nodes = []
    for number, line in enumerate(text.split("\n"), 1):
        try:
            nodes += [Node(json.loads(line), path, f"line {number}")] if line.strip() else []
        except (ValueError, RecursionError):
            raise InputError(f"{path}, line {number}: not a line of JSON; is it the right file, and whole?") from None
    if not nodes:
        raise InputError(f"{path}: the file is empty")
    return nodes


def check_header(document: Node, kind: str, version: int) -> None:
    if (found := document["format"].name()) != kind:
        document["format"].fail(f"expected '{kind}', found '{found}'")
    if (number := document["version"].integer()) not in range(1, version + 1):
        document["version"].fail(f"unknown format version {number}; this release reads up to version {version}")


def dumps(document: dict[str, Any]) -> str:
    """A document as JSON with one record to a line, which reads well and keeps diffs small."""
    text = json.JSONEncoder(ensure_ascii=False).encode

    def show(value: Any) -> str:
        if isinstance(value, list) and value and isinstance(value[0], dict):
            rows = text(value)[1:-1].split("}, {")  # one call is quicker, but a text or a nested list may have that too
            lines = "},\n    {".join(rows) if len(rows) == len(value) else ",\n    ".join(map(text, value))
            return f"[\n    {lines}\n  ]"
        return text(value)

    return "{\n" + ",\n".join(f'  "{key}": {show(value)}' for key, value in document.items()) + "\n}\n"
