"""What is always true on the page as time passes: one clock, the past, the calls, facts, and second thoughts."""

import pickle
import re
import zipfile
from dataclasses import replace

import pytest
from life_model import events_in
from serving import date, text_of
from small_clinic import ANN, BOB, CHECK, FIRST, SECOND, SHIFTS, clinic

import ncd_hybrid as n

pytestmark = pytest.mark.usefixtures("inline_tasks")


@pytest.fixture
def page(newcomer):
    newcomer.at(1)
    return newcomer.begin(clinic())


def kinds(page, patient=ANN):
    return [fate.kind for fate in page.now.standing.fates_of(patient).values()]


def offered(page):
    return [int(number) for number in re.findall(r'name="of" value="(\d+)"', page.get("/history").text)]


@pytest.mark.parametrize(("today", "notice", "first"), [(4, 0, 4), (3, 2, 5), (0, 2, 2), (-1, 2, 1)])
def test_a_first_plan_keeps_to_the_clock_and_the_notice(newcomer, today, notice, first):
    newcomer.at(today)
    newcomer.begin(
        clinic(notice=notice, steps=(replace(CHECK, tolerance=4),), enrolments=(n.Enrolment(ANN, "Kidney", 1),))
    )
    assert newcomer.days(ANN)[0] == first and not newcomer.calls() and newcomer.downloads_verify()


def test_the_notice_counts_from_today_and_not_from_the_plans_first_day(newcomer):
    newcomer.begin(clinic(notice=2)).change("request", patient=ANN, services="Talk", earliest=date(1), latest=date(1))
    assert newcomer.days(ANN) == [1, 3, 17] and newcomer.downloads_verify()


def test_views_follow_the_clock_past_the_plans_end(page):
    page.at(3, "08:05")
    assert kinds(page) == ["booked", "booked"]
    page.at(3, "10:01")
    assert kinds(page) == ["given", "booked"]
    page.at(49)
    assert kinds(page) == ["given", "given", "lapsed", "overdue"] and page.number == 1
    assert "Roll on to today" in text_of(page.get("/"))
    page.change("missed", patient=ANN, day=date(17))
    assert page.days(ANN) == [3, 17] and kinds(page)[1] == "lapsed"


def test_changes_begin_no_earlier_than_now(page):
    page.at(4)
    assert "begin now" in page.change("absence", patient=ANN, first=date(17), from_day=date(1))
    page.change("absence", patient=ANN, first=date(25), from_day=date(22))
    assert kinds(page) == ["given", "booked"]


def test_a_preview_that_the_notice_has_reached_is_worked_out_again(newcomer):
    newcomer.begin(clinic(notice=2)).at(5, "16:00")
    newcomer.preview("/change/request", patient=ANN, services="Talk", earliest=date(8), latest=date(12))
    newcomer.at(8)
    newcomer.post("/preview/accept", proposal=newcomer.proposal.id)
    assert newcomer.number == 1 and "Time has passed" in newcomer.previewed()
    newcomer.accept()
    assert newcomer.days(ANN) == [3, 10, 17]


def test_the_past_outlasts_rolls_a_new_name_a_discharge_and_a_fresh_plan(page):
    page.change("absence", patient=ANN, first=date(15), last=date(19))
    for day in (8, 22, 36, 50):
        page.at(day)
        shown = page.change("roll", start=date(day))
        page.post("/calls", all="yes")
        assert (f"check due {date(17)}" in shown.partition("Lapsed or dropped")[2]) == (day == 36)
    page.change("details", patient=ANN, name="Synthetic Anne")
    page.change("discharge", patient="Synthetic Anne", last=date(50))
    page.upload(page.download("clinic.xlsx"), afresh="on")
    page.accept()
    assert kinds(page, "Synthetic Anne") == ["given", "lapsed", "given", "given"]
    assert f"due {date(17)}" in text_of(page.get("/patient", patient="Synthetic Anne"))
    assert sum(row.endswith("given") for row in page.sheet("agenda.xlsx", "Agenda")) == 6
    assert "Synthetic Anne: Talk, given" in page.get("/day", day=date(3)).text


