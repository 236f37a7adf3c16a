"""The parts that feed the loop: constructions are valid, and fractional bounds are bounds."""

import math
from dataclasses import replace
from types import SimpleNamespace

import pytest
from brute_force import optimum
from support import ruled, tiny

from ncd_hybrid import generate, lab, solve, verify
from ncd_hybrid._solver.days.days import Days
from ncd_hybrid._solver.problem.capacity import Capacity
from ncd_hybrid._solver.problem.incumbent import Incumbent
from ncd_hybrid._solver.problem.problem import Schedule
from ncd_hybrid._solver.problem.pruning import pruned
from ncd_hybrid._solver.problem.translation import Translation
from ncd_hybrid._solver.prover.guide import GuideFinder
from ncd_hybrid._solver.prover.level_lps import LevelLps
from ncd_hybrid._solver.search import annealing, cooling
from ncd_hybrid._solver.search.clock import WorkClock
from ncd_hybrid._solver.search.construction import Construction
from ncd_hybrid._solver.search.kernel.kernel import Kernel
from ncd_hybrid._solver.search.quick_pass import quick_agenda
from ncd_hybrid._solver.search.rounding import round_shares
from ncd_hybrid._solver.search.search import Search
from ncd_hybrid._solver.tuning import SIZES


def led(instance):
    problem = pruned(Translation(instance).problem("priority", packing=True))
    guides = GuideFinder(Capacity(problem), incumbent := Incumbent(problem.floor()), proving=True)
    guides.find_roughly()
    assert incumbent.bound == problem.floor()
    guides.find_exactly()
    return problem, incumbent


def test_fractional_bounds_hold_and_annealed_schedules_are_valid():
    tight = reached = 0
    for instance in [*map(tiny, range(100)), *(each for each in map(ruled, range(1008, 1104)) if not each.history)]:
        problem, incumbent = led(instance)
        assert incumbent.bound <= optimum(instance)
        tight += incumbent.bound == optimum(instance)
        construction = Construction(Kernel(problem, 0))
        round_shares(construction, incumbent.guide.shares, construction.order)
        assert verify(instance, Translation(instance).result(construction.kernel.schedule())) == []
        rounds = annealing.Annealing(construction, Capacity(problem), incumbent, WorkClock(real=False), math.inf)
        schedule = rounds.round(Schedule({}, {}, problem.cost({})), 0.01, lambda: False)
        assert verify(instance, Translation(instance).result(schedule)) == []
        reached += schedule.cost == optimum(instance)
    assert tight > 50 and reached > 140


@pytest.mark.parametrize(("large", "cost", "waits"), [(True, 101, True), (True, 150, False), (False, 101, False)])
def test_the_prices_of_a_nearly_met_level_of_a_large_problem_wait_for_the_guide(monkeypatch, large, cost, waits):
    guided = []
    monkeypatch.setitem(vars(SIZES), "large", -1 if large else math.inf)
    problem = Translation(generate(patients=10, days=30, seed=1)).problem("priority", packing=True)
    incumbent = Incumbent((100, 0, 0), Schedule({}, {}, (cost, 500, 500)))
    finder = GuideFinder(Capacity(problem), incumbent, False, lambda _: guided.append(bool(incumbent.guide)) or 0)
    finder.find_exactly()
    assert guided[0] == waits


def test_a_nearly_met_level_has_its_lp_before_the_levels_below(monkeypatch):
    asked = []
    monkeypatch.setitem(vars(SIZES), "large", -1)
    monkeypatch.setattr(LevelLps, "solved", lambda _, held: asked.append(tuple(held)))
    problem = Translation(generate(patients=10, days=30, seed=1)).problem("priority", packing=True)
    GuideFinder(Capacity(problem), Incumbent((100, 0, 0), Schedule({}, {}, (101, 5, 5))), proving=True).find_exactly()
    assert asked == [()], "an LP that fails is not tried again"


def test_a_stopped_round_regains_the_upper_levels_that_its_days_dropped(monkeypatch):
    problem = Translation(generate(patients=10, days=30, seed=1)).problem("priority", packing=True)
    construction = Construction(Kernel(problem, 0))
    start, kernel = construction.construct({}), construction.kernel
    urgent = [k for k in construction.ordered(start.dates) if not problem.needs[k]][:3]

    def drop_urgent():
        Construction.fit(construction)
        dropped = {k: kernel.dates()[k] for k in urgent}
        for k in urgent:
            kernel.solution.lift(k)
        kernel.solution.commit()
        return dropped

    monkeypatch.setattr(construction, "fit", drop_urgent)
    rounds = annealing.Annealing(
        construction, Capacity(problem), Incumbent(problem.floor()), WorkClock(False), math.inf
    )
    rounds.round(start, 1, stop=lambda: True)
    assert kernel.cost()[:-1] <= start.cost[:-1]


def test_a_short_cooling_is_the_same_on_a_busy_machine(monkeypatch):
    def temperatures(lag):
        seen = []
        monkeypatch.setattr(cooling, "time", SimpleNamespace(monotonic=lambda: lag if seen else 0))
        annealer = SimpleNamespace(run=lambda moves, temperature: seen.append(temperature) or moves)
        list(cooling.Cooling(1, 0.1, seconds=1, until=100).run(annealer, WorkClock(real=False)))
        return seen

    assert temperatures(lag=4) == temperatures(lag=0)
    assert temperatures(lag=100) == [1]


def test_folding_identical_patients_keeps_the_bound():
    for seed in range(20):
        one = replace(tiny(seed), single_packets=tiny(seed).single_packets[:3])
        twins = replace(
            one,
            patients=(*one.patients, *(replace(p, name=f"{p.name}'") for p in one.patients)),
            single_packets=(*one.single_packets, *(replace(p, patient=f"{p.patient}'") for p in one.single_packets)),
        )
        assert led(twins)[1].bound <= optimum(twins)


@pytest.mark.parametrize(("seed", "options"), [(1, {"operators": 8}), (2, {"operators": 8}), (1, {"clinic": True})])
def test_every_step_of_the_search_is_valid_and_it_improves(seed, options):
    instance = generate(patients=120, days=14, seed=seed, **options)
    translation = Translation(instance)
    problem = pruned(translation.problem("priority", packing=True))
    incumbent = Incumbent(problem.floor())
    incumbent.offer(first := Construction(Kernel(problem, 0)).construct({}), "construction")
    search = Search(
        Days(problem, lab.cpsat, quick_agenda),
        Capacity(problem),
        None,
        incumbent,
        seed,
        WorkClock(real=False),
        math.inf,
    )
    for step in range(9):
        if step == 3:
            GuideFinder(Capacity(problem), incumbent, proving=True).find_exactly()
        if step % 3:
            search.solve_neighbourhood()
        else:
            search.anneal(0.05, lambda: False)
        assert verify(instance, translation.result(incumbent.schedule)) == []
        assert incumbent.schedule.cost == problem.cost(incumbent.schedule.dates)
    assert incumbent.bound <= incumbent.schedule.cost < first.cost


@pytest.mark.parametrize("large", [10, 10**9])
def test_one_worker_rounds_the_guide_too(monkeypatch, without_clingo, large):
    def rounding(*_):
        raise KeyError("rounded")

    monkeypatch.setitem(vars(SIZES), "large", large)
    monkeypatch.setattr(annealing, "round_shares", rounding)
    result = solve(generate(patients=60, days=30, seed=1), workers=1, time_limit=None, relaxation="capacity")
    assert "KeyError: 'rounded'" in result.warnings[0]
