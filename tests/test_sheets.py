"""Spreadsheets as people really save them."""

import csv
import datetime
import re

import openpyxl
import pytest

from ncd_hybrid import InputError, read, write
from ncd_hybrid._formats.sheets import cells, dates


@pytest.fixture
def folder(tmp_path, clinic):
    write(clinic, tmp_path / "clinic")
    return tmp_path / "clinic"


def edit(path, old, new):
    text = path.read_text(encoding="utf-8-sig")
    assert old in text
    path.write_text(text.replace(old, new), encoding="utf-8")


@pytest.mark.parametrize(("delimiter", "encoding"), [(";", "cp1252"), ("\t", "utf-16"), (",", "utf-8")])
def test_untidy_files(folder, clinic, delimiter, encoding):
    for path in list(folder.iterdir()):
        header, *rows = csv.reader(path.read_text(encoding="utf-8-sig").splitlines())
        path.unlink()
        with (folder / path.name.upper()).open("w", encoding=encoding, newline="") as file:
            rows = [["Our clinic, spring"], [], [cell.upper() for cell in header], [""] * 3, *rows, []]
            csv.writer(file, delimiter=delimiter).writerows([f" {cell} " for cell in row] for row in rows)
    assert read(folder) == clinic


def test_references_ignore_letter_case(folder, clinic):
    edit(folder / "enrolments.csv", "Patient 0", "patient  0")
    edit(folder / "weekly_shifts.csv", "Cardiology", "CARDIOLOGY")
    assert read(folder) == clinic


@pytest.mark.filterwarnings("ignore:.*no pathway")
def test_a_legacy_encoding_is_announced_and_can_be_set(folder):
    (folder / "patients.csv").write_bytes((folder / "patients.csv").read_bytes()[3:] + "Test é,1\n".encode("cp1252"))
    with pytest.warns(UserWarning, match="Windows-1252.*'Encoding'"):
        assert read(folder).patients[-1].name == "Test é"
    edit(folder / "settings.csv", "Encoding,", "Encoding,cp1251")
    assert read(folder).patients[-1].name == "Test \u0439"


def test_ambiguous_dates_name_the_setting_that_decides(folder, clinic):
    edit(folder / "settings.csv", "2027-03-01", "01/03/2027")
    with pytest.raises(InputError, match=r"settings.csv, cell B2: '01/03/2027' is ambiguous.*'Date order'") as error:
        read(folder)
    assert "\n" not in str(error.value)
    edit(folder / "settings.csv", "Date order,", "Date order,day-month-year")
    assert read(folder) == clinic


def test_all_errors_come_at_once_by_cell(tmp_path, clinic):
    write(clinic, path := tmp_path / "clinic.xlsx")
    book = openpyxl.load_workbook(path)
    book["Services"]["C4"] = "soon"
    book["Enrolments"]["B5"] = "Diabetis"
    book["Weekly shifts"]["D6"] = "25:00"
    book["Patients"]["B4"] = "=1+1"
    book.save(path)
    with pytest.raises(InputError) as error:
        read(path)
    places = re.findall(r"sheet (.*), cell (\w+)", str(error.value))
    assert sorted(places) == [("Enrolments", "B5"), ("Patients", "B4"), ("Services", "C4"), ("Weekly shifts", "D6")]
    assert "did you mean 'Diabetes'" in str(error.value)


def test_a_misspelt_column_or_sheet_is_not_ignored(folder):
    edit(folder / "patients.csv", "Priority", "Prioritty")
    (folder / "closures.csv").rename(folder / "closurs.csv")
    with pytest.raises(InputError, match=r"(?s)did you mean 'Closures'.*did you mean 'Priority'"):
        read(folder)


def test_a_row_of_totals_is_no_silent_patient(folder):
    edit(folder / "patients.csv", "Patient 12,1", "Patient 12,1\nTotal,2E+01")
    with pytest.warns(UserWarning, match="no pathway and no packet: Total"):
        read(folder)


def test_a_damaged_workbook(tmp_path, clinic):
    write(clinic, path := tmp_path / "clinic.xlsx")
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match="not an Excel workbook"):
        read(path)


@pytest.mark.parametrize(
    "cell", ["14:30", "14.30", "14h30", "1430", "2:30 PM", "14:30:00", 14.5 / 24, datetime.time(14, 29, 59, 999000)]
)
def test_times(cell):
    assert cells.time(cell) == 14 * 60 + 30


@pytest.mark.parametrize("cell", [8.3, "8:75", "noon", "25", "8:30:20"])
def test_doubtful_times_are_refused(cell):
    with pytest.raises(ValueError, match="08:30"):
        cells.time(cell)


@pytest.mark.parametrize(
    "cell",
    [
        "2027-03-25",
        "25/3/27",
        "3/25/2027",
        "25.03.2027",
        "Thu, 25 March 2027",
        "Mar 25th, 2027",
        46471,
        "2027-03-25 00:00",
    ],
)
def test_dates(cell):
    assert dates.date(cell, None) == datetime.date(2027, 3, 25)


def test_weekdays():
    assert cells.weekdays("mon-Wed, Fri.") == [0, 1, 2, 4]
