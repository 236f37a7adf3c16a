"""Finding and naming the instances that patterns and folders stand for."""

import glob
from collections.abc import Container, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from ..._formats import read
from ..._model.errors import InputError
from ..._model.instance import Instance

_AUTHORS_FILE = "mashp_input-(to3600).lp"


class NamedInstance(NamedTuple):
    """An instance under its name in a campaign. One that was generated has no `path`."""

    name: str
    instance: Instance
    path: Path | None = None
    instance_set: str = ""


def named_instances(patterns: Sequence[str], folder: Path) -> Iterator[NamedInstance]:
    """Read the instances that some patterns and folders stand for. A file counts once, however often it is named."""
    paths: dict[Path, Path] = {}
    for pattern in patterns:
        matches = (
            [pattern] if (folder / pattern).exists() else sorted(glob.glob(pattern, root_dir=folder, recursive=True))
        )
        if not matches:
            raise InputError(f"{folder / pattern}: there is no such file or folder")
        for path in (path for match in matches for path in _files(folder / match)):
            paths.setdefault(path.resolve(), path)
    taken: set[str] = set()
    for resolved, spelt in paths.items():
        taken.add(name := free_name(resolved, taken))
        yield NamedInstance(name, read(spelt), resolved)


def free_name(path: Path, taken: Container[str]) -> str:
    """A name that is not taken: the file's own, with as many of its folders as that needs."""
    parts = path.parent.parts[1:] if path.name == _AUTHORS_FILE else (*path.parent.parts[1:], path.stem)
    names = ("/".join(parts[first:]) for first in reversed(range(len(parts))))
    return next((name for name in names if name not in taken), path.as_posix())


def _files(path: Path) -> list[Path]:
    """The instance files at a path.

    In the authors' folder each has a folder of its own, whose other files are no instances.
    """
    if not path.is_dir():
        return [path]
    if authors := sorted(path.rglob(_AUTHORS_FILE)):
        return authors
    entries = sorted(path.glob("[!.~]*"))
    if any(entry.name.lower() == "settings.csv" for entry in entries):
        return [path]
    files = [entry for entry in entries if entry.suffix.lower() in (".lp", ".json", ".xlsx", ".xls", ".ods")]
    return files or [file for entry in entries if entry.is_dir() for file in _files(entry)] or [path]
