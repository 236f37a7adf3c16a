"""Every packet has a fate, and a planner can act on one."""

import datetime
import json
import re
import warnings
from dataclasses import replace

import pytest
from rolling import SMALL, START, rolled
from support import ROOT

import ncd_hybrid as n
from ncd_hybrid._clinic.care.ledger import Ledger
from ncd_hybrid._solver.stages import buying

pytestmark = pytest.mark.usefixtures("in_process")

FIRST, SECOND = "Care/1/check/1", "Care/1/check/2"
RARE = replace(SMALL, steps=(n.Step("Care", "check", ("Review",), every=56, tolerance=4),))
"""One packet, due on day 3."""
TWO_DOCTORS = (*SMALL.weekly_shifts, *(replace(shift, operator="Dr B") for shift in SMALL.weekly_shifts))


def decided(instance, word, day=None, operator=None, packet=FIRST):
    return replace(instance, decisions=(*instance.decisions, n.Decision("Patient A", packet, word, day, operator)))


def enrolled(instance, start, end=None):
    return replace(instance, enrolments=(n.Enrolment("Patient A", "Care", start, end=end),))


def days(result):
    return [row.day for row in result.scheduled]


def whys(result):
    return [(row.packet, row.why) for row in result.overdue]


def at(day, hour, minute=0):
    return datetime.datetime.combine(START + datetime.timedelta(day - 1), datetime.time(hour, minute))


def test_a_missed_visit_is_overdue_until_it_is_settled():
    missed = replace(RARE, missed=(n.MissedVisit("Patient A", 3),))
    second = n.solve(rolled(missed, 7), keep=n.solve(RARE))
    third = n.solve(later := rolled(missed, 14), keep=second)
    assert whys(second) == whys(third) == [(FIRST, "missed")] and not any(third.cost)
    assert whys(n.solve(rolled(RARE, 14), keep=second)) == [(FIRST, "missed")], "the Missed row may be deleted"
    for settled in (decided(later, "skip"), decided(later, "done", -3), enrolled(later, -11, end=0)):
        assert n.solve(settled, keep=third).overdue == ()
    reopened = n.solve(decided(later, "extend", 5), keep=third)
    assert (reopened.overdue, days(reopened)) == ((), [1])
    assert n.solve(rolled(decided(later, "extend", 5), 14), keep=reopened).overdue == ()


def test_each_way_of_becoming_overdue():
    closed = replace(RARE, closures=(n.Closure(1, 9),))
    first = n.solve(RARE)
    assert whys(n.solve(rolled(closed, 8), keep=n.solve(closed))) == [(FIRST, "not bought")]
    assert whys(n.solve(rolled(closed, 8), keep=n.solve(closed, keep=first))) == [(FIRST, "cancelled")]
    assert whys(n.solve(rolled(RARE, 70), keep=first)) == [(SECOND, "between plans")]
    empty = n.solve(replace(RARE, enrolments=()))
    assert whys(n.solve(rolled(RARE, 8), keep=empty)) == [(FIRST, "entered late")]
    assert days(n.solve(rolled(RARE, 4), keep=n.solve(rolled(replace(RARE, enrolments=()), 4), keep=empty))) == [1]


def test_within_the_horizon_an_overdue_packet_costs_what_it_did():
    closed = replace(RARE, closures=(n.Closure(1, 9),))
    result = n.solve(closed, keep=n.solve(closed), keep_from=10)
    assert (whys(result), result.cost) == ([(FIRST, "not bought")], (1,))
    assert Ledger(closed, result).accounts.counts == {"overdue": 1}


def test_only_the_last_repeat_that_closed_is_overdue():
    closed = replace(SMALL, closures=(n.Closure(1, 25),))
    second = n.solve(rolled(closed, 22), keep=n.solve(closed))
    assert whys(second) == [(SECOND, "not bought")]
    assert n.solve(rolled(closed, 33), keep=second).overdue == (), "the third was given"
    assert n.solve(decided(rolled(closed, 22), "skip", packet=SECOND), keep=second).overdue == ()


