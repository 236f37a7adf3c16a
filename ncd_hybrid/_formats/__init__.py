"""Instance and result files. An instance is recognised by its content, and written by its extension."""

import datetime
from pathlib import Path

from .._model.errors import InputError
from .._model.instance import Instance
from .._model.validation import validate
from . import contents
from .asp.facts import read_facts
from .asp.vocabularies import read_vocabulary
from .asp.writer import write_facts
from .files import StrPath, decode, read_bytes, write_atomically
from .garbage import rarely_collected
from .json import native, results
from .json.nodes import Node, parse
from .json.research import read_authors_json, read_follow_up_json
from .sheets.books import Book, damage_reported


def read(path: StrPath) -> Instance:
    """Read an instance in any known format. Raise InputError, naming the place and the cause, if it is wrong."""
    return read_rolled(Path(path), None)


@rarely_collected()
def read_rolled(path: Path, first_plan: datetime.date | None) -> Instance:
    """Read an instance whose plan may have rolled on since `first_plan`, its first start date.

    Dates that have passed since then are not warned of as slips.
    """
    if path.is_dir():
        from .sheets.reader import read_folder

        return read_folder(path, first_plan)
    return instance_from(read_bytes(path), path, first_plan)


def instance_from(data: bytes, path: Path, first_plan: datetime.date | None = None) -> Instance:
    """Read an instance from a file's content. The path only names it in messages."""
    if contents.is_workbook(data):
        from .sheets.reader import read_grids

        return read_grids(open_book(data, path), path, first_plan)
    if path.suffix.lower() == ".csv":
        raise InputError(f"{path}: a clinic is several CSV files; name the folder that holds them")
    contents.refuse_others(data, path)
    text = decode(data, path)
    if not text.strip():
        raise InputError(f"{path}: the file is empty")
    if text.lstrip()[0] in "{[" or (path.suffix.lower() == ".json" and text.rstrip("`\n ").endswith("}")):
        return _read_json(parse(text, path))
    return read_vocabulary(read_facts(text, path), path)


def open_book(data: bytes, path: Path) -> Book:
    with damage_reported(path):
        match contents.workbook_kind(data, path):
            case "xls":
                from .sheets.xls import Xls

                return Xls(data, path)
            case "ods":
                from .sheets.ods import Ods

                return Ods(data, path)
            case "xlsx":
                from .sheets.xlsx import Xlsx

                return Xlsx(data, path)


def _read_json(document: Node) -> Instance:
    if document.get("scheduled") or ((kind := document.get("format")) and kind.value == results.FORMAT):
        raise InputError(f"{document.path}: this is a result, where an instance is expected")
    if document.get("resourceType"):
        raise InputError(f"{document.path}: this is FHIR, which is not read, where an instance is expected")
    if document.get("pat_request") or document.get("daily_capacity"):
        return read_authors_json(document)
    if (document.get("days") or document.get("day")) and not document.get("format"):
        return read_follow_up_json(document)
    return native.read_native(document)


def write(instance: Instance, path: StrPath) -> None:
    """Write an instance as our JSON (.json), ASP facts (.lp), a workbook (.xlsx) or CSV files (a folder's name)."""
    from .sheets.writer import write_folder, write_workbook

    path = Path(path)
    validate(instance)
    match path.suffix.lower():
        case ".json":
            write_atomically(path, native.write_native(instance))
        case ".lp":
            write_atomically(path, write_facts(instance))
        case ".xlsx":
            write_workbook(instance, path)
        case suffix if not suffix or path.is_dir():
            write_folder(instance, path)
        case _:
            raise InputError(f"{path}: an instance is written as .json, .lp or .xlsx, or to a folder as CSV files")
