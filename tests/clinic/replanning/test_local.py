"""The local replan mends what a change broke, and nothing else.

NCD_HYBRID_SEEDS=FIRST:END runs other seeds than the quick slice.
"""

import datetime
import json
import os
from dataclasses import replace
from random import Random

import mixed
import pytest
from exactness import solve_tuned
from rolling import rolled
from support import RULES, drawn_rule

import ncd_hybrid as n
from ncd_hybrid._clinic.exports.figures import wait
from ncd_hybrid._clinic.solving import NOT_LOCAL, joined
from ncd_hybrid._lab.generators.clinic import generate_clinic
from ncd_hybrid._model.basis import basis_of
from ncd_hybrid._model.validation import faults
from ncd_hybrid._solver.local.bookings import Bookings
from ncd_hybrid._solver.search.construction import Construction
from ncd_hybrid._solver.search.kernel.kernel import Kernel
from ncd_hybrid._solver.search.mending import _Mender
from ncd_hybrid._solver.settings.settings import settings_from
from ncd_hybrid._solver.stages.preparation import prepare

SEEDS = range(*map(int, os.environ.get("NCD_HYBRID_SEEDS", "0:80").split(":")))
MONDAY = datetime.date(2055, 3, 1)

pytestmark = pytest.mark.usefixtures("in_process")


def request(patient, first, last=None, services=("Talk",), name="k"):
    return n.Packet(patient, name, services, first, first, last or first)


def ward(*packets, hours=(1, 1, 1), urgent=(), **tables):
    """A doctor who works so many hours on each day, and gives talks of an hour."""
    patients = [n.Patient(name, 1 + (name in urgent)) for name in dict.fromkeys(p.patient for p in packets)]
    shifts = [n.Shift(day, "Ward", "Dr Walnut", 540, 540 + 60 * length) for day, length in enumerate(hours, 1)]
    stated = {"services": (n.Service("Talk", "Ward", 60),), "dated_shifts": tuple(shifts)}
    return n.Instance(
        horizon=len(hours), start_date=MONDAY, patients=tuple(patients), single_packets=packets, **stated | tables
    )


def plan(instance, **days):
    """A solved plan that has each patient's talk on the given day, and leaves out the others."""
    pins = tuple(n.Pin(patient, "Talk", day) for patient, day in days.items())
    away = tuple(n.Absence(p.name, 1, instance.horizon) for p in instance.patients if p.name not in days)
    result = n.solve(replace(instance, pins=pins, absences=away))
    return replace(result, basis=basis_of(instance, result))


def mend(instance, kept, **options):
    result = n.solve(instance, keep=kept, local=True, **options)
    assert NOT_LOCAL not in result.warnings
    return result


def days(result):
    return {row.patient: row.day for row in result.scheduled}


def upset(result):
    moved = (c for c in result.changes if c.before)
    return {
        c.before.patient for c in moved if not c.after or (c.after.day, c.after.start) != (c.before.day, c.before.start)
    }


def closed(instance, day, operator=None):
    return replace(instance, closures=(*instance.closures, n.Closure(day, day, None, operator)))


def test_a_lost_day_moves_its_patient_and_improves_nothing_else():
    old = ward(request("A", 1, 2), request("B", 3, 4), request("C", 3), hours=(1, 1, 1, 1))
    kept = plan(old, A=1, B=3)
    result = mend(closed(old, 1), kept)
    assert days(result) == {"A": 2, "B": 3}
    assert (result.status, result.cost, result.bound) == ("feasible", (1,), (0,))
    assert not result.preferences_proved
    assert days(n.solve(closed(old, 1), keep=kept)) == {"A": 2, "B": 4, "C": 3}


def test_without_a_change_even_a_packet_that_fits_stays_out():
    old = ward(request("A", 1), request("B", 2))
    assert mend(old, plan(old, A=1)).changes == ()


def test_a_plan_without_a_basis_gives_free_room_away_but_moves_nobody_for_it():
    old = ward(request("A", 1, 3), request("B", 2), request("C", 1))
    assert days(mend(old, replace(plan(old, A=1), basis=None))) == {"A": 1, "B": 2}


