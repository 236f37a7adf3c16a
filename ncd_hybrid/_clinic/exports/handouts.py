"""A page and a calendar for every patient, each in a file of their own."""

import hashlib
import re
from collections import Counter
from collections.abc import Iterable, Iterator
from pathlib import Path

from ..._formats.files import make_folder, write_atomically
from ..._model.instance import Instance
from ..._model.result import Result
from ..._model.spelling import folded
from .exports import check_library, content
from .timetable import Timetable, timetable_of

_DEVICES = re.compile(r"(?i)(con|prn|aux|nul|com\d|lpt\d)\b")
_MOST_BYTES = 120


def write_folder(instance: Instance, result: Result, folder: Path) -> list[Path]:
    for kind in _kinds(instance):
        check_library(folder, kind)
    timetable = timetable_of(instance, result)
    make_folder(folder)
    written = []
    for name, handout in handouts(timetable):
        written.append(folder / name)
        write_atomically(written[-1], handout)
    return written


def handouts(timetable: Timetable) -> Iterator[tuple[str, str | bytes]]:
    """Each file's name and content.

    Someone who has left the instance has files while they have a cancellation to hear of.
    """
    agendas = {own.title: own for own in timetable.of_each_patient().values()}
    for patient, stem in file_stems(agendas).items():
        for kind in _kinds(timetable.instance):
            yield f"{stem}{kind}", content(kind, agendas[patient])


def _kinds(instance: Instance) -> tuple[str, ...]:
    return (".html", ".ics") if instance.start_date else (".html",)


def file_stems(patients: Iterable[str]) -> dict[str, str]:
    """A file name for each patient.

    One that a file system would refuse, or confuse with another, gets a mark of its own.
    """
    alike = Counter(map(folded, names := list(patients)))

    def stem(name: str) -> str:
        safe = re.sub(r"[^\w ,.'()+&-]", "_", name).encode()[:_MOST_BYTES].decode(errors="ignore").strip(" .-")
        if safe == name and alike[folded(name)] == 1 and not _DEVICES.match(name):
            return name
        return f"_{safe} ~{hashlib.sha256(name.encode()).hexdigest()[:10]}"

    return {name: stem(name) for name in names}
