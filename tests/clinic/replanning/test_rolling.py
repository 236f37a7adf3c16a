"""A plan that rolls on, month after month."""

from collections import Counter
from dataclasses import replace
from random import Random

import pytest
from rolling import SMALL, rolled

import ncd_hybrid as n

pytestmark = pytest.mark.usefixtures("in_process")


def days_of(result):
    return [(row.packet[-1], row.day) for row in result.scheduled]


def test_what_was_given_early_is_not_given_again():
    first = n.solve(replace(SMALL, closures=(n.Closure(16, 28),)))
    assert days_of(first) == [("1", 3), ("2", 15)]
    second = n.solve(rolled(SMALL, 15), keep=first)
    assert days_of(second) == [("3", 16)] and second.cost == (0,) and second.unscheduled == ()


def test_what_is_still_due_is_carried(tmp_path):
    first = n.solve(replace(SMALL, closures=(n.Closure(13, 18),)))
    second = n.solve(later := rolled(SMALL, 17), keep=first)
    assert days_of(second) == [("2", 2), ("3", 14), ("4", 28)]
    assert [change.before for change in second.changes] == [None, None]
    n.write_result(second, tmp_path / "plan.json")
    assert n.read_result(tmp_path / "plan.json") == second and '"version": 2' in (tmp_path / "plan.json").read_text()
    assert n.verify(later, replace(second, carried=()))[0].startswith("Unknown packet")


def test_a_missed_visit_is_booked_again_and_only_once():
    first = n.solve(SMALL)
    missed = replace(SMALL, missed=(n.MissedVisit("Patient A", 3), n.MissedVisit("Patient A", 2)))
    second = n.solve(missed, keep=first, keep_from=4)
    assert days_of(second) == [("1", 4), ("2", 17)]
    assert len(second.warnings) == 1 and "no such appointment" in second.warnings[0]
    third = n.solve(missed, keep=second, keep_from=5)
    assert (days_of(third), third.warnings) == (days_of(second), ())
    assert days_of(n.solve(rolled(missed, 3), keep=first))[0] == ("1", 1)


def test_case_and_spacing_make_no_new_name():
    first = n.solve(SMALL)
    respelt = replace(
        SMALL,
        services=(n.Service("REVIEW", "ward", 30),),
        steps=(n.Step("care", "Check", ("REVIEW",), every=14, tolerance=4),),
        patients=(n.Patient("patient  a"),),
        enrolments=(n.Enrolment("patient  a", "care", 3),),
        weekly_shifts=tuple(replace(shift, care_unit="ward", operator="DR A") for shift in SMALL.weekly_shifts),
    )
    second = n.solve(respelt, keep=first, keep_from=4)
    assert (second.changes, second.cost, len(second.appointments)) == ((), (0,), 2)


def test_a_window_that_runs_past_the_plan_can_wait():
    instance = replace(SMALL, enrolments=(n.Enrolment("Patient A", "Care", 27),), closures=(n.Closure(20, 28),))
    first = n.solve(instance)
    assert first.cost == (1,) and [each.can_wait for each in n.explain(instance, first)] == [True]
    assert days_of(n.solve(rolled(instance, 28), keep=first))[0] == ("1", 1)


def test_the_start_date_does_not_move_back():
    with pytest.raises(n.InputError, match="may stay or move forward"):
        n.solve(rolled(SMALL, -7), keep=n.solve(SMALL))


def eventful(instance, result, month, days, random):
    """Illness, new hours, a missed visit, a new patient and a discharge, in the coming month's days."""
    shift = random.choice(instance.weekly_shifts)
    lost = random.choice([a for a in result.appointments if a.day <= days][-8:])
    name, leaving = f"New patient {month}", random.randrange(len(instance.enrolments))
    enrolments = [replace(e, end=e.end or 5) if i == leaving else e for i, e in enumerate(instance.enrolments)]
    return replace(
        instance,
        closures=(*instance.closures, n.Closure(day := random.randint(1, 10), day + 2, operator=shift.operator)),
        weekly_shifts=tuple(
            replace(s, start=s.start + 15, end=s.end + 15) if s is shift else s for s in instance.weekly_shifts
        ),
        missed=(*instance.missed, n.MissedVisit(lost.patient, lost.day - days)),
        patients=(*instance.patients, n.Patient(name, random.randint(1, 3))),
        enrolments=(*enrolments, n.Enrolment(name, random.choice(["Heart", "Diabetes"]), random.randint(1, 9))),
    )


@pytest.mark.parametrize("seed", [1, 2, 24])
def test_a_year(seed):
    random = Random(seed)
    first = instance = n.generate(patients=14, days=42, clinic=True, load=0.7, seed=seed)
    result = n.solve(instance, workers=1)
    rows, appointments, offered, elapsed, quiet = set(), set(), set(), 0, 0
    cancelled = set()
    for month in range(12):
        days, old = random.choice([28, 30, 31]), result
        offered |= {(row.patient, row.packet) for row in (*old.scheduled, *old.unscheduled, *old.done)}
        rows |= {replace(row, day=row.day + elapsed) for row in old.scheduled if row.day <= days}
        appointments |= {replace(a, day=a.day + elapsed, uid=None) for a in old.appointments if a.day <= days}
        instance, elapsed = rolled(instance, days), elapsed + days
        if month % 2:
            instance = eventful(instance, old, month, days, random)
            lost = (instance.missed[-1].patient, instance.missed[-1].day + elapsed)
            rows = {row for row in rows if (row.patient, row.day) != lost}
            appointments = {a for a in appointments if (a.patient, a.day) != lost}
        result = n.solve(instance, keep=old, workers=1, comfort=month % 3 == 0)
        assert result.status == "optimal"
        assert {replace(a, day=a.day + elapsed, uid=None) for a in result.history} <= appointments
        assert len(result.history) < 150
        given = {(row.patient, row.packet) for row in rows}
        listed = {(row.patient, row.packet) for row in (*result.scheduled, *result.unscheduled)}
        whole = replace(rolled(instance, -elapsed), horizon=elapsed + 42)
        ends = {(e.patient, e.pathway): e.end for e in instance.enrolments if e.end is not None}
        ended = [(r, ends[key]) for r in old.scheduled if (key := (r.patient, r.packet.partition("/")[0])) in ends]
        cancelled |= {(row.patient, row.packet) for row, end in ended if row.day - days > end}
        staying = {(row.patient, row.packet) for row, end in ended if 1 <= row.day - days <= end}
        assert (
            listed == ({(p.patient, p.id) for p in whole.packets if p.latest > elapsed} - given - cancelled) | staying
        )
        if not month % 2 and any(change.before for change in result.changes):
            promised = (a for a in old.appointments if a.day > days)
            pins = tuple(n.Pin(a.patient, a.service, a.day - days, a.operator, a.start) for a in promised)
            assert holding_cost(replace(instance, pins=pins), old) > result.cost
        quiet += not any(change.before for change in result.changes)
    assert quiet >= 3 and max(Counter((row.patient, row.packet) for row in rows).values()) == 1
    assert offered >= {(p.patient, p.id) for p in whole.packets if p.latest <= elapsed}
    year = n.Result(scheduled=tuple(rows), appointments=tuple(appointments))
    faults = n.verify(replace(whole, horizon=elapsed + 42, history=first.history), year)
    assert [f for f in faults if f.startswith(("Interdiction", "Repeat", "Window", "Overlap")) or "too soon" in f] == []


def holding_cost(instance, old):
    try:
        return n.solve(instance, keep=old, workers=1, comfort=False).cost
    except n.InfeasibleError:
        return (float("inf"),)
