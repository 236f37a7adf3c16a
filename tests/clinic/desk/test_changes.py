"""Each change that the page offers, and what follows from it."""

import io
import re

import pytest
from serving import AHEAD, date, text_of
from support import ROOT, tiny

import ncd_hybrid as n
from ncd_hybrid._clinic.page.forms import FORMS

pytestmark = pytest.mark.usefixtures("inline_tasks")
SICK_DAY = {"operator": "Cardiologist A", "first": "2055-03-15"}


def booked(planner, **wanted):
    return [a for a in planner.plan.result.appointments if all(getattr(a, k) == v for k, v in wanted.items())]


def every_view(planner):
    """Follows every link from the first screen, but of each kind of view only a few."""
    waiting, seen, counts = ["/", "/calls", "/attendance", "/list?kind=overdue", "/search?q=1"], set(), {}
    while waiting:
        address = waiting.pop().replace("&amp;", "&").partition("#")[0]
        kind = address.partition("?")[0]
        if address and address not in seen and counts.get(kind, 0) < 3 and not re.match("/download|/static", kind):
            seen.add(address)
            counts[kind] = counts.get(kind, 0) + 1
            waiting += re.findall(r'(?:href|data-poll)="([^"]*)"', planner.get(address).text)
    patient = next(iter(planner.now.of_plan.appointments_of))
    for kind in FORMS.keys() & {each.rpartition("/")[2] for each in counts}:
        planner.get(f"/change/{kind}", patient=patient)
    return set(counts)


def test_an_illness_over_several_days_releases_the_pins_that_it_breaks(planner):
    shown = planner.change(
        "illness", operator="Cardiologist A", first=date(1), start="09:15", last=date(3), end="10:00"
    )
    assert "Removed in Pins" in shown and planner.plan.instance.pins == ()
    added = [(c.first, c.last, c.start, c.end) for c in planner.plan.instance.closures[3:]]
    assert added == [(1, 1, 555, None), (2, 2, None, None), (3, 3, None, 600)]
    assert planner.downloads_verify()


def test_a_missed_visit_is_booked_again_or_overdue(planner):
    day = planner.fate("Patient 09", "extra ECG").day
    assert "not begun yet" in text_of(planner.post("/change/missed", 422, patient="Patient 09", day=date(day)))
    planner.at(day, "18:00")
    planner.change("missed", patient="Patient 09", day=date(day))
    again = planner.fate("Patient 09", "extra ECG")
    assert again.kind in ("booked", "to buy") and again.day != day
    assert "has no visit on" in text_of(planner.post("/change/missed", 422, patient="Patient 09", day=date(6)))
    assert "on record already" in text_of(planner.post("/change/missed", 422, patient="Patient 09", day=date(day)))
    planner.undo()
    assert planner.fate("Patient 09", "extra ECG")[1:3] == ("given", day)
    assert {"/packet/places", "/week", "/operator", "/change/pin", "/change/details"} <= every_view(planner)


@pytest.mark.filterwarnings("ignore:.*looks like a formula")
def test_a_referral_a_request_and_a_discharge(planner):
    planner.change("referral", patient=" =New  patient ", pathway="copd", start=date(8), phone="+39 0555")
    assert planner.now.timetable.patients["=New patient"] == n.Patient("=New patient", 1, phone="+39 0555")
    assert booked(planner, patient="=New patient") and "=New patient" in planner.calls()
    twice = planner.post("/change/referral", 422, patient="=NEW PATIENT", pathway="COPD", start=date(9))
    assert "still follows COPD" in text_of(twice)
    planner.change("request", patient="=new patient", services=["ECG"], earliest=date(22), latest=date(25))
    assert planner.fate("=New patient", "Request 1").kind == "booked"
    assert "Cancelled" in planner.change("discharge", patient="=New patient", last=date(12))
    assert all(a.day <= 12 for a in booked(planner, patient="=New patient"))
    assert planner.fate("=New patient", "Request 1").kind == "skipped"
    planner.change("referral", patient="=New patient", pathway="COPD", start=date(20))
    assert [e.round for e in planner.plan.instance.enrolments[-2:]] == ["1", "2"]
    assert n.read(planner.download("clinic.xlsx")) == planner.plan.instance


def test_a_decision_takes_the_place_of_an_earlier_one(planner):
    packet = {"patient": "Patient 09", "packet": "extra ECG"}
    assert "needs the day" in text_of(planner.post("/change/decision", 422, **packet, decision="done"))
    planner.change("decision", **packet, decision="skip", day=date(3), operator="Nurse A")
    assert planner.plan.instance.decisions == (n.Decision("Patient 09", "extra ECG", "skip"),)
    planner.change("decision", **packet, decision="done", day=date(23))
    assert planner.fate(**packet)[1:3] == ("done elsewhere", 23) and len(planner.plan.instance.decisions) == 1
    assert any(old and "ECG" in old and not new for old, new in planner.calls()["Patient 09"])


