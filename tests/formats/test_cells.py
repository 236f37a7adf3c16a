"""Cells that other programs write, or that show something else than they hold."""

import datetime
import re
import zipfile
from dataclasses import replace

import openpyxl
import pytest
import xlwt
from typed_sheets import edit, save_ods, sheet

from ncd_hybrid import InputError, read, write
from ncd_hybrid._formats import read_rolled
from ncd_hybrid._formats.sheets import cells
from ncd_hybrid._formats.sheets.number_formats import as_shown

pytestmark = pytest.mark.filterwarnings("error")


def patched(path, *pairs):
    """The same archive, with other XML in the places that match."""
    with zipfile.ZipFile(path) as old:
        parts = {name: old.read(name).decode("latin-1") for name in old.namelist()}
    for pattern, text in pairs:
        assert any(re.search(pattern, part) for part in parts.values()), pattern
        parts = {name: re.sub(pattern, text, part) for name, part in parts.items()}
    with zipfile.ZipFile(path, "w") as new:
        for name, part in parts.items():
            new.writestr(name, part.encode("latin-1"))
    return path


@pytest.fixture
def xlsx(tmp_path, clinic):
    """The example, after a function has edited it."""

    def build(change=lambda book: None):
        write(clinic, path := tmp_path / "clinic.xlsx")
        change(book := openpyxl.load_workbook(path))
        book.save(path)
        return path

    return build


def typed(sheet_name, place, value, pattern="General"):
    def change(book):
        book[sheet_name][place].value, book[sheet_name][place].number_format = value, pattern

    return change


@pytest.fixture
def ods(tmp_path, xlsx):
    """The example, with this XML in place of one cell."""

    def build(sheet_name, place, xml):
        book = openpyxl.load_workbook(xlsx(typed(sheet_name, place, "HERE")))
        save_ods({page.title: list(page.values) for page in book}, path := tmp_path / "clinic.ods")
        return patched(path, (r"<table:table-cell[^<>]*><text:p>HERE</text:p></table:table-cell>", xml))

    return build


def cell(attributes, shown=None):
    return f"<table:table-cell {attributes}>{'' if shown is None else f'<text:p>{shown}</text:p>'}</table:table-cell>"


@pytest.mark.parametrize(
    ("name", "place"), [("Pathways", "E4"), ("Patients", "D4"), ("Closures", "D4"), ("Settings", "B8")]
)
@pytest.mark.parametrize("stored", ["><f>2*7</f><v>0</v>", ' t="str"><f>A1</f><v></v>', ' t="str"><f>A1</f>'])
def test_a_formula_that_was_never_calculated(xlsx, name, place, stored):
    path = patched(xlsx(typed(name, place, "=777")), (r"><f>777</f><v ?(/>|></v>)", stored))
    with pytest.raises(InputError, match=f"sheet {name}, cell {place}: .*never calculated"):
        read(path)


def test_a_calculated_formula_may_be_zero_or_empty(xlsx, clinic):
    for stored in ("><f>1-1</f><v>0</v>", ' t="str"><f>A1</f><v></v>'):
        path = xlsx(typed("Pathways", "E5", "=777"))
        assert read(patched(path, (r"><f>777</f><v ?(/>|></v>)", stored), (' fullCalcOnLoad="1"', ""))) == clinic


def test_formulas_in_other_kinds_of_file(ods, tmp_path, folder):
    with pytest.raises(InputError, match=r"cell E4: .*never calculated"):
        read(ods("Pathways", "E4", cell('table:formula="of:=2*7" office:value-type="float" office:value="0"')))
    book = xlwt.Workbook()
    for name, rows in {
        "Settings": [["Days", 7]],
        "Services": [["Service", "Care unit", "Minutes"]],
        "Patients": [["Patient", "Priority"], ["Patient A", xlwt.Formula("1+2")]],
    }.items():
        page = book.add_sheet(name)
        for number, row in enumerate(rows):
            for column, value in enumerate(row):
                page.write(number, column, value)
    book.save(tmp_path / "clinic.xls")
    with pytest.warns(UserWarning, match=r"sheet Patients, cell B2: .*never calculated"):
        read(tmp_path / "clinic.xls")
    edit(folder / "weekly_shifts.csv", "Optometrist A", "=Staff!A2")
    with pytest.warns(UserWarning, match="'=Staff!A2' looks like a formula"):
        read(folder)