@pytest.mark.parametrize(
    ("chain", "urgent", "left_out", "upsets"),
    [(2, (), set(), 2), (2, ("new",), set(), 2), (4, (), {"new"}, 0), (4, ("new",), {"P1"}, 1)],
)
def test_a_few_patients_move_to_save_a_packet(chain, urgent, left_out, upsets):
    """Each patient of the chain must move on by a day, to make room on the first. Four are too many for one packet."""
    others = [request(f"P{day}", day, day + 1) for day in range(1, chain + 1)]
    hours = (1,) * (chain + 1)
    kept = plan(ward(*others, hours=hours), **{p.patient: p.ideal for p in others})
    result = mend(ward(*others, request("new", 1), hours=hours, urgent=urgent), kept)
    assert {row.patient for row in result.unscheduled} == left_out
    assert len(upset(result)) == upsets


def test_an_urgent_packet_goes_before_any_number_of_routine_ones():
    services = (n.Service("Talk", "Ward", 60), n.Service("Day case", "Ward", 300))
    others = [request(f"P{number}", 1) for number in range(5)]
    kept = n.solve(ward(*others, hours=(5,), services=services))
    new = ward(*others, request("U", 1, services=("Day case",)), hours=(5,), services=services, urgent=["U"])
    assert days(mend(new, kept)) == {"U": 1}


@pytest.mark.parametrize(("patients", "upsets"), [("AAAAAA", 4), ("AAABBB", 5), ("ABCDEF", 6)])
def test_the_upset_is_limited_by_the_patients_who_need_room_and_not_by_their_packets(patients, upsets):
    """Each new packet fits if one other patient moves on by a day."""
    others = [request(f"P{day}", day, day + 1) for day in range(1, 12, 2)]
    new = [request(patient, other.ideal, name=other.patient) for patient, other in zip(patients, others, strict=True)]
    kept = plan(ward(*others, hours=(1,) * 12), **{p.patient: p.ideal for p in others})
    result = mend(ward(*others, *new, hours=(1,) * 12), kept)
    assert (len(upset(result)), len(result.unscheduled)) == (upsets, 6 - upsets)


def test_a_mending_that_upsets_too_many_starts_again(monkeypatch):
    """The first is made to push all six patients on by a day, though the urgent one has a day that is free."""
    others = [request(f"P{day}", day, day + 1) for day in range(2, 8)]
    kept = plan(ward(*others, hours=(1,) * 8), **{p.patient: p.ideal for p in others})
    usual, made = _Mender.mend, []

    def clumsy_at_first(mender, *limits):
        made.append(mender)
        if len(made) > 1:
            return usual(mender, *limits)
        kernel = mender.kernel
        last_days = {k: packet.days[-1] for k, packet in enumerate(kernel.problem.packets)}
        kernel.load({}, {})
        assert all(kernel.moves.put(kernel.packets.choice(k, day), 0, 0) for k, day in last_days.items())
        return mender

    monkeypatch.setattr(_Mender, "mend", clumsy_at_first)
    result = mend(ward(*others, request("U", 1, 2), hours=(1,) * 8, urgent=["U"]), kept)
    assert (len(made), days(result)["U"], upset(result)) == (2, 1, set())


def test_a_colleague_takes_over_at_the_same_time():
    both = tuple(n.Shift(1, "Ward", name, 540, 660) for name in ("Dr Walnut", "Dr Hazel"))
    old = ward(request("A", 1, 2), hours=(1, 1), dated_shifts=both)
    kept = n.solve(old)
    result = mend(closed(old, 1, kept.appointments[0].operator), kept)
    assert len(result.changes) == 1 and not upset(result)


def test_an_extra_shift_is_filled_even_if_someone_must_move_into_it():
    own = (n.Provider("Talk", "Dr Walnut", "B"),)
    old = ward(request("A", 1), request("B", 1), request("C", 2, 3), request("D", 2), providers=own)
    new = replace(old, dated_shifts=(*old.dated_shifts, n.Shift(1, "Ward", "Dr Hazel", 720, 780)))
    assert days(mend(new, plan(old, A=1, C=2))) == {"A": 1, "B": 1, "C": 2}


