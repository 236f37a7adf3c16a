"""What a file holds, whatever its extension says."""

import io
import re
import zipfile
from pathlib import Path
from typing import Literal

from .._model.errors import InputError

ZIP, COMPOUND = b"PK\x03\x04", b"\xd0\xcf\x11\xe0"
_WORKBOOKS = (".xlsx", ".xlsm", ".xlsb", ".xls", ".ods", ".fods", ".numbers")
_SNIFFED = 4096
_SAVE_AGAIN = "open it in a spreadsheet program, and save it as .xlsx"
_OTHER_ARCHIVES = {
    "xl/workbook.bin": f"a binary Excel workbook (.xlsb); {_SAVE_AGAIN}",
    "Index/Document.iwa": "a Numbers document; export it to Excel",
    "word/document.xml": "a Word document, and no workbook",
    "ppt/presentation.xml": "a presentation, and no workbook",
}


def is_workbook(data: bytes) -> bool:
    return data.startswith((ZIP, COMPOUND))


def workbook_kind(data: bytes, path: Path) -> Literal["xls", "xlsx", "ods"]:
    """Which kind of workbook a ZIP archive or a compound document is. Raise if it is none."""
    if data.startswith(COMPOUND):
        return "xls"
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        names = archive.namelist()
    for name, what in _OTHER_ARCHIVES.items():
        if name in names:
            raise InputError(f"{path}: this is {what}")
    if "[Content_Types].xml" in names:
        return "xlsx"
    if "content.xml" in names:
        return "ods"
    raise InputError(f"{path}: this is a ZIP archive, and no workbook; unpack it, and name the file or folder inside")


def refuse_others(data: bytes, path: Path) -> None:
    """Raise for a file that is clearly no instance, and say what it is.

    Other systems' exports are often web pages, XML or CSV, under an extension that makes Excel open them.
    """
    for mark, what in ((b"%PDF-", "a PDF document, and no workbook"), (b"\x1f\x8b", "a gzip archive; unpack it")):
        if data.startswith(mark):
            raise InputError(f"{path}: this is {what}")
    start = data[:_SNIFFED].replace(b"\0", b"").decode("ascii", "ignore").lstrip().lower()
    if re.match("<[?!a-z]|mime-version:", start):
        what = "XML" if start.startswith("<?xml") and "<html" not in start else "a web page"
        raise InputError(f"{path}: this is {what}, which is not read; if it holds the sheets, {_SAVE_AGAIN}")
    if path.suffix.lower() in _WORKBOOKS and start and not re.match(r"[{%#]|\w+\(", start):
        raise InputError(f"{path}: this is no workbook but text, such as CSV, in spite of its extension; {_SAVE_AGAIN}")
