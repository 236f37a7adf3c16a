"""Choosing an export by its file's extension."""

from collections.abc import Callable, Sequence
from functools import cache
from importlib.util import find_spec
from pathlib import Path

from ..._formats.files import check_writable, write_atomically
from ..._formats.json.results import result_text
from ..._model.errors import InputError, missing_extra
from ..._model.instance import Instance
from ..._model.result import Result
from .fhir import bundle
from .timetable import EVERYTHING, Selection, Timetable, timetable_of

FHIR = ".fhir.json"
_LIBRARIES = {".json": None, FHIR: None, ".csv": None, ".xlsx": "openpyxl", ".ics": "icalendar", ".html": "jinja2"}


def check_export(instance: Instance, path: Path, selection: Selection = EVERYTHING) -> None:
    """Raise for whatever would stop the export, so that it is known before a long solve."""
    check_kind(instance, path, selection)
    check_writable(path)


def check_kind(instance: Instance, path: Path, selection: Selection) -> str:
    """The extension that chooses the format. Raise if that format cannot be written."""
    kind = _kind(path)
    if kind not in _LIBRARIES:
        raise InputError(f"{path}: the extension chooses the format, and must be one of {', '.join(_LIBRARIES)}")
    check_library(path, kind)
    if kind in (".ics", FHIR) and not instance.start_date:
        needs = "a calendar" if kind == ".ics" else "FHIR"
        raise InputError(f"{path}: {needs} needs real dates, and the instance has no start date")
    if kind == ".json" and selection != EVERYTHING:
        raise InputError(f"{path}: a result file is always whole; choose another format for a part of it")
    return kind


def check_library(path: Path, kind: str) -> None:
    if (library := _LIBRARIES[kind]) and not find_spec(library):
        raise missing_extra(f"{path}: writing {kind}", "clinic")


def write_exports(
    instance: Instance,
    result: Result,
    paths: Sequence[Path],
    selection: Selection = EVERYTHING,
    on_written: Callable[[Path], None] = lambda _: None,
) -> None:
    """Write each file.

    The result goes first, since the others can be made from it, and one failure stops no other file.
    """
    failures = []
    timetable = cache(lambda: timetable_of(instance, result).part(selection))
    for path in sorted(paths, key=lambda path: (_kind(path) != ".json", _kind(path) == ".html")):
        try:
            check_export(instance, path, selection)
            kind = _kind(path)
            write_atomically(path, result_text(result) if kind == ".json" else content(kind, timetable()))
            on_written(path)
        except InputError as error:
            failures.append(str(error))
    if failures:
        raise InputError("\n".join(dict.fromkeys(failures)))


def _kind(path: Path) -> str:
    return FHIR if path.name.lower().endswith(FHIR) else path.suffix.lower() or ".json"


def content(kind: str, timetable: Timetable) -> str | bytes:
    if kind == ".ics":
        from .calendars import calendar

        return calendar(timetable)
    if kind == FHIR:
        return bundle(timetable)
    if kind == ".html":
        from .report import report

        return report(timetable)
    from .spreadsheets import agenda_csv, agenda_workbook

    return agenda_csv(timetable) if kind == ".csv" else agenda_workbook(timetable)