def test_an_extra_shift_keeps_the_usual_ones(planner):
    shift = {"operator": "Cardiologist A", "care_unit": "Cardiology"}
    planner.change("shift", **shift, day=date(3), start="11:00", end="12:00")
    hours = [
        (s.start / 60, s.end / 60)
        for s in planner.plan.instance.shifts
        if (s.day, s.operator) == (3, shift["operator"])
    ]
    assert hours == [(9, 12), (14, 15)] and planner.plan.result.changes == ()
    for day, cause in ((26, "a closure covers"), (40, "outside the plan")):
        assert cause in text_of(planner.post("/change/shift", 422, **shift, day=date(day), start="9:00", end="10:00"))


def test_a_pin_that_cannot_hold_is_explained(planner):
    pin = {"patient": "Patient 09", "service": "ECG"}
    for fields, cause in (
        ({"day": date(6)}, "the nearest window, that of extra ECG, is Mon 2055-03-22 to Fri 2055-03-26"),
        ({"day": date(23)}, "Cardiology has no shift for ECG"),
        ({"day": date(25), "operator": "Cardiologist A"}, "Cardiologist A does not work in Cardiology on that day"),
        ({"day": date(25), "start": "10:20"}, "it takes 20 min, and on that day Cardiologist B works 09:00-10:30"),
    ):
        assert cause in planner.preview("/change/pin", **pin, **fields)
        assert f'value="{fields["day"]}"' in planner.get("/preview").text
    early = {"patient": "Patient 03", "service": "Blood test", "day": date(16), "start": "09:10"}
    assert "goes against the service hours" in planner.preview("/change/pin", **early)
    planner.post("/preview/accept", 409, proposal=planner.proposal.id)
    planner.change("pin", **pin, day=date(25), start="10:00")
    assert [(a.day, a.start) for a in booked(planner, **pin)] == [(25, 600)]
    planner.change("unpin", **pin, day=date(25))
    assert planner.plan.instance.pins == AHEAD.pins and planner.plan.result.changes == ()


@pytest.mark.parametrize(
    ("patient", "packet", "heading", "decision"),
    [
        ("Patient 09", "extra ECG", "Outside its window", "extend"),
        ("Patient 01", "Heart failure/1/review/2", "With another operator", "operator"),
    ],
)
def test_a_move_makes_the_decision_that_it_needs(planner, patient, packet, heading, decision):
    planner.change("illness", **SICK_DAY, last=date(17))
    planner.change("shift", operator="Cardiologist B", care_unit="Cardiology", day=date(16), start="9:00", end="16:00")
    offered = planner.get("/packet/places", patient=patient, packet=packet, plan=3).text.partition(heading)[2]
    form = next(form for form in offered.split("</form>") if "opening" in form)
    fields = {}
    for name, value in re.findall(r'name="(\w+)" value="([^"]*)"', form):
        fields.setdefault(name, []).append(value)
    planner.change("move", **fields)
    assert date(planner.fate(patient, packet).day) == fields["day"][0]
    assert [row.decision for row in planner.plan.instance.decisions] == [decision]


def test_every_fault_of_a_form_is_named_and_what_was_typed_is_kept(planner):
    refusal = planner.post("/change/absence", 422, patient="Patiant 03", first="31/31", start="25:00", note="\x07")
    for cause in ("did you mean 'Patient 03'", "First day: '31/31' is not a date", "From: expected a time", "Note for"):
        assert cause in text_of(refusal)
    assert 'value="Patiant 03"' in refusal.text
    backwards = planner.post("/change/closure", 422, first=date(9), last=date(8))
    assert "ends before it starts" in text_of(backwards)
    assert "choose a later day" in text_of(planner.post("/change/roll", 422, start=date(1)))
    for address in (
        "/day?day=x",
        "/day?day=0001-01-01",
        "/patient",
        "/operator?operator=x",
        "/packet?patient=Patient 01",
    ):
        planner.get(address, 422)
    assert planner.proposal is None


def test_calls_add_up_until_they_are_made(planner):
    [first] = booked(planner, patient="Patient 09", service="ECG")
    planner.change("absence", patient="Patient 09", first=date(first.day))
    planner.change("illness", **SICK_DAY)
    assert date(first.day) in planner.calls()["Patient 09"][0][0] and len(planner.calls()) > 1
    planner.change("roll", start=date(8))
    assert any(old and date(first.day) in old for old, _ in planner.calls()["Patient 09"])
    planner.post("/calls", called="Patient 09")
    assert "Patient 09" not in planner.calls()
    for _ in range(3):
        planner.undo()
    assert set(planner.calls()) == {"Patient 09"} and planner.now.entry.previous is None
    assert any(new and date(first.day) in new for _, new in planner.calls()["Patient 09"])


