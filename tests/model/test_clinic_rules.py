"""A clinic's rules in files, in validation and in the generator. test_methods.py solves them against brute force."""

import datetime
import json
from dataclasses import replace

import jsonschema
import pytest
from support import ruled, tiny

import ncd_hybrid as n
from ncd_hybrid._formats.json.native import schema
from ncd_hybrid._model.instance import TABLES


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["copy.json", "copy.xlsx", "copy.lp", "folder"])
def test_conversion_keeps_every_table(tmp_path, clinic, name):
    monthly = replace(
        clinic,
        steps=(*clinic.steps, n.Step("COPD", "jab", ("ECG",), every_months=1, least_gap=20)),
        enrolments=(replace(clinic.enrolments[0], end=20), *clinic.enrolments[1:]),
        missed=(n.MissedVisit("Patient 01", 1), n.MissedVisit("Patient 03", 2, "ECG")),
        absences=(n.Absence("Patient 01", 3, 4, end=600),),
        time_zone="Europe/Rome",
    )
    for instance in (monthly, *map(ruled, range(1020, 1026))):
        n.write(instance, tmp_path / name)
        copy = n.read(tmp_path / name)
        assert (copy.time_zone, copy.start_date) == (instance.time_zone, instance.start_date)
        for table in TABLES:
            stated = {row for row in getattr(instance, table.field) if getattr(row, "days", 1)}
            assert stated <= set(getattr(copy, table.field)) <= set(getattr(instance, table.field))
    if name.endswith(".json"):
        n.write(monthly, tmp_path / name)
        jsonschema.validate(json.loads((tmp_path / name).read_text()), schema())


def test_only_what_needs_version_2_is_written_as_version_2(tmp_path):
    for version, instance in ((2, replace(tiny(1), orders=(n.Order("s0", "s1"),))), (1, tiny(1))):
        for name in ("a.json", "a.lp", "a"):
            n.write(instance, tmp_path / name)
        assert json.loads((tmp_path / "a.json").read_text())["version"] == version
        assert f"format_version({version})." in (tmp_path / "a.lp").read_text()
        assert f"Version,{version}," in (tmp_path / "a" / "settings.csv").read_text()
        assert n.read(tmp_path / "a") == instance


def test_facts_of_version_2_in_a_file_of_version_1_are_not_dropped_silently(tmp_path):
    n.write(tiny(1), path := tmp_path / "a.lp")
    path.write_text(path.read_text() + "order(s0, s1).")
    with pytest.warns(UserWarning, match=r"order.*format_version\(2\)"):
        assert n.read(path).orders == ()
    path.write_text(path.read_text().replace("format_version(1)", "format_version(2)") + "\nwalk(u0).")
    with pytest.raises(n.InputError, match=r"line \d+: walk: its arguments are care_unit, other, minutes"):
        n.read(path)


@pytest.mark.parametrize(
    ("file", "row", "message"),
    [
        ("orders", "Cardiology visit,ECG", r"orders.csv, cell B5: the orders form a circle.*see orders.csv, cell B3"),
        ("providers", "ECG,Nurse A", r"providers.csv, cell B5.*works in Laboratory.*weekly_shifts.csv.*services.csv"),
        ("history", "Patient 01,ECG,2027-03-01", r"history.csv, cell C3: .*only days before"),
        ("service_hours", "ECG,10:00,09:00", r"service_hours.csv, cell C3: the hours must end after they start"),
        ("walks", "Radiology,Laboratory,5", r"walks.csv, cell B4: the walk between .* is repeated"),
    ],
)
def test_contradictions_name_their_rows(tmp_path, clinic, file, row, message):
    n.write(clinic, tmp_path / "clinic")
    with (tmp_path / "clinic" / f"{file}.csv").open("a") as sheet:
        sheet.write(f"{row}\n")
    with pytest.raises(n.InputError, match=message):
        n.read(tmp_path / "clinic")


def test_a_stay_shorter_than_a_packet(clinic):
    hurried = replace(clinic, patients=(replace(clinic.patients[0], longest_stay=70), *clinic.patients[1:]))
    with pytest.raises(n.InputError, match=r"patients\[0\].longest_stay.*takes at least 75 min \(see steps\[0\]"):
        n.solve(hurried)


def test_blocked_hours_split_a_shift():
    closures = (n.Closure(1, 1, start=2, end=3), n.Closure(1, 1, start=8), n.Closure(1, 1, "u", "o", end=1))
    instance = n.Instance(horizon=1, dated_shifts=(n.Shift(1, "u", "o", 0, 10),), closures=closures)
    assert [(shift.start, shift.end) for shift in instance.shifts] == [(1, 2), (3, 8)]


def test_a_follow_up_comes_ahead_of_the_cost_or_gets_a_warning():
    instance = n.Instance(
        horizon=2,
        services=(n.Service("scan", "u", 1), n.Service("test", "u", 1)),
        necessities=(n.Necessity("scan", "test", 1, 1),),
        patients=(n.Patient("urgent", 9), n.Patient("scanned"), n.Patient("forgotten")),
        single_packets=tuple(n.Packet(name, "k", ("test",), 1, 1, 1) for name in ("urgent", "scanned")),
        dated_shifts=(n.Shift(1, "u", "o", 0, 1),),
        history=tuple(n.PastService(name, "scan", 0) for name in ("scanned", "forgotten")),
    )
    result = n.solve(instance)
    assert (result.status, result.cost, result.scheduled[0].patient) == ("optimal", (1, 0), "scanned")
    assert len(result.warnings) == 1 and result.warnings[0].startswith("forgotten needs test on day 1")


def test_months_and_ends():
    instance = n.Instance(
        horizon=400,
        start_date=datetime.date(2027, 2, 1),
        steps=(n.Step("care", "check", ("a",), every_months=1),),
        enrolments=(n.Enrolment("p", "care", start=0, end=90),),
    )
    dates = [(p.id, str(instance.start_date + datetime.timedelta(p.ideal - 1))) for p in instance.packets]
    assert dates == [
        ("care/1/check/2", "2027-02-28"),
        ("care/1/check/3", "2027-03-31"),
        ("care/1/check/4", "2027-04-30"),
    ]


@pytest.mark.parametrize("load", [0.5, 1.2])
def test_a_generated_clinic_has_its_load_and_every_rule(load):
    instance = n.generate(patients=500, days=140, clinic=True, load=load, seed=3)
    duration = {service.name: service.duration for service in instance.services}
    demand = sum(duration[s] for packet in instance.packets for s in packet.services)
    assert demand / (20 * sum(shift.end - shift.start for shift in instance.weekly_shifts)) == pytest.approx(load, 0.1)
    assert all(getattr(instance, table.field) for table in TABLES if table.since == 2 and table.field != "missed")
    assert n.solve(n.generate(patients=1, clinic=True)).status == "optimal"
