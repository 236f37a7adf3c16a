"""Instance and result files: what is read, what is refused, and what survives a conversion."""

import json
from dataclasses import replace

import jsonschema
import pytest
from hypothesis import given
from hypothesis import strategies as st
from support import EXAMPLE, ROOT, tiny

import ncd_hybrid
from ncd_hybrid import InputError, Instance, Packet, Patient, Service, Shift, generate, read, read_result, verify, write
from ncd_hybrid._formats.json.native import schema
from ncd_hybrid._lab.campaigns.rows import read_rows

FACTS = """#const last = 4.
horizon(1..last). care_unit(lab). capacity((1;2), lab, 1, 0, 9).
service(test, lab, 3, 1). necessity(test, test, (0, 2)).
service_in_packet(kit, test). patient("Zoë O'Test"). priority("Zoë O'Test", 2).
patient_follows_protocol("Zoë O'Test", care). protocol_iteration_start("Zoë O'Test", care, 1, 0).
packet_instance("Zoë O'Test", care, 1, 0). packet_type("Zoë O'Test", care, 1, 0, kit).
packet_start("Zoë O'Test", care, 1, 0, 1). packet_frequency("Zoë O'Test", care, 1, 0, 2).
packet_tolerance("Zoë O'Test", care, 1, 0, 1). n_occurrences("Zoë O'Test", care, 1, 0, 4).
freq_wrt("Zoë O'Test", care, 1, 0, start_date).
"""


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-be"])
def test_facts_in_any_encoding(tmp_path, encoding):
    (path := tmp_path / "no-extension").write_bytes(FACTS.replace("\n", "\r\n").encode(encoding))
    assert read(path).packets == (
        Packet("Zoë O'Test", "care/1/0/2", ("test",), 2, 1, 3),
        Packet("Zoë O'Test", "care/1/0/3", ("test",), 4, 3, 4),
    )


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (FACTS[:-20], "line 9"),
        (FACTS.replace("kit, test", "kit, tset"), "unknown service 'tset'; did you mean 'test'"),
        (FACTS.replace("lab, 3, 1", "lab, -3, 1"), "line 3.*duration is -3"),
        (FACTS.replace("(0, 2)", "(3, 2)"), "lo > hi"),
        (FACTS + "service(test, lab, 4, 1).", "line 10.*repeated"),
        (FACTS.replace("start_date", "last_visit"), "last_visit"),
        (FACTS + "#script (python)\nprint(1)\n#end.", "#script"),
        (FACTS + '#include "other.lp".', "#include"),
        (FACTS + "patient(1..1000000000).", "limit"),
        ('{"format": "ncd-hybrid-instance", "version": 7}', "unknown format version 7"),
        ('{"format": "ncd-hybrid-instance", "version": 1, "horizon": ', "truncated"),
        ('{"format": "ncd-hybrid-result", "version": 1, "scheduled": []}', "this is a result"),
        ("", "empty"),
    ],
)
def test_bad_input_gets_a_clear_message(tmp_path, text, message):
    (path := tmp_path / "bad.txt").write_text(text, encoding="utf-8")
    with pytest.raises(InputError, match=f"bad.txt.*{message}"):
        read(path)


@pytest.mark.filterwarnings("ignore:.*care unit")
@pytest.mark.parametrize("name", ["copy.json", "copy.xlsx", "folder"])
def test_conversion_loses_nothing(tmp_path, clinic, name):
    for instance in (clinic, generate(patients=5), tiny(3)):
        write(instance, tmp_path / name)
        assert read(tmp_path / name) == instance


def test_facts_keep_the_problem(tmp_path, clinic):
    write(clinic, tmp_path / "copy.lp")
    copy = read(tmp_path / "copy.lp")
    for field in ("packets", "shifts", "interdictions", "necessities", "absences", "pins", "patients"):
        assert set(getattr(copy, field)) == set(getattr(clinic, field))


@given(
    name=st.text("aZé \"'\\%.,;:()=+-#<", min_size=1, max_size=8), suffix=st.sampled_from([".lp", ".json", ".xlsx", ""])
)
def test_names_stay_text(tmp_path, name, suffix):
    name = name if suffix in (".lp", ".json") else " ".join(name.split()) or "a"
    instance = Instance(
        horizon=1,
        services=(Service(name, name, 1),),
        patients=(Patient(name),),
        single_packets=(Packet(name, name, (name,), 1, 1, 1),),
        dated_shifts=(Shift(1, name, name, 0, 1),),
    )
    write(instance, tmp_path / f"names{suffix}")
    assert read(tmp_path / f"names{suffix}") == instance


def test_sheets_refuse_names_that_they_would_merge(tmp_path, clinic):
    with pytest.raises(InputError, match="letter case"):
        write(replace(clinic, patients=(*clinic.patients, Patient("PATIENT 01"))), tmp_path / "clinic.xlsx")


