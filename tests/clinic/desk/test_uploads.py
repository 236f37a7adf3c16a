"""A file that comes to the page is merged with what the page has done since the file left it."""

import datetime
import io
import zipfile
from dataclasses import replace

import openpyxl
import pytest
from serving import AHEAD, Planner, date, edited, text_of
from small_clinic import ANN, BOB, CHECK, FIRST, SHIFTS, clinic, renaming

import ncd_hybrid as n

pytestmark = pytest.mark.usefixtures("inline_tasks")


@pytest.fixture
def page(newcomer):
    newcomer.at(1)
    return newcomer.begin(clinic())


def accepted(page, file, **fields):
    """An edit of a new download, an instance, or a path."""
    if isinstance(file, n.Instance):
        n.write(file, path := page.folder / "clinic.xlsx")
    else:
        path = edited(page.download("clinic.xlsx"), file) if callable(file) else file
    shown = page.upload(path, **fields)
    page.accept()
    return shown


def test_what_only_one_side_changed_is_kept(page):
    old = page.download("clinic.xlsx").rename(page.folder / "old.xlsx")
    page.change("request", patient=ANN, services="Talk", earliest=date(9), latest=date(9))
    page.change("discharge", patient=ANN, last=date(10))
    page.change("roll", start=date(2))
    assert "In the workbook" not in page.upload(page.download("clinic.xlsx"))

    def edit(book):
        book["Enrolments"]["C4"], book["Patients"]["B4"] = datetime.date(2055, 3, 4), 2

    shown = accepted(page, edited(old, edit))
    assert "Kept from the page 3" in shown and "priority changes from 1 to 2" in shown
    assert page.plan.instance.enrolments == (n.Enrolment(ANN, "Kidney", 3, end=9),) and page.days(ANN) == [3, 9]


def test_a_row_that_is_deleted_from_a_download_is_deleted(page):
    page.change("absence", patient=ANN, first=date(17))
    accepted(page, lambda book: book["Absences"].delete_rows(4))
    assert page.plan.instance.absences == ()


def test_the_planners_own_file_is_compared_with_what_it_was_last_time(page):
    page.change("absence", patient=ANN, first=date(17))
    accepted(page, clinic(closures=(n.Closure(26, 26),)))
    accepted(page, clinic())
    assert page.plan.instance.closures == () and len(page.plan.instance.absences) == 1
    page.upload(page.folder / "clinic.xlsx")
    page.preview("/preview/file-alone", proposal=page.proposal.id)
    page.accept()
    assert page.plan.instance == clinic()


def test_where_both_changed_the_planner_chooses_conflict_by_conflict(page):
    page.change("details", patient=ANN, phone="555-0111", priority=2)
    n.write(clinic(patients=(n.Patient(ANN, 3, 240, "555-0122"),)), path := page.folder / "clinic.xlsx")
    shown = page.upload(path)
    assert "The page: 555-0111 The file: 555-0122" in shown and "The page: 2 The file: 3" in shown
    page.preview("/preview/merge", proposal=page.proposal.id, **{"conflict-0": "page", "conflict-1": "file"})
    page.accept()
    assert page.plan.instance.patients == (n.Patient(ANN, 2, 240, "555-0122"),)


@pytest.mark.parametrize("side", ["page", "file"])
def test_removing_a_patient_for_whom_the_page_has_a_request_is_a_conflict(page, side):
    page.change("request", patient=ANN, services="Talk", earliest=date(9), latest=date(9))
    n.write(
        clinic(patients=(n.Patient(BOB),), enrolments=(n.Enrolment(BOB, "Kidney", 4),)), page.folder / "clinic.xlsx"
    )
    assert "removes them" in page.upload(page.folder / "clinic.xlsx")
    page.preview("/preview/merge", proposal=page.proposal.id, **{"conflict-0": side})
    page.accept()
    assert page.days(ANN) == ([3, 9, 17] if side == "page" else []) and page.days(BOB) == [4, 18]


