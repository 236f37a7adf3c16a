"""Pins and replans."""

import datetime
from dataclasses import replace

import pytest
from brute_force import cost, plan_of, valid_plans
from exactness import WITHOUT_CLINGO, solve_tuned
from support import tiny

from ncd_hybrid import Closure, InfeasibleError, InputError, Packet, Patient, Pin, explain, solve, verify

pytestmark = pytest.mark.usefixtures("in_process")


def test_a_replan_with_nothing_changed_moves_nothing(clinic, planned):
    again = solve(clinic, keep=planned, keep_from=datetime.date(2027, 3, 8), seed=9)
    assert set(again.appointments) == set(planned.appointments)
    assert (again.changes, again.revision, again.cost) == ((), 1, planned.cost)


def test_an_operator_falls_ill(clinic, planned):
    lost = next(a for a in planned.appointments if a.day > 14 and a.care_unit == "Diabetology")
    ill = replace(clinic, closures=(*clinic.closures, Closure(lost.day, lost.day, operator=lost.operator)))
    again = solve(ill, keep=planned, keep_from=10)
    assert {a for a in again.appointments if a.day < 10} == {a for a in planned.appointments if a.day < 10}
    assert lost in [change.before for change in again.changes]
    assert set(planned.appointments) - set(again.appointments) == {c.before for c in again.changes if c.before}
    assert all(c.before.id == c.after.id for c in again.changes if c.before and c.after)
    assert all(obstacle.kind != "free" for each in explain(ill, again) for obstacle in each.obstacles)


@pytest.mark.parametrize("tuning", [{}, WITHOUT_CLINGO], ids=["clingo", "prover"])
def test_replans_are_optimal_and_move_the_fewest(tuning):
    for seed in range(30):
        old = solve(tiny(seed), workers=1)
        before, first = plan_of(tiny(seed), old), tiny(seed).packets[0]
        new = replace(
            tiny(seed),
            patients=(*tiny(seed).patients, Patient("new", 3)),
            single_packets=(*tiny(seed).single_packets, Packet("new", "k", first.services, 2, 1, 2)),
            closures=(Closure(2, 2, "u1", "o0"),),
        )
        start = 1 + seed % 2

        def past(plan, start=start):
            return {packet: day for packet, day in plan.items() if day < start}

        def rank(plan, new=new, before=before):
            return cost(new, plan), sum(plan.get(packet) != day for packet, day in before.items())

        if allowed := [plan for plan in valid_plans(new) if past(plan) == past(before)]:
            assert rank(plan_of(new, solve_tuned(new, tuning, keep=old, keep_from=start))) == min(map(rank, allowed)), (
                seed
            )
        else:
            assert "the plan does not have it" in solve_tuned(new, tuning, keep=old, keep_from=start).warnings[0]


def test_the_past_is_not_judged_by_todays_instance(clinic, planned):
    changed = replace(
        clinic,
        services=tuple(replace(service, duration=service.duration + 5) for service in clinic.services),
        patients=tuple(replace(patient, longest_stay=None) for patient in clinic.patients),
        closures=(Closure(1, 9),),
        steps=tuple(replace(s, services=("Echocardiogram", "ECG")) if s.name == "imaging" else s for s in clinic.steps),
    )
    again = solve(changed, keep=planned, keep_from=10, comfort=False)
    assert [a for a in again.appointments if a.day < 10] == [a for a in planned.appointments if a.day < 10]
    assert verify(changed, again) == [] and verify(changed, replace(again, replanned_from=None))
    assert solve(changed, keep=again, comfort=False).replanned_from == 10


def test_pins_that_clash_are_named(clinic):
    pins = (
        *clinic.pins,
        Pin("Patient 12", "Cardiology visit", 1, "Cardiologist A", 9 * 60 + 45),
        Pin("Patient 03", "Blood test", 2),
    )
    with pytest.raises(InfeasibleError) as error:
        solve(replace(clinic, pins=pins))
    assert "Patient 01's Cardiology visit on Mon 2027-03-01" in str(error.value)
    assert "Patient 12's" in str(error.value) and "Patient 03" not in str(error.value)


def test_another_clinics_result_is_refused(planned):
    with pytest.raises(InputError, match="--keep"):
        solve(tiny(0), keep=planned)
