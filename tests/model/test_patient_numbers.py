"""Patients' numbers and dates of birth, in every format."""

import datetime
import json
import warnings
from dataclasses import replace

import jsonschema
import openpyxl
import pytest
from serving import edited
from small_clinic import ANN, BOB, FIRST, clinic

import ncd_hybrid as n
from ncd_hybrid._clinic.record.names import Renaming
from ncd_hybrid._clinic.record.rows import places_in
from ncd_hybrid._formats import open_book
from ncd_hybrid._formats.json.native import schema
from ncd_hybrid._formats.sheets.own_cells import with_own_cells
from ncd_hybrid._formats.sheets.workbooks import workbook_bytes
from ncd_hybrid._formats.sheets.writer import workbook_sheets

BORN = datetime.date(1948, 2, 3)
PEOPLE = (
    n.Patient(ANN, number="007", born=BORN),
    n.Patient(ANN, number="8"),
    n.Patient(BOB, number="B 1"),
    n.Patient("Synthetic C"),
)
NAMESAKES = clinic(
    patients=PEOPLE, enrolments=tuple(n.Enrolment(p, "Kidney", 3) for p in ("007", "8", BOB, "Synthetic C"))
)


@pytest.mark.parametrize("name", ["clinic.json", "clinic.lp", "clinic.xlsx", "clinic"])
def test_every_format_keeps_them(tmp_path, name):
    n.write(NAMESAKES, tmp_path / name)
    assert n.read(tmp_path / name) == NAMESAKES and NAMESAKES.enrolments[2].patient == "B 1"


def test_they_begin_version_4(tmp_path):
    for instance, version in ((NAMESAKES, 4), (clinic(patients=(n.Patient(ANN, born=BORN),)), 4), (clinic(), 3)):
        n.write(instance, tmp_path / "clinic.json")
        jsonschema.validate(document := json.loads((tmp_path / "clinic.json").read_text()), schema())
        assert document["version"] == version


@pytest.mark.parametrize(
    ("patients", "cause"),
    [
        (PEOPLE[:2], "2 patients are called 'Synthetic Ann'; give the number, '007' or '8'"),
        ((PEOPLE[0], n.Patient(ANN)), "so both need a number"),
        ((PEOPLE[0], n.Patient(BOB, number="007")), "another patient has the number '007'"),
        ((PEOPLE[0], n.Patient(BOB, number=ANN)), "is another patient's name"),
    ],
)
def test_every_way_to_name_a_patient_leads_to_one(patients, cause):
    with pytest.raises(n.InputError, match=cause):
        n.solve(clinic(patients=patients))


def test_results_give_the_number_and_people_are_shown_both(tmp_path):
    result = n.solve(NAMESAKES, workers=1)
    assert {row.patient for row in result.scheduled} == {"007", "8", "B 1", "Synthetic C"}
    for name in ("agenda.csv", "report.html", "all.ics"):
        n.export(NAMESAKES, result, tmp_path / name)
        assert f"{ANN} (007)" in (tmp_path / name).read_text()
    n.export(replace(NAMESAKES, time_zone="UTC"), result, tmp_path / "one.fhir.json", patient="007")
    patient = json.loads((tmp_path / "one.fhir.json").read_text())["entry"][0]["resource"]
    assert (patient["identifier"], patient["name"], patient["birthDate"]) == (
        [{"value": "007"}],
        [{"text": ANN}],
        str(BORN),
    )
    assert {f"{ANN} (007)", f"{ANN} (8)"} < {
        path.stem for path in n.write_handouts(NAMESAKES, result, tmp_path / "out")
    }
    with pytest.raises(n.InputError, match="give the number"):
        n.export(NAMESAKES, result, tmp_path / "one.csv", patient=ANN)


def test_a_plan_outlasts_getting_a_number_and_then_a_new_spelling():
    result = n.solve(clinic(), workers=1)
    for name in (ANN, "Someone Synthetic"):
        numbered = clinic(patients=(n.Patient(name, number="7"),), enrolments=(n.Enrolment("7", "Kidney", 3),))
        assert n.verify(numbered, result) == []
        result = n.solve(numbered, keep=result, keep_from=8, workers=1)
        assert not (result.changes or result.overdue or result.warnings) and result.scheduled[0] == n.Scheduled(
            "7", FIRST, 3
        )


def with_columns(tmp_path, version, *rows):
    def edit(book):
        book["Settings"].cell(book["Settings"].max_row, 2, version)
        for row, (number, born) in enumerate((("Number", "Born"), *rows), 3):
            book["Patients"].cell(row, 5, number), book["Patients"].cell(row, 6, born)

    n.write(
        clinic(
            patients=(n.Patient(ANN, phone="1"), n.Patient(BOB)),
            enrolments=tuple(n.Enrolment(p, "Kidney", 3) for p in (ANN, BOB)),
        ),
        tmp_path / "c.xlsx",
    )
    return edited(tmp_path / "c.xlsx", edit)


def test_dates_of_birth_as_people_type_them(tmp_path):
    patients = n.read(with_columns(tmp_path, 3, (12, "25/12/48"), ("0013", "03/02/1948"))).patients
    assert [(p.number, p.born) for p in patients] == [("12", datetime.date(1948, 12, 25)), ("0013", BORN)]


def test_in_an_older_workbook_those_columns_may_be_the_planners_own(tmp_path):
    with pytest.warns(UserWarning, match="is taken for your own"):
        assert n.read(with_columns(tmp_path, 3, (1, 1948), (1, "Rome"))).patients == (
            n.Patient(ANN, phone="1"),
            n.Patient(BOB),
        )
    with pytest.raises(n.InputError, match="sheet Patients, cell F4"):
        n.read(with_columns(tmp_path, 4, (1, 1948), (2, None)))
    with pytest.raises(n.InputError, match="cell E5: another patient has the number '1'"):
        n.read(with_columns(tmp_path, 4, (1, None), (1, None)))


def test_a_column_that_an_earlier_release_passed_over_stays_the_planners_own(tmp_path):
    path = with_columns(tmp_path, 3, (12, None), (13, None))
    as_read = clinic(patients=(n.Patient(ANN), n.Patient(BOB)))
    now = replace(as_read, patients=(n.Patient(ANN), n.Patient(BOB, number="H1")))
    book, renaming = open_book(path.read_bytes(), path), Renaming({("patient", "", BOB): "H1"})
    sheets = with_own_cells(workbook_sheets(now, path), book, path, as_read, lambda old: places_in(old, now, renaming))
    path.write_bytes(workbook_bytes(sheets))
    assert [row[-1] for row in openpyxl.load_workbook(path)["Patients"].values][2:] == ["Your Number", 12, 13]
    with warnings.catch_warnings(action="ignore"):
        assert n.read(path).patients == now.patients