@pytest.mark.parametrize(
    "shown", ["#N/D", "#NV", "#RIF!", "#¿NOMBRE?", "#WERT!", "#ДЕЛ/0!", "#ÜBERLAUF!", "Err:502", "#####"]
)
@pytest.mark.parametrize(
    ("name", "old"), [("weekly_shifts", "Optometrist A"), ("patients", "555-0101"), ("settings", "Example Clinic")]
)
def test_error_values_in_any_language(folder, shown, name, old):
    edit(folder / f"{name}.csv", old, shown)
    with pytest.raises(InputError, match=rf"{name}.csv, cell \w+: .*without a value"):
        read(folder)


def test_a_name_may_begin_with_a_hash():
    assert [cells.checked(name) for name in ("#12", "#A1", "#Rossi")] == ["#12", "#A1", "#Rossi"]


@pytest.mark.parametrize(
    ("value", "pattern", "shown"),
    [
        (2, '[=1]0" week";0" weeks"', "2 weeks"),
        (1, '[=1]"weekly";0" weeks"', "weekly"),
        (2, '[Blue][$-410]#,##0\\ "settimane"_)', "2 settimane"),
        (1.5, '0.0" h"', "1.5 h"),
        (1.5, '# ?/?" h"', "1.5 h"),
        (2, 'General" w"', "2 w"),
        ("2", '@" weeks"', "2 weeks"),
        (0, '0" weeks";-0" weeks";"-"', 0),
        (-2, '0" weeks";[Red](0" weeks")', "-2 weeks"),
        (-2, "#,##0;(#,##0)", -2),
        (1200, '_-* #,##0_-;-* #,##0_-;_-* "-"_-;_-@_-', 1200),
        (5550100, "000\\-0000", "555-0100"),
        (830, '00":"00', "08:30"),
        (29.999999999999996, "0", 30),
        (0.5, "0%", "50%"),
    ],
)
def test_number_formats(value, pattern, shown):
    assert as_shown(value, pattern) == shown


def test_a_rounding_in_the_format_is_refused(xlsx, ods):
    message = r"cell C4: the cell shows '2 h', but holds 1\.5"
    with pytest.raises(InputError, match=message):
        read(xlsx(typed("Services", "C4", 1.5, '0" h"')))
    with pytest.raises(InputError, match=message):
        read(ods("Services", "C4", cell('office:value-type="float" office:value="1.5"', "2 h")))


def test_a_time_that_the_format_hides(xlsx, clinic):
    with pytest.warns(UserWarning, match="Closures, cell A4: the cell's format hides its time, 14:32"):
        read(xlsx(typed("Closures", "A4", datetime.datetime(2027, 3, 26, 14, 32), "dd/mm/yyyy")))
    assert read(xlsx(typed("Weekly shifts", "D4", datetime.datetime(2027, 3, 1, 8), "hh:mm"))) == clinic


@pytest.mark.parametrize(
    ("zone", "stamp", "day", "start"),
    [
        ("Europe/Rome", "2027-03-02T23:00:00.000Z", 3, None),
        ("Europe/Rome", "2027-03-28 08:00 UTC", 28, 600),
        ("America/New_York", "2027-03-03T00:00:00Z", 3, None),
        ("America/New_York", "2027-03-03T02:30:00+01:00", 2, 1230),
        ("", "2027-03-03T09:00:00-05:00", 3, 540),
    ],
)
def test_time_stamps(folder, clinic, zone, stamp, day, start):
    edit(folder / "settings.csv", "Time zone,", f"Time zone,{zone}")
    sheet(folder, "closures", "First day", stamp)
    assert [(c.first, c.last, c.start) for c in read(folder).closures] == [(day, day, start)]