@pytest.mark.parametrize(
    ("change", "expected"),
    [
        ({"absences": (n.Absence("A", 1, 1),)}, {"A": 3, "B": 1, "C": 2}),
        ({"decisions": (n.Decision("A", "k", "skip"),)}, {"B": 1, "C": 2}),
        ({"decisions": (n.Decision("B", "k", "extend", 2),)}, {"A": 3, "B": 1, "C": 2}),
        ({"pins": (n.Pin("A", "Talk", 2),)}, {"A": 2, "B": 1}),
        ({"services": (n.Service("Talk", "Ward", 50),)}, {"A": 1, "C": 2}),
    ],
)
def test_each_kind_of_change_is_mended_and_freed_room_is_used(change, expected):
    old = ward(request("A", 1, 3), request("B", 1), request("C", 2))
    assert days(mend(replace(old, **change), plan(old, A=1, C=2))) == expected


def test_a_no_show_is_booked_again():
    old = ward(request("A", 1, 3), request("B", 2))
    new = replace(old, missed=(n.MissedVisit("A", 1),))
    assert days(mend(new, plan(old, A=1, B=2), keep_from=2)) == {"A": 3, "B": 2}


def test_a_packet_moves_with_the_one_that_must_follow_it():
    tables = {
        "services": (n.Service("Talk", "Ward", 60), n.Service("Scan", "Ward", 60)),
        "necessities": (n.Necessity("Scan", "Talk", 2, 2),),
        "hours": (1,) * 5,
    }
    old = ward(request("A", 1, 2, ("Scan",), "scan"), request("A", 3, 4), **tables)
    assert [row.day for row in mend(closed(old, 3), n.solve(old)).scheduled] == [2, 4]


def two_units(gap, *doctors):
    """Blood is taken at 08:00 on each day, and the doctor starts at these times."""
    shifts = [n.Shift(day, "Lab", "Nurse Lime", 480, 495) for day in range(1, len(doctors) + 1)]
    shifts += [n.Shift(day, "Ward", "Dr Walnut", start, start + 60) for day, start in enumerate(doctors, 1)]
    return ward(
        request("A", 1, len(doctors), ("Blood", "Talk")),
        hours=doctors,
        services=(n.Service("Blood", "Lab", 15), n.Service("Talk", "Ward", 60)),
        orders=(n.Order("Blood", "Talk", gap),),
        dated_shifts=tuple(shifts),
    )


@pytest.mark.parametrize(
    ("gap", "doctors", "expected"),
    [(0, (540, 780, 560), {"A": 3}), (240, (740, 750), {"A": 2}), (0, (780, 790), {"A": 2})],
)
def test_a_moved_visit_waits_long_only_where_it_must(gap, doctors, expected):
    old = two_units(gap, *doctors)
    assert days(mend(closed(old, 1), n.solve(old))) == expected


def test_a_plan_that_was_edited_by_hand_is_mended():
    old = ward(request("A", 1, 2), request("B", 1, 2))
    kept = plan(old, A=1, B=2)
    rows, appointments = ([replace(each, day=1) for each in own] for own in (kept.scheduled, kept.appointments))
    edited = replace(kept, scheduled=tuple(rows), appointments=tuple(appointments))
    assert sorted(days(mend(old, edited)).values()) == [1, 2]


def test_the_whole_plan_is_replanned_if_the_mending_breaks_a_users_rule(tmp_path):
    old = ward(request("A", 1, 3))
    (rules := tmp_path / "rules.lp").write_text(':- appointment("A", _, 2).')
    result = n.solve(closed(old, 1), keep=plan(old, A=1), local=True, rules=rules)
    assert days(result) == {"A": 3} and NOT_LOCAL in result.warnings
    assert days(mend(closed(old, 2), result, rules=rules)) == {"A": 3}


@pytest.mark.parametrize("option", [{"keep": None}, {"method": "split"}, {"second_opinion": True}, {"paper": True}])
def test_options_that_it_cannot_honour_are_refused(option):
    old = ward(request("A", 1))
    with pytest.raises(n.InputError, match="--local"):
        n.solve(old, **{"keep": n.solve(old), "local": True} | option)


def test_the_command_reads_the_basis_from_the_result_file(cli, tmp_path):
    old = ward(request("A", 1, 2), request("B", 3))
    n.write_result(plan(old, A=1), tmp_path / "plan.json")
    n.write(closed(old, 1), tmp_path / "ill.xlsx")
    said = cli("solve", "ill.xlsx", "--keep", "plan.json", "--local", "-o", "new.json", "--trace", "trace")
    assert days(n.read_result(tmp_path / "new.json")) == {"A": 2}
    assert "Not proved" in said and "Optimal" not in said
    events = map(json.loads, (tmp_path / "trace").read_text().splitlines())
    assert [event["cost"] for event in events if event["event"] == "schedule"] == [[1]]


