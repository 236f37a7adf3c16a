"""Spreadsheets as people really save them."""

import csv
import datetime
import re

import openpyxl
import pytest
import xlwt
from typed_sheets import edit, save_ods, sheet

from ncd_hybrid import InputError, read, write
from ncd_hybrid._formats.sheets import amounts, cells, dates, languages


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
    with pytest.warns(UserWarning, match="patients.csv, cell A14: a row of totals"):
        assert len(read(folder).patients) == 12


def test_a_damaged_workbook(tmp_path, clinic):
    write(clinic, path := tmp_path / "clinic.xlsx")
    path.write_bytes(path.read_bytes()[:2000])
    with pytest.raises(InputError, match="not a workbook"):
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
        "gio 25 marzo 2027",
        "Do., 25. März 2027",
    ],
)
def test_dates(cell):
    assert dates.date(cell, None) == datetime.date(2027, 3, 25)


def test_a_dotted_date_has_its_day_first_and_a_weekday_must_be_right():
    assert dates.date("01.03.2027", None) == dates.date("Mon 01/03/2027", None) == datetime.date(2027, 3, 1)
    with pytest.raises(ValueError, match="not on that weekday"):
        dates.date("Tue 2027-03-01", None)


@pytest.mark.parametrize(
    ("text", "days"),
    [
        ("mon-Wed, Fri.", [0, 1, 2, 4]),
        ("Weekdays", [0, 1, 2, 3, 4]),
        ("dal lunedì al mercoledì", [0, 1, 2]),
        ("Di und Do", [1, 3]),
        ("ve-do", [4, 5, 6]),
    ],
)
def test_weekdays(text, days):
    assert languages.weekdays(text) == days


@pytest.mark.parametrize(
    ("cell", "unit", "value"),
    [
        ("1h", "minutes", 60),
        ("1,5 ore", "minutes", 90),
        ("1 h 30 min", "minutes", 90),
        (0.5, "hours", 30),
        ("20 min", "hours", 20),
        ("2 weeks", "days", 14),
        (2, "weeks", 14),
        ("1 year", "months", 12),
    ],
)
def test_amounts(cell, unit, value):
    assert amounts.amount_in(cell, unit) == value


@pytest.mark.parametrize(("cell", "unit"), [("30 days", "minutes"), ("1.30h", "minutes"), ("1 month", "days")])
def test_an_amount_in_the_wrong_unit_is_refused(cell, unit):
    with pytest.raises(ValueError, match=re.escape(cell)):
        amounts.amount_in(cell, unit)


@pytest.mark.parametrize("heading", ["Every (weeks)", "Every weeks", "every [wks]"])
def test_units_in_headings_and_cells(folder, heading):
    rows = ("Diabetes,a,ECG,2,±1", "Heart failure,a,ECG,3 months,1 week", "COPD,a,ECG,10 days,+/-2")
    sheet(folder, "pathways", f"Pathway,Step,Services,{heading},Tolerance", *rows)
    assert [(s.every, s.every_months, s.tolerance) for s in read(folder).steps] == [
        (14, None, 1),
        (0, 3, 7),
        (10, None, 2),
    ]


def test_nothing_in_a_heading_is_dropped_silently(folder):
    edit(folder / "patients.csv", "Priority", "Priority (1 is highest)")
    with pytest.warns(UserWarning, match="cell B1: '1 is highest' in the heading is not read"):
        read(folder)
    edit(folder / "pathways.csv", "Times", "Times (weeks)")
    with pytest.warns(UserWarning), pytest.raises(InputError, match="cannot be in weeks"):
        read(folder)


def test_a_time_beside_a_date(folder):
    sheet(folder, "pins", "Patient,Service,Date", "Patient 01,ECG,2027-03-01 09:10")
    sheet(
        folder,
        "closures",
        "First day,Last day",
        "2027-03-02 08:00,2027-03-02 10:00",
        "2027-03-08 14:00,2027-03-11 09:00",
    )
    instance = read(folder)
    assert instance.pins[0].start == 550
    hours = [(2, 2, 480, 600), (8, 8, 840, None), (9, 10, None, None), (11, 11, None, 540)]
    assert [(c.first, c.last, c.start, c.end) for c in instance.closures] == hours
    sheet(folder, "pins", "Patient,Service,Date,Time", "Patient 01,ECG,2027-03-01 09:10,10:00")
    with pytest.raises(InputError, match=r"pins.csv, cell D2: .*differs"):
        read(folder)


@pytest.mark.filterwarnings("ignore:.*no pathway")
def test_what_excel_shows_is_what_is_read(tmp_path, clinic):
    write(clinic, path := tmp_path / "clinic.xlsx")
    book = openpyxl.load_workbook(path)
    for place, value, pattern in (("A16", 123, "00000"), ("A17", 7, '"P-"000'), ("A18", "Patient 13_x000D_", "@")):
        book["Patients"][place].value, book["Patients"][place].number_format = value, pattern
    book["Pathways"]["E4"].value, book["Pathways"]["E4"].number_format = 2, '0" weeks"'
    book.save(path)
    assert [patient.name for patient in read(path).patients[-3:]] == ["00123", "P-007", "Patient 13"]
    assert read(path).steps == clinic.steps


@pytest.mark.parametrize(
    ("name", "row", "message"),
    [
        ("dated_shifts", "2027-03-02,Laboratory,Nurse. A,08:00,09:00", "cell C3: 'Nurse. A' is nearly 'Nurse A'"),
        ("dated_shifts", "2027-03-02,Cardiology,Cardiologsit A,08:00,09:00", "cell C3: .* nearly 'Cardiologist A'"),
        ("dated_shifts", "2027-03-02,Laboratory,Nurse A,2:00,5:00", "cell D3: .*is 14:00-17:00 meant"),
        ("dated_shifts", "2027-03-02,Cardiology,Nurse A,08:00,09:00", "cell C.*'Nurse A' works in .* at once"),
        ("services", "Stress test,Cardiology,20:00", "cell C12: 'Stress test' takes 1200 min"),
        ("absences", "Patient 01,2026-03-02", "cell B3: 2026-03-02 lies before .*is the year right"),
    ],
)
def test_slips_are_warned_of_by_cell(folder, name, row, message):
    with (folder / f"{name}.csv").open("a") as file:
        file.write(f"{row}\n")
    with pytest.warns(UserWarning, match=message):
        read(folder)


@pytest.mark.filterwarnings("error")
@pytest.mark.parametrize("suffix", [".ods", ".xls"])
def test_other_workbooks(tmp_path, clinic, suffix):
    write(clinic, tmp_path / "clinic.xlsx")
    sheets = {page.title: list(page.values) for page in openpyxl.load_workbook(tmp_path / "clinic.xlsx")}
    (save_ods if suffix == ".ods" else save_xls)(sheets, path := tmp_path / f"clinic{suffix}")
    assert read(path) == clinic


def save_xls(sheets, path):
    book = xlwt.Workbook()
    styles = {
        datetime.time: xlwt.easyxf(num_format_str="hh:mm"),
        datetime.datetime: xlwt.easyxf(num_format_str="d/m/yy"),
    }
    for name, rows in sheets.items():
        page = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, value in enumerate(row):
                page.write(number, column, value, styles.get(type(value), xlwt.Style.default_style))
    book.save(path)