def test_a_preview_names_what_fell_due_before_the_first_plan_and_lapses(newcomer):
    newcomer.at(1)
    newcomer.begin(clinic(enrolments=(n.Enrolment(ANN, "Kidney", 0),))).at(8)
    assert f"check due {date(0)} – lapsed due before the first plan" in newcomer.change("roll", start=date(8))  # noqa: RUF001


def test_a_no_show_by_mistake_is_taken_back_but_going_back_keeps_one(page):
    page.change("closure", first=date(26))
    page.at(3, "12:00")
    page.change("missed", patient=ANN, day=date(3))
    assert page.days(ANN) == [3, 4, 17]
    assert "would count as given" in page.take_back(3)
    assert page.days(ANN) == [3, 17] and kinds(page)[0] == "given"
    page.change("missed", patient=ANN, day=date(3))
    page.preview("/go-back", to=1)
    page.accept()
    assert page.fate(ANN, FIRST)[1:3] == ("booked", 4)
    page.change("came", patient=ANN, day=date(3))
    assert page.fate(ANN, FIRST)[1:3] == ("given", 3)


def test_going_back_to_a_patient_who_had_left_lists_their_no_show_again(page):
    page.change("request", patient=BOB, services="Talk", earliest=date(2), latest=date(2))
    page.at(4)
    page.change("missed", patient=BOB, day=date(2))
    page.take_back(2)
    page.preview("/go-back", to=2)
    page.accept()
    assert page.plan.instance.missed == (n.MissedVisit(BOB, 2, "Talk"),)
    page.change("came", patient=BOB, day=date(2))
    assert kinds(page, BOB) == ["given"]


def test_a_visit_that_nobody_was_told_of_waits_for_a_word(page):
    page.change("illness", operator="Dr Walnut", first=date(3), last=date(5))
    page.change("illness", operator="Dr Walnut", first=date(16), last=date(19))
    page.at(15, "18:00")
    page.post("/calls", all="yes")
    assert kinds(page) == ["unconfirmed"] * 2 and "Did they come?" in text_of(page.get("/download/report.html"))
    assert "Nobody has confirmed" in n.read_result(page.download("plan.json")).warnings[-1]
    page.post("/attendance", answer="all came", shown=[f"{date(day)} {ANN}" for day in (2, 15)])
    assert kinds(page) == ["given"] * 2 and page.number == 3


def test_a_visit_under_an_illness_that_is_entered_late_waits_for_a_word_too(page):
    page.at(4)
    assert "would wait under 'Did they come?'" in page.change("illness", operator="Dr Walnut", first=date(3))
    assert "Dr Walnut was away" in text_of(page.get("/"))
    page.preview("/attendance", answer="missed", visit=f"{date(3)} {ANN}")
    page.accept()
    assert page.fate(ANN, FIRST)[1:3] == ("booked", 4)


def test_every_file_has_the_calls_that_are_still_to_make(page):
    page.change("absence", patient=ANN, first=date(17))
    page.change("closure", first=date(26))
    [call] = page.sheet("calls.xlsx", "Calls")[1:]
    assert date(17) in call and page.sheet("agenda.xlsx", "Calls")[1:] == [call]
    assert date(17) in text_of(page.get("/download/handout.html", patient=ANN))
    report = text_of(page.get("/download/report.html"))
    assert "Calls to make" in report and all(cell in report for cell in call.split(" | ") if date(17) in cell)
    page.post("/calls", called=ANN)
    assert set(page.now.operators_to_tell) == {("Nurse Lime", "Lab"), ("Dr Walnut", "Ward")}
    page.post("/calls", told="Dr Walnut")
    assert len(page.now.operators_to_tell) == 1 and "Calls to make" not in text_of(page.get("/download/report.html"))
    page.post("/calls", not_called=ANN)
    assert page.sheet("calls.xlsx", "Calls")[1:] == [call]