def test_what_fell_due_before_the_first_plan():
    early = enrolled(RARE, -2)
    assert "1 packet fell due before the first plan" in n.solve(early).warnings[0]
    caught_up = n.solve(replace(early, catch_up=True))
    assert (days(caught_up), caught_up.warnings) == ([1], ())
    assert (
        days(n.solve(replace(early, catch_up=True), keep=n.solve(early)))
        == [1]
        == days(n.solve(decided(early, "extend", 2)))
    )
    shown = replace(early, catch_up=True, history=(n.PastService("Patient A", "Review", -1),))
    assert n.solve(shown).scheduled == n.solve(rolled(shown, 9), keep=n.solve(shown)).overdue == ()
    assert n.solve(rolled(early, 9), keep=n.solve(early)).overdue == ()


def test_one_visit_in_the_history_shows_one_repeat():
    weekly = replace(SMALL, horizon=1, catch_up=True, steps=(replace(SMALL.steps[0], every=4, tolerance=8),))
    weekly = replace(enrolled(weekly, -5), history=(n.PastService("Patient A", "Review", -4),))
    assert [packet.id for packet in weekly.packets] == [SECOND]


def test_what_is_done_elsewhere_counts_for_the_rules_on_both_sides():
    services = (*SMALL.services, n.Service("Scan", "Ward", 30))
    base = replace(RARE, services=services, single_packets=(n.Packet("Patient A", "scan", ("Scan",), 9, 8, 12),))
    after = replace(base, interdictions=(n.Interdiction("Review", "Scan", 2),))
    assert days(n.solve(decided(after, "done", 8))) == [11]
    before = replace(base, interdictions=(n.Interdiction("Scan", "Review", 3),))
    assert days(n.solve(decided(before, "done", 11))) == [12]
    followed = replace(base, necessities=(n.Necessity("Scan", "Review", 5, 5),))
    assert days(n.solve(decided(followed, "done", 15))) == [10]
    assert n.solve(decided(base, "skip")).cost == (0,)


def test_a_window_is_extended_either_way():
    far = enrolled(RARE, 40)
    assert far.packets == () and days(n.solve(decided(far, "extend", 26))) == [26]
    assert days(n.solve(decided(replace(RARE, closures=(n.Closure(1, 9),)), "extend", 11))) == [10]


def own_doctor_away(instance, last):
    providers = (n.Provider("Review", "Dr A", "Patient A"),)
    return replace(
        instance, weekly_shifts=TWO_DOCTORS, providers=providers, closures=(n.Closure(1, last, operator="Dr A"),)
    )


def test_another_operator_gives_just_that_packet():
    wide = own_doctor_away(replace(SMALL, steps=(replace(SMALL.steps[0], tolerance=14),)), 28)
    result = n.solve(guest := decided(wide, "operator", operator="Dr B"))
    assert ([row.packet for row in result.scheduled], result.status) == ([FIRST], "optimal")
    assert result.appointments[0].operator == "Dr B" and n.verify(wide, result)[0].startswith("Provider")
    assert {o.kind for o in n.explain(guest, result)[0].obstacles} <= {"provider", "shift", "repeat"}


def test_a_guest_does_not_take_what_they_are_not_trained_for():
    services = (*SMALL.services, n.Service("Scan", "Ward", 30))
    both = replace(
        own_doctor_away(RARE, 9), services=services, steps=(replace(RARE.steps[0], services=("Review", "Scan")),)
    )
    assert days(n.solve(decided(both, "operator", operator="Dr B"))) == [3]
    trained = replace(both, providers=(*both.providers, n.Provider("Scan", "Dr A")))
    assert days(n.solve(decided(trained, "operator", operator="Dr B"))) == []


def one_place_for_two():
    """A clinic, and its plan from when it had only the packet that can wait."""
    patients = (n.Patient("Patient A"), n.Patient("Patient B"))
    waiting, urgent = (
        n.Packet("Patient A", "a", ("Review",), 22, 16, 40),
        n.Packet("Patient B", "b", ("Review",), 20, 16, 24),
    )
    base = replace(SMALL, enrolments=(), patients=patients, weekly_shifts=(n.WeeklyShift(0, "Ward", "Dr A", 540, 570),))
    return replace(base, single_packets=(waiting, urgent)), n.solve(replace(base, single_packets=(waiting,)))


