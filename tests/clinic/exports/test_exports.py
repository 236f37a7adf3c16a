"""Spreadsheets, calendars, handouts and calls."""

import csv
import re
import warnings
from collections import Counter
from dataclasses import replace

import icalendar
import openpyxl
import pytest
from rolling import SMALL, rolled
from support import tiny

from ncd_hybrid import Closure, InputError, Packet, Patient, export, read, solve, write, write_handouts
from ncd_hybrid._clinic.exports.calls import calls
from ncd_hybrid._clinic.exports.timetable import timetable_of
from ncd_hybrid._clinic.exports.wording import sides


def events(path):
    return {str(event["uid"]): event for event in icalendar.Calendar.from_ical(path.read_bytes()).walk("VEVENT")}


def table(path):
    return list(csv.DictReader(path.read_text(encoding="utf-8-sig").splitlines()))


def test_an_agenda_has_dates_and_times(tmp_path, clinic, planned):
    export(clinic, planned, tmp_path / "all.csv")
    export(clinic, planned, tmp_path / "one.csv", operator="cardiologist a", patient="Patient 01")
    assert len(table(tmp_path / "all.csv")) == len(planned.appointments)
    rows = [list(row.values())[:7] for row in table(tmp_path / "one.csv")]
    assert ["2027-03-01", "09:30", "10:00", "Cardiology", "Cardiologist A", "Patient 01", "Cardiology visit"] in rows
    assert {(row[4], row[5]) for row in rows} == {("Cardiologist A", "Patient 01")}


def test_no_cell_becomes_a_formula(tmp_path, clinic):
    name = "=1+1"
    odd = replace(
        clinic, patients=(*clinic.patients, Patient(name, 9)), single_packets=(Packet(name, "@x", ("ECG",), 3, 1, 9),)
    )
    result = solve(odd)
    export(odd, result, tmp_path / "a.csv")
    export(odd, result, tmp_path / "a.xlsx")
    assert ("'=1+1", "'@x") in [(row["Patient"], row["Packets"]) for row in table(tmp_path / "a.csv")]
    cells = [cell for sheet in openpyxl.load_workbook(tmp_path / "a.xlsx") for row in sheet for cell in row]
    assert name in [cell.value for cell in cells] and all(cell.data_type != "f" for cell in cells)


def test_events_keep_their_ids_across_a_replan(tmp_path, clinic, planned):
    ill = replace(clinic, closures=(*clinic.closures, Closure(15, 16, "Diabetology")))
    again = solve(ill, keep=planned, keep_from=10)
    export(clinic, planned, tmp_path / "old.ics")
    export(ill, again, tmp_path / "new.ics")
    old, new = events(tmp_path / "old.ics"), events(tmp_path / "new.ics")
    assert len(old) == len(planned.appointments) and old.keys() <= new.keys()
    assert all(new[uid]["summary"].endswith(old[uid]["summary"]) and new[uid]["sequence"] == 1 for uid in old)
    assert any(new[uid]["dtstart"] != old[uid]["dtstart"] for uid in old)
    assert sum(event["status"] == "CANCELLED" for event in new.values()) == sum(not c.after for c in again.changes) > 0


def test_a_cancellation_stays_until_its_day_has_passed(tmp_path):
    def cancelled(instance, result, **selection):
        export(instance, result, tmp_path / "a.ics", **selection)
        found = events(tmp_path / "a.ics")
        assert all(e["summary"].startswith("Cancelled") == (e["status"] == "CANCELLED") for e in found.values())
        return {uid for uid, event in found.items() if event["status"] == "CANCELLED"}

    export(SMALL, first := solve(SMALL), tmp_path / "first.ics")
    (_, promised) = events(tmp_path / "first.ics")
    gone = replace(SMALL, patients=(), enrolments=(), weekly_shifts=())
    second = solve(gone, keep=first, keep_from=5)
    third = solve(rolled(gone, 10), keep=second)
    assert cancelled(gone, second, patient="patient a") == cancelled(gone, second, operator="Dr A") == {promised}
    assert cancelled(rolled(gone, 10), third, patient="Patient A") == {promised}
    assert cancelled(rolled(gone, 17), solve(rolled(gone, 17), keep=third)) == set()
    assert icalendar.Calendar.from_ical((tmp_path / "a.ics").read_bytes()).subcomponents


def test_an_event_keeps_its_id_across_a_roll_and_has_its_zone(tmp_path):
    export(SMALL, first := solve(SMALL), tmp_path / "old.ics")
    later = replace(rolled(SMALL, 10), time_zone="Europe/Rome")
    export(later, solve(later, keep=first), tmp_path / "new.ics")
    old, new = events(tmp_path / "old.ics"), events(tmp_path / "new.ics")
    assert list(old)[1] == next(iter(new))
    assert [event["dtstart"].dt.utcoffset().seconds for event in new.values()] == [3600, 7200]
    assert "BEGIN:VTIMEZONE" in (tmp_path / "new.ics").read_text()


def test_backslashes_survive_in_a_calendar(tmp_path):
    name = r"A\N; b\n,\ "
    odd = replace(SMALL, patients=(Patient(name),), enrolments=(replace(SMALL.enrolments[0], patient=name),))
    export(odd, solve(odd), tmp_path / "a.ics")
    assert r"SUMMARY:Review: A\\N\; b\\n\,\\ " in (tmp_path / "a.ics").read_text()


def test_a_patients_own_report_names_no_one_else(tmp_path, clinic, planned):
    for patient in {row.patient for row in planned.unscheduled}:
        export(clinic, planned, tmp_path / "own.html", patient=patient)
        text = (tmp_path / "own.html").read_text(encoding="utf-8")
        assert [other.name for other in clinic.patients if other.name in text] == [patient]
        assert not [word for word in ("private", "Optimal", "packet", "Cost") if word in text.partition("<body>")[2]]


