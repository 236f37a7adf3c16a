"""What the commands share: their two file arguments, and the way they print."""

import datetime
import re
import sys
from collections.abc import Iterable
from pathlib import Path
from typing import Annotated

import typer

from .._model.errors import InputError

InstanceFile = Annotated[
    Path, typer.Argument(metavar="INSTANCE", help="ASP facts, JSON, a workbook, or a folder of CSV files.")
]
ResultFile = Annotated[Path, typer.Argument(metavar="RESULT", help="The JSON file that solve --output wrote.")]


def _printable(text: str) -> str:
    """A text without control characters, so that a name in a file cannot steer the terminal."""
    return re.sub(r"[\x00-\x08\x0b-\x1f\x7f-\x9f]", "\ufffd", text)


def typed_time(text: str) -> datetime.datetime:
    """A date with or without its time, whose hour may have one digit. Raise ValueError if it is none."""
    return datetime.datetime.fromisoformat(re.sub(r"(?<=[ T])(?=\d:)", "0", " ".join(text.split())))


def say(lines: Iterable[str]) -> None:
    for line in lines:
        print(_printable(line))
    sys.stdout.flush()


def complain(kind: str, message: str) -> None:
    print(f"{kind}: {_printable(message)}", file=sys.stderr)


def spare(inputs: Iterable[Path | None], outputs: Iterable[Path | None]) -> None:
    """Refuse to write over a file that the command reads."""
    sources = [path for path in inputs if path and path.exists()]
    folders = [path for path in sources if path.is_dir()]
    for output in filter(None, outputs):
        if output.exists() and any(map(output.samefile, sources)):
            raise InputError(f"{output}: this is an input of the command, and would be overwritten")
        if output.suffix.lower() == ".csv" and any(output.resolve().parent == folder.resolve() for folder in folders):
            raise InputError(f"{output}: every CSV file in this folder is an input; write it elsewhere")