def test_what_can_wait_is_left_out_first_even_in_a_replan():
    both, first = one_place_for_two()
    for options in ({}, {"comfort": False}, {"keep": first}):
        result = n.solve(both, **options)
        assert ([row.packet for row in result.scheduled], result.status) == (["b"], "optimal")


def test_a_replan_that_is_stopped_while_buying_least_moves_nobody_for_it(monkeypatch):
    def stopped_after(supervisor, problem, schedule, deadline, *others):
        found = lower(supervisor, problem, schedule, deadline, *others)
        deadline.interrupt.note()
        return found

    (both, first), lower = one_place_for_two(), buying.lower
    monkeypatch.setattr(buying, "lower", stopped_after)
    assert n.solve(both, keep=first).changes == ()


def test_a_discharge_cancels_what_lies_after_it():
    late = replace(RARE, closures=(n.Closure(1, 4),))
    first = n.solve(late)
    second = n.solve(ended := enrolled(late, 3, end=4), keep=first)
    assert days(first) == [5] and [change.after for change in second.changes] == [None]
    assert (
        n.verify(ended, first)[0].startswith("Discharge") and n.verify(ended, replace(first, accounted_from=None)) == []
    )
    assert n.solve(rolled(ended, 9), keep=second).overdue == ()


def test_the_least_gap_counts_from_the_history():
    spaced = replace(RARE, steps=(replace(RARE.steps[0], least_gap=10),))
    result = n.solve(replace(spaced, history=(n.PastService("Patient A", "Review", -5),)))
    assert days(result) == [5]
    assert n.verify(replace(spaced, history=(n.PastService("Patient A", "Review", -4),)), result)[0].startswith(
        "Repeats"
    )


AFTERNOON = replace(
    RARE,
    weekly_shifts=(*SMALL.weekly_shifts, *(replace(s, start=840, end=900) for s in SMALL.weekly_shifts)),
    pins=(n.Pin("Patient A", "Review", 3, start=840),),
)
GOES_HOME = replace(AFTERNOON, pins=(), closures=(n.Closure(3, 3, start=720),))


def test_nobody_is_moved_into_hours_that_have_passed_or_without_notice():
    first = n.solve(AFTERNOON)
    assert days(hasty := n.solve(GOES_HOME, keep=first, keep_from=3)) == [3]
    assert days(noon := n.solve(GOES_HOME, keep=first, keep_from=at(3, 12))) == [4]
    assert days(n.solve(careful := replace(GOES_HOME, notice=1), keep=first, keep_from=3)) == [4]
    assert n.verify(careful, hasty)[0].startswith("Notice")
    assert (
        n.solve(GOES_HOME, keep=noon).replanned_time == n.solve(GOES_HOME, keep=noon, keep_from=3).replanned_time == 720
    )


def test_within_the_notice_only_a_pin_is_newly_booked():
    empty, careful = n.solve(replace(RARE, enrolments=())), replace(RARE, notice=7)
    result = n.solve(careful, keep=empty)
    assert days(result) == [] and {o.kind for o in n.explain(careful, result)[0].obstacles} == {"notice"}
    assert days(n.solve(replace(careful, pins=(n.Pin("Patient A", "Review", 2),)), keep=empty)) == [2]
    assert days(n.solve(careful)) == [3], "a first plan needs none"


def test_a_visit_under_way_keeps_its_operator_and_room():
    shifts = (n.Shift(1, "Ward", "Dr A", 540, 630), n.Shift(1, "Ward", "Dr B", 540, 630))
    one, other = (n.Packet(f"Patient {name}", "k", ("Review",), 1, 1, 1) for name in "AB")
    base = replace(SMALL, enrolments=(), weekly_shifts=(), dated_shifts=shifts, single_packets=(one,))
    base = replace(
        base, equipment=(n.Equipment("Room", 1, ("Review",)),), pins=(n.Pin("Patient A", "Review", 1, "Dr A", 540),)
    )
    both = replace(base, patients=(*base.patients, n.Patient("Patient B")), single_packets=(one, other))
    result = n.solve(both, keep=n.solve(base), keep_from=at(1, 9, 7))
    fact, new = result.appointments
    assert fact.start == 540 and new.start >= 570
    for operator, fault in (("Dr A", "Overlap"), ("Dr B", "Equipment")):
        crowded = replace(result, appointments=(fact, replace(new, operator=operator, start=555)))
        assert any(line.startswith(fault) for line in n.verify(both, crowded))


