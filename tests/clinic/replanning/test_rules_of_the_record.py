"""The record's rules that a replan from the command line shares."""

import datetime
import json
from dataclasses import replace

import pytest
from small_clinic import ANN, CHECK, FIRST, SECOND, SHIFTS, clinic

import ncd_hybrid as n

pytestmark = pytest.mark.usefixtures("in_process")


def solved(instance, **options):
    return n.solve(instance, workers=1, **options)


def test_a_window_that_closes_under_its_booking_leaves_the_packet_overdue():
    away = (n.Absence(ANN, 1, 4),)
    result = solved(
        clinic(absences=away, steps=(replace(CHECK, tolerance=1),)), keep=solved(clinic(absences=away)), keep_from=5
    )
    assert result.overdue == (n.Overdue(ANN, FIRST, "cancelled"),)


@pytest.mark.parametrize(("booked", "end", "days"), [(18, 17, [3]), (16, 16, [3, 16])])
def test_a_discharge_books_nothing_and_takes_nothing_earlier(tmp_path, booked, end, days):
    result, ended = (
        solved(clinic(pins=(n.Pin(ANN, "Talk", booked),))),
        clinic(enrolments=(n.Enrolment(ANN, "Kidney", 3, end=end),)),
    )
    for _ in range(2):
        n.write_result(solved(ended, keep=result), tmp_path / "plan.json")
        result = n.read_result(tmp_path / "plan.json")
        assert [row.day for row in result.scheduled] == days and result.unscheduled == ()
    assert json.loads((tmp_path / "plan.json").read_text())["version"] == 4
    assert n.verify(ended, replace(result, discharged=())) and len(solved(clinic(), keep=result).scheduled) == 2


def test_what_a_discharge_cancelled_is_not_to_buy_after_a_roll_past_the_end():
    result = solved(clinic(pins=(n.Pin(ANN, "Talk", 18),)))
    rolled = clinic(start_date=datetime.date(2055, 3, 18), enrolments=(n.Enrolment(ANN, "Kidney", -14, end=0),))
    result = solved(rolled, keep=result)
    assert result.scheduled == () and result.unscheduled == ()


def test_what_a_discharge_cancelled_may_be_pinned_to_an_earlier_day():
    ended = clinic(enrolments=(n.Enrolment(ANN, "Kidney", 3, end=17),), pins=(n.Pin(ANN, "Talk", 15),))
    assert solved(ended, keep=solved(clinic(pins=(n.Pin(ANN, "Talk", 18),)))).scheduled[1] == n.Scheduled(
        ANN, SECOND, 15
    )


def test_the_checker_lets_no_packet_go_as_discharged_without_a_discharge():
    result = solved(clinic(absences=(n.Absence(ANN, 15, 19),)))
    hidden = replace(result, unscheduled=(), cost=(0,), bound=(0,), discharged=(n.Scheduled(ANN, SECOND, 18),))
    assert {fault.partition(":")[0] for fault in n.verify(clinic(), hidden)} == {"Discharge", "Unscheduled", "Cost"}


def test_a_no_show_that_is_no_longer_listed_is_warned_of_once():
    missed = solved(clinic(missed=(n.MissedVisit(ANN, 3),)), keep=solved(clinic()), keep_from=8)
    result = solved(clinic(), keep=missed)
    assert result.overdue and "visit on Wed 2055-03-03 is no longer listed under Missed" in result.warnings[0]
    assert solved(clinic(), keep=result).warnings == ()


def test_another_care_unit_is_a_change_and_a_corrected_name_is_none():
    staff = tuple(replace(s, care_unit="Annex", operator="Dr Fig") if s.care_unit == "Ward" else s for s in SHIFTS)
    moved = clinic(services=(clinic().services[0], n.Service("Talk", "Annex", 30)), weekly_shifts=staff)
    first = solved(clinic())
    assert [c.after.care_unit for c in solved(moved, keep=first, rename={"Dr Walnut": "Dr Fig"}).changes] == [
        "Annex"
    ] * 2
    assert solved(moved, keep=first, rename={"Dr Walnut": "Dr Fig", "Ward": "Annex"}).changes == ()