@pytest.mark.parametrize(
    ("stamp", "message"), [("2027-03-02T23:00:00Z", "is in UTC"), ("2027-03-02 08:00-10:00", "expected a date")]
)
def test_a_stamp_that_cannot_be_placed(folder, stamp, message):
    sheet(folder, "absences", "Patient,First day", f"Patient 01,{stamp}")
    with pytest.raises(InputError, match=f"absences.csv, cell B2: .*{message}"):
        read(folder)


def test_a_stamp_in_a_workbooks_own_date_type(xlsx, ods):
    stamp = "2027-03-25T23:00:00Z"
    stamped = patched(xlsx(typed("Closures", "A4", 777)), ('t="n"><v>777<', f't="d"><v>{stamp}<'))
    with pytest.raises(InputError, match=r"cell A4: .*is in UTC"):
        read(stamped)
    with pytest.raises(InputError, match=r"cell A4: .*is in UTC"):
        read(ods("Closures", "A4", cell(f'office:value-type="date" office:date-value="{stamp}"', "25/03/27 23:00")))


def test_a_year_of_two_digits(folder):
    edit(folder / "enrolments.csv", "2027-02-24", "24/02/98")
    assert (
        min(each.start for each in read(folder).enrolments)
        == (datetime.date(1998, 2, 25) - datetime.date(2027, 3, 1)).days
    )


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("enrolments", "2027-02-24", "2072-02-24", "45 years after the plan"),
        ("enrolments", "2027-02-24", "1927-02-24", "100 years before the plan"),
        ("enrolments", "2027-03-08", "2028-03-08", "in another year would lie in it"),
        ("history", "2027-02-26", "2007-02-26", "20 years before"),
        ("pins", "2027-03-01", "2026-03-01", "before the first plan"),
        ("dated_shifts", "2027-03-11", "2026-03-11", "before the first plan"),
        ("absences", "2027-03-19", "2028-03-19", "makes a period of 371 days"),
        ("absences", "2027-03-15", "2026-03-15", "makes a period of 370 days"),
    ],
)
def test_a_mistyped_year(folder, name, old, new, message):
    edit(folder / f"{name}.csv", old, new)
    with pytest.warns(UserWarning, match=rf"{name}.csv, cell \w+: .*{message}.*is the year right"):
        read(folder)


@pytest.mark.parametrize("year", ["0227", "2527"])
def test_a_year_that_cannot_be(folder, year):
    edit(folder / "enrolments.csv", "2027-02-24", f"{year}-02-24")
    with pytest.raises(InputError, match=r"enrolments.csv, cell C\d+: .*year"):
        read(folder)


def test_a_closure_that_has_passed_or_is_to_come_is_no_slip(folder):
    sheet(folder, "closures", "First day", "2026-12-25", "2027-08-15")
    read(folder)
    sheet(folder, "closures", "First day", "2026-03-08")
    assert read_rolled(folder, datetime.date(2026, 1, 1)).closures[0].first < 1


def test_a_merged_block_is_meant_for_each_of_its_rows(xlsx):
    def change(book):
        del book["Closures"]
        page = book.create_sheet("Closures")
        for row in (["Operator", None, "First day"], ["Nurse A", None, "2027-03-02"], [None, None, "2027-03-16"]):
            page.append(row)
        page.merge_cells("A1:B1")
        page.merge_cells("A2:B3")

    assert [closure.operator for closure in read(xlsx(change)).closures] == ["Nurse A", "Nurse A"]


def test_what_a_merge_hides_or_spans_is_named(xlsx, ods):
    merged = (r"(?s)(Come fasting since.*</sheetData>)", r'\1<mergeCells><mergeCell ref="C4:C5"/></mergeCells>')
    with pytest.warns(UserWarning, match="Services, cell C5: '20' is hidden under a merged cell"):
        assert read(patched(xlsx(), merged)).services[1].duration == 15
    with pytest.warns(UserWarning, match="Pathways, cell E4: it is merged across columns"):
        read(xlsx(lambda book: book["Pathways"].merge_cells("E4:F4")))
    spanning = cell('office:value-type="float" office:value="15" table:number-rows-spanned="2"', 15)
    with pytest.warns(UserWarning, match="Services, cell C5: '20' is hidden"):
        read(ods("Services", "C4", spanning))


