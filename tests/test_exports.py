import csv
from dataclasses import replace

import icalendar
import openpyxl
import pytest
from support import tiny
from test_rolling import SMALL, rolled

from ncd_hybrid import Closure, InputError, Packet, Patient, export, solve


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