def test_an_undo_restores_the_plan_and_calendars_follow_it(planner):
    def events():
        agenda = planner.now.timetable
        return [{a.uid for a in own} for own in (agenda.appointments, agenda.cancelled)]

    first, (at_first, _) = planner.plan, events()
    planner.change("roll", start=date(8))
    rolled, (later, _) = planner.plan, events()
    assert "Undo: The plan rolls on" in planner.undo()
    assert (planner.plan.instance, planner.plan.result.appointments) == (first.instance, first.result.appointments)
    assert events() == [at_first, later - at_first] and later - at_first
    assert planner.plan.result.revision == first.result.revision + 2
    assert planner.downloads_verify()
    planner.preview("/go-back", to=2)
    planner.accept()
    assert planner.plan.result.scheduled == rolled.result.scheduled and events()[0] == later
    assert "Undo: Back to plan 2" in planner.undo()
    planner.change("roll", start=date(15))
    assert planner.downloads_verify()


def test_an_undo_brings_a_visit_back_within_the_notice_only_if_the_patient_still_expects_it(planner):
    planner.at(14)
    before = planner.plan.result.appointments
    planner.change("illness", **SICK_DAY)
    planner.undo()
    assert planner.plan.result.appointments == before and not planner.calls() and planner.downloads_verify()
    planner.change("illness", **SICK_DAY)
    planner.post("/calls", all="yes")
    planner.undo()
    assert not booked(planner, day=15, operator="Cardiologist A") and planner.downloads_verify()


def test_a_roll_ahead_of_the_clock_leaves_the_days_between_as_they_are(planner):
    planner.change("illness", operator="Nurse A", first=date(2))
    waiting = planner.calls()
    planner.change("roll", start=date(15))
    assert all(planner.calls()[patient][0] == visits[0] for patient, visits in waiting.items())
    assert not planner.now.timetable.accounts.counts["given"]
    assert "Cancelled" in planner.change("illness", operator="Nurse A", first=date(3))
    planner.undo()
    planner.undo()
    assert planner.calls() == waiting


def test_taking_back_one_change_keeps_the_later_ones(planner):
    planner.change("illness", **SICK_DAY)
    planner.change("absence", patient="Patient 03", first=date(16))
    planner.change("roll", start=date(8))
    planner.preview("/take-back", of=2)
    planner.accept()
    instance = planner.plan.instance
    assert (len(instance.closures), len(instance.absences), str(instance.start_date)) == (3, 2, date(8))
    assert "no longer stands" in text_of(planner.post("/take-back", 422, of=2))


def test_while_a_plan_runs_changes_begin_now(planner):
    planner.at(15, "09:40")
    before = booked(planner, day=15, operator="Cardiologist A")
    planner.change("illness", **SICK_DAY, start="09:40")
    result = planner.plan.result
    assert (result.replanned_from, result.replanned_time) == (15, 580)
    assert booked(planner, day=15, operator="Cardiologist A") == [a for a in before if a.start < 580]
    [ahead] = booked(planner, patient="Patient 09", service="ECG")
    assert "not begun yet" in text_of(planner.post("/change/missed", 422, patient="Patient 09", day=date(ahead.day)))
    assert "too late" in text_of(planner.post("/change/pin", 422, patient="Patient 09", service="ECG", day=date(10)))
    assert f'name="start" value="{date(15)}"' in planner.get("/").text
    assert {"/day", "/packet/why"} <= every_view(planner)
    planner.at(60)
    assert "This plan ended" in text_of(planner.get("/"))


def test_a_plan_from_the_command_line_goes_on_here(newcomer):
    newcomer.clock.set("2026-12-01 09:00")
    released = ROOT / "tests" / "released" / "version-2"
    newcomer.upload(
        released / "clinic.xlsx", result=(io.BytesIO((released / "rolled.json").read_bytes()), "rolled.json")
    )
    assert newcomer.plan.result.revision == n.read_result(released / "rolled.json").revision + 1


def test_another_clinic_replaces_the_plan_even_without_a_calendar(planner, tmp_path):
    n.write(tiny(3), path := tmp_path / "tiny.lp")
    assert "replaces the whole plan" in planner.upload(path)
    planner.accept()
    assert {"/day", "/load", "/packet/places"} <= every_view(planner)
    a = planner.plan.result.appointments[0]
    planner.change("absence", patient=a.patient, first=a.day, from_time=5)
    assert not booked(planner, patient=a.patient, day=a.day) and planner.downloads_verify()
    assert "real dates" in text_of(planner.get("/download/plan.fhir.json", 422))
    assert "real dates" in text_of(planner.post("/change/roll", 422, start=2))
    planner.preview("/go-back", to=1)
    planner.accept()
    assert planner.plan.instance == AHEAD and "No appointment changes" in planner.upload(
        planner.download("clinic.xlsx")
    )