@pytest.mark.parametrize("old", [ANN, "Dr Walnut", "Kidney", "check", "Lab"])
def test_a_corrected_name_moves_nothing_and_keeps_the_past(page, old):
    page.at(4)
    page.change("absence", patient=ANN, first=date(17))
    first, [(was, now)] = page.download("clinic.xlsx").rename(page.folder / "first.xlsx"), page.calls()[ANN]
    assert "No appointment changes" in accepted(page, renaming(old, "Other"), old_name=old, new_name="Other")
    patient = "Other" if old == ANN else ANN
    assert page.calls() == {patient: [(was, now)]} and page.now.timetable.accounts.counts == {"given": 1, "booked": 1}
    assert "In the workbook" not in accepted(page, first)
    page.take_back(2)
    assert not page.calls()
    page.preview("/go-back", to=1)
    page.accept()
    assert page.fate(ANN, FIRST).kind == "given" and not page.calls()


def test_an_old_copy_with_a_former_spelling_names_the_same_patient(page):
    old = (page.folder / "clinic.xlsx").read_bytes()
    accepted(page, edited(page.folder / "clinic.xlsx", renaming(ANN, BOB)), old_name=ANN, new_name=BOB)
    page.change("absence", patient=BOB, first=date(25))
    (page.folder / "clinic.xlsx").write_bytes(old)
    accepted(page, page.folder / "clinic.xlsx")
    assert page.plan.instance.patients == clinic().patients and page.days(ANN) == [3, 17] and not page.calls()


def test_a_near_name_is_guessed_at_and_can_be_answered(page):
    assert "taken to be the same" in accepted(page, renaming("Dr Walnut", "Dr Wallnut")) and not page.calls()
    assert "taken to be different" in page.upload(edited(page.download("clinic.xlsx"), renaming(ANN, "Synthetic Anne")))
    shown = page.preview("/preview/names", proposal=page.proposal.id, old=ANN, new="Synthetic Anne", same="yes")
    assert "No appointment changes" in shown
    half = page.post("/upload", 422, clinic=(io.BytesIO(b"{}"), "clinic.json"), old_name=ANN)
    assert "'New name' is empty" in text_of(half)


def test_with_a_number_a_new_spelling_needs_no_word(page):
    page.at(4)
    for name in (ANN, "Someone Synthetic"):
        numbered = clinic(patients=(n.Patient(name, number="007"),), enrolments=(n.Enrolment("007", "Kidney", 3),))
        assert "No appointment changes" in accepted(page, numbered)
    assert page.fate("007", FIRST).kind == "given" and page.now.who("007") == "Someone Synthetic (007)"


def test_an_operator_who_is_replaced_gets_their_cancellations(page):
    staff = tuple(replace(shift, operator="Dr Fig") if shift.care_unit == "Ward" else shift for shift in SHIFTS)
    times = [(a.day, a.start) for a in page.plan.result.appointments]
    accepted(page, clinic(weekly_shifts=staff))
    page.change("closure", first=date(26))
    assert [(a.day, a.start) for a in page.plan.result.appointments] == times and "with Dr Fig" in str(page.calls())
    assert zipfile.ZipFile(page.download("calendars.zip")).read("Dr Walnut.ics").count(b"STATUS:CANCELLED") == 2


def test_another_care_unit_is_a_call(page):
    services = (clinic().services[0], n.Service("Talk", "Annex", 30))
    staff = tuple(replace(shift, care_unit="Annex") if shift.care_unit == "Ward" else shift for shift in SHIFTS)
    accepted(page, clinic(services=services, weekly_shifts=staff))
    assert "Talk in Annex" in str(page.calls())


def test_a_visit_does_not_count_for_a_packet_that_has_only_its_id(page):
    page.change("request", patient=ANN, services="Talk", earliest=date(2), latest=date(2))
    page.post("/calls", all="yes")
    page.at(20)

    def edit(book):
        book["Pathways"]["E4"] = 21
        for column in "DEF":
            book["Single packets"][f"{column}4"] = datetime.date(2055, 3, 26)

    accepted(page, edit)
    assert page.fate(ANN, "Request 1")[1:3] == ("booked", 26) and page.now.timetable.accounts.counts["given"] == 3
    accepted(page, clinic(steps=(replace(CHECK, every=42),), horizon=56))
    assert 45 in page.days(ANN)


def test_tidying_a_no_show_away_does_not_make_it_given(page):
    page.at(8)
    page.change("missed", patient=ANN, day=date(3))
    accepted(page, lambda book: book["Missed"].delete_rows(4))
    assert page.fate(ANN, FIRST).kind == "unconfirmed"


