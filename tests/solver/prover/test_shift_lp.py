"""The shift LP's bound is true, it tells a scarce operator from an idle one, and a vast clinic is annealed by it."""

import datetime
from dataclasses import replace
from itertools import pairwise
from random import Random

import mixed
import pytest
from brute_force import cost, valid_plans
from exactness import solve_tuned

import ncd_hybrid as n
from cp_models.ceiling import StartRun, VisitKind, ceiling
from ncd_hybrid._lab.generators.clinic import generate_clinic
from ncd_hybrid._solver.problem.levels import Goal
from ncd_hybrid._solver.prover.shift_guide import ShiftGuide
from ncd_hybrid._solver.search.search import Search
from ncd_hybrid._solver.settings.settings import settings_from
from ncd_hybrid._solver.stages import cost as cost_stage
from ncd_hybrid._solver.stages.preparation import prepare
from ncd_hybrid._solver.tuning import GuideTuning


def solved_lp(instance, iterations=700, objective="priority", **tuning):
    problem = prepare(instance, settings_from({"objective": objective})).job.problem
    return problem, problem.size and ShiftGuide(problem, GuideTuning(shift_iterations=iterations, **tuning))


@pytest.mark.parametrize("seed", range(60))
def test_no_valid_plan_costs_less_than_the_bound_however_rough_the_prices(seed):
    random = Random(seed)
    instance, objective = replace(mixed.instance(random), pins=()), random.choice(["priority", "count", "duration"])
    problem, found = solved_lp(instance, random.choice([3, 30, 300]), objective)
    above = (0,) * len(problem.levels.above(Goal.OBJECTIVE))
    for own in {(*above, *cost(instance, plan, objective)) for plan in valid_plans(instance)} if found else ():
        assert found.bound(own).at(own[:-1]) <= own[-1]


def heart_clinic(*shifts):
    """Eight patients need an ECG, which anyone gives, and then a review by a doctor."""
    names = [f"Synthetic {number}" for number in range(8)]
    doctors = {operator for operator, _, _ in shifts if operator.startswith("Dr")}
    return n.Instance(
        horizon=1,
        start_date=datetime.date(2055, 3, 1),
        services=(n.Service("ECG", "Heart", 15), n.Service("Review", "Heart", 30)),
        patients=tuple(map(n.Patient, names)),
        single_packets=tuple(n.Packet(name, "k", ("ECG", "Review"), 1, 1, 1) for name in names),
        dated_shifts=tuple(n.Shift(1, "Heart", *shift) for shift in shifts),
        providers=tuple(n.Provider("Review", doctor) for doctor in sorted(doctors)),
        orders=(n.Order("ECG", "Review"),),
    )


def test_a_doctors_time_costs_more_than_an_idle_nurses():
    problem, found = solved_lp(heart_clinic(("Nurse Lime", 480, 720), ("Dr Walnut", 540, 660)))
    guide = found.guide()
    nurse, doctor = (guide.surcharges[1, shift, 0] for shift in (0, 1))
    assert nurse == 0 and doctor > 0.1
    assert found.bound(problem.floor()).at(()) == 4
    assert sum(own[1] for own in guide.shares.values()) == pytest.approx(4, abs=0.3)


def test_an_afternoons_nurse_is_no_help_to_a_mornings_doctor():
    """The morning's doctor sees 4 patients, with their ECGs. If the nurse could give those, 6 would fit."""
    instance = heart_clinic(("Dr Walnut", 540, 720), ("Nurse Lime", 780, 960), ("Dr Hazel", 930, 960))
    problem, found = solved_lp(instance)
    assert found.bound(problem.floor()).at(()) == 3


def breathing_clinic(random):
    """A day with more patients than fit. Each has two or three services in a row, and some share a machine."""
    services = [n.Service(name, "Lung", 5 * random.randint(1, 6)) for name in "ABC"[: random.randint(2, 3)]]
    names, given = [f"Synthetic {number}" for number in range(6)], tuple(service.name for service in services)
    starts = [540 + 15 * random.randint(0, 3) for _ in range(3)]
    return n.Instance(
        horizon=1,
        start_date=datetime.date(2055, 3, 1),
        services=tuple(services),
        patients=tuple(map(n.Patient, names)),
        single_packets=tuple(
            n.Packet(name, packet, given, 1, 1, 1) for name in names for packet in "jk"[: 1 + (random.random() < 0.2)]
        ),
        dated_shifts=tuple(
            n.Shift(1, "Lung", f"Nurse {i}", start, start + 15 * random.randint(3, 6)) for i, start in enumerate(starts)
        ),
        providers=(n.Provider(given[-1], "Nurse 0"), n.Provider(given[-1], "Nurse 1", names[0])),
        orders=tuple(n.Order(*pair, 5 * random.randint(0, 3)) for pair in pairwise(given) if random.random() < 0.8),
        equipment=(n.Equipment("Machine", 1, given[:1]),) * random.randint(0, 1),
    )


def test_ceilings_raise_the_bound_and_never_past_the_optimum(in_process):
    raised = 0
    for seed in range(40):
        instance = breathing_clinic(Random(seed))
        (problem, found), (_, without) = solved_lp(instance, 300), solved_lp(instance, 300, ceiling_effort=0)
        if found:
            bound, weaker = (each.bound(problem.floor()) for each in (found, without))
            assert (bound.at(()),) <= n.solve(instance, method="monolithic-cpsat", comfort=False).cost, seed
            raised += bound.constant > weaker.constant + 0.1
    assert raised >= 5


def test_a_ceiling_sees_that_the_doctor_waits_for_the_nurse():
    """Each has the hours for 4 patients. But the doctor's first half hour is lost."""
    nurse, doctor = (StartRun(0, 0, 90),), (StartRun(1, 0, 90),)
    visits = VisitKind(durations=(30, 30), shifts=(nurse, doctor), orders=((0, 1, 30),), resources=())
    assert ceiling(visits._replace(orders=()), effort=5) == 4
    assert ceiling(visits, effort=5) == 3
    assert ceiling(visits._replace(resources=((1, (0, 1)),)), effort=5) == 2


def test_a_very_fine_grain_has_no_ceiling():
    assert ceiling(VisitKind((1000, 1000), ((StartRun(0, 0, 10**6), StartRun(1, 0, 10**6)),), (), ()), effort=5) is None


@pytest.mark.parametrize("workers", [1, 3])
def test_a_vast_clinic_is_annealed_in_periods_and_then_proved(workers, monkeypatch, forked):
    """The usual anneals are switched off, so that the gap is still open when the guide arrives."""
    monkeypatch.setattr(Search, "anneal", lambda search, seconds: search._clock.spend(seconds))
    runs, real = [], cost_stage.anneal_in_periods
    monkeypatch.setattr(cost_stage, "anneal_in_periods", lambda *given: runs.append(given[3]) or real(*given))
    instance = generate_clinic(30, 84, 1.3, 2)
    tuning = {"sizes.vast": 0, "sizes.large": 0, "sizes.grounded": 0, "turns.provable_gap": 0}
    options = {"objective": "count", "comfort": False, "time_limit": None}
    result = solve_tuned(instance, tuning | {"turns.longest_period_seconds": 1}, workers=workers, **options)
    assert runs == [workers]
    assert (result.status, result.cost) == ("optimal", n.solve(instance, **options).cost)