def test_a_task_gets_all_that_was_told_with_calls_made_and_calls_waiting(page):
    page.change("absence", patient=ANN, first=date(17))
    page.post("/calls", called=ANN)
    told = page.now.standing.record.told
    assert told.before and page.now.operators_to_tell
    assert pickle.loads(pickle.dumps(page.now.standing)).record.told == told


def test_someone_who_is_removed_keeps_their_call_their_past_and_their_names(page):
    page.change("referral", patient="Synthetic 2", pathway="Kidney", start=date(4), phone="555-0102")
    page.post("/calls", all="yes")
    page.at(5)
    assert "dropped" in page.take_back(2)
    assert "Synthetic 2 | 555-0102" in page.sheet("calls.xlsx", "Calls")[1] and kinds(page, "Synthetic 2") == ["given"]
    assert "No longer in the clinic" in text_of(page.get("/search", q="Synthetic 2"))
    page.change("referral", patient="Synthetic 2", pathway="Kidney", start=date(9))
    assert page.plan.instance.enrolments[-1].round == "2" and kinds(page, "Synthetic 2") == [
        "given",
        "booked",
        "booked",
    ]


def test_a_new_request_never_takes_an_old_ones_name(page):
    page.change("request", patient=ANN, services="Talk", earliest=date(2), latest=date(2))
    page.at(5)
    page.take_back(2)
    page.change("request", patient=ANN, services="Talk", earliest=date(10), latest=date(10))
    assert page.fate(ANN, "Request 2")[1:3] == ("booked", 10) and page.days(ANN) == [2, 3, 10, 17]


def test_an_undo_during_a_visit_tells_the_patient_that_it_is_on_again(page):
    page.at(3, "08:10")
    page.change("illness", operator="Dr Walnut", first=date(3), last=date(5))
    page.post("/calls", all="yes")
    page.undo()
    assert page.calls() == {ANN: [(None, f"Wed {date(3)} at 10:00 Talk")]}


def test_a_calendars_sequence_rises_through_a_fresh_plan(newcomer):
    numbered = clinic(patients=(n.Patient("Synthetic 1"),), enrolments=(n.Enrolment("Synthetic 1", "Kidney", 3),))
    newcomer.begin(numbered).change("absence", patient="Synthetic 1", first=date(17))
    old = events_in(newcomer.get("/download/calendar.ics").data)
    newcomer.upload(newcomer.folder / "clinic.xlsx", afresh="on")
    newcomer.accept()
    new = events_in(newcomer.get("/download/calendar.ics").data)
    assert new.keys() == old.keys() and all(new[event][0] > old[event][0] for event in old)
    assert "checked" not in newcomer.get("/files").text and "template.xlsx" in newcomer.get("/files").text


def test_a_fact_removes_only_the_pins_that_it_must(newcomer):
    pins = (n.Pin(ANN, "Talk", 4), n.Pin(ANN, "Blood", 18), n.Pin(ANN, "Talk", 18))
    newcomer.begin(clinic(pins=pins)).change("illness", operator="Dr Walnut", first=date(4), end="10:15")
    assert newcomer.plan.instance.pins == pins
    shown = newcomer.change("illness", operator="Nurse Lime", first=date(18))
    assert newcomer.plan.instance.pins == pins[:1] and shown.count("cannot hold, and is removed") == 2
    newcomer.take_back(3)
    assert set(newcomer.plan.instance.pins) == set(pins)