def test_what_cannot_be_exported(tmp_path, clinic, planned):
    with pytest.raises(InputError, match="did you mean 'Nurse"):
        export(clinic, planned, tmp_path / "a.csv", operator="Nurse")
    with pytest.raises(InputError, match="not a valid schedule"):
        export(clinic, replace(planned, appointments=()), tmp_path / "a.csv")
    with pytest.raises(InputError, match="no start date"):
        export(tiny(0), solve(tiny(0)), tmp_path / "a.ics")
    assert not list(tmp_path.iterdir())


def test_summer_time_begins_on_the_clock_that_ran_before(tmp_path):
    export(zoned := replace(SMALL, time_zone="Europe/Rome"), solve(zoned), tmp_path / "a.ics")
    parts = icalendar.Calendar.from_ical((tmp_path / "a.ics").read_bytes()).walk("VTIMEZONE")[0].subcomponents
    onsets = {(part.name, part["dtstart"].dt.isoformat()) for part in parts}
    assert {("DAYLIGHT", "2027-03-28T02:00:00"), ("STANDARD", "2027-10-31T03:00:00")} <= onsets
    assert not any("rdate" in part for part in parts)


def test_a_visit_that_was_moved_and_attended_is_never_cancelled(tmp_path):
    shifts = (SMALL.weekly_shifts[4], replace(SMALL.weekly_shifts[1], operator="Dr B"))
    base = replace(SMALL, weekly_shifts=shifts, enrolments=(replace(SMALL.enrolments[0], start=5),))
    moved = solve(closed := replace(base, closures=(Closure(5, 10),)), keep=solve(base))
    export(closed, moved, tmp_path / "a.ics", operator="Dr A")
    assert moved.appointments[0].day == 2 and "STATUS:CANCELLED" in (tmp_path / "a.ics").read_text()
    export(later := rolled(closed, 2), solve(later, keep=moved), tmp_path / "a.ics", patient="Patient A")
    assert "STATUS:CANCELLED" not in (tmp_path / "a.ics").read_text()


def test_every_patient_gets_a_handout_of_their_own(tmp_path, clinic):
    names = ["../up", "a/b", "a\\b", "CON", "Ann", "ANN", "<b>Zoë</b>", "x" * 300]
    odd = replace(
        clinic,
        services=tuple(
            replace(s, instructions="<i>Fast</i>;\nno milk") if s.name == "ECG" else s for s in clinic.services
        ),
        patients=(*clinic.patients, *(Patient(name, 9, phone=f"777-{i}") for i, name in enumerate(names))),
        single_packets=tuple(Packet(name, "k", ("ECG",), 3, 1, 28) for name in names),
    )
    files = write_handouts(odd, solve(odd, comfort=False), tmp_path / "out")
    assert sorted(files) == sorted((tmp_path / "out").iterdir()) and len({f.name.lower() for f in files}) == 40
    for path in files:
        text = path.read_text(encoding="utf-8").replace("\n ", "")
        assert (
            len(set(re.findall(r"Patient \d\d|777-\d", text))) <= 1 and "Example Clinic" in text and "555-0100" in text
        )
    page, calendar = ((tmp_path / "out" / f"Patient 01{kind}") for kind in (".html", ".ics"))
    assert "&lt;i&gt;Fast&lt;/i&gt;;\nno milk" in page.read_text()
    assert any("<i>Fast</i>;\nno milk" in event["description"] for event in events(calendar).values())


def test_the_rows_of_the_workbook_settle_what_needs_a_decision(tmp_path, clinic, planned):
    later = replace(rolled(clinic, 35), closures=(Closure(9, 10),))
    result = solve(later, keep=planned, comfort=False)
    export(later, result, tmp_path / "agenda.xlsx")
    book = openpyxl.load_workbook(tmp_path / "agenda.xlsx")
    _, *rows = book["To decide"].values
    assert [row[5] for row in rows[: len(result.overdue)]] == ["overdue"] * len(result.overdue) != []
    assert [row[7] for row in rows[:1]] == ["urgent"]
    counts = Counter(row[2] for row in list(book["Fates"].values)[1:])
    (total,) = (value for item, value in book["Summary"].values if item == "Packets that fell due")
    assert total.startswith(f"{counts.total()} = ") and all(
        f"{count} {kind}" in total for kind, count in counts.items()
    )
    write(later, tmp_path / "clinic.xlsx")
    book = openpyxl.load_workbook(tmp_path / "clinic.xlsx")
    for row in rows:
        book["Decisions"].append(row[:5])
    book.save(tmp_path / "clinic.xlsx")
    with warnings.catch_warnings(action="ignore"):
        assert solve(read(tmp_path / "clinic.xlsx"), keep=result, comfort=False).overdue == ()


def test_a_call_is_one_line_and_the_soonest_comes_first(clinic, planned):
    ill = replace(clinic, closures=(*clinic.closures, Closure(15, 16, "Diabetology")))
    again = solve(ill, keep=planned, keep_from=10)
    made = calls(timetable_of(ill, again), again.changes)
    soonest = [
        min((a.day, a.start) for c in again.changes for a in sides(c) if a.patient == call.patient) for call in made
    ]
    assert soonest == sorted(soonest) and {call.patient for call in made} == {
        sides(c)[0].patient for c in again.changes
    }
    assert all(re.match(r"Patient (\d\d), 555-01\1: .*2027-03-\d\d at \d\d:\d\d", call.line()) for call in made)