def test_shipped_instances_match_the_schema_and_their_sources(clinic):
    for path in (ROOT / "instances").glob("*.json"):
        jsonschema.validate(json.loads(path.read_text()), schema())
    assert read(EXAMPLE) == clinic
    assert read(ROOT / "instances" / "generated-p20-d30.json") == generate(patients=20, days=30, seed=1)


def test_the_generator_keeps_to_the_papers_ranges():
    instance = generate(patients=200, days=7, seed=4)
    assert {service.duration for service in instance.services} <= set(range(6, 16))
    for day, unit in {(shift.day, shift.care_unit) for shift in instance.shifts}:
        own = [shift.end - shift.start for shift in instance.shifts if (shift.day, shift.care_unit) == (day, unit)]
        assert 24 <= sum(own) <= 60 and 1 <= len(own) <= 4
    assert instance != generate(patients=200, days=7, seed=5)


def test_a_result_survives_its_file(tmp_path, planned):
    ncd_hybrid.write_result(planned, tmp_path / "result.json")
    assert read_result(tmp_path / "result.json") == planned


@pytest.mark.parametrize("name", ["clinic.json", "clinic.lp", "clinic.xlsx", "csv"])
def test_files_of_format_version_1_still_open(name):
    """These files are never written again: a later format gets a folder of its own."""
    folder = ROOT / "tests" / "released" / "version-1"
    result = read_result(folder / "replanned.json")
    assert verify(read(folder / name), result) == []
    assert result.revision == 1 and result.changes
    assert [row.status for row in read_rows(folder)] == ["optimal"]


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["clinic.json", "clinic.lp", "clinic.xlsx", "clinic.ods", "clinic.xls", "csv"])
def test_files_of_format_version_2_still_open(name):
    folder = ROOT / "tests" / "released" / "version-2"
    instance, result = read(folder / name), read_result(folder / "rolled.json")
    assert verify(instance, result) == []
    assert instance.time_zone and instance.missed and instance.orders
    assert result.history and result.done and result.carried and result.withdrawn


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("name", ["clinic.json", "clinic.lp", "clinic.xlsx"])
def test_files_of_format_version_3_still_open(name):
    folder = ROOT / "tests" / "released" / "version-3"
    instance, result = read(folder / name), read_result(folder / "rolled.json")
    assert verify(instance, result) == []
    assert len(instance.decisions) == 4 and instance.catch_up and instance.notice and instance.patients[0].phone
    assert result.overdue and result.accounted_from and result.replanned_time


def follow_up(path, **parts):
    path.write_text(json.dumps({"services": {"s": {"care_unit": "u", "duration": 3}}, **parts}))
    return read(path)


UNIT = {"u": {"short": {"start": 0, "duration": 2}, "long": {"start": 0, "duration": 3}}}


def test_the_follow_ups_days_may_count_from_0(tmp_path):
    patients = {"p": {"priority": 1, "requests": {"s": [[0, 0], [0, 1]]}}}
    instance = follow_up(tmp_path / "a.json", days={"0": UNIT, "1": {}}, patients=patients)
    assert [(p.id, p.earliest, p.latest) for p in instance.packets] == [("s/0/0", 1, 1), ("s/0/1", 1, 2)]
    assert {shift.day for shift in instance.shifts} == {1}


@pytest.mark.parametrize(("operator", "missed"), [(None, 0), ("long", 0), ("short", 1)])
def test_the_follow_ups_single_days(tmp_path, operator, missed):
    request = {"service": "s", "care_unit": "u", "operator": operator} if operator else "s"
    instance = follow_up(tmp_path / "a.json", day=UNIT, patients={"p": {"priority": 1, "requests": [request]}})
    assert ncd_hybrid.solve(instance).cost == (missed,)


def test_layouts_of_another_meaning_are_named(tmp_path):
    with pytest.raises(InputError, match=r"patients.p.protocols: .*fevancin.*protocol_services"):
        follow_up(tmp_path / "a.json", days={"1": UNIT}, patients={"p": {"priority": 1, "protocols": {}}})
    with pytest.raises(InputError, match=r"daily_capacity: .*fevancin.*count from 0"):
        follow_up(tmp_path / "a.json", horizon=1, daily_capacity={"0": UNIT})


def test_a_fault_in_a_run_of_facts_has_its_own_line(tmp_path):
    (path := tmp_path / "a.lp").write_text(
        FACTS + "service(a, lab, 1, 1).\nservice(b, lab, 1, 1).\nservice(c, lab, x, 1)."
    )
    with pytest.raises(InputError, match="line 12: argument 3 of service"):
        read(path)


def test_a_staggered_instance_has_days_that_packing_cannot_judge():
    coarse, fine = (generate(patients=20, days=7, operators=1, staggered=True, grain=g, seed=1) for g in (1, 10))
    assert all(abs(b.duration - 10 * a.duration) <= 5 for a, b in zip(coarse.services, fine.services, strict=True))
    assert coarse.packets == fine.packets and ncd_hybrid.solve(coarse, bound="none").statistics.cuts