def test_of_pins_that_compete_for_what_is_left_the_fewest_give_way(newcomer):
    people = [f"Synthetic {number}" for number in range(3)]
    newcomer.begin(
        clinic(
            services=(*clinic().services, n.Service("Long", "Ward", 60)),
            weekly_shifts=tuple(replace(shift, end=720) if shift.care_unit == "Ward" else shift for shift in SHIFTS),
            patients=tuple(map(n.Patient, people)),
            enrolments=(),
            single_packets=tuple(
                n.Packet(p, "one", (s,), 9, 8, 10) for p, s in zip(people, ("Talk", "Long", "Talk"), strict=True)
            ),
            pins=tuple(n.Pin(p, s, 9) for p, s in zip(people, ("Talk", "Long", "Talk"), strict=True)),
        )
    ).change("illness", operator="Dr Walnut", first=date(9), start="11:00")
    assert [pin.service for pin in newcomer.plan.instance.pins] == ["Talk", "Talk"]


def test_the_same_fact_twice_gets_a_message(page):
    page.change("illness", operator="Dr Walnut", first=date(3))
    assert "on record already" in text_of(page.post("/change/illness", 422, operator="Dr Walnut", first=date(3)))


@pytest.mark.parametrize(("moved_to", "last", "days"), [(18, 17, [3]), (16, 16, [3, 16])])
def test_a_discharge_books_nothing_and_takes_nothing_earlier(page, moved_to, last, days):
    page.change("move", patient=ANN, packet=SECOND, day=date(moved_to))
    page.change("discharge", patient=ANN, last=date(last))
    page.change("closure", first=date(26))
    assert page.days(ANN) == days and not page.plan.result.unscheduled and page.downloads_verify()
    page.take_back(3)
    assert page.days(ANN) == [3, moved_to]


def test_taking_back_restores_the_old_place_and_is_offered_only_where_it_works(page):
    page.change("move", patient=ANN, packet=SECOND, day=date(18))
    page.change("referral", patient=BOB, pathway="Kidney", start=date(10), phone="555-0102")
    page.change("request", patient=BOB, services="Talk", earliest=date(12), latest=date(12))
    page.change("roll", start=date(2))
    assert offered(page) == [4, 3, 2]
    page.take_back(2)
    page.take_back(3)
    assert (page.days(ANN), page.days(BOB), list(page.calls())) == ([3, 17], [12], [BOB])
    assert offered(page) == [7, 6, 4] and page.now.timetable.patients[BOB].phone == "555-0102"


def test_each_browser_keeps_its_preview_and_its_name(page):
    other = page.colleague()
    page.preview("/change/absence", patient=ANN, first=date(17))
    other.preview("/change/closure", first=date(16))
    other.accept(author="Second planner")
    assert "Plan 2 has been accepted since" in page.previewed()
    page.accept(author="First planner")
    assert page.days(ANN) == [3, 18] and [e.author for e in page.now.history.entries] == [
        "",
        "Second planner",
        "First planner",
    ]
    other.change("closure", first=date(26))
    assert page.now.entry.author == "Second planner"


def test_an_undo_that_was_overtaken_does_not_undo_the_other_change(page):
    page.change("closure", first=date(26))
    page.preview("/go-back", to=1)
    page.colleague().change("absence", patient=ANN, first=date(17))
    page.previewed()
    page.accept()
    assert not page.plan.instance.closures and page.plan.instance.absences


def test_a_known_name_with_other_details_is_asked_about(page):
    form = {"patient": ANN, "services": "Talk", "earliest": date(10), "latest": date(10), "phone": "555-0199"}
    assert "Is it the same person?" in text_of(page.post("/change/request", 200, **form))
    assert "phone changes from 555-0101 to 555-0199" in page.preview("/change/request", **form, same="yes")
    assert "a number of their own" in text_of(page.post("/change/request", 422, **form, same="no"))
    page.change("request", **form, same="no", number="H2", known_number="H1")
    assert (page.days("H1"), page.days("H2"), list(page.calls())) == ([3, 17], [10], ["H2"])
    assert "give the number, 'H1' or 'H2'" in text_of(page.post("/change/absence", 422, patient=ANN, first=date(9)))
    assert f"{ANN} (H2)" in text_of(page.get("/people", q="ann")) and page.downloads_verify()


