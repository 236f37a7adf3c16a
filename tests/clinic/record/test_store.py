"""The record's file: what it survives, and how a released one opens."""

import re
import shutil
import sqlite3
import stat
import sys
from contextlib import closing

import pytest
from serving import Clock, Planner, text_of
from support import ROOT

from ncd_hybrid import InputError, verify
from ncd_hybrid._clinic.record import migrations
from ncd_hybrid._clinic.record.rows import edits
from ncd_hybrid._clinic.record.store import Store

RELEASED = ROOT / "tests" / "released" / "store-1"


@pytest.fixture
def released(tmp_path):
    """Opens a store of version 1."""
    planners = []

    def opened(name, time):
        shutil.copyfile(RELEASED / name, tmp_path / "plans.sqlite")
        planners.append(Planner(tmp_path, clock=Clock(time)))
        return planners[-1]

    yield opened
    for planner in planners:
        planner.desk.close()


@pytest.fixture
def five_weeks(released):
    """Five weeks with every kind of change, which release 8bf586f wrote after a first plan for another clinic."""
    return released("every-change.sqlite", "2055-04-05 07:30")


def test_a_store_that_is_not_ours_or_is_newer_is_left_alone(tmp_path, first_store):
    (text := tmp_path / "text.sqlite").write_text("Not a database. " * 100)
    with closing(sqlite3.connect(foreign := tmp_path / "foreign.sqlite")) as database:
        database.execute("CREATE TABLE theirs (x)")
    with closing(sqlite3.connect(shutil.copy(first_store, newer := tmp_path / "newer.sqlite"))) as database:
        database.execute("PRAGMA user_version = 3")
    for path, cause in ((text, "not a database"), (foreign, "another program's"), (newer, "format version 3")):
        before = path.read_bytes()
        with pytest.raises(InputError, match=cause):
            Store(path)
        assert path.read_bytes() == before
    with pytest.raises(InputError, match="cannot be kept here"):
        Store(tmp_path / "no such folder" / "plans.sqlite")


def test_a_store_that_is_replaced_emptied_or_damaged_while_serving(planner, tmp_path):
    path, first = tmp_path / "plans.sqlite", (tmp_path / "plans.sqlite").read_bytes()
    planner.change("absence", patient="Patient 03", first="2055-03-16")
    second = path.read_bytes()
    path.write_bytes(first)
    planner.change("closure", first="2055-03-17")
    path.write_bytes(second)
    assert planner.now.entry.cause.startswith("Patient 03 cannot come")
    for content, cause in (
        (b"", "has been emptied"),
        (second[:9000], "store of plans"),
        (second[:8192].ljust(len(second)), "store of plans"),
    ):
        path.write_bytes(content)
        assert cause in text_of(planner.get("/", 422)) and path.read_bytes() == content
    path.unlink()
    assert "cannot be used" in text_of(planner.get("/", 422)) and not path.exists()
    shutil.copyfile(RELEASED / "plans.sqlite", path)
    assert planner.number == 5


@pytest.mark.skipif(sys.platform == "win32", reason="needs file modes")
def test_a_released_store_is_copied_and_made_private(released, tmp_path):
    planner = released("plans.sqlite", "2027-01-01 07:00")
    copy, entries = tmp_path / "plans.version-1.sqlite", planner.now.history.entries
    assert copy.read_bytes() == (RELEASED / "plans.sqlite").read_bytes()
    assert {stat.S_IMODE(path.stat().st_mode) for path in (copy, tmp_path / "plans.sqlite")} == {0o600}
    assert [(e.kind, e.previous) for e in entries] == [
        ("fresh", None),
        ("change", 1),
        ("change", 2),
        ("return", 1),
        ("change", 4),
    ]
    assert entries[1].note == "Rang at seven" and [call.patient for call in planner.now.calls_made] == ["Patient 01"]
    assert "Taken back" in planner.take_back(2) and planner.downloads_verify()


def test_a_migration_that_fails_leaves_the_store_as_it_was(tmp_path, monkeypatch):
    def full_disk(database, path):
        raise sqlite3.OperationalError("database or disk is full")

    monkeypatch.setattr(migrations, "read_into_record", full_disk)
    with pytest.raises(InputError, match="disk is full"):
        Store(shutil.copyfile(RELEASED / "plans.sqlite", path := tmp_path / "plans.sqlite"))
    assert path.read_bytes() == (RELEASED / "plans.sqlite").read_bytes()


@pytest.mark.filterwarnings("ignore:.*closed before the first plan")  # the workbook is read without its plan
def test_every_plan_of_a_released_store_opens_and_its_changes_add_up(five_weeks):
    history, store = five_weeks.now.history, five_weeks.desk.store
    assert len(history.entries) == 26 and "Rang at seven" in text_of(five_weeks.get("/history"))
    for entry in history.entries:
        assert verify((plan := store.plan(entry)).instance, plan.result) == []
    assert edits(history.without(0, store.plan(history.lineage[0]).instance), five_weeks.plan.instance) == []
    assert "Needs a lift" in five_weeks.sheet("clinic.xlsx", "Patients")[4] and five_weeks.downloads_verify()
    assert b"SEQUENCE:21" in five_weeks.get("/download/calendar.ics").data


def test_a_released_store_has_the_calls_that_it_had(five_weeks):
    assert [patient[-2:] for patient in five_weeks.calls()] == ["01", "04", "09", "03", "08", "07", "10", "06"]
    assert five_weeks.calls()["Patient 06"] == [("Thu 2055-04-15 at 09:10 ECG, 09:30 Cardiology visit", None)]
    assert [call.patient for call in five_weeks.now.calls_made] == ["Patient 11"]


def test_a_released_store_has_the_past_that_its_plans_show(five_weeks):
    agenda = five_weeks.now.timetable
    assert agenda.accounts.counts["given"] > 60 and "Patient 02" not in agenda.patients
    assert five_weeks.fate("Patient Two", "Heart failure/1/review/1").kind == "given"
    assert {
        outcome for (patient, _, day), outcome in agenda.outcomes.items() if (patient, day) == ("Patient 11", -34)
    } == {"missed"}
    assert five_weeks.fate("Patient 09", "extra ECG").kind == "skipped" and five_weeks.days("Patient 04").count(32) == 1


def test_a_released_store_can_be_undone_taken_back_and_gone_on_with(five_weeks):
    given = five_weeks.now.timetable.accounts.counts["given"]
    assert {"3", "4", "6", "8", "25", "26"} <= set(
        re.findall(r'name="of" value="(\d+)"', five_weeks.get("/history").text)
    )
    five_weeks.undo()
    five_weeks.undo()
    assert list(five_weeks.calls()) == ["Patient 11"]
    five_weeks.take_back(8)
    assert all(enrolment.end is None for enrolment in five_weeks.plan.instance.enrolments)
    for number in (12, 1, 29):
        five_weeks.preview("/go-back", to=number)
        five_weeks.accept()
    assert five_weeks.now.timetable.accounts.counts["given"] == given