def test_a_visit_that_cannot_be_finished_is_booked_again():
    services = (*SMALL.services, n.Service("Blood", "Ward", 10))
    long = replace(AFTERNOON, services=services, steps=(replace(RARE.steps[0], services=("Blood", "Review")),))
    first = n.solve(replace(long, pins=(*long.pins, n.Pin("Patient A", "Blood", 3, start=540))))
    assert n.solve(replace(long, pins=()), keep=first, keep_from=at(3, 12)).changes == ()
    second = n.solve(replace(long, pins=(), closures=GOES_HOME.closures), keep=first, keep_from=at(3, 12))
    assert [(a.service, a.day) for a in second.appointments if a.day == 3] == [("Blood", 3)] and days(second) == [4]
    assert [(c.before.id, c.after.id) for c in second.changes if c.before] == [(FIRST, FIRST)]


def test_what_was_missed_this_morning_is_not_booked_this_afternoon():
    free = replace(AFTERNOON, pins=(n.Pin("Patient A", "Review", 3, start=540),))
    missed = replace(free, missed=(n.MissedVisit("Patient A", 3),))
    assert days(n.solve(missed, keep=n.solve(free), keep_from=at(3, 12))) == [4]


@pytest.mark.parametrize(
    ("change", "message"),
    [
        ({"closures": (n.Closure(3, 3, operator="Dr A"),)}, "Patient A's Review on Wed 2027-03-03. List under Missed"),
        ({"absences": (n.Absence("Patient A", 2, 4),)}, "The absence of .* covers past appointments"),
        (
            {"decisions": (n.Decision("Patient A", FIRST, "skip"),)},
            "counts as given on Wed 2027-03-03, so the decision",
        ),
        ({"enrolments": (n.Enrolment("Patient A", "Care", 20),)}, "before its window. If this is a new request"),
    ],
)
def test_the_past_stays_fact_but_is_warned_of(change, message):
    result = n.solve(replace(RARE, **change), keep=n.solve(RARE), keep_from=5)
    assert days(result) == [3] and len(result.warnings) == 1
    assert re.search(message, result.warnings[0])


def test_a_name_that_is_used_again_long_after_is_a_new_request():
    once = replace(SMALL, enrolments=(), single_packets=(n.Packet("Patient A", "extra", ("Review",), 3, 1, 5),))
    old = n.solve(rolled(once, 70), keep=n.solve(once))
    assert old.overdue == () and days(n.solve(replace(once, start_date=old.start_date), keep=old)) == [3]


def test_a_packet_that_is_deleted_while_due_is_named():
    closed = replace(RARE, closures=(n.Closure(1, 9),))
    assert FIRST in n.solve(replace(closed, enrolments=()), keep=n.solve(closed)).warnings[0]


@pytest.mark.parametrize(
    ("kind", "old", "new"),
    [("patient", "Patient A", "Pateint A"), ("pathway", "Care", "Cure"), ("step", "check", "checks")],
)
def test_a_near_name_is_warned_of_and_can_be_carried_over(kind, old, new, tmp_path):
    n.write(SMALL, path := tmp_path / "clinic.json")
    path.write_text(path.read_text().replace(f'"{old}"', f'"{new}"'))
    first, respelt = n.solve(SMALL), rolled(n.read(path), 8)
    assert f"The {kind} '{old}' is gone and '{new}' is new" in n.solve(respelt, keep=first).warnings[0]
    same = n.solve(respelt, keep=first, rename={old: new})
    assert (same.overdue, same.warnings) == ((), ()) and not any(change.before for change in same.changes)


