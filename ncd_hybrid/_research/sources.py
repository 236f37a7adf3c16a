"""Finding and naming the instances that patterns and folders stand for."""

import glob
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path

from .._formats import read
from .._instance.errors import InputError
from .._instance.instance import Instance

_AUTHORS_FILE = "mashp_input-(to3600).lp"


def named_instances(patterns: Sequence[str], folder: Path) -> Iterator[tuple[str, Instance]]:
    paths: dict[Path, None] = {}
    for pattern in patterns:
        matches = (
            [pattern] if (folder / pattern).exists() else sorted(glob.glob(pattern, root_dir=folder, recursive=True))
        )
        if not matches:
            raise InputError(f"{folder / pattern}: there is no such file or folder")
        paths |= dict.fromkeys(path for match in matches for path in _files(folder / match))
    stems = Counter(path.stem for path in paths)
    nested = [path.parent.name for path in paths if path.name == _AUTHORS_FILE]
    for path in paths:
        if path.name == _AUTHORS_FILE:
            yield path.parent.name if nested.count(path.parent.name) == 1 else path.parent.as_posix(), read(path)
        else:
            yield path.stem if stems[path.stem] == 1 else path.as_posix(), read(path)


def _files(path: Path) -> list[Path]:
    """In the authors' folder, each instance has a folder of its own, whose other files are no instances."""
    if not path.is_dir():
        return [path]
    files = sorted(file for file in path.glob("[!.~]*") if file.suffix.lower() in (".lp", ".json", ".xlsx"))
    return sorted(path.rglob(_AUTHORS_FILE)) or files or [path]