@pytest.fixture(scope="module")
def busy():
    instance = generate_clinic(300, 112, 0.9, 1)
    prepared = prepare(instance, settings_from({}))
    greedy = Construction(Kernel(prepared.job.problem, 0)).construct({})
    return instance, joined(instance, prepared.translation.result(greedy), None)


def test_a_lost_day_in_a_clinic_puts_only_its_surroundings_into_numbers(busy, monkeypatch):
    instance, kept = busy
    lost = next(a for a in kept.appointments if a.day > 20 and a.service == "Heart review")
    hit = {a.patient for a in kept.appointments if (a.day, a.operator) == (lost.day, lost.operator)}
    sizes, excerpt = [], Bookings.excerpt
    monkeypatch.setattr(Bookings, "excerpt", lambda *given: sizes.append(len((e := excerpt(*given)).keys)) or e)
    result = mend(closed(instance, lost.day, lost.operator), kept, keep_from=lost.day)
    assert max(sizes) < len(instance.packets) / 3
    assert hit <= {change.before.patient for change in result.changes if change.before}
    assert len(upset(result)) <= 2 * len(hit) + 4
    for after in (change.after for change in result.changes if change.after):
        assert (
            wait(
                [(a.start, a.duration) for a in result.appointments if (a.patient, a.day) == (after.patient, after.day)]
            )
            <= 120
        )


def test_a_roll_books_its_new_days(busy):
    instance, kept = busy
    result = mend(rolled(instance, 7), kept)
    new = [change.after for change in result.changes if not change.before]
    assert len(new) > len(kept.appointments) / 15 and len(upset(result)) < len(new) / 4
    near = instance.horizon - 7 - 14
    assert all(change.before.day > near for change in result.changes if change.before)
    assert {a.patient for a in new if a.day <= near} <= {a.patient for a in new if a.day > near}  # offered free room


def _changed(old, random):
    kind = random.choice([*RULES, *["typed", "decided", "pinned", "duration", "shift", "roll"] * 3])
    if kind in RULES:
        return replace(old, **drawn_rule(kind, old, random))
    if kind == "duration":
        return replace(old, services=tuple(replace(s, duration=random.randint(1, 3)) for s in old.services))
    if kind == "shift":
        return replace(old, dated_shifts=(*old.dated_shifts, n.Shift(random.randint(1, old.horizon), "u0", "x", 0, 5)))
    if kind in ("roll", "decided") and not (old.start_date and old.packets):
        return old
    ways = {"typed": mixed.changed, "decided": mixed.decided, "pinned": mixed.pinned, "roll": lambda *_: rolled(old, 1)}
    return ways[kind](old, random)


def _solved(instance, free=0, **options):
    try:
        return solve_tuned(instance, {"mending.enough_free": free}, comfort=False, **options)
    except n.InfeasibleError:
        return None


@pytest.mark.parametrize("seed", sorted({*SEEDS, 230, 325, 445}))
def test_any_run_of_changes_is_mended_into_a_valid_plan_with_a_true_bound(seed):
    """Each solve has the checker pass its result."""
    random = Random(seed)
    instance, objective = mixed.instance(random), random.choice(["priority", "priority", "count", "duration"])
    kept = _solved(instance, objective=objective)
    for _ in range(4 if kept else 0):
        if faults(new := _changed(instance, random)):
            continue
        day = random.randint(1, new.horizon)
        noon = new.start_date and datetime.datetime.combine(new.start_date, datetime.time(0, 2)) + datetime.timedelta(
            day - 1
        )
        options = {"objective": objective, "keep_from": random.choice([None, None, day, noon])}
        options["keep"] = random.choice([kept, kept, replace(kept, basis=None)])
        full, local = _solved(new, **options), _solved(new, random.choice([0, 0, 99]), local=True, **options)
        assert (local is None) == (full is None)
        if local:
            assert local.bound <= full.cost
            assert NOT_LOCAL not in local.warnings or new.pins
            instance, kept = new, local
            assert not upset(mend(new, kept, objective=objective)) or new.necessities or new.decisions