def test_see_again_counts_from_today_and_waits_for_a_plan_that_reaches_it(page):
    page.at(3, "12:00")
    assert page.get("/change/again", patient=ANN).text.count("checked") == 2
    assert "after this plan ends" in page.change("again", patient=ANN, services="Talk", weeks=5)
    assert "a later plan books it" in text_of(page.get("/patient", patient=ANN))
    page.at(15)
    page.change("roll", start=date(15))
    assert 38 in page.days(ANN)


def test_a_new_operator_gives_only_their_services_from_their_first_day(newcomer):
    newcomer.begin(clinic(services=(*clinic().services, n.Service("Scan", "Ward", 30))))
    hours = {"operator": "Dr Fig", "care_unit": "Ward", "weekdays": [5], "start": "9:00", "end": "11:00"}
    assert "belongs to Lab" in text_of(newcomer.post("/change/operator", 422, **hours, services="Blood"))
    assert "Dr Walnut is named as one who may give Scan" in newcomer.change(
        "operator", **hours, services="Talk", first=date(10)
    )
    for service, day, kind in (("Talk", 6, "to buy"), ("Talk", 13, "booked"), ("Scan", 20, "to buy")):
        newcomer.change("request", patient=ANN, services=service, earliest=date(day), latest=date(day))
        assert newcomer.fate(ANN, f"Request {newcomer.number - 2}").kind == kind
    assert "Dr Fig.ics" in zipfile.ZipFile(newcomer.download("calendars.zip")).namelist()


def test_an_overdue_packet_is_not_skipped_for_a_repeat_that_is_not_booked(newcomer):
    newcomer.begin(
        clinic(steps=(replace(CHECK, every=3, tolerance=0, times=2),), absences=(n.Absence(ANN, 1, 9),), notice=2)
    )
    newcomer.at(5)
    assert f"The next is due on Sat {date(6)}, and is not booked" in text_of(newcomer.get("/"))
    assert "selected" not in newcomer.get("/packet", patient=ANN, packet=FIRST).text
    extension = {"patient": ANN, "packet": FIRST, "decision": "extend"}
    assert "has that day already" in text_of(newcomer.post("/change/decision", 422, **extension, day=date(3)))


def test_an_overdue_packet_is_offered_a_stand_ins_place(newcomer):
    locum = n.WeeklyShift(1, "Ward", "Dr Fig", 600, 690)
    own = (n.Provider("Talk", "Dr Walnut", ANN),)
    newcomer.begin(
        clinic(weekly_shifts=(*SHIFTS, locum), providers=own, closures=(n.Closure(1, 28, operator="Dr Walnut"),))
    )
    newcomer.at(8)
    assert "with Dr Fig" in text_of(newcomer.get("/packet/places", patient=ANN, packet=FIRST, plan=1))
    places = {"services": ["Blood", "Talk"], "operators": ["Nurse Lime", "Dr Fig"], "starts": ["08:00", "10:00"]}
    shown = newcomer.change("move", patient=ANN, packet=FIRST, day=date(9), **places)
    assert "in spite of the rule" in shown and "outside its window" in shown and newcomer.days(ANN) == [9]


def test_a_patients_page_leads_with_the_next_visit(page):
    page.at(4)
    shown = text_of(page.get("/patient", patient=ANN))
    assert f"Next visit: Wed {date(17)} at 08:00, Lab Blood: Come fasting." in shown
    assert shown.index("Visits to come") < shown.index("Past visits")


def test_a_missed_visit_for_a_packet_that_is_no_longer_asked_for_leaves_it_dropped(page):
    page.change("request", patient=ANN, services="Talk", earliest=date(9), latest=date(9))
    page.post("/calls", all="yes")
    page.at(10)
    page.undo()
    assert kinds(page) == ["given", "given", "booked"]
    page.change("missed", patient=ANN, day=date(9))
    assert kinds(page) == ["given", "dropped", "booked"]
    page.undo()
    assert kinds(page) == ["given", "given", "booked"]
