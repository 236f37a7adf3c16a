"""Decisions in files: how a packet is named, and what can be wrong."""

from dataclasses import replace

import pytest
from typed_sheets import edit, sheet

from ncd_hybrid import Decision, InputError, read, write

pytestmark = pytest.mark.filterwarnings("error")
REVIEW = Decision("Patient 03", "Diabetes/1/review/2", "done", 17)


@pytest.mark.parametrize(
    "lines",
    [
        ("Patient,Packet,Decision,Date", "patient 03,diabetes/1/Review/2,Done,2027-03-17"),
        ("Patient,Packet,Decision,Date", "Patient 03,Diabetes review due 2027-03-16,bought,2027-03-17"),
        ("Patient,Packet,Decision,Day", 'Patient 03,"review, due on Tue 16 March 2027",done,17/03/2027'),
        ("Patient,Packet,Decision,Date", "Patient 03,Diabetes: review (16.03.2027),done,2027-03-17"),
        ("Patient,Step,Due date,Decision,Date", "Patient 03,review,2027-03-16,done,2027-03-17"),
        ("Patient,Pathway,Step,Due,Decision,Date", "Patient 03,Diabetes,review,2027-03-16,done,2027-03-17"),
    ],
)
def test_ways_to_name_a_packet(folder, lines):
    sheet(folder, "decisions", *lines)
    assert read(folder).decisions == (REVIEW,)


@pytest.mark.parametrize(
    ("row", "message"),
    [
        ("Patient 03,review due 2027-03-15,skip", "B2: .*did you mean 'Diabetes review due 2027-03-16'"),
        ("Patient 03,review,skip", "B2: 'review' is not enough"),
        ("Patient 03,screening,cancel", "C2: unknown decision 'cancel'"),
        ("Patient 03,screening,extend", "D2: 'extend' needs the day"),
        ("Patient 03,screening,operator", "E2: 'operator' needs"),
        ("Patient 03,screening,operator,,Nurse A", "E2: 'Nurse A' has no shift in the care unit"),
        ("Patient 09,Extra ecg,skip\nPatient 09,extra ECG,done,2027-03-02", r"C3: another row settles .*cell C2"),
    ],
)
def test_wrong_decisions(folder, row, message):
    sheet(folder, "decisions", "Patient,Packet,Decision,Date,Operator", row)
    with pytest.raises(InputError, match=f"decisions.csv, cell {message}"):
        read(folder)


@pytest.mark.parametrize("name", ["clinic.json", "clinic.lp", "clinic.xlsx", "csv"])
def test_version_3_survives_every_format(tmp_path, clinic, name):
    decisions = (
        REVIEW,
        Decision("Patient 09", "extra ECG", "extend", 30),
        Decision("Patient 01", "Heart failure/1/review/2", "operator", operator="Cardiologist B"),
        Decision("Patient 07", "Diabetes/1/screening/1", "skip"),
    )
    services = (replace(clinic.services[0], instructions='=Fast; no "milk".\n#script (python)'), *clinic.services[1:])
    full = replace(clinic, decisions=decisions, services=services, clinic_phone="+00 0123")
    write(full, tmp_path / name)
    again = read(tmp_path / name)
    assert replace(again, dated_shifts=full.dated_shifts) == full


def test_a_planners_own_sheets_and_columns_of_a_like_name_still_open(folder, clinic):
    (folder / "decisions.csv").write_text("Date,Decision\n2027-01-04,Buy a new scale")
    with pytest.warns(UserWarning, match="decisions.csv: it has no column 'Patient'"):
        assert read(folder) == clinic
    (folder / "decisions.csv").rename(folder / "decision log.csv")
    with pytest.warns(UserWarning, match="ignored; did you mean 'Decisions'"):
        assert read(folder) == clinic
    (folder / "decision log.csv").unlink()
    edit(folder / "patients.csv", "Phone", "Telephone")
    with pytest.warns(UserWarning, match="'Telephone' is ignored; is 'Phone' meant"):
        assert read(folder).patients[0].phone is None