@pytest.mark.parametrize(
    ("name", "lines"),
    [
        ("availabilities", ("Patient,Weekday,From,To", "Patient 08,Wed,09:00,09:45", "Patient 08,Tue-Wed,09:30,10:15")),
        ("service_hours", ("Service,From,To", "ECG,09:00,09:30", "ECG,09:30,10:15")),
    ],
)
def test_spans_that_run_into_each_other(folder, name, lines):
    sheet(folder, name, *lines)
    with pytest.warns(UserWarning, match=rf"{name}.csv, cell \w3: .*write 09:00-10:15 in one row"):
        read(folder)


@pytest.mark.parametrize("stored", ["PT07H59M59.999999721S", "PT1115312H00M00S", "P0DT8H"])
def test_a_computed_time_in_ods(ods, clinic, stored):
    assert (
        read(ods("Weekly shifts", "D4", cell(f'office:value-type="time" office:time-value="{stored}"', "07:59")))
        == clinic
    )


def test_linked_tables_in_ods(ods, clinic):
    link = "<table:dde-links><table:dde-link><table:table/></table:dde-link></table:dde-links>"
    copy = """<table:table table:name="'file:///staff.ods'#Patients"/>"""
    path = ods("Services", "C4", cell('office:value-type="float" office:value="15"', 15))
    assert read(patched(path, ("</office:spreadsheet>", f"{copy}{link}</office:spreadsheet>"))) == clinic


def test_strict_open_xml(xlsx, clinic):
    strict = [
        ("http://schemas.openxmlformats.org/spreadsheetml/2006/", "http://purl.oclc.org/ooxml/spreadsheetml/"),
        ("http://schemas.openxmlformats.org/officeDocument/2006/", "http://purl.oclc.org/ooxml/officeDocument/"),
        ('t="n"><v>46447</v>', 't="d"><v>2027-03-01</v>'),
    ]
    assert read(patched(xlsx(), *strict)) == clinic


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (b"<html><table><tr><td>Service", "a web page"),
        (b'\xef\xbb\xbf<?xml version="1.0"?><Workbook>', "XML"),
        ("Service\tCare unit\nCaffè\tBar".encode("utf-16"), "text, such as CSV"),
        (b"%PDF-1.7", "a PDF"),
    ],
)
def test_content_that_is_not_what_the_extension_says(tmp_path, content, message):
    (path := tmp_path / "clinic.xls").write_bytes(content)
    with pytest.raises(InputError, match=f"clinic.xls: this is .*{message}"):
        read(path)


def test_a_workbook_under_another_extension(xlsx, clinic, folder):
    path = xlsx()
    for suffix in (".xls", ".ods", ".csv", ".json"):
        path = path.rename(path.with_suffix(suffix))
        assert read(path) == clinic
    path.rename(folder / "pins.csv")
    with pytest.raises(InputError, match=r"pins\.csv: this is a workbook"):
        read(folder)
    with zipfile.ZipFile(path, "w") as archive:
        archive.writestr("xl/workbook.bin", "")
    with pytest.raises(InputError, match=r"\.xlsb.*save it as \.xlsx"):
        read(path)


def test_an_operator_who_can_give_nothing(tmp_path, clinic):
    extra = replace(clinic.weekly_shifts[0], operator="Nurse C", start=600, end=660)
    write(replace(clinic, weekly_shifts=(*clinic.weekly_shifts, extra)), path := tmp_path / "clinic.json")
    with pytest.warns(UserWarning, match="'Nurse C' can give nothing in Laboratory: no service .* fits their shifts"):
        read(path)


@pytest.mark.parametrize("table", ["decisions", "closures", "pins"])
@pytest.mark.parametrize("content", [b"", b"\xef\xbb\xbf", b",,\r\n\r\n"])
def test_a_csv_file_that_a_failed_export_left_empty(folder, table, content):
    (folder / f"{table}.csv").write_bytes(content)
    with pytest.warns(UserWarning, match=rf"{table}\.csv: the file is empty"):
        assert getattr(read(folder), table) == ()
