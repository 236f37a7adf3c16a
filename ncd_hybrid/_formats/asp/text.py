"""ASP source as text: comments, strings and the directives that no input may hold."""

import re
from pathlib import Path

from ..._model.errors import InputError

STRING = r'"(?:[^\\"\n]|\\["\\n])*"'
_SPECIAL = re.compile(rf'{STRING}|"|%\*|%[^\n]*|#\s*(?:script|include)')
_IN_BLOCK = re.compile(r"%\*|\*%|%[^\n]*")
_CONSTANT = re.compile(r"[a-z][A-Za-z0-9_]*|0|[1-9][0-9]{0,8}")


def line_of(text: str, offset: int) -> int:
    return text.count("\n", 0, offset) + 1


def without_comments(text: str, path: Path) -> str:
    """The same lines without comments. Only this goes on to clingo, so no directive can hide in a comment."""
    kept, position = [], 0
    while found := _SPECIAL.search(text, position):
        token, end = found.group(), found.end()
        if token == '"':
            raise InputError(f"{path}, line {line_of(text, end)}: a quotation mark is never closed, or a \\ is stray")
        if token[0] == "#":
            raise InputError(f"{path}, line {line_of(text, end)}: {token} is refused; this file is read as data")
        if token == "%*":
            end = _end_of_block(text, found.start(), path)
        blank = " " + "\n" * text.count("\n", found.start(), end)
        kept += [text[position : found.start()], token if token[0] == '"' else blank]
        position = end
    return "".join(kept) + text[position:]


def _end_of_block(text: str, start: int, path: Path) -> int:
    depth = 0
    for mark in _IN_BLOCK.finditer(text, start):
        depth += {"%*": 1, "*%": -1}.get(mark.group(), 0)
        if not depth:
            return mark.end()
    raise InputError(f"{path}, line {line_of(text, start)}: the comment %* is never closed; is the file truncated?")


def quoted(name: str) -> str:
    return '"' + name.replace("\\", "\\\\").replace('"', '\\"').replace("\n", "\\n") + '"'


def unquoted(string: str) -> str:
    return re.sub(r"\\(.)", lambda found: "\n" if found[1] == "n" else found[1], string[1:-1])


def term(name: str) -> str:
    """A name as ASP writes it: bare where that is a constant or a number, else as a string."""
    return name if name != "not" and _CONSTANT.fullmatch(name) else quoted(name)


def located(message: str, path: Path) -> str:
    """One of clingo's messages about a text, with the file and line in our form."""
    message = re.sub(r"<(?:block|string)>:(\d+):[\d:-]+: (?:error: |info: )?", r"line \1: ", message.strip())
    return f"{path}, " + " ".join(message.split())