def test_the_checker_finds_a_packet_without_a_fate_or_with_two():
    closed = rolled(replace(SMALL, closures=(n.Closure(1, 21),)), 17)
    result = n.solve(closed, keep=n.solve(rolled(closed, -17)))
    assert whys(result) == [(FIRST, "not bought")] and result.carried

    def faults(**changes):
        return [line for line in n.verify(closed, replace(result, cost=None, **changes)) if line.startswith("Fate")]

    assert "is not listed as overdue" in faults(overdue=())[0]
    assert "neither scheduled nor left out" in faults(carried=())[0]
    for extra in (FIRST, SECOND, "Care/1/check/3", "nothing"):
        assert "has another fate" in faults(overdue=(*result.overdue, n.Overdue("Patient A", extra, "missed")))[0]
    assert n.verify(decided(closed, "skip", packet="Care/1/check/3"), result)[0].startswith("Decision")


def test_a_result_has_the_lowest_version(tmp_path):
    def version(result):
        n.write_result(result, path := tmp_path / "plan.json")
        assert n.read_result(path) == result
        return json.loads(path.read_text())["version"]

    first = n.solve(SMALL)
    results = first, n.solve(rolled(SMALL, 7), keep=first), n.solve(rolled(SMALL, 60), keep=first)
    assert [*map(version, results), version(n.solve(SMALL, keep=first, keep_from=at(2, 12)))] == [1, 2, 3, 3]


def test_a_chain_from_before_the_accounts_goes_on():
    folder = ROOT / "tests" / "released" / "version-2"
    with warnings.catch_warnings(action="ignore"):
        instance, result = n.read(folder / "clinic.json"), n.read_result(folder / "rolled.json")
    given, left = set(), set()
    for _ in range(6):
        given |= {(row.patient, row.packet) for row in (*result.done, *result.scheduled) if row.day <= 7}
        left |= {(row.patient, row.packet) for row in result.unscheduled}
        result = n.solve(instance := rolled(instance, 7), keep=result, comfort=False)
        assert given.isdisjoint((row.patient, row.packet) for row in (*result.scheduled, *result.overdue))
        assert {(row.patient, row.packet) for row in result.overdue} <= left


def test_a_pin_outside_the_window_states_the_window():
    with pytest.raises(
        n.InfeasibleError, match=r"check/2 is Sat 2027-03-13 to Sun 2027-03-21\. Move the pin, or extend"
    ):
        n.solve(replace(SMALL, pins=(n.Pin("Patient A", "Review", 22),)))


def test_room_is_not_asked_for_when_the_patient_cannot_come():
    lab = replace(RARE, services=(*RARE.services, n.Service("Blood", "Lab", 10)))
    shifts = (*SMALL.weekly_shifts[1:2], *(n.WeeklyShift(day, "Lab", "Nurse A", 480, 540) for day in range(5)))
    lab = replace(lab, weekly_shifts=shifts, availabilities=(n.Availability("Patient A", 2, 480, 600),))
    (explanation,) = n.explain(lab, n.solve(lab))
    barred = {o.day for o in explanation.obstacles if not o.care_units}
    assert {o.day for o in explanation.obstacles} - barred == {3}


def test_a_guest_is_not_shared_when_the_own_doctor_is_in_but_full():
    shifts = tuple(n.Shift(day, "Ward", name, 540, 570) for day in (1, 2, 3) for name in ("Dr A", "Dr B"))
    fixed = [n.Packet(f"Patient {p}", f"k{day}", ("Review",), day, day, day) for p in "AB" for day in (1, 2, 3)]
    instance = replace(
        SMALL,
        enrolments=(),
        weekly_shifts=(),
        dated_shifts=shifts,
        patients=(n.Patient("Patient A"), n.Patient("Patient B", 2)),
        single_packets=(n.Packet("Patient A", "k0", ("Review",), 1, 1, 3), *fixed[1:]),
        providers=(n.Provider("Review", "Dr A"),),
    )
    result = n.solve(decided(instance, "operator", operator="Dr B", packet="k0"))
    assert (result.status, result.cost) == ("optimal", (0, 2))
    assert [row.packet for row in result.scheduled if row.patient == "Patient A"] == ["k0"]


def test_reopening_the_past_is_warned_of():
    assert (
        "may change" in n.solve(SMALL, keep=n.solve(SMALL, keep=n.solve(SMALL), keep_from=9), keep_from=2).warnings[0]
    )