def test_a_bad_upload_is_shown_by_sheet_and_cell(planner):
    def spoil(book):
        book["Services"]["C5"], book["Enrolments"]["A4"] = "long", "Patient 1"

    shown = planner.upload(edited(planner.download("clinic.xlsx"), spoil))
    assert "sheet Services, cell C5" in shown and "sheet Enrolments, cell A4" in shown
    for content, cause in ((b"", "is empty"), (b"PK\x03\x04 torn", "not a workbook"), (b"%PDF-1.7", "a PDF")):
        shown = planner.preview("/upload", clinic=(io.BytesIO(content), "../../<b>.xlsx"))
        assert "Upload of <b>.xlsx" in shown and cause in shown
    assert planner.number == 1


def test_the_workbook_keeps_all_of_the_planners_own_values(newcomer, tmp_path):
    own = {
        "Patients": {"E3": "Notes", "E5": "Needs a lift", "E20": "Ask the ward", "B1": "As of February"},
        "Enrolments": {"F3": "Referred by", "F4": "Ward 2"},
        "Settings": {"D3": "Notes", "D4": "Agreed with the ward", "A20": "Checked in spring"},
        "Missed": {"E3": "Reason"},
        "Read me": {"A40": "Ring 22 for help"},
    }

    def annotate(book):
        for sheet, cells in own.items():
            for cell, value in cells.items():
                book[sheet][cell] = value
        book.create_sheet("Taxis").append(["Firm", datetime.date(2055, 1, 2)])
        book["Taxis"].append(["Cabs A", 12, "cash"])

    n.write(AHEAD, path := tmp_path / "ours.xlsx")
    assert "column 'Referred by' is ignored" in newcomer.upload(edited(path, annotate))
    newcomer.change("discharge", patient="Patient 01", pathway="Heart failure", last=date(10))
    newcomer.change("details", patient="Patient 02", name="Patient Two")
    newcomer.change("roll", start=date(8))
    for _ in range(2):
        book = openpyxl.load_workbook(newcomer.download("clinic.xlsx"))
        assert [cell.value for cell in book["Patients"][5]][::4] == ["Patient Two", "Needs a lift"]
        assert [cell.value for cell in book["Enrolments"][4]][4:] == [datetime.datetime(2055, 3, 10), "Ward 2"]
        assert list(book["Taxis"].values)[1] == ("Cabs A", 12, "cash")
        for sheet, cells in own.items():
            assert all(str(list(book[sheet].values)).count(value) == 1 for value in cells.values()), sheet
        accepted(newcomer, lambda book: None)


def test_the_planners_own_file_is_read_again_only_when_they_say_so(tmp_path):
    n.write(AHEAD, folder := tmp_path / "clinic")
    planner = Planner(tmp_path, folder)
    assert "has been edited" not in planner.preview("/own-file")
    n.write(replace(AHEAD, notice=3, absences=()), folder)
    assert "clinic has been edited" in text_of(planner.get("/")) and planner.plan.instance == AHEAD
    assert "'Notice days' changes from 2 to 3" in planner.preview("/own-file")
    planner.accept()
    assert "has been edited" not in text_of(planner.get("/")) and planner.plan.instance.absences == ()
    planner.desk.close()


def test_a_plan_that_went_on_from_the_command_line_comes_back(page):
    moved = clinic(absences=(n.Absence(ANN, 3, 3),))
    n.write_result(n.solve(moved, keep=n.read_result(page.download("plan.json")), workers=1), page.folder / "next.json")
    page.at(8)
    accepted(page, moved, result=(io.BytesIO((page.folder / "next.json").read_bytes()), "next.json"))
    assert page.fate(ANN, FIRST).kind == "given" and 3 not in page.days(ANN) and not page.calls()


def test_a_workbook_made_from_the_template_is_another_clinic_than_the_example(newcomer):
    newcomer.preview("/example")
    assert newcomer.plan.instance.start_date == datetime.date(2055, 2, 8)
    assert "another clinic" in accepted(newcomer, clinic(weekly_shifts=(*SHIFTS, AHEAD.weekly_shifts[0])))
    assert list(newcomer.now.timetable.patients) == [ANN] and not newcomer.calls()


def test_a_date_of_birth_that_is_taken_back_does_not_return_from_an_uploaded_workbook(page):
    page.change("details", patient=ANN, born="1950-02-03")
    accepted(page, lambda book: book["Closures"].append([datetime.date(2055, 3, 26)]))
    page.take_back(2)
    assert n.read(page.download("clinic.xlsx")).patients == clinic().patients
