"""The FHIR Bundle."""

import datetime
import json
import subprocess
import sys
from dataclasses import replace

import pytest
from rolling import rolled
from support import EXAMPLE, ROOT, tiny

from ncd_hybrid import (
    Closure,
    InputError,
    Instance,
    Packet,
    Patient,
    Service,
    Shift,
    export,
    read,
    read_result,
    solve,
)


@pytest.fixture
def roman(clinic):
    return replace(clinic, time_zone="Europe/Rome")


@pytest.fixture
def bundle(tmp_path):
    def written(instance, result, **selection):
        export(instance, result, path := tmp_path / "plan.fhir.json", **selection)
        return json.loads(path.read_text(encoding="utf-8"))

    return written


def appointments(bundle):
    """By id: the status, the start, and the names of the resources that it refers to. No reference may dangle."""
    resources = {entry["fullUrl"]: entry["resource"] for entry in bundle["entry"]}
    assert len(resources) == len(bundle["entry"])
    found = {}
    for each in (each for each in resources.values() if each["resourceType"] == "Appointment"):
        patient, operator, service = (resources[part["actor"]["reference"]] for part in each["participant"])
        kinds = [resource["resourceType"] for resource in (patient, operator, service)]
        assert kinds == ["Patient", "Practitioner", "HealthcareService"]
        names = patient["name"][0]["text"], operator["name"][0]["text"], service["name"]
        found[each["id"]] = each["status"], each["start"], *names
    return found


def test_each_appointment_is_booked_once(bundle, roman, planned):
    def start(a):
        return f"2027-03-{a.day:02}T{a.start // 60:02}:{a.start % 60:02}:00+01:00"

    ours = [("booked", start(a), a.patient, a.operator, a.service) for a in planned.appointments]
    assert sorted(appointments(bundle(roman, planned)).values()) == sorted(ours)


def test_ids_stay_and_what_is_taken_out_is_cancelled(bundle, roman, planned):
    before = appointments(bundle(roman, planned))
    ill = rolled(replace(roman, closures=(*roman.closures, Closure(8, 28, operator="Cardiologist A"))), 7)
    replanned = solve(ill, keep=planned, comfort=False)
    after = appointments(bundle(ill, replanned))
    to_come = {key: own for key, own in before.items() if own[1] > "2027-03-08"}
    assert all((after[key][2], after[key][4]) == (own[2], own[4]) for key, own in to_come.items())
    cancelled = {key for key, own in after.items() if own[0] == "cancelled"}
    assert len(cancelled) == sum(change.after is None for change in replanned.changes) > 0
    assert all(after[key][1:] == before[key][1:] for key in cancelled)
    moved = {key for key, own in to_come.items() if after[key][0] == "booked" and after[key] != own}
    assert len(moved) == sum(bool(change.before and change.after) for change in replanned.changes) > 0
    own = appointments(bundle(ill, replanned, operator="Cardiologist A"))
    assert {key for key in own if own[key][0] == "cancelled"} <= cancelled


def test_a_removed_patient_is_still_there_to_refer_to(bundle, roman, planned):
    def without(rows):
        return tuple(row for row in rows if getattr(row, "patient", getattr(row, "name", None)) != "Patient 03")

    fewer = replace(roman, patients=without(roman.patients), enrolments=without(roman.enrolments))
    found = appointments(bundle(fewer, solve(fewer, keep=planned, comfort=False)))
    assert {own[0] for own in found.values() if own[2] == "Patient 03"} == {"cancelled"}


def test_a_patients_bundle_names_nobody_else(bundle, roman, planned):
    own = bundle(roman, planned, patient="Patient 03")
    assert {each[2] for each in appointments(own).values()} == {"Patient 03"}
    assert json.dumps(own).count('"Patient"') == 1


def test_an_appointment_keeps_its_length_when_the_clocks_change(bundle):
    night = Instance(
        horizon=1,
        start_date=datetime.date(2027, 3, 28),
        time_zone="Europe/Rome",
        services=(Service("Dialysis", "Kidney", 60),),
        patients=(Patient("Patient 01"),),
        single_packets=(Packet("Patient 01", "once", ("Dialysis",), 1, 1, 1),),
        dated_shifts=(Shift(1, "Kidney", "Nurse A", 90, 150),),
    )
    last = bundle(night, solve(night))["entry"][-1]["resource"]
    assert (last["start"], last["end"]) == ("2027-03-28T01:30:00+01:00", "2027-03-28T03:30:00+02:00")


def test_without_a_time_zone_it_uses_the_machines_and_says_so(cli, tmp_path, monkeypatch):
    monkeypatch.setenv("TZ", "EST5EDT,M3.2.0,M11.1.0")
    assert "this machine's" in cli("solve", EXAMPLE, "-o", "plan.json", "-o", "plan.fhir.json")
    first = appointments(json.loads((tmp_path / "plan.fhir.json").read_text()))
    assert all(start.endswith("-05:00" if start < "2027-03-14" else "-04:00") for _, start, *_ in first.values())
    assert "this machine's" in cli("export", EXAMPLE, "plan.json", "-o", "Again.FHIR.json")
    assert appointments(json.loads((tmp_path / "Again.FHIR.json").read_text())) == first


def test_it_needs_a_calendar_and_is_not_read_back(bundle, tmp_path, roman, planned):
    with pytest.raises(InputError, match="FHIR needs real dates"):
        bundle(tiny(1), solve(tiny(1)))
    bundle(roman, planned)
    for reader in (read, read_result):
        with pytest.raises(InputError, match="this is FHIR"):
            reader(tmp_path / "plan.fhir.json")


def test_a_validator_accepts_it_and_rejects_each_broken_invariant(bundle, tmp_path, roman, planned):
    name = '<b>"Zoë"</b>\x07 & co'
    odd = replace(
        roman,
        patients=(*roman.patients, Patient(name, 9)),
        single_packets=(Packet(name, "once", ("ECG",), 3, 1, 9),),
        closures=(Closure(8, 28, operator="Cardiologist A"),),
    )
    whole = bundle(odd, solve(odd, keep=planned, comfort=False))
    assert {own[0] for own in appointments(whole).values()} == {"booked", "cancelled"}
    nobody = replace(roman, patients=(*roman.patients, Patient("Nobody")))
    booked = next(entry for entry in whole["entry"] if entry["resource"].get("status") == "booked")

    def broken(**fields):
        resource = {name: value for name, value in (booked["resource"] | fields).items() if value}
        return whole | {"entry": [booked | {"resource": resource}]}

    bundles = [
        *(whole, bundle(nobody, planned, patient="Nobody")),
        *(broken(participant=[{"status": "accepted"}]), broken(end=None), broken(start=None, end=None)),
        broken(cancelationReason={"text": "none"}),
    ]
    paths = [tmp_path / f"{number}.json" for number in range(len(bundles))]
    for path, each in zip(paths, bundles, strict=True):
        path.write_text(json.dumps(each))
    faults = json.loads(
        subprocess.check_output([sys.executable, ROOT / "tests" / "helpers" / "fhir_validator.py", *paths])
    )
    assert faults[:2] == ["", ""]
    assert [f"[app-{number}]" in fault for number, fault in enumerate(faults[2:], 1)] == [True] * 4
