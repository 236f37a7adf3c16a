"""Among the best schedules, one that patients would accept."""

import datetime
from collections import defaultdict
from dataclasses import replace

from brute_force import cost, plan_of, valid_plans
from exactness import solve_tuned
from support import ruled, tiny

import ncd_hybrid as n

MONDAY = datetime.date(2027, 3, 1)


def week(unit, operator, start, end, days=range(5)):
    return tuple(n.WeeklyShift(day, unit, operator, int(60 * start), int(60 * end)) for day in days)


LONE = n.Instance(
    horizon=28,
    start_date=MONDAY,
    services=(n.Service("Bloods", "Lab", 10), n.Service("Review", "Ward", 20)),
    steps=(n.Step("Care", "check", ("Bloods", "Review"), tolerance=7),),
    patients=(n.Patient("Patient A"),),
    enrolments=(n.Enrolment("Patient A", "Care", 10),),
    weekly_shifts=(*week("Lab", "A", 7.5, 9), *week("Ward", "B", 9, 12.5), *week("Ward", "B", 13.5, 16)),
)


def waiting(result):
    visits = defaultdict(list)
    for a in result.appointments:
        visits[a.patient, a.day].append(a)
    spans = (max(a.start + a.duration for a in own) - min(a.start for a in own) for own in visits.values())
    return sum(spans) - sum(a.duration for a in result.appointments)


def days_off(instance, result):
    return sum(abs(day - packet.ideal) for packet, day in plan_of(instance, result).items())


def test_an_empty_clinic_gives_the_ideal_day_and_no_wait():
    assert [(a.day, a.start) for a in n.solve(LONE).appointments] == [(10, 8 * 60 + 50), (10, 9 * 60)]


def test_a_day_that_forces_a_long_wait_is_avoided():
    late = replace(LONE, closures=(n.Closure(10, 10, "Ward", end=13 * 60),))
    result = n.solve(late)
    assert (waiting(result), days_off(late, result)) == (0, 1)


def test_the_same_operator_as_last_time(in_process):
    shifts = (*week("Ward", "B", 9, 10), *week("Ward", "C", 9, 12), *week("Ward", "D", 8, 8.5, days=range(1, 5)))
    step = n.Step("Care", "check", ("Review",), every=3)
    instance = replace(LONE, steps=(step,), weekly_shifts=shifts, pins=(n.Pin("Patient A", "Review", 10, "C"),))
    assert {a.operator for seed in range(10) for a in n.solve(instance, seed=seed).appointments} == {"C"}


def test_comfort_keeps_the_cost_and_can_be_skipped(clinic, planned):
    bare = n.solve(clinic, comfort=False, workers=1)
    assert (planned.cost, planned.status, planned.preferences) == (bare.cost, "optimal", {})
    assert waiting(planned) < waiting(bare) and days_off(clinic, planned) < days_off(clinic, bare)


def test_without_a_calendar_nothing_changes():
    instance = n.generate(patients=10, seed=1)
    assert n.solve(instance, workers=1).appointments == n.solve(instance, workers=1, comfort=False).appointments


def test_comfort_keeps_every_rule(in_process):
    for instance in map(ruled, range(1008, 1056)):
        bare = n.solve(instance, workers=1)
        assert n.solve(instance, workers=1, fewer_journeys=True).cost == bare.cost


def test_fewer_journeys_is_optimal_on_a_small_instance(in_process):
    for instance in map(tiny, range(25)):

        def rank(plan, instance=instance):
            visits = {(packet.patient, day) for packet, day in plan.items()}
            return cost(instance, plan), len(visits), sum(abs(day - packet.ideal) for packet, day in plan.items())

        result = n.solve(instance, fewer_journeys=True)
        best = min(map(rank, valid_plans(instance)))
        assert rank(plan_of(instance, result)) == best
        assert result.preferences_proved and result.preferences == {"visits": best[1], "days from ideal": best[2]}


def test_two_repeats_never_become_one_appointment():
    instance = replace(LONE, steps=(n.Step("Care", "check", ("Review",), every=14, tolerance=7),))
    result = n.solve(instance, fewer_journeys=True)
    assert len(result.appointments) == len(result.scheduled) == 2


def test_nobody_waits_for_the_afternoon_while_another_morning_is_free():
    names = [f"Patient {letter}" for letter in "ABC"]
    shifts = (*week("Lab", "A", 8, 9, [2]), *week("Ward", "B", 9, 9.75, [2]), *week("Ward", "B", 14, 16, [2]))
    instance = replace(
        LONE,
        patients=tuple(map(n.Patient, names)),
        enrolments=tuple(n.Enrolment(name, "Care", 10) for name in names),
        weekly_shifts=shifts,
    )
    result = n.solve(instance)
    assert len(result.appointments) == 6 and max(a.start for a in result.appointments) < 12 * 60


def test_workers_share_out_the_days():
    instance = n.generate(patients=40, days=70, clinic=True, load=0.5, seed=1)
    bare, alone, shared = (
        solve_tuned(instance, {"comfort.least_split_moves": 100}, **options)
        for options in ({"comfort": False}, {"workers": 1}, {"workers": 3})
    )
    assert bare.cost == alone.cost == shared.cost and shared.warnings == alone.warnings
    assert days_off(instance, shared) < min(1.1 * days_off(instance, alone), days_off(instance, bare))


def test_under_a_users_rules_a_forced_wait_is_still_avoided(tmp_path):
    (rules := tmp_path / "own.lp").write_text("% none\n")
    late = replace(LONE, closures=(n.Closure(10, 10, "Ward", end=13 * 60),))
    result = n.solve(late, rules=rules)
    assert (waiting(result), days_off(late, result)) == (0, 1)


def test_fewer_journeys_are_not_called_proved_beside_held_promises(clinic, planned):
    again = n.solve(clinic, keep=planned, fewer_journeys=True)
    assert again.changes == () and again.preferences_proved is False
