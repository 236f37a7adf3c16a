"""A change is previewed as a local replan at once, and the full replan is offered beside it if that does better."""

import datetime
from dataclasses import replace

import pytest
from endless import full_replan_never_ends
from excerpts import comparing_excerpts
from serving import AHEAD, date, text_of

import ncd_hybrid as n
from ncd_hybrid._clinic.desk import desk, solve_steps
from ncd_hybrid._lab.generators.clinic import generate_clinic


def chain(length):
    """One talk a day fits. Each patient is booked on the first of their two days, and the last day is free."""
    names = [f"Synthetic {day}" for day in range(1, length + 1)]
    return n.Instance(
        horizon=length + 5,
        start_date=AHEAD.start_date,
        services=(n.Service("Talk", "Ward", 60),),
        patients=(*map(n.Patient, names), n.Patient("Synthetic New")),
        single_packets=tuple(n.Packet(name, "k", ("Talk",), day, day, day + 1) for day, name in enumerate(names, 1)),
        dated_shifts=tuple(n.Shift(day, "Ward", "Dr Walnut", 540, 600) for day in range(1, length + 2)),
    )


def request_for_day_one(planner):
    return planner.preview(
        "/change/request", patient="Synthetic New", services="Talk", earliest=date(1), latest=date(1)
    )


def test_a_better_plan_is_offered_in_plain_words_and_either_can_be_accepted(newcomer, inline_tasks):
    planner = newcomer.begin(chain(5))
    shown = request_for_day_one(planner)
    assert "one packet fewer to buy, if 5 more patients move" in shown
    assert "0 visits moved" in shown and "Not proved" in shown

    local = planner.proposal.id
    shown = planner.preview("/preview/other", proposal=local)
    assert "5 visits moved" in shown and "Proved" in shown
    planner.post("/preview/accept", 409, proposal=local)

    assert "0 visits moved" in planner.preview("/preview/other", proposal=planner.proposal.id)
    planner.accept()
    result = planner.plan.result
    assert (result.status, result.cost, result.bound, result.changes) == ("feasible", (1,), (0,), ())


def test_a_proof_of_the_local_plans_cost_is_shown_and_kept(newcomer, inline_tasks):
    planner = newcomer.begin(chain(3))
    shown = planner.change("closure", first=date(1), last=date(2))
    assert "Proved: no plan is better" in shown and "found no better plan" in shown
    result = planner.plan.result
    assert (result.found_by, result.status, result.cost, result.bound) == ("local replan", "optimal", (1,), (1,))


def test_the_local_plan_outlives_a_failure_of_the_full_replan(newcomer, inline_tasks, monkeypatch):
    def fail(*_):
        raise n.NoScheduleError("out of time")

    planner = newcomer.begin(chain(3))
    monkeypatch.setattr(solve_steps, "solved", fail)
    assert "ended without a plan" in planner.change("closure", first=date(1), last=date(2))
    assert planner.plan.result.status == "feasible"


def test_the_local_plan_can_be_accepted_while_the_full_replan_runs(newcomer, monkeypatch):
    planner = newcomer.begin(chain(5))
    monkeypatch.setattr(desk, "_sending_each", full_replan_never_ends)
    planner.post("/change/illness", operator="Dr Walnut", first=date(5))
    proposal = planner.proposal
    assert proposal.has_preview.wait(300) and not proposal.task.done()
    assert "can be accepted now" in text_of(planner.get("/preview"))
    assert planner.client.get("/preview/further", query_string={"proposal": proposal.id}).status_code == 202
    planner.accept()
    assert planner.plan.result.found_by == "local replan" and proposal.task.done(within=60)


def test_an_excerpt_is_checked_beside_the_patients_whom_it_lacks(newcomer, inline_tasks, monkeypatch):
    def overbooking(steps, *given):
        """Put the first patient into the second one's place."""
        schedule = local(steps, *given)
        first, second = (next(a for a in schedule.appointments if a.patient == f"Synthetic {k}") for k in (1, 2))
        rows = [replace(row, day=2) if row.patient == first.patient else row for row in schedule.scheduled]
        others = [a for a in schedule.appointments if a is not first]
        return replace(schedule, scheduled=tuple(rows), appointments=(replace(second, patient=first.patient), *others))

    planner, local = newcomer.begin(chain(5)), solve_steps.SolveSteps.local
    monkeypatch.setattr(solve_steps.SolveSteps, "local", overbooking)
    planner.post("/change/illness", operator="Dr Walnut", first=date(5))
    assert planner.proposal.task.done(within=60)
    assert planner.proposal.preview is None and "Overlap" in str(planner.proposal.error)


@pytest.mark.filterwarnings("ignore::UserWarning")
def test_the_preview_of_an_excerpt_is_that_of_the_whole_clinic(newcomer, inline_tasks, monkeypatch):
    planner = newcomer.begin(replace(generate_clinic(40, 56, 0.7, 3), start_date=AHEAD.start_date, notice=2))
    compared = comparing_excerpts(monkeypatch)
    for day in (3, 12, 24):
        visits = [a for a in planner.plan.result.appointments if a.day >= day]
        today, later = visits[0], visits[-1]
        planner.at(today.day, datetime.time(*divmod(today.start + 1, 60)).isoformat())
        planner.change("illness", operator=today.operator, first=date(today.day))
        planner.change("absence", patient=later.patient, first=date(later.day))
        planner.at(today.day + 1)
        planner.change("discharge", patient=visits[9].patient, last=date(today.day + 1))
    assert len(compared) == 9 and max(compared) < 40
