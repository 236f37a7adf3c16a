"""Workbooks that are small on disk and huge in a spreadsheet's terms."""

import zipfile

import openpyxl
import pytest

from ncd_hybrid import InputError, read, write


@pytest.fixture
def patched(tmp_path, clinic):
    """The example, with more rows and other XML at the end of its Services sheet."""

    def build(rows="", after=""):
        write(clinic, plain := tmp_path / "plain.xlsx")
        path = tmp_path / "patched.xlsx"
        with zipfile.ZipFile(plain) as old, zipfile.ZipFile(path, "w", zipfile.ZIP_DEFLATED) as new:
            for name in old.namelist():
                ending = f"{rows}</sheetData>{after}" if name.endswith("/sheet3.xml") else "</sheetData>"
                new.writestr(name, old.read(name).replace(b"</sheetData>", ending.encode()))
        return path

    return build


@pytest.mark.parametrize("cells", ["E1:F1048576", "E1:E1048576", "G1:XFD1048576"])
def test_whole_columns_may_be_merged(patched, clinic, cells):
    assert read(patched(after=f'<mergeCells><mergeCell ref="{cells}"/></mergeCells>')) == clinic


def test_a_formatted_block_is_passed_over(patched, clinic):
    rows = (
        f'<row r="{r}">' + "".join(f'<c r="{c}{r}" s="1"/>' for c in "ABCDEFGHIJ") + "</row>" for r in range(99, 70_000)
    )
    assert read(patched("".join(rows))) == clinic


@pytest.mark.parametrize(
    ("rows", "message"),
    [
        ('<row r="99"><c r="XFD99"><v>1</v></c></row>', "sheet Services, cell XFD99.*limit of 256 columns"),
        ('<row r="2000000000"><c r="A2000000000"><v>1</v></c></row>', "1,048,576 rows"),
        ("<row>" + "<c/>" * 900_000 + "</row>", "empty cells.*limit of 500,000"),
        ("<row><c><v>1</v></c></row>" * 900_000, "limit of 100 times its size"),
    ],
    ids=["column", "row", "empty", "packed"],
)
def test_the_rest_is_refused_by_a_limit(patched, rows, message):
    with pytest.raises(InputError, match=message):
        read(patched(rows))


def test_a_merged_name_is_meant_for_each_row_and_other_sheets_may_be_wide(tmp_path, clinic):
    write(clinic, path := tmp_path / "clinic.xlsx")
    book = openpyxl.load_workbook(path)
    book["Pathways"].merge_cells("A4:A5")
    book.create_sheet("Notes")["XFD1"] = "a roster"
    book.save(path)
    assert read(path) == clinic
